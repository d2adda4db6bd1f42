//! Blocking times and the sweep, in the tuples and columns of `reference/occupation/blocking_times.py`.

use std::ops::Range;

use multiversion::multiversion;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use railkernel_core::Error;
use railkernel_core::occupation::{
    self as core, Claim, Grouped, Margins, Mark, Movement, Occupations, Pair,
};

use crate::batch::thread_count;
use crate::{batch, refusal};

const ROWS_PER_THREAD: usize = 50_000;

type PyMovement = (Vec<(i64, i64, i64, i64)>, i64, i64);
type Column<'py> = PyReadonlyArray1<'py, i64>;

#[pyfunction]
pub fn blocking_times(
    movement: PyMovement,
    claims: Vec<(i64, i64, bool, i64)>,
    margins: (i64, i64, i64, i64),
) -> PyResult<Vec<(i64, i64)>> {
    let (marks, length_mm, braking_mm_s2) = movement;
    let mark = |(position_mm, arrival_ms, departure_ms, speed_mm_s)| Mark {
        position_mm,
        arrival_ms,
        departure_ms,
        speed_mm_s,
    };
    let movement =
        Movement { marks: marks.into_iter().map(mark).collect(), length_mm, braking_mm_s2 };
    let claim =
        |(set_mm, end_mm, is_overlap, warned_mm)| Claim { set_mm, end_mm, is_overlap, warned_mm };
    let claims: Vec<Claim> = claims.into_iter().map(claim).collect();
    let (formation_ms, sight_ms, release_ms, overlap_ms) = margins;
    let margins = Margins { formation_ms, sight_ms, release_ms, overlap_ms };
    core::blocking_times(&movement, &claims, margins).map_err(refusal)
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn surveyed(columns: [&[i64]; 4], count: usize) -> Result<Occupations<'_>, Error> {
    Occupations::new(columns, count)
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn grouped(table: &Occupations, rows: Range<usize>) -> Result<Grouped, Error> {
    table.grouped(rows)
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn swept(
    table: &Occupations,
    parts: &[Grouped],
    groups: Range<usize>,
    most: usize,
) -> Result<Vec<Pair>, Error> {
    table.conflicts_in(parts, groups, most)
}

/// The two rows of each conflict, in one flat array. Every resource must be below `count`.
#[pyfunction]
pub fn conflicts<'py>(
    py: Python<'py>,
    columns: [Column<'py>; 4],
    count: usize,
    most: usize,
    threads: usize,
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let [resources, trains, begins, ends] = &columns;
    let columns = [resources.as_slice()?, trains.as_slice()?, begins.as_slice()?, ends.as_slice()?];
    let (rows, table) = (columns[0].len(), surveyed(columns, count).map_err(refusal)?);
    let parts = thread_count(threads).min(rows / ROWS_PER_THREAD).max(1);
    let shares =
        |all: usize| (0..parts).map(|it| all * it / parts..all * (it + 1) / parts).collect();
    let parts_of_rows =
        batch::run(py, shares(rows), batch::LARGE_JOBS, parts, |it| grouped(&table, it))?;
    let found = batch::run(py, shares(table.groups()), batch::LARGE_JOBS, parts, |it| {
        swept(&table, &parts_of_rows, it, most)
    })?;
    Ok(found.concat().into_flattened().into_pyarray(py))
}
