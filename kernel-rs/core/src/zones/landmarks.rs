//! What the map explains, and where the track ends. Mirrors `reference/zones/landmarks.py`.

use std::cmp::Ordering;

use super::Parameters;
use super::corridor::Corridor;
use super::geometry::{CLEARLY_M, Cuboid, Piece, Span, box_hits, turned};
use super::rules::{larger, smaller};
use super::sizes::{self, HALF_TRACK_M, LONGEST_PERSON_M};

const SLICE_M: f64 = 2.0;
const MAX_SLICES: u8 = 250;
const BUFFERS_M: (f64, f64) = (0.5, 1.2);

/// A landmark that bars the track, and how far ahead its face is.
#[derive(Debug, Clone, Copy)]
pub struct BufferStop {
    pub ahead_m: f64,
    pub cuboid: Cuboid,
}

fn is_clear(p: &Parameters, pieces: &[Piece], landmark: &Cuboid) -> bool {
    let (bottom_m, top_m) = (landmark.bottom_m(), landmark.top_m());
    !box_hits(p, pieces, landmark, Span { bottom_m, top_m, floor_m: p.least_height_m }, 0.0)
}

pub fn is_in_gauge(p: &Parameters, pieces: &[Piece], it: &Cuboid, at: &Piece, span: Span) -> bool {
    let twice_m = 2.0 * it.height_error_m(p);
    let heights = Span {
        bottom_m: span.bottom_m + twice_m,
        top_m: span.top_m - twice_m,
        floor_m: span.floor_m - twice_m,
    };
    let excused_m = if sizes::may_be_person(p, it, at) { 0.0 } else { p.across_error_m };
    box_hits(p, pieces, it, heights, excused_m)
}

fn lies_within(p: &Parameters, it: &Cuboid, piece: &Piece, landmark: &Cuboid) -> bool {
    let errors_m = 2.0 * (p.map_error_m + p.along_error_m + p.across_error_m);
    if (it.x - landmark.x).abs() > landmark.length + landmark.width + errors_m + CLEARLY_M {
        return false;
    }
    let rise_m = p.map_error_m + it.height_error_m(p);
    if (it.z - landmark.z).abs() + it.height / 2.0 > landmark.height / 2.0 + rise_m {
        return false;
    }
    let axis = (landmark.yaw.cos(), landmark.yaw.sin());
    let (u, v) = turned(it.x - landmark.x, it.y - landmark.y, axis.0, axis.1);
    let (cos, sin) = turned(it.yaw.cos(), it.yaw.sin(), axis.0, axis.1);
    let (cos, sin) = (cos.abs(), sin.abs());
    let (along, across) = sizes::turn(landmark, piece);
    let spare_u = landmark.length / 2.0 + p.map_error_m - (it.length * cos + it.width * sin) / 2.0;
    let spare_v = landmark.width / 2.0 + p.map_error_m - (it.length * sin + it.width * cos) / 2.0;
    smaller(spare_u, spare_v) >= 0.0
        && it.height <= landmark.height + 2.0 * p.map_error_m
        && u.abs() <= spare_u + p.along_error_m * along + p.across_error_m * across
        && v.abs() <= spare_v + p.along_error_m * across + p.across_error_m * along
}

fn is_as_tall(p: &Parameters, it: &Cuboid, landmark: &Cuboid) -> bool {
    (it.top_m() - landmark.top_m()).abs() <= p.map_error_m + it.height_error_m(p)
}

/// Whether a box is a part of landmarks that the train passes.
pub fn is_structure(
    p: &Parameters,
    pieces: &[Piece],
    it: &Cuboid,
    piece: &Piece,
    landmarks: &[Cuboid],
) -> bool {
    let is_small = sizes::may_be_person(p, it, piece);
    let is_part = |part: Cuboid| {
        landmarks.iter().any(|landmark| {
            lies_within(p, &part, piece, landmark)
                && (!is_small || is_as_tall(p, &part, landmark))
                && is_clear(p, pieces, landmark)
        })
    };
    let long_m = larger(it.length, it.width);
    let is_long = LONGEST_PERSON_M < long_m && long_m <= SLICE_M * f64::from(MAX_SLICES);
    is_part(*it) || (is_long && slices(it).all(is_part))
}

fn slices(it: &Cuboid) -> impl Iterator<Item = Cuboid> {
    let (cos, sin, long_m) = (it.yaw.cos(), it.yaw.sin(), larger(it.length, it.width));
    let count = (long_m / SLICE_M).ceil();
    let (part, cos, sin) = if it.length >= it.width {
        (Cuboid { length: long_m / count, ..*it }, cos, sin)
    } else {
        (Cuboid { width: long_m / count, ..*it }, -sin, cos)
    };
    (0..MAX_SLICES).map(f64::from).take_while(move |&index| index < count).map(move |index| {
        let step_m = long_m * ((index + 0.5) / count - 0.5);
        Cuboid { x: part.x + step_m * cos, y: part.y + step_m * sin, ..part }
    })
}

/// Whether a box is the whole of a landmark that the train runs over.
pub fn is_low_fixture(p: &Parameters, it: &Cuboid, piece: &Piece, landmark: &Cuboid) -> bool {
    let limit_m = piece.low_m + p.least_height_m;
    let unlike_m = || {
        let (seen, mapped) = (sizes::sides(it, piece), sizes::sides(landmark, piece));
        let sides_m = larger((seen.0 - mapped.0).abs(), (seen.1 - mapped.1).abs());
        larger(sides_m, (it.height - landmark.height).abs())
    };
    landmark.top_m() < limit_m
        && it.top_m() - it.height_error_m(p) < limit_m
        && lies_within(p, it, piece, landmark)
        && unlike_m() <= p.map_error_m
}

pub fn is_buffer_stop(p: &Parameters, it: &Cuboid, piece: &Piece, landmark: &Cuboid) -> bool {
    sizes::sides(it, piece).1 >= sizes::sides(landmark, piece).1 - 2.0 * p.map_error_m
        && is_as_tall(p, it, landmark)
        && lies_within(p, it, piece, landmark)
}

/// The first landmark that bars the track.
pub fn buffer_stop(
    p: &Parameters,
    corridor: &Corridor,
    landmarks: &[Cuboid],
) -> Option<BufferStop> {
    let barring = |it: &Cuboid| {
        let (ahead_m, left_m, piece) = corridor.locate(it.x, it.y);
        let (cos, sin) = sizes::turn(it, piece);
        let bars = left_m.abs() + HALF_TRACK_M <= sizes::sides(it, piece).1 / 2.0
            && it.top_m() >= piece.high_m + BUFFERS_M.0
            && it.bottom_m() <= piece.high_m + BUFFERS_M.1
            && !is_clear(p, corridor.pieces(), it);
        let ahead_m = ahead_m - (it.length * cos + it.width * sin) / 2.0;
        bars.then_some(BufferStop { ahead_m, cuboid: *it })
    };
    let key = |it: &BufferStop| (it.ahead_m, it.cuboid.numbers());
    landmarks
        .iter()
        .filter_map(barring)
        .min_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal))
}
