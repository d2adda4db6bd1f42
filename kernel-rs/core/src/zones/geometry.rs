//! What an object touches. Mirrors `reference/zones/geometry.py`.

use super::Parameters;
use super::rules::{Contact, Dimensions, ROUNDING_M, larger, smaller};

const FARTHEST_M: f64 = 10_000.0;
const NOWHERE_M: f64 = 1e30;
pub const UNTOUCHED: Contact = Contact { path_m: NOWHERE_M, strip_m: NOWHERE_M };
/// A shortcut is taken only where it holds by this much, which is far more than any rounding.
pub const CLEARLY_M: f64 = 0.005;

pub type Point = [f64; 3];

#[derive(Debug, Clone, Copy)]
pub struct Piece {
    pub start_m: f64,
    pub length_m: f64,
    pub x: f64,
    pub y: f64,
    pub cos: f64,
    pub sin: f64,
    pub low_m: f64,
    pub high_m: f64,
    pub throw_m: f64,
    pub lean_left: f64,
    pub lean_right: f64,
    /// The most that its lean adds to any reach. Only shortcuts use it.
    pub sway_m: f64,
}

/// The heights that an object may reach, and how far above the rails it begins to count.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub bottom_m: f64,
    pub top_m: f64,
    pub floor_m: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Cuboid {
    pub x: f64,
    pub y: f64,
    pub z: f64,
    pub length: f64,
    pub width: f64,
    pub height: f64,
    pub yaw: f64,
}

impl From<[f64; 7]> for Cuboid {
    fn from([x, y, z, length, width, height, yaw]: [f64; 7]) -> Self {
        Self { x, y, z, length, width, height, yaw }
    }
}

impl Cuboid {
    pub fn numbers(&self) -> [f64; 7] {
        [self.x, self.y, self.z, self.length, self.width, self.height, self.yaw]
    }

    pub(super) fn is_box(&self) -> bool {
        is_plausible(&self.numbers())
            & (smaller(smaller(self.length, self.width), self.height) >= 0.0)
    }

    pub(super) fn is_tiny(&self, p: &Parameters) -> bool {
        larger(larger(self.length, self.width), self.height) < p.least_size_m
    }

    pub(super) fn bottom_m(&self) -> f64 {
        self.z - self.height / 2.0
    }

    pub(super) fn top_m(&self) -> f64 {
        self.z + self.height / 2.0
    }

    pub(super) fn height_error_m(&self, p: &Parameters) -> f64 {
        let distance_m = (self.x * self.x + self.y * self.y).sqrt() + self.radius_m();
        p.height_error_m + p.pitch_error_mrad * distance_m / 1000.0
    }

    /// The heights that it may reach, for something that counts from `least_height_m`.
    pub(super) fn span(&self, p: &Parameters) -> Span {
        let error_m = self.height_error_m(p);
        let (bottom_m, top_m) = (self.bottom_m() - error_m, self.top_m() + error_m);
        Span { bottom_m, top_m, floor_m: p.least_height_m }
    }

    /// The radius of the circle around its footprint.
    pub(super) fn radius_m(&self) -> f64 {
        (self.length * self.length + self.width * self.width).sqrt() / 2.0
    }
}

pub fn is_plausible(numbers: &[f64]) -> bool {
    numbers.iter().filter(|it| it.abs() <= FARTHEST_M).count() == numbers.len()
}

pub fn turned(x: f64, y: f64, cos: f64, sin: f64) -> (f64, f64) {
    (x * cos + y * sin, y * cos - x * sin)
}

pub fn point_apart_m2(length_m: f64, along_m: f64, across_m: f64) -> f64 {
    let beyond_m = larger(larger(-along_m, along_m - length_m), 0.0);
    beyond_m * beyond_m + across_m * across_m
}

impl Piece {
    pub(super) fn sees(&self, x: f64, y: f64) -> (f64, f64) {
        turned(x - self.x, y - self.y, self.cos, self.sin)
    }

    pub(super) fn apart_m2(&self, x: f64, y: f64) -> f64 {
        let (along, across) = self.sees(x, y);
        point_apart_m2(self.length_m, along, across)
    }

    /// False only if the place is clearly more than `reach_m`, the throw and the sway away.
    pub(super) fn may_reach(&self, x: f64, y: f64, reach_m: f64) -> bool {
        self.apart_m2(x, y) <= (reach_m + CLEARLY_M + self.throw_m + self.sway_m).powi(2)
    }

    /// How far the vehicle may lean toward what reaches `half_m` both ways from `across_m`.
    fn lean(&self, across_m: f64, half_m: f64) -> f64 {
        let left = if across_m + half_m >= 0.0 { self.lean_left } else { 0.0 };
        larger(left, if across_m - half_m <= 0.0 { self.lean_right } else { 0.0 })
    }

    fn box_lean(&self, it: &Cuboid, axis: (f64, f64)) -> f64 {
        let (cos, sin) = turned(axis.0, axis.1, self.cos, self.sin);
        let half_m = (it.length * sin.abs() + it.width * cos.abs()) / 2.0;
        self.lean(self.sees(it.x, it.y).1, half_m)
    }

    /// How far cant lifts or lowers the plane of the rails at the vehicle's sides.
    pub(super) fn tilt_m(&self, p: &Parameters) -> f64 {
        larger(self.lean_left, self.lean_right) * p.half_width_m + ROUNDING_M
    }

    fn above_rails(&self, p: &Parameters, span: Span) -> Span {
        let tilt_m = self.tilt_m(p);
        Span {
            bottom_m: span.bottom_m - self.high_m - tilt_m,
            top_m: span.top_m - self.low_m + tilt_m,
            ..span
        }
    }

