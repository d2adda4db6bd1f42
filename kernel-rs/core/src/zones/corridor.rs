//! The path, cut into pieces. Mirrors `reference/zones/corridor.py`.

use super::Parameters;
use super::geometry::{Piece, Point, turned};
use super::rules::{LONGEST_PIECE_M, larger, smaller};

const HORIZON_M: f64 = 2000.0;
const SHORTEST_LEG_M: f64 = 0.001;
const RAIL_SPACING_M: f64 = 1.5;
const ROUGHNESS_M: f64 = 0.1;
const BLIND_M: f64 = 2.0;
const LEAST_COS_AHEAD: f64 = 0.995;
const CHORD_M: f64 = 5.0;
const KINK_RAD: f64 = 0.05;
const STEEPEST: f64 = 0.06;
const THROW_FACTOR: f64 = 1.1;

/// The path ahead of the train, as at least one piece, in order.
#[derive(Debug, Clone)]
pub struct Corridor {
    first: Piece,
    pieces: Vec<Piece>,
}

impl Corridor {
    fn new(pieces: Vec<Piece>) -> Option<Self> {
        Some(Self { first: *pieces.first()?, pieces })
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    pub fn length_m(&self) -> f64 {
        end_m(&self.pieces)
    }

    pub fn locate(&self, x: f64, y: f64) -> (f64, f64, &Piece) {
        let (mut nearest, mut least_m2) = (&self.first, f64::INFINITY);
        for piece in &self.pieces {
            let apart_m2 = piece.apart_m2(x, y);
            if apart_m2 < least_m2 {
                (nearest, least_m2) = (piece, apart_m2);
            }
        }
        let (along_m, across_m) = nearest.sees(x, y);
        (nearest.start_m + along_m, across_m, nearest)
    }

    pub fn place(&self, ahead_m: f64, left_m: f64) -> (f64, f64, &Piece) {
        let after = self.pieces.partition_point(|it| it.start_m <= ahead_m);
        place_on(self.pieces.get(after.saturating_sub(1)).unwrap_or(&self.first), ahead_m, left_m)
    }

    /// Cuts the path into pieces, unless it is not under the front or no train could follow it.
    pub fn lay(p: &Parameters, path: &[Point], cant_m: &[f64], uncertainty_m: f64) -> Option<Self> {
        let legs = Self::new(legs(p, path, cant_m))?;
        let (front_m, across_m, under) = legs.locate(0.0, 0.0);
        let ((x0, y0, _), (x1, y1, _)) =
            (legs.place(front_m, 0.0), legs.place(front_m + CHORD_M, 0.0));
        let chord_m =
            larger(((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0)).sqrt(), SHORTEST_LEG_M);
        if across_m.abs() > p.across_error_m + uncertainty_m + ROUGHNESS_M
            || !(-BLIND_M..=under.length_m + BLIND_M).contains(&(front_m - under.start_m))
            || height_m(under, front_m).abs() > p.height_error_m + ROUGHNESS_M
            || larger(under.cos, (x1 - x0) / chord_m) < LEAST_COS_AHEAD
        {
            return None;
        }
        let shifted = |it: &Piece| Piece { start_m: it.start_m - front_m, ..*it };
        let legs = Self::new(legs.pieces.iter().map(shifted).collect())?;
        let mut pieces = Vec::with_capacity(320);
        for (index, leg) in legs.pieces.iter().enumerate() {
            cut(leg, index == 0, &mut pieces);
        }
        let end_m = end_m(&pieces);
        let marks: Vec<f64> = pieces.iter().map(|it| it.start_m).chain([end_m]).collect();
        let mut probes = [Probe::new(&legs); 3];
        if !marks
            .iter()
            .filter(|&it| it + CHORD_M <= end_m)
            .all(|&it| can_follow(p, &mut probes, it))
        {
            return None;
        }
        let mut probes = (Probe::new(&legs), [[Probe::new(&legs); 2]; 3]);
        let throws: Vec<f64> = marks.iter().map(|&it| throw_m(p, &mut probes, it)).collect();
        let leans: Vec<(f64, f64)> =
            pieces.iter().map(|it| (it.lean_left, it.lean_right)).collect();
        let is_canted = leans.iter().any(|it| larger(it.0, it.1) > 0.0);
        let (mut first, mut last, mut widest) = (0, 0, (0, 0.0));
        for it in &mut pieces {
            let from_m = it.start_m - p.pivot_spacing_m / 2.0;
            let to_m = it.start_m + it.length_m + p.pivot_spacing_m / 2.0;
            first = skipped(&marks, first, |at| at < from_m);
            // While the widest throw is still in the window, only those that enter it can beat it.
            let unseen = if widest.0 < first { first } else { last };
            if widest.0 < first {
                widest = (first, 0.0);
            }
            last = skipped(&marks, last, |at| at <= to_m);
            for (index, &throw_m) in (unseen..last).zip(throws.get(unseen..last)?) {
                if throw_m >= widest.1 {
                    widest = (index, throw_m);
                }
            }
            it.throw_m = widest.1 * THROW_FACTOR;
            if is_canted {
                let near = leans.get(first..last.min(leans.len()))?;
                it.lean_left = near.iter().map(|lean| lean.0).fold(0.0, larger);
                it.lean_right = near.iter().map(|lean| lean.1).fold(0.0, larger);
                it.sway_m = larger(it.lean_left, it.lean_right) * larger(p.overhead_m, p.wire_m);
            }
        }
        Self::new(pieces)
    }
}

/// Finds places as `Corridor::place` does, without a search, provided that they only move on.
#[derive(Clone, Copy)]
struct Probe<'a> {
    on: &'a Piece,
    ahead: &'a [Piece],
}

