//! The areas 1 to 3 for many points or boxes.
//!
//! A grid holds how far each cell's centre is from the path. That settles whatever is clearly inside
//! or outside an area; the rest is measured as the reference does, against the pieces near its cell.

use std::ops::Range;
use std::sync::OnceLock;

use super::Parameters;
use super::corridor::Corridor;
use super::geometry::{
    CLEARLY_M, Cuboid, Piece, Point, box_contact, is_plausible, outer_reach_m, point_contact,
};
use super::rules::{self, Dimensions, NO_ZONE, area, larger, smaller};
use crate::error::{Error, require};

const FINEST_M: f64 = 0.4;
const MOST_CELLS: f64 = 400_000.0;
/// A box with a larger radius is measured against the whole path.
const LARGEST_RADIUS_M: f64 = 3.0;

/// What the pieces within reach of a cell have in common.
#[derive(Debug, Clone, Copy)]
struct Cell {
    /// From the cell's centre to the edge of zone 1, and of the whole path; negative inside.
    near_m: f32,
    far_m: f32,
    low_m: f32,
    high_m: f32,
    first: u16,
    end: u16,
}

const EMPTY: Cell =
    Cell { near_m: 1e9, far_m: 1e9, low_m: 1e9, high_m: -1e9, first: u16::MAX, end: 0 };

#[derive(Debug)]
struct Grid {
    x: f64,
    y: f64,
    per_m: f64,
    /// From a cell's centre to its corner, and a little more.
    slack_m: f64,
    columns: u32,
    rows: u32,
    cells: Vec<Cell>,
}

#[derive(Debug)]
pub struct Zones {
    p: Parameters,
    size: Dimensions,
    corridor: Corridor,
    /// For points, and for boxes, which need it wider.
    grids: [OnceLock<Grid>; 2],
}

#[expect(clippy::cast_possible_truncation, reason = "it rounds down and saturates, as is wanted")]
fn whole(number: f64) -> u32 {
    number as u32
}

#[expect(clippy::cast_possible_truncation, reason = "within 10 km it errs by less than CLEARLY_M")]
fn single(number: f64) -> f32 {
    number as f32
}

impl Grid {
    fn new(zones: &Zones, radius_m: f64) -> Self {
        let (p, size, pieces) = (&zones.p, &zones.size, zones.watched());
        let throw_m = pieces.iter().map(|it| it.throw_m).fold(0.0, larger);
        let reach_m = outer_reach_m(p, size) + throw_m + radius_m + CLEARLY_M;
        let span = |of: fn(&Piece) -> f64| {
            let (least, most) = pieces.iter().fold((f64::MAX, f64::MIN), |(least, most), it| {
                (smaller(least, of(it) - it.length_m), larger(most, of(it) + it.length_m))
            });
            (least - reach_m, most - least + 2.0 * reach_m)
        };
        let ((x, long_m), (y, wide_m)) = (span(|it| it.x), span(|it| it.y));
        let edge_m =
            larger(larger(FINEST_M, reach_m / 24.0), (long_m * wide_m / MOST_CELLS).sqrt());
        let (columns, rows) = (whole(long_m / edge_m + 1.0), whole(wide_m / edge_m + 1.0));
        let cells = vec![EMPTY; columns.saturating_mul(rows) as usize];
        let slack_m = edge_m * std::f64::consts::FRAC_1_SQRT_2 + CLEARLY_M;
        let mut grid = Self { x, y, per_m: 1.0 / edge_m, slack_m, columns, rows, cells };
        for (index, piece) in (0..u16::MAX).zip(pieces) {
            grid.enter(zones, index, piece, reach_m + slack_m);
        }
        grid
    }

    fn enter(&mut self, zones: &Zones, index: u16, piece: &Piece, reach_m: f64) {
        let (per_m, around_m) = (self.per_m, reach_m + piece.length_m);
        let cells = |at: f64, count: u32| -> Range<u32> {
            whole((at - around_m) * per_m)..whole((at + around_m) * per_m + 1.0).min(count)
        };
        let edge_m = zones.p.half_width_m + zones.size.widening_m + piece.throw_m;
        let is_near = piece.start_m <= zones.size.zone_1_m;
        let (low_m, high_m) = (single(piece.low_m), single(piece.high_m));
        let columns = cells(piece.x - self.x, self.columns);
        let lines = self.cells.chunks_exact_mut(self.columns.max(1) as usize);
        let rows = cells(piece.y - self.y, self.rows);
        for (row, line) in rows.clone().zip(lines.skip(rows.start as usize)) {
            let y = self.y + (f64::from(row) + 0.5) / per_m;
            for (column, cell) in columns.clone().zip(line.iter_mut().skip(columns.start as usize))
            {
                let apart_m2 = piece.apart_m2(self.x + (f64::from(column) + 0.5) / per_m, y);
                if apart_m2 <= reach_m * reach_m {
                    let gap_m = single(apart_m2.sqrt() - edge_m);
                    *cell = Cell {
                        near_m: if is_near { cell.near_m.min(gap_m) } else { cell.near_m },
                        far_m: cell.far_m.min(gap_m),
                        low_m: cell.low_m.min(low_m),
                        high_m: cell.high_m.max(high_m),
                        first: cell.first.min(index),
                        end: index.saturating_add(1),
                    };
                }
            }
        }
    }

