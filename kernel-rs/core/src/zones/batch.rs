//! The areas 1 to 3 for many points or boxes.
//!
//! A grid leads to the slab of the pieces nearby, which settles whatever is clearly inside or outside
//! an area. The rest is measured against those pieces, as the reference does.

use std::sync::OnceLock;

use super::corridor::Corridor;
use super::frame::is_cant;
use super::geometry::{
    Cuboid, Piece, Point, UNTOUCHED, box_contact, is_plausible, outer_reach_m, piece_contact,
    point_contact, turned,
};
use super::grid::Grid;
use super::rules::{self, Contact, Dimensions, NO_ZONE, area, smaller};
use super::slab::{Profile, Slab, single};
use super::{Parameters, sizes};
use crate::error::{Error, require};

/// A box with a larger radius is measured against the whole path.
const MAX_RADIUS_M: f64 = 3.0;
const BLOCK: usize = 128;
const UNSETTLED: u8 = 4;

#[derive(Debug)]
pub struct Zones {
    p: Parameters,
    size: Dimensions,
    profile: Profile,
    corridor: Corridor,
    /// One grid for points, and a wider one for boxes.
    grids: [OnceLock<Grid>; 2],
}

impl Zones {
    pub fn new(
        p: Parameters,
        path: &[Point],
        cant_m: &[f64],
        speed_mps: f64,
        gradient_permille: f64,
        uncertainty_m: f64,
    ) -> Result<Self, Error> {
        let motion = [speed_mps, gradient_permille, uncertainty_m];
        require(
            is_plausible(path.as_flattened()) && is_plausible(&motion),
            "a figure of the path or the motion is no number, or beyond 10,000",
        )?;
        require(is_cant(cant_m, path), "the cant needs a figure within 0.3 m for each point")?;
        require(
            smaller(speed_mps, uncertainty_m) >= 0.0,
            "the speed or the uncertainty is negative",
        )?;
        require(
            rules::can_brake(&p, gradient_permille),
            "the service brake cannot hold the train on this gradient",
        )?;
        let corridor = Corridor::lay(&p, path, cant_m, uncertainty_m).ok_or(Error::Malformed(
            "the path does not lead ahead from under the train, or no train could follow it",
        ))?;
        let size = rules::dimensions(&p, speed_mps, gradient_permille, uncertainty_m);
        Ok(Self { profile: Profile::new(&p, &size), p, size, corridor, grids: Default::default() })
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

    fn near(&self, slab: &Slab) -> &[Piece] {
        self.pieces().get(slab.pieces.clone()).unwrap_or(self.pieces())
    }

    fn grid(&self, radius_m: f64) -> Grid {
        Grid::new(&self.p, &self.size, self.watched(), radius_m)
    }

    /// Writes the area of each point.
    ///
    /// What is no number counts as zone 1. Each step runs over a whole block, as a short loop
    /// without branches, most of which the compiler turns into vector code.
    pub fn points(&self, points: &[Point], areas: &mut [u8]) {
        let (grid, profile) = (self.grids[0].get_or_init(|| self.grid(0.0)), self.profile);
        let [mut aparts, mut bottoms, mut tops] = [[[0.0; 2]; BLOCK]; 3];
        let (mut indices, mut found) = ([0; BLOCK], [[0; 2]; BLOCK]);
        for (points, areas) in points.chunks(BLOCK).zip(areas.chunks_mut(BLOCK)) {
            for (index, &[x, y, _]) in indices.iter_mut().zip(points) {
                *index = grid.index(x, y);
            }
            let columns = aparts.iter_mut().zip(&mut bottoms).zip(&mut tops).zip(&mut found);
            for ((&[x, y, z], &index), (((apart_m, bottom_m), top_m), in_path)) in
                points.iter().zip(&indices).zip(columns)
            {
                let (cell, z) = (grid.cell(index), single(z));
                (*apart_m, *bottom_m, *top_m) = cell.bounds.seen([cell.aside_m(x, y); 2], z, z);
                *in_path = cell.bounds.in_path;
            }
            let heights = bottoms.as_flattened().iter().zip(tops.as_flattened());
            for ((it, &apart_m), (&bottom_m, &top_m)) in
                found.as_flattened_mut().iter_mut().zip(aparts.as_flattened()).zip(heights)
            {
                *it = profile.area(apart_m, bottom_m, top_m, *it);
            }
            for (out, &both) in areas.iter_mut().zip(&found) {
                *out = settled(both);
            }
            if !is_plausible(points.as_flattened()) {
                areas.fill(UNSETTLED);
            }
            for (&at, out) in points.iter().zip(areas).filter(|it| *it.1 == UNSETTLED) {
                *out = self.point_area(grid, at);
            }
        }
    }

    #[inline(never)]
    fn point_area(&self, grid: &Grid, at @ [x, y, z]: Point) -> u8 {
        if !is_plausible(&at) {
            return 1;
        }
        let (slab, z) = (grid.slab(x, y), single(z));
        let areas = self.profile.areas(&slab.bounds, slab.apart_m((x, y), 0.0, (0.0, 0.0)), z, z);
        self.measured(slab, areas, 0.0, (x, y), |it| point_contact(&self.p, &self.size, it, at))
    }

    /// The exact area of something that the grid could not settle.
    ///
    /// It measures piece by piece until nothing more severe is possible, which for the path is at
    /// the first touch. Once the strip is certain, only pieces within the path's own reach count.
    #[inline(always)]
    fn measured(
        &self,
        slab: &Slab,
        areas: [u32; 2],
        radius_m: f64,
        (x, y): (f64, f64),
        contact: impl Fn(&Piece) -> Contact,
    ) -> u8 {
        let (p, size) = (&self.p, &self.size);
        let (mut so_far, reach_m) = match (settled(areas), areas[0]) {
            (UNSETTLED, 0) => (NO_ZONE, outer_reach_m(p, size)),
            (UNSETTLED, _) => (2, p.half_width_m + size.widening_m),
            (certain, _) => return certain,
        };
        for piece in self.near(slab).iter().filter(|it| it.may_reach(x, y, reach_m + radius_m)) {
            match area(size, contact(piece)) {
                NO_ZONE => {}
                2 if areas[1] != 2 => so_far = 2,
                found => return found,
            }
        }
        so_far
    }

    pub fn boxes(&self, boxes: &[[f64; 7]], areas: &mut [u8]) {
        let grid = self.grids[1].get_or_init(|| self.grid(MAX_RADIUS_M));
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
        let (slab, radius_m) = (grid.slab(it.x, it.y), it.radius_m());
        let span = it.span(p);
        let is_risen = slab.bounds.is_risen(&self.profile, single(span.top_m));
        if radius_m > MAX_RADIUS_M || !is_risen || sizes::may_be_equipment(p, it) {
            return self.sized_area(it);
        }
        let areas = |across_m| {
            let apart_m = slab.apart_m((it.x, it.y), radius_m, across_m);
            self.profile.areas(&slab.bounds, apart_m, single(span.bottom_m), single(span.top_m))
        };
        // Most boxes are settled whichever way they are turned, which spares a sine.
        let turned_anyhow = settled(areas((smaller(it.length, it.width) / 2.0, radius_m)));
        if turned_anyhow != UNSETTLED {
            return turned_anyhow;
        }
        let axis = (it.yaw.cos(), it.yaw.sin());
        let (cos, sin) = turned(axis.0, axis.1, slab.cos, slab.sin);
        let across_m = f64::midpoint(it.length * sin.abs(), it.width * cos.abs());
        self.measured(slab, areas((across_m, across_m)), radius_m, (it.x, it.y), |piece| {
            piece_contact(p, size, UNTOUCHED, piece, it, axis, span)
        })
    }

    /// The area of a box that is too large for the grid, or so low that its size decides.
    #[inline(never)]
    fn sized_area(&self, it: &Cuboid) -> u8 {
        let (p, size, piece) = (&self.p, &self.size, self.corridor.locate(it.x, it.y).2);
        if sizes::is_equipment(p, it, piece, size.widening_m) {
            return NO_ZONE;
        }
        area(size, box_contact(p, size, self.watched(), it, sizes::span(p, it, piece, false)))
    }
}

#[inline(always)]
fn settled([certain, possible]: [u32; 2]) -> u8 {
    if certain == possible { certain.to_le_bytes()[0] } else { UNSETTLED }
}
