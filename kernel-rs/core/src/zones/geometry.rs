//! What an object touches. Mirrors `reference/zones/geometry.py`.

use super::Parameters;
use super::rules::{Contact, Dimensions, larger, smaller};

const FARTHEST_M: f64 = 10_000.0;
const ROUNDING_M: f64 = 1e-6;
const NOWHERE_M: f64 = 1e30;
pub const UNTOUCHED: Contact = Contact { path_m: NOWHERE_M, strip_m: NOWHERE_M, in_gauge: false };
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

    /// False only if the place is clearly more than `reach_m` and the throw away.
    pub(super) fn may_reach(&self, x: f64, y: f64, reach_m: f64) -> bool {
        self.apart_m2(x, y) <= (reach_m + CLEARLY_M + self.throw_m).powi(2)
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

#[inline(always)]
fn touch(
    p: &Parameters,
    size: &Dimensions,
    so_far: Contact,
    piece: &Piece,
    apart_m2: f64,
    (bottom_m, top_m): (f64, f64),
) -> Contact {
    let within = |half_width_m: f64| {
        let reach_m = half_width_m + piece.throw_m + ROUNDING_M;
        apart_m2 <= reach_m * reach_m
    };
    let rises = top_m + ROUNDING_M >= piece.low_m + p.least_height_m;
    let at_body = rises & (bottom_m - ROUNDING_M <= piece.high_m + p.roof_m);
    let at_wire = rises & (bottom_m - ROUNDING_M <= piece.high_m + p.overhead_m);
    let in_path = at_body & within(p.half_width_m + size.widening_m);
    let in_line = at_wire & within(p.pantograph_half_width_m + size.widening_m);
    let in_strip = at_body & within(p.half_width_m + size.widening_m + size.zone_2_m);
    let start_if = |touches| if touches { piece.start_m } else { NOWHERE_M };
    Contact {
        path_m: smaller(start_if(in_path | in_line), so_far.path_m),
        strip_m: smaller(start_if(in_strip), so_far.strip_m),
        in_gauge: so_far.in_gauge | (at_body & within(p.half_width_m)),
    }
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
) -> Contact {
    touch(p, size, so_far, piece, piece.box_apart_m2(it, axis), (it.bottom_m(), it.top_m()))
}

pub fn box_contact(p: &Parameters, size: &Dimensions, pieces: &[Piece], it: &Cuboid) -> Contact {
    let (axis, reach_m) = ((it.yaw.cos(), it.yaw.sin()), outer_reach_m(p, size) + it.radius_m());
    pieces
        .iter()
        .filter(|piece| piece.may_reach(it.x, it.y, reach_m))
        .fold(UNTOUCHED, |so_far, piece| piece_contact(p, size, so_far, piece, it, axis))
}

pub fn point_contact(
    p: &Parameters,
    size: &Dimensions,
    piece: &Piece,
    [x, y, z]: Point,
) -> Contact {
    touch(p, size, UNTOUCHED, piece, piece.apart_m2(x, y), (z, z))
}

/// The distance from the middle of the path to the outer edge of the strip, on straight track.
pub fn outer_reach_m(p: &Parameters, size: &Dimensions) -> f64 {
    p.half_width_m + size.widening_m + size.zone_2_m
}

pub fn is_landmark(p: &Parameters, it: &Cuboid, landmark: &Cuboid) -> bool {
    let clear_m = landmark.length + landmark.width + 2.0 * p.map_error_m + CLEARLY_M;
    if (it.x - landmark.x).abs() > clear_m
        || (it.top_m() - landmark.top_m()).abs() > p.map_error_m
        || it.bottom_m() < landmark.bottom_m() - p.map_error_m
    {
        return false;
    }
    let axis = (landmark.yaw.cos(), landmark.yaw.sin());
    let (u, v) = turned(it.x - landmark.x, it.y - landmark.y, axis.0, axis.1);
    let (cos, sin) = turned(it.yaw.cos(), it.yaw.sin(), axis.0, axis.1);
    let (cos, sin) = (cos.abs(), sin.abs());
    u.abs() + (it.length * cos + it.width * sin) / 2.0 <= landmark.length / 2.0 + p.map_error_m
        && v.abs() + (it.length * sin + it.width * cos) / 2.0
            <= landmark.width / 2.0 + p.map_error_m
}
