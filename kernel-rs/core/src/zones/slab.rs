//! A run of pieces, enclosed in a thin rectangle that bounds how far anything is from them.
//!
//! The pieces are joined, so they pass every place along the rectangle. A distance from them thus
//! differs from that from its axis by at most half its width. Each of the two bounds gives an area,
//! and where both give the same, nothing need be measured.

use std::ops::Range;

use super::Parameters;
use super::geometry::{CLEARLY_M, Piece, turned};
use super::rules::{Dimensions, larger, smaller};

#[expect(clippy::cast_possible_truncation, reason = "within 10 km it errs by less than CLEARLY_M")]
pub fn single(number: f64) -> f32 {
    number as f32
}

/// The cross-section of the areas, on straight track and without widening.
#[derive(Debug, Clone, Copy)]
pub struct Profile {
    least_height_m: f32,
    roof_m: f32,
    overhead_m: f32,
    body_m: f32,
    pantograph_m: f32,
    strip_m: f32,
}

/// A slab's bounds on distance, height and area.
///
/// Each pair has the figure for what is certain, then that for what is possible.
#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    /// Turns a distance from the rectangle's axis into one for `Profile`.
    pub allowance_m: [f32; 2],
    /// The highest and the lowest height of the rails.
    rails_m: [f32; 2],
    /// The area of something that is in the path here: 1 or 3.
    pub in_path: [u32; 2],
}

#[derive(Debug, Clone)]
pub struct Slab {
    pub pieces: Range<usize>,
    pub cos: f64,
    pub sin: f64,
    pub across_m: f64,
    along_m: f64,
    half_length_m: f64,
    pub bounds: Bounds,
}

fn span(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers.fold((1e9, -1e9), |(least, most), it| (smaller(least, it), larger(most, it)))
}

fn ends(it: &Piece) -> [(f64, f64); 2] {
    [(it.x, it.y), (it.x + it.length_m * it.cos, it.y + it.length_m * it.sin)]
}

impl Profile {
    pub fn new(p: &Parameters, size: &Dimensions) -> Self {
        Self {
            least_height_m: single(p.least_height_m),
            roof_m: single(p.roof_m),
            overhead_m: single(p.overhead_m),
            body_m: single(p.half_width_m),
            pantograph_m: single(p.pantograph_half_width_m),
            strip_m: single(p.half_width_m + size.zone_2_m),
        }
    }

    /// The area that something touches at this distance and between these heights.
    ///
    /// It has no branch, so that a loop over it becomes vector code.
    #[inline(always)]
    pub fn area(&self, apart_m: f32, bottom_m: f32, top_m: f32, in_path: u32) -> u32 {
        let mask = |holds: bool| u32::from(holds).wrapping_neg();
        let rises = mask(top_m >= self.least_height_m);
        let at_body = rises & mask(bottom_m <= self.roof_m);
        let at_wire = rises & mask(bottom_m <= self.overhead_m);
        let is_in_path = (at_body & mask(apart_m <= self.body_m))
            | (at_wire & mask(apart_m <= self.pantograph_m));
        (is_in_path & in_path) | (!is_in_path & at_body & mask(apart_m <= self.strip_m) & 2)
    }

    /// The area that is certain and the area that is possible, from the farthest and the nearest
    /// that something may be.
    pub fn areas(&self, it: &Bounds, apart_m: [f32; 2], bottom_m: f32, top_m: f32) -> [u32; 2] {
        let (apart_m, bottom_m, top_m) = it.seen(apart_m, bottom_m, top_m);
        [
            self.area(apart_m[0], bottom_m[0], top_m[0], it.in_path[0]),
            self.area(apart_m[1], bottom_m[1], top_m[1], it.in_path[1]),
        ]
    }
}

impl Bounds {
    /// Whether something with this top is surely high enough to count, whatever its size.
    pub fn is_risen(&self, profile: &Profile, top_m: f32) -> bool {
        top_m - self.rails_m[0] >= profile.least_height_m
    }