    /// The cell means nothing unless the point is inside the grid, which the flag says.
    fn cell(&self, x: f64, y: f64) -> (&Cell, bool) {
        let (column, row) = ((x - self.x) * self.per_m, (y - self.y) * self.per_m);
        let is_inside = (column >= 0.0)
            & (row >= 0.0)
            & (column < f64::from(self.columns))
            & (row < f64::from(self.rows));
        let index = whole(row).wrapping_mul(self.columns).wrapping_add(whole(column));
        (self.cells.get(index as usize).unwrap_or(&EMPTY), is_inside)
    }
}

impl Zones {
    pub fn new(
        p: Parameters,
        path: &[Point],
        speed_mps: f64,
        gradient_permille: f64,
        uncertainty_m: f64,
    ) -> Result<Self, Error> {
        let motion = [speed_mps, gradient_permille, uncertainty_m];
        require(
            is_plausible(path.as_flattened()) && is_plausible(&motion),
            "a figure of the path or the motion is no number, or beyond 10,000",
        )?;
        require(
            smaller(speed_mps, uncertainty_m) >= 0.0,
            "the speed or the uncertainty is negative",
        )?;
        require(
            rules::can_brake(&p, gradient_permille),
            "the service brake cannot hold the train on this gradient",
        )?;
        let corridor = Corridor::lay(&p, path).ok_or(Error::Malformed(
            "the path does not lead ahead from under the front of the train",
        ))?;
        require(corridor.pieces().len() < usize::from(u16::MAX), "the path has too many points")?;
        let size = rules::dimensions(&p, speed_mps, gradient_permille, uncertainty_m);
        Ok(Self { p, size, corridor, grids: Default::default() })
    }

    pub fn size(&self) -> Dimensions {
        self.size
    }

    pub fn path_m(&self) -> f64 {
        self.corridor.length_m()
    }

    fn pieces(&self) -> &[Piece] {
        self.corridor.pieces()
    }

    fn watched(&self) -> &[Piece] {
        let count = self.pieces().partition_point(|it| it.start_m <= self.size.zone_3_m);
        self.pieces().get(..count).unwrap_or(self.pieces())
    }

    fn near(&self, cell: &Cell) -> &[Piece] {
        self.pieces().get(usize::from(cell.first)..usize::from(cell.end)).unwrap_or(&[])
    }

    /// The area of something that covers a circle of `inner_m` and fits one of `outer_m`, and
    /// whether that is certain.
    #[inline(always)]
    fn estimate(
        &self,
        grid: &Grid,
        (cell, is_inside): (&Cell, bool),
        (inner_m, outer_m): (f64, f64),
        (bottom_m, top_m): (f64, f64),
    ) -> (u8, bool) {
        let p = &self.p;
        let (near_m, far_m) = (f64::from(cell.near_m), f64::from(cell.far_m));
        let (low_m, high_m) = (f64::from(cell.low_m), f64::from(cell.high_m));
        let within = |reach_m: f64| {
            let beside = if far_m - self.size.zone_2_m <= reach_m { 2 } else { NO_ZONE };
            let far = if far_m <= reach_m { 3 } else { beside };
            if near_m <= reach_m { 1 } else { far }
        };
        let (at_least, at_most) = (within(inner_m - grid.slack_m), within(outer_m + grid.slack_m));
        let is_clear = !is_inside
            | (at_most == NO_ZONE)
            | (top_m + CLEARLY_M < low_m + p.least_height_m)
            | (bottom_m - CLEARLY_M > high_m + p.overhead_m);
        let at_body = (top_m - CLEARLY_M >= high_m + p.least_height_m)
            & (bottom_m + CLEARLY_M <= low_m + p.roof_m);
        (if is_clear { NO_ZONE } else { at_most }, is_clear | (at_body & (at_least == at_most)))
    }

    /// What is no number counts as zone 1.
    pub fn points(&self, points: &[Point], areas: &mut [u8]) {
        let grid = self.grids[0].get_or_init(|| Grid::new(self, 0.0));
        for (&[x, y, z], out) in points.iter().zip(areas) {
            let cell = grid.cell(x, y);
            *out = match self.estimate(grid, cell, (0.0, 0.0), (z, z)) {
                _ if !is_plausible(&[x, y, z]) => 1,
                (certain, true) => certain,
                _ => area(
                    &self.size,
                    point_contact(&self.p, &self.size, self.near(cell.0), [x, y, z]),
                ),
            };
        }
    }

    pub fn boxes(&self, boxes: &[[f64; 7]], areas: &mut [u8]) {
        let grid = self.grids[1].get_or_init(|| Grid::new(self, LARGEST_RADIUS_M));
        for (&numbers, out) in boxes.iter().zip(areas) {
            *out = self.box_area(grid, &numbers.into());
        }
    }

    fn box_area(&self, grid: &Grid, it: &Cuboid) -> u8 {
        let (p, size) = (&self.p, &self.size);
        if !it.is_box() {
            return 1;
        }
        if it.is_tiny(p) {
            return NO_ZONE;
        }
        let (cell, outer_m) = (grid.cell(it.x, it.y), it.radius_m());
        let radii = (smaller(it.length, it.width) / 2.0, outer_m);
        let pieces = match self.estimate(grid, cell, radii, (it.bottom_m(), it.top_m())) {
            _ if outer_m > LARGEST_RADIUS_M => self.watched(),
            (certain, true) => return certain,
            _ => self.near(cell.0),
        };
        area(size, box_contact(p, size, pieces, it, outer_reach_m(p, size)))
    }
}
