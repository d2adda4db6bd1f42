//! For each place near the path, the slab of the pieces that something centred there can touch.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Parameters;
use super::geometry::{CLEARLY_M, Piece, outer_reach_m};
use super::rules::{Dimensions, larger, smaller};
use super::slab::{Bounds, Slab, single};

const FINEST_M: f64 = 1.5;
const MAX_CELLS: f64 = 100_000.0;
const MAX_CELLS_IN_REACH: f64 = 12.0;
/// Adding it to a number rounds that, and leaves the result in the low bits.
const ROUNDER: f64 = 4_503_599_627_370_496.0;

/// One axis of the grid.
///
/// Cells are numbered in floats, which vector code can multiply. They are whole all the same.
#[derive(Debug, Clone, Copy)]
struct Axis {
    /// The centre of the first cell.
    from_m: f64,
    per_m: f64,
    last: f64,
}

/// A slab, as the points of one cell see it. How far they may lie past its ends is in `bounds`.
#[derive(Debug, Clone, Copy)]
pub struct Cell {
    cos: f64,
    sin: f64,
    across_m: f64,
    pub bounds: Bounds,
}

#[derive(Debug)]
pub struct Grid {
    x: Axis,
    y: Axis,
    /// The cells, row by row.
    cells: Vec<Cell>,
    slab_of_cell: Vec<usize>,
    slabs: Vec<Slab>,
    outside: Cell,
    empty: Slab,
}

#[expect(clippy::cast_possible_truncation, reason = "the low bits are what is wanted")]
fn whole(number: f64) -> u32 {
    (number + ROUNDER).to_bits() as u32
}

impl Axis {
    /// An axis that covers this range.
    ///
    /// The cells at both ends are out of reach, and stand for all that lies beyond them.
    fn new((from_m, length_m): (f64, f64), edge_m: f64) -> Self {
        Self {
            from_m: from_m - edge_m,
            per_m: 1.0 / edge_m,
            last: (length_m / edge_m + 2.0).ceil(),
        }
    }

    #[inline(always)]
    fn cell(&self, at_m: f64) -> f64 {
        smaller(larger((at_m - self.from_m) * self.per_m, 0.0), self.last) + ROUNDER - ROUNDER
    }

    /// The number and centre of each cell within reach of a place.
    fn around(self, at_m: f64, reach_m: f64) -> impl Iterator<Item = (f64, f64)> {
        let cells = whole(self.cell(at_m - reach_m))..=whole(self.cell(at_m + reach_m));
        cells.map(f64::from).map(move |it| (it, self.from_m + it / self.per_m))
    }

    #[inline(always)]
    fn index(&self, column: f64, row: f64) -> u32 {
        whole(row * (self.last + 1.0) + column)
    }
}

impl Grid {
    /// A grid for things that reach up to `radius_m` from their centre.
    pub fn new(p: &Parameters, size: &Dimensions, pieces: &[Piece], radius_m: f64) -> Self {
        let throw_m = pieces.iter().map(|it| it.throw_m + it.sway_m).fold(0.0, larger);
        let reach_m = outer_reach_m(p, size) + throw_m + radius_m + CLEARLY_M;
        let span = |of: fn(&Piece) -> f64| {
            let (least, most) = pieces.iter().fold((f64::MAX, f64::MIN), |(least, most), it| {
                (smaller(least, of(it) - it.length_m), larger(most, of(it) + it.length_m))
            });
            (least - reach_m, most - least + 2.0 * reach_m)
        };
        let (long, wide) = (span(|it| it.x), span(|it| it.y));
        let edge_m = larger(reach_m / MAX_CELLS_IN_REACH, (long.1 * wide.1 / MAX_CELLS).sqrt());
        let edge_m = larger(edge_m, FINEST_M);
        let (x, y) = (Axis::new(long, edge_m), Axis::new(wide, edge_m));

        let corner_m = edge_m * std::f64::consts::FRAC_1_SQRT_2;
        let from_centre_m = reach_m + corner_m;
        let mut runs: Vec<Option<Range<usize>>> = vec![None; x.index(0.0, y.last + 1.0) as usize];
        for (number, piece) in pieces.iter().enumerate() {
            let around_m = from_centre_m + piece.length_m;
            for (row, y_m) in y.around(piece.y, around_m) {
                for (column, x_m) in x.around(piece.x, around_m) {
                    if piece.apart_m2(x_m, y_m) <= from_centre_m * from_centre_m
                        && let Some(run) = runs.get_mut(x.index(column, row) as usize)
                    {
                        run.get_or_insert(number..number).end = number.saturating_add(1);
                    }
                }
            }
        }

        let empty = Slab::new(p, size, pieces, 0..0);
        let outside = Cell::new(&empty, (0.0, 0.0), 0.0);
        let (mut slabs, mut known) = (vec![empty.clone()], BTreeMap::new());
        let centres = y
            .around(0.0, f64::MAX)
            .flat_map(|(_, y_m)| x.around(0.0, f64::MAX).map(move |(_, x_m)| (x_m, y_m)));
        let (mut cells, mut slab_of_cell) = (vec![outside; runs.len()], vec![0; runs.len()]);
        for ((run, centre), (cell, slab)) in
            runs.into_iter().zip(centres).zip(cells.iter_mut().zip(&mut slab_of_cell))
        {
            let Some(run) = run else { continue };
            *slab = *known.entry((run.start, run.end)).or_insert(slabs.len());
            if *slab == slabs.len() {
                slabs.push(Slab::new(p, size, pieces, run));
            }
            *cell = Cell::new(slabs.get(*slab).unwrap_or(&empty), centre, corner_m);
        }
        Self { x, y, cells, slab_of_cell, slabs, outside, empty }
    }

    #[inline(always)]
    pub fn index(&self, x: f64, y: f64) -> u32 {
        self.x.index(self.x.cell(x), self.y.cell(y))
    }

    #[inline(always)]
    pub fn cell(&self, index: u32) -> &Cell {
        self.cells.get(index as usize).unwrap_or(&self.outside)
    }

    pub fn slab(&self, x: f64, y: f64) -> &Slab {
        let number = self.slab_of_cell.get(self.index(x, y) as usize);
        number.and_then(|&it| self.slabs.get(it)).unwrap_or(&self.empty)
    }
}

impl Cell {
    fn new(it: &Slab, (x, y): (f64, f64), corner_m: f64) -> Self {
        let mut bounds = it.bounds;
        bounds.allowance_m[0] += single(larger(it.sees(x, y).0 + corner_m, 0.0));
        Self { cos: it.cos, sin: it.sin, across_m: it.across_m, bounds }
    }

    #[inline(always)]
    pub fn aside_m(&self, x: f64, y: f64) -> f32 {
        single(y * self.cos - x * self.sin - self.across_m).abs()
    }
}
