//! Blocking times and the sweep, in the tuples and columns of `dispatch/reference.py`.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use railkernel_core::occupation::{self as core, Claim, Margins, Mark, Movement, Occupations};

use super::thread_count;
use crate::{batch, refusal};

const ROWS_PER_THREAD: usize = 50_000;

type PyMovement = (Vec<(i64, i64, i64, i64)>, i64, i64);
type Column<'py> = PyReadonlyArray1<'py, i64>;

#[pyfunction]
pub fn blocking_times(
    movement: PyMovement,
    claims: Vec<(i64, i64, bool)>,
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
    let claim = |(set_mm, end_mm, is_overlap)| Claim { set_mm, end_mm, is_overlap };
    let claims: Vec<Claim> = claims.into_iter().map(claim).collect();
    let (formation_ms, sight_ms, release_ms, overlap_ms) = margins;
    let margins = Margins { formation_ms, sight_ms, release_ms, overlap_ms };
    core::blocking_times(&movement, &claims, margins).map_err(refusal)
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
    let resources = resources.as_slice()?;
    let table =
        Occupations::new(resources, trains.as_slice()?, begins.as_slice()?, ends.as_slice()?)
            .map_err(refusal)?;
    let parts = thread_count(threads).min(resources.len() / ROWS_PER_THREAD).max(1);
    let shares =
        |all: usize| (0..parts).map(|it| all * it / parts..all * (it + 1) / parts).collect();
    let grouped =
        batch::run(py, shares(resources.len()), parts, parts, |it| table.grouped(it, count))?;
    let found =
        batch::run(py, shares(count), parts, parts, |it| table.conflicts_on(&grouped, it, most))?;
    Ok(found.concat().into_flattened().into_pyarray(py))
}
