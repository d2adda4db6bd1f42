//! The gradients and curves along tracks, as the one climb that resists a train as much.

use std::collections::BinaryHeap;
use std::sync::{Arc, OnceLock};

use railkernel_compile::given::Track;
use railkernel_compile::{Layout, Span};

/// Divided by a curve's radius, it gives the climb in per mille that resists as much.
const CURVE_RESISTANCE_M: f64 = 800.0;

/// A position, and the value from there on; `None` where there is none.
type Change = (i64, Option<f64>);
/// Those of the gradient, and those of the curve.
type Changes = [Vec<Change>; 2];

/// A piece of track along which the slope is even.
pub struct Piece {
    pub length_mm: i64,
    /// `None` where none is given.
    pub gradient_per_mille: Option<f64>,
    pub curve_per_mille: f64,
}

impl Piece {
    pub fn per_mille(&self) -> f64 {
        self.gradient_per_mille.unwrap_or(0.0) + self.curve_per_mille
    }
}

/// The slopes of a network's tracks, each worked out when first asked for.
pub struct Slopes {
    layout: Arc<Layout>,
    /// For each track and direction.
    known: Vec<[OnceLock<Box<Changes>>; 2]>,
}

impl Slopes {
    pub fn new(layout: Arc<Layout>) -> Self {
        Self { known: layout.network.tracks.iter().map(|_| Default::default()).collect(), layout }
    }

    /// The even pieces of a span, in the order of travel.
    pub fn pieces(&self, span: Span) -> impl Iterator<Item = Piece> {
        let (sign, track) = (span.direction(), &self.layout.network.tracks[span.track]);
        let [gradients, curves] = &**self.known[span.track][usize::from(sign > 0)]
            .get_or_init(|| Box::new(changes(track, sign)));
        let (mut at_mm, end_mm) = (sign * span.from_mm, sign * span.to_mm);
        std::iter::from_fn(move || {
            (at_mm < end_mm).then(|| {
                let (gradient_per_mille, until_mm) = value_at(gradients, at_mm, end_mm);
                let (curve, until_mm) = value_at(curves, at_mm, until_mm);
                let length_mm = until_mm - std::mem::replace(&mut at_mm, until_mm);
                Piece { length_mm, gradient_per_mille, curve_per_mille: curve.unwrap_or(0.0) }
            })
        })
    }

    /// Each position along these spans from which the climb differs, with that climb.
    pub fn along(&self, spans: impl Iterator<Item = Span>) -> Vec<(i64, f64)> {
        let (mut changes, mut begin_mm) = (Vec::<(i64, f64)>::new(), 0);
        for piece in spans.flat_map(|span| self.pieces(span)) {
            if changes.last().is_none_or(|last| last.1 != piece.per_mille()) {
                changes.push((begin_mm, piece.per_mille()));
            }
            begin_mm += piece.length_mm;
        }
        changes
    }
}

/// Gradients and curves for one direction. Going down, offsets are negated so that they rise.
fn changes(track: &Track, sign: i64) -> Changes {
    let range = |from_mm: i64, to_mm: i64, value| match sign {
        1 => (from_mm, to_mm, value),
        _ => (-to_mm, -from_mm, value),
    };
    let gradients =
        track.gradients.iter().map(|it| range(it.from_mm, it.to_mm, sign as f64 * it.per_mille));
    let curves =
        track.curves.iter().map(|it| range(it.from_mm, it.to_mm, CURVE_RESISTANCE_M / it.radius_m));
    [greatest(gradients.collect()), greatest(curves.collect())]
}

/// The greatest value at each place of ranges that may overlap.
fn greatest(mut ranges: Vec<(i64, i64, f64)>) -> Vec<Change> {
    ranges.sort_by(|a, b| a.2.total_cmp(&b.2));
    let mut ends_mm: Vec<i64> = ranges.iter().flat_map(|it| [it.0, it.1]).collect();
    ends_mm.sort_unstable();
    ends_mm.dedup();
    let mut waiting: Vec<usize> = (0..ranges.len()).collect();
    waiting.sort_by_key(|&rank| -ranges[rank].0);
    let mut current = BinaryHeap::new();
    let change = |at_mm| {
        current.extend(std::iter::from_fn(|| waiting.pop_if(|rank| ranges[*rank].0 == at_mm)));
        while current.peek().is_some_and(|&rank: &usize| ranges[rank].1 <= at_mm) {
            current.pop();
        }
        (at_mm, current.peek().map(|&rank| ranges[rank].2))
    };
    ends_mm.into_iter().map(change).collect()
}

/// The value at a position, and how far it holds, up to `end_mm`.
fn value_at(changes: &[Change], at_mm: i64, end_mm: i64) -> (Option<f64>, i64) {
    let (passed, ahead) = changes.split_at(changes.partition_point(|it| it.0 <= at_mm));
    (passed.last().and_then(|it| it.1), ahead.first().map_or(end_mm, |it| it.0.min(end_mm)))
}