impl<'a> Probe<'a> {
    fn new(legs: &'a Corridor) -> Self {
        Self { on: &legs.first, ahead: &legs.pieces }
    }

    #[inline(always)]
    fn place(&mut self, ahead_m: f64) -> (f64, f64, &'a Piece) {
        while let [next, rest @ ..] = self.ahead
            && next.start_m <= ahead_m
        {
            (self.on, self.ahead) = (next, rest);
        }
        place_on(self.on, ahead_m, 0.0)
    }
}

#[inline(always)]
fn place_on(it: &Piece, ahead_m: f64, left_m: f64) -> (f64, f64, &Piece) {
    let along_m = ahead_m - it.start_m;
    (it.x + along_m * it.cos - left_m * it.sin, it.y + along_m * it.sin + left_m * it.cos, it)
}

fn can_follow(p: &Parameters, [rear, middle, front]: &mut [Probe<'_>; 3], at_m: f64) -> bool {
    let (x0, y0, _) = rear.place(at_m - CHORD_M);
    let (x, y, here) = middle.place(at_m);
    let (x1, y1, there) = front.place(at_m + CHORD_M);
    let (ahead, aside) = turned(x1 - x, y1 - y, x - x0, y - y0);
    let rise_m = height_m(there, at_m + CHORD_M) - height_m(here, at_m);
    ahead >= CHORD_M * CHORD_M / 2.0
        && aside.abs() <= ahead * (CHORD_M / p.least_radius_m + KINK_RAD)
        && rise_m.abs() <= STEEPEST * CHORD_M
}

fn throw_m(
    p: &Parameters,
    (here, pivots): &mut (Probe<'_>, [[Probe<'_>; 2]; 3]),
    at_m: f64,
) -> f64 {
    let (x, y, _) = here.place(at_m);
    let (spacing_m, mut most_m) = (p.pivot_spacing_m, 0.0);
    let rears = [-spacing_m / 2.0, -spacing_m - p.end_overhang_m, p.end_overhang_m];
    for (rear_m, [rear, front]) in rears.into_iter().zip(pivots) {
        let (x0, y0, _) = rear.place(at_m + rear_m);
        let (x1, y1, _) = front.place(at_m + rear_m + spacing_m);
        let (dx, dy) = (x1 - x0, y1 - y0);
        let chord_m = larger((dx * dx + dy * dy).sqrt(), SHORTEST_LEG_M);
        most_m = larger(most_m, ((y - y0) * dx - (x - x0) * dy).abs() / chord_m);
    }
    most_m
}

fn end_m(pieces: &[Piece]) -> f64 {
    pieces.last().map_or(0.0, |it| it.start_m + it.length_m)
}

/// The number of the first mark, from `from` on, that is not passed.
fn skipped(marks: &[f64], from: usize, is_passed: impl Fn(f64) -> bool) -> usize {
    from.saturating_add(marks.iter().skip(from).take_while(|&&at| is_passed(at)).count())
}

fn height_m(leg: &Piece, ahead_m: f64) -> f64 {
    leg.low_m + (leg.high_m - leg.low_m) * (larger(ahead_m - leg.start_m, 0.0) / leg.length_m)
}

fn legs(p: &Parameters, path: &[Point], cant_m: &[f64]) -> Vec<Piece> {
    let mut legs = Vec::with_capacity(path.len());
    let Some(mut last) = path.first().map(|it| (0, it)) else { return legs };
    let unstated = [-p.unstated_cant_m, p.unstated_cant_m];
    for (index, next) in path.iter().enumerate() {
        let [x, y, low_m] = *last.1;
        let (dx, dy, high_m) = (next[0] - x, next[1] - y, next[2]);
        let length_m = (dx * dx + dy * dy).sqrt();
        if length_m >= SHORTEST_LEG_M {
            let cants = cant_m.get(last.0..=index).unwrap_or(&unstated);
            legs.push(Piece {
                start_m: end_m(&legs),
                length_m,
                x,
                y,
                cos: dx / length_m,
                sin: dy / length_m,
                low_m,
                high_m,
                throw_m: 0.0,
                lean_left: cants.iter().map(|it| -it).fold(0.0, larger) / RAIL_SPACING_M,
                lean_right: cants.iter().copied().fold(0.0, larger) / RAIL_SPACING_M,
                sway_m: 0.0,
            });
            last = (index, next);
        }
    }
    legs
}

fn cut(leg: &Piece, is_first: bool, pieces: &mut Vec<Piece>) {
    let from_m = if is_first { 0.0 } else { larger(leg.start_m, 0.0) };
    let span_m = smaller(leg.start_m + leg.length_m, HORIZON_M) - from_m;
    let count = (span_m / LONGEST_PIECE_M).ceil();
    for index in (0..u16::MAX).map(f64::from).take_while(|&it| it < count) {
        let (a, b) = (from_m + span_m * index / count, from_m + span_m * (index + 1.0) / count);
        let (from_z, to_z) = (height_m(leg, a), height_m(leg, b));
        pieces.push(Piece {
            start_m: a,
            length_m: b - a,
            x: leg.x + (a - leg.start_m) * leg.cos,
            y: leg.y + (a - leg.start_m) * leg.sin,
            low_m: smaller(from_z, to_z),
            high_m: larger(from_z, to_z),
            ..*leg
        });
    }
}