    /// Whether a span above the rails is within an outline of this half width and height.
    #[inline(always)]
    fn reaches(&self, apart_m2: f64, span: Span, toward: f64, half_m: f64, up_to_m: f64) -> bool {
        let leant_m = toward * larger(smaller(span.top_m, up_to_m), 0.0);
        let reach_m = larger(half_m, 0.0) + self.throw_m + leant_m + ROUNDING_M;
        (span.top_m >= span.floor_m) & (span.bottom_m <= up_to_m) & (apart_m2 <= reach_m * reach_m)
    }

    fn box_apart_m2(&self, it: &Cuboid, axis: (f64, f64)) -> f64 {
        let (along, across) = self.sees(it.x, it.y);
        let (cos, sin) = turned(axis.0, axis.1, self.cos, self.sin);
        let (long, wide, half) = (it.length / 2.0, it.width / 2.0, self.length_m / 2.0);
        let (u, v) = turned(half - along, -across, cos, sin);
        let crosses = (across.abs() <= long * sin.abs() + wide * cos.abs())
            & (u.abs() <= long + half * cos.abs())
            & (v.abs() <= wide + half * sin.abs());
        let mut least = if crosses { 0.0 } else { NOWHERE_M };
        for (a, b) in [(long, wide), (long, -wide), (-long, wide), (-long, -wide)] {
            let corner = (along + a * cos - b * sin, across + a * sin + b * cos);
            least = smaller(least, point_apart_m2(self.length_m, corner.0, corner.1));
        }
        for end in [0.0, self.length_m] {
            let (u, v) = turned(end - along, -across, cos, sin);
            let (u, v) = (larger(u.abs() - long, 0.0), larger(v.abs() - wide, 0.0));
            least = smaller(least, u * u + v * v);
        }
        least
    }
}

fn inset_m(p: &Parameters, span: Span, mapped: bool, excused_m: f64) -> f64 {
    p.gauge
        .iter()
        .filter(|it| mapped || !it.mapped_only)
        .filter(|it| it.bottom_m <= span.bottom_m && span.top_m <= it.top_m)
        .map(|it| it.inset_m + if it.mapped_only { excused_m } else { 0.0 })
        .fold(0.0, larger)
}

#[inline(always)]
fn touch(
    p: &Parameters,
    size: &Dimensions,
    so_far: Contact,
    piece: &Piece,
    apart_m2: f64,
    span: Span,
    toward: f64,
) -> Contact {
    let span = piece.above_rails(p, span);
    let within = |half_width_m: f64, up_to_m: f64| {
        piece.reaches(apart_m2, span, toward, half_width_m + size.widening_m, up_to_m)
    };
    let in_path = within(p.half_width_m - inset_m(p, span, false, 0.0), p.roof_m);
    let in_line = within(p.pantograph_half_width_m, p.overhead_m);
    let in_strip = within(p.half_width_m + size.zone_2_m, p.roof_m);
    let start_if = |touches| if touches { piece.start_m } else { NOWHERE_M };
    Contact {
        path_m: smaller(start_if(in_path | in_line), so_far.path_m),
        strip_m: smaller(start_if(in_strip), so_far.strip_m),
    }
}

/// Whether the body or the pantograph would hit a box anywhere along the path.
pub fn box_hits(p: &Parameters, pieces: &[Piece], it: &Cuboid, span: Span, excused_m: f64) -> bool {
    let (axis, reach_m) = ((it.yaw.cos(), it.yaw.sin()), p.half_width_m + it.radius_m());
    pieces.iter().filter(|piece| piece.may_reach(it.x, it.y, reach_m)).any(|piece| {
        let (apart_m2, toward) = (piece.box_apart_m2(it, axis), piece.box_lean(it, axis));
        let span = piece.above_rails(p, span);
        let body_m = p.half_width_m - inset_m(p, span, true, excused_m);
        piece.reaches(apart_m2, span, toward, body_m, p.roof_m)
            || piece.reaches(apart_m2, span, toward, p.pantograph_half_width_m, p.wire_m)
    })
}

/// The contact of a box with the path, once one more piece is counted.
///
/// `axis` is the cosine and sine of the box's yaw.
pub fn piece_contact(
    p: &Parameters,
    size: &Dimensions,
    so_far: Contact,
    piece: &Piece,
    it: &Cuboid,
    axis: (f64, f64),
    span: Span,
) -> Contact {
    touch(p, size, so_far, piece, piece.box_apart_m2(it, axis), span, piece.box_lean(it, axis))
}

pub fn box_contact(
    p: &Parameters,
    size: &Dimensions,
    pieces: &[Piece],
    it: &Cuboid,
    span: Span,
) -> Contact {
    let (axis, reach_m) = ((it.yaw.cos(), it.yaw.sin()), outer_reach_m(p, size) + it.radius_m());
    pieces
        .iter()
        .filter(|piece| piece.may_reach(it.x, it.y, reach_m))
        .fold(UNTOUCHED, |so_far, piece| piece_contact(p, size, so_far, piece, it, axis, span))
}

pub fn point_contact(
    p: &Parameters,
    size: &Dimensions,
    piece: &Piece,
    [x, y, z]: Point,
) -> Contact {
    let span = Span { bottom_m: z, top_m: z, floor_m: p.least_height_m };
    let toward = piece.lean(piece.sees(x, y).1, 0.0);
    touch(p, size, UNTOUCHED, piece, piece.apart_m2(x, y), span, toward)
}

/// The distance from the middle of the path to the outer edge of the strip, on straight track.
pub fn outer_reach_m(p: &Parameters, size: &Dimensions) -> f64 {
    p.half_width_m + size.widening_m + size.zone_2_m
}
