//! Blocking times and the sweep, in the tuples and columns of `reference/occupation/blocking_times.py`.

use std::ops::Range;

use multiversion::multiversion;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use railkernel_core::Error;
use railkernel_core::occupation::{
    self as core, Claim, Grouped, Margins, Mark, Movement, Occupations, Pair,
};

use crate::batch::thread_count;
use crate::{batch, refusal};

const ROWS_PER_THREAD: usize = 50_000;

type Column<'py> = PyReadonlyArray1<'py, i64>;
/// Rows of whole numbers, as the bytes of a Python `array("q")`.
pub type Table<'py> = Bound<'py, PyBytes>;

/// Each row of a table with `N` columns, converted.
pub fn rows<T, const N: usize>(
    table: &Table<'_>,
    convert: impl Fn([i64; N]) -> T,
) -> PyResult<Vec<T>> {
    let (cells, stray) = table.as_bytes().as_chunks::<8>();
    let (rows, rest) = cells.as_chunks::<N>();
    if !(stray.is_empty() && rest.is_empty()) {
        return Err(PyValueError::new_err(format!("the table must have {N} columns")));
    }
    Ok(rows.iter().map(|row| convert(row.map(i64::from_ne_bytes))).collect())
}

pub fn marks(table: &Table<'_>) -> PyResult<Vec<Mark>> {
    rows(table, |[position_mm, arrival_ms, departure_ms, speed_mm_s]| Mark {
        position_mm,
        arrival_ms,
        departure_ms,
        speed_mm_s,
    })
}

/// The begin and end of each claim.
#[pyfunction]
pub fn blocking_times<'py>(
    movement: (Table<'py>, i64, i64),
    claims: Table<'py>,
    margins: (i64, i64, i64, i64),
) -> PyResult<Table<'py>> {
    let (table, length_mm, braking_mm_s2) = movement;
    let movement = Movement { marks: marks(&table)?, length_mm, braking_mm_s2 };
    let claims = rows(&claims, |[set_mm, end_mm, is_overlap, warned_mm]| Claim {
        set_mm,
        end_mm,
        is_overlap: is_overlap != 0,
        warned_mm,
    })?;
    let (formation_ms, sight_ms, release_ms, overlap_ms) = margins;
    let margins = Margins { formation_ms, sight_ms, release_ms, overlap_ms };
    let times_ms = core::blocking_times(&movement, &claims, margins).map_err(refusal)?;
    let cells = times_ms.into_iter().flat_map(|it| [it.0, it.1]);
    Ok(PyBytes::new(table.py(), &cells.flat_map(i64::to_ne_bytes).collect::<Vec<u8>>()))
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn surveyed(columns: [&[i64]; 4], count: usize) -> Result<Occupations<'_>, Error> {
    Occupations::new(columns, count)
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn grouped<'k>(
    table: &Occupations,
    first: usize,
    keys: &'k mut [u64],
) -> Result<Grouped<'k>, Error> {
    table.grouped(first, keys)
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

fn pairs(
    py: Python,
    columns: [&[i64]; 4],
    room: &mut [u64],
    (count, most): (usize, usize),
    threads: usize,
) -> PyResult<Vec<Pair>> {
    let (rows, table) = (columns[0].len(), surveyed(columns, count).map_err(refusal)?);
    if room.len() != rows {
        return Err(PyValueError::new_err("the room does not suit the rows"));
    }
    let threads = thread_count(threads).min(rows / ROWS_PER_THREAD).max(1);
    let parts = (0..).step_by(table.part_rows()).zip(room.chunks_mut(table.part_rows())).collect();
    let parts = batch::run(py, parts, batch::LARGE_JOBS, threads, |(first, keys)| {
        grouped(&table, first, keys)
    })?;
    let share = |it: usize| table.groups() * it / threads..table.groups() * (it + 1) / threads;
    let shares = (0..threads).map(share).collect();
    let found =
        batch::run(py, shares, batch::LARGE_JOBS, threads, |it| swept(&table, &parts, it, most))?;
    let joined = found.into_iter().reduce(|mut all, more| {
        all.extend(more);
        all
    });
    Ok(joined.unwrap_or_default())
}

/// The two rows of each conflict, in one flat array. Every resource must be below `count`.
///
/// `room` has a word for each row. It comes from NumPy, which asks the system for huge pages.
#[pyfunction]
pub fn conflicts<'py>(
    py: Python<'py>,
    columns: [Column<'py>; 4],
    mut room: PyReadwriteArray1<'py, u64>,
    count: usize,
    most: usize,
    threads: usize,
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let [resources, trains, begins, ends] = &columns;
    let columns = [resources.as_slice()?, trains.as_slice()?, begins.as_slice()?, ends.as_slice()?];
    let found = pairs(py, columns, room.as_slice_mut()?, (count, most), threads)?;
    Ok(found.into_flattened().into_pyarray(py))
}

/// The same from lists and to a list, which spares a small job the import of NumPy.
#[pyfunction]
pub fn listed_conflicts(
    py: Python,
    columns: [Vec<i64>; 4],
    count: usize,
    most: usize,
) -> PyResult<Vec<(u32, u32)>> {
    let (mut room, columns) = (vec![0; columns[0].len()], columns.each_ref().map(Vec::as_slice));
    let found = pairs(py, columns, &mut room, (count, most), 1)?;
    Ok(found.into_iter().map(Into::into).collect())
}
