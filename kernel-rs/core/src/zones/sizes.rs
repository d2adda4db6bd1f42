//! What an object may be, by its size alone. Mirrors `reference/zones/sizes.py`.

use super::geometry::{Cuboid, Piece, Span, turned};
use super::parameters::{Parameters, SizeCategory};
use super::rules::{larger, smaller};

pub const LONGEST_PERSON_M: f64 = 2.5;
const ASKEW: f64 = 0.26;
pub const HALF_TRACK_M: f64 = 0.75;
const HALF_RAIL_M: f64 = 0.04;
const LONGEST_LOOSE_M: f64 = 10.0;

/// The cosine and sine of the angle between a box and the track, without their signs.
pub fn turn(it: &Cuboid, piece: &Piece) -> (f64, f64) {
    let (cos, sin) = turned(it.yaw.cos(), it.yaw.sin(), piece.cos, piece.sin);
    (cos.abs(), sin.abs())
}

/// The side of a box that runs more along the track, and the other.
pub fn sides(it: &Cuboid, piece: &Piece) -> (f64, f64) {
    let (cos, sin) = turn(it, piece);
    if cos >= sin { (it.length, it.width) } else { (it.width, it.length) }
}

fn fits(category: &SizeCategory, (along_m, across_m): (f64, f64), height_m: f64) -> bool {
    let within = |(least, most): (f64, f64), size| least <= size && size <= most;
    within(category.height_m, height_m)
        && within(category.along_m, along_m)
        && within(category.across_m, across_m)
}

pub fn is_body(p: &Parameters, it: &Cuboid, piece: &Piece) -> bool {
    let sides = sides(it, piece);
    p.size_categories.iter().any(|kind| kind.top_m.is_none() && fits(kind, sides, it.height))
}

/// False only if the box is no equipment, however the track runs.
pub fn may_be_equipment(p: &Parameters, it: &Cuboid) -> bool {
    p.size_categories.iter().any(|kind| {
        kind.top_m.is_some()
            && (fits(kind, (it.length, it.width), it.height)
                || fits(kind, (it.width, it.length), it.height))
    })
}

/// The share of its error of height by which a box may be taken to be lower than measured.
fn benefit(p: &Parameters, it: &Cuboid, piece: &Piece, aside_m: f64) -> f64 {
    let ((cos, sin), along_m) = (turn(it, piece), sides(it, piece).0);
    let left_m = piece.sees(it.x, it.y).1.abs();
    let spans = left_m + HALF_TRACK_M <= (it.length * sin + it.width * cos) / 2.0 + aside_m;
    let rests = (left_m - HALF_TRACK_M).abs() <= HALF_RAIL_M + aside_m;
    if !(spans || rests) || (spans && along_m >= LONGEST_LOOSE_M) {
        1.0
    } else if along_m > LONGEST_PERSON_M || it.height < p.least_height_m {
        0.0
    } else {
        -1.0
    }
}

/// `aside_m` is the error of its place across the track.
pub fn is_equipment(p: &Parameters, it: &Cuboid, piece: &Piece, aside_m: f64) -> bool {
    if !may_be_equipment(p, it) {
        return false;
    }
    let (cos, sin) = turn(it, piece);
    let is_askew = larger(it.length, it.width) > LONGEST_PERSON_M && smaller(cos, sin) > ASKEW;
    if is_askew || is_body(p, it, piece) {
        return false;
    }
    let rail_m = piece.high_m + (piece.lean_left - piece.lean_right).abs() * HALF_TRACK_M;
    let (above_m, error_m) = (it.top_m() - rail_m, it.height_error_m(p));
    above_m - benefit(p, it, piece, aside_m) * error_m < p.least_height_m
        && p.size_categories.iter().any(|kind| {
            kind.top_m.is_some_and(|top_m| above_m - error_m <= smaller(top_m, p.least_height_m))
                && fits(kind, sides(it, piece), it.height)
        })
}

pub fn may_be_person(p: &Parameters, it: &Cuboid, piece: &Piece) -> bool {
    larger(it.length, it.width) <= LONGEST_PERSON_M
        && it.height <= p.tallest_walker_m
        && it.bottom_m() <= piece.high_m + p.roof_m
}

/// The heights that a measured box may reach, and the height from which it counts.
pub fn span(p: &Parameters, it: &Cuboid, piece: &Piece, person: bool) -> Span {
    let floor_m = if person || is_body(p, it, piece) { -p.ground_m } else { p.least_height_m };
    Span { floor_m, ..it.span(p) }
}
