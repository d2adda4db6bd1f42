//! The path, cut into pieces. Mirrors `reference/zones/corridor.py`.

use super::Parameters;
use super::geometry::{Piece, Point, point_apart_m2};
use super::rules::{larger, smaller};

const HORIZON_M: f64 = 2000.0;
const LONGEST_PIECE_M: f64 = 1.0;
const SHORTEST_LEG_M: f64 = 0.001;
const LEAST_COS_AHEAD: f64 = 0.5;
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
        let it = self.pieces.get(after.saturating_sub(1)).unwrap_or(&self.first);
        let along_m = ahead_m - it.start_m;
        (it.x + along_m * it.cos - left_m * it.sin, it.y + along_m * it.sin + left_m * it.cos, it)
    }

    pub fn lay(p: &Parameters, path: &[Point]) -> Option<Self> {
        let legs = Self::new(legs(path))?;
        let (front_m, across_m, under) = legs.locate(0.0, 0.0);
        let apart_m2 = point_apart_m2(under.length_m, front_m - under.start_m, across_m);
        if apart_m2 > p.half_width_m * p.half_width_m || under.cos < LEAST_COS_AHEAD {
            return None;
        }
        let shifted = |it: &Piece| Piece { start_m: it.start_m - front_m, ..*it };
        let legs = Self::new(legs.pieces.iter().map(shifted).collect())?;
        let mut pieces = Vec::new();
        for (index, leg) in legs.pieces.iter().enumerate() {
            cut(leg, index == 0, &mut pieces);
        }
        let marks: Vec<f64> = pieces.iter().map(|it| it.start_m).chain([end_m(&pieces)]).collect();
        let throws: Vec<f64> = marks.iter().map(|&it| legs.throw_m(p, it)).collect();
        for it in &mut pieces {
            let from_m = it.start_m - p.pivot_spacing_m / 2.0;
            let to_m = it.start_m + it.length_m + p.pivot_spacing_m / 2.0;
            let near =
                marks.partition_point(|&at| at < from_m)..marks.partition_point(|&at| at <= to_m);
            it.throw_m = throws.get(near)?.iter().copied().fold(0.0, larger) * THROW_FACTOR;
        }
        Self::new(pieces)
    }

    fn throw_m(&self, p: &Parameters, at_m: f64) -> f64 {
        let (x, y, _) = self.place(at_m, 0.0);
        let spacing_m = p.pivot_spacing_m;
        [-spacing_m / 2.0, -spacing_m - p.end_overhang_m, p.end_overhang_m]
            .map(|rear_m| {
                let (x0, y0, _) = self.place(at_m + rear_m, 0.0);
                let (x1, y1, _) = self.place(at_m + rear_m + spacing_m, 0.0);
                let (dx, dy) = (x1 - x0, y1 - y0);
                let chord_m = larger((dx * dx + dy * dy).sqrt(), SHORTEST_LEG_M);
                ((y - y0) * dx - (x - x0) * dy).abs() / chord_m
            })
            .into_iter()
            .fold(0.0, larger)
    }
}

fn end_m(pieces: &[Piece]) -> f64 {
    pieces.last().map_or(0.0, |it| it.start_m + it.length_m)
}

fn legs(path: &[Point]) -> Vec<Piece> {
    let mut legs = Vec::with_capacity(path.len());
    let Some(mut last) = path.first() else { return legs };
    for next in path {
        let [x, y, low_m] = *last;
        let (dx, dy, high_m) = (next[0] - x, next[1] - y, next[2]);
        let length_m = (dx * dx + dy * dy).sqrt();
        if length_m >= SHORTEST_LEG_M {
            let (start_m, cos, sin) = (end_m(&legs), dx / length_m, dy / length_m);
            legs.push(Piece { start_m, length_m, x, y, cos, sin, low_m, high_m, throw_m: 0.0 });
            last = next;
        }
    }
    legs
}

fn cut(leg: &Piece, is_first: bool, pieces: &mut Vec<Piece>) {
    let from_m = if is_first { 0.0 } else { larger(leg.start_m, 0.0) };
    let span_m = smaller(leg.start_m + leg.length_m, HORIZON_M) - from_m;
    let count = (span_m / LONGEST_PIECE_M).ceil();
    let height_m = |ahead_m: f64| {
        leg.low_m + (leg.high_m - leg.low_m) * (larger(ahead_m - leg.start_m, 0.0) / leg.length_m)
    };
    for index in (0..u16::MAX).map(f64::from).take_while(|&it| it < count) {
        let (a, b) = (from_m + span_m * index / count, from_m + span_m * (index + 1.0) / count);
        pieces.push(Piece {
            start_m: a,
            length_m: b - a,
            x: leg.x + (a - leg.start_m) * leg.cos,
            y: leg.y + (a - leg.start_m) * leg.sin,
            low_m: smaller(height_m(a), height_m(b)),
            high_m: larger(height_m(a), height_m(b)),
            ..*leg
        });
    }
}