    /// Converts distance, bottom and top to the form in which `Profile` takes them.
    #[inline(always)]
    pub fn seen(
        &self,
        apart_m: [f32; 2],
        bottom_m: f32,
        top_m: f32,
    ) -> ([f32; 2], [f32; 2], [f32; 2]) {
        let [high_m, low_m] = self.rails_m;
        (
            [apart_m[0] + self.allowance_m[0], apart_m[1] + self.allowance_m[1]],
            [bottom_m - low_m, bottom_m - high_m],
            [top_m - high_m, top_m - low_m],
        )
    }
}

impl Slab {
    /// The slab around these pieces. If there are none, nothing can touch it.
    pub fn new(p: &Parameters, size: &Dimensions, all: &[Piece], pieces: Range<usize>) -> Self {
        let run = all.get(pieces.clone()).unwrap_or(&[]);
        let (dx, dy) = run.iter().fold((0.0, 0.0), |(dx, dy), it| {
            (dx + it.length_m * it.cos, dy + it.length_m * it.sin)
        });
        let chord_m = f64::sqrt(dx * dx + dy * dy);
        let (cos, sin) =
            if chord_m > CLEARLY_M { (dx / chord_m, dy / chord_m) } else { (1.0, 0.0) };
        let corners = || run.iter().flat_map(ends).map(|(x, y)| turned(x, y, cos, sin));
        let (along, across) = (span(corners().map(|it| it.0)), span(corners().map(|it| it.1)));
        let rails =
            span(run.iter().flat_map(|it| [it.low_m - it.tilt_m(p), it.high_m + it.tilt_m(p)]));
        let bands = p.gauge.iter().filter(|it| !it.mapped_only);
        let inset_m = bands.map(|it| it.inset_m).fold(0.0, larger);
        let reaches = |it: &Piece| [it.throw_m - inset_m, it.throw_m + it.sway_m];
        let throws = span(run.iter().flat_map(reaches).map(|it| it + size.widening_m));
        let starts = span(run.iter().map(|it| it.start_m));
        let error_m = (across.1 - across.0) / 2.0 + CLEARLY_M;
        let some = Bounds {
            allowance_m: [error_m - throws.0, -error_m - throws.1].map(single),
            rails_m: [rails.1 + CLEARLY_M, rails.0 - CLEARLY_M].map(single),
            in_path: [starts.1, starts.0].map(|it| if it <= size.zone_1_m { 1 } else { 3 }),
        };
        let none = Bounds { allowance_m: [f32::INFINITY; 2], ..some };
        Self {
            bounds: if run.is_empty() { none } else { some },
            pieces,
            cos,
            sin,
            across_m: f64::midpoint(across.0, across.1),
            along_m: f64::midpoint(along.0, along.1),
            half_length_m: (along.1 - along.0) / 2.0,
        }
    }

    /// How far a place lies past the rectangle's ends, and how far aside from its axis.
    pub fn sees(&self, x: f64, y: f64) -> (f64, f64) {
        let (along_m, across_m) = turned(x, y, self.cos, self.sin);
        ((along_m - self.along_m).abs() - self.half_length_m, (across_m - self.across_m).abs())
    }

    /// Bounds on the distance from the slab.
    ///
    /// The farthest and the nearest, for something that reaches out from its centre by at most
    /// `radius_m`, and across the slab by between the two figures of `across_m`.
    pub fn apart_m(&self, (x, y): (f64, f64), radius_m: f64, across_m: (f64, f64)) -> [f32; 2] {
        let (past_m, aside_m) = self.sees(x, y);
        let apart_m = |past_m, aside_m| {
            single(larger(past_m, 0.0).powi(2) + larger(aside_m, 0.0).powi(2)).sqrt()
        };
        [
            apart_m(past_m + radius_m, aside_m - across_m.0),
            apart_m(past_m - radius_m, aside_m - across_m.1),
        ]
    }
}
