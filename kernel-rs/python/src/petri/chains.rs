//! Markov chains, as sparse matrices of rates.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railkernel_engines::petri::{self as engine, Matrix, elimination};

use super::detached;

type Array<'py, T> = Bound<'py, PyArray1<T>>;
type PyMatrix<'py> =
    (PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, f64>);
type PyRows<'py> = (Array<'py, i64>, Array<'py, u32>, Array<'py, f64>);

/// A checked matrix. `states` is the length of what goes with the matrix, where something does.
fn matrix<'a>(
    (starts, columns, values): &'a PyMatrix,
    states: Option<usize>,
) -> PyResult<Matrix<'a>> {
    let (starts, columns, values) = (starts.as_slice()?, columns.as_slice()?, values.as_slice()?);
    let is_sound = starts.len() > 1
        && states.is_none_or(|states| states + 1 == starts.len())
        && starts.is_sorted()
        && (starts[0], starts[starts.len() - 1]) == (0, columns.len() as i64)
        && columns.len() == values.len();
    let matrix = is_sound.then_some(Matrix { starts, columns, values });
    matrix.ok_or_else(|| PyValueError::new_err("the matrix is malformed"))
}

#[pyfunction]
pub fn stationary<'py>(
    py: Python<'py>,
    rates: PyMatrix<'py>,
    most_work: u64,
) -> PyResult<Option<Array<'py, f64>>> {
    let rates = matrix(&rates, None)?;
    let measure = detached(py, None, |poll| elimination::stationary(rates, most_work, poll))?;
    Ok(measure.map(|it| PyArray1::from_vec(py, it)))
}

#[pyfunction]
pub fn bypass<'py>(
    py: Python<'py>,
    rates: PyMatrix<'py>,
    exits_end: usize,
    goes: PyReadonlyArray1<'py, bool>,
) -> PyResult<Option<PyRows<'py>>> {
    let goes = goes.as_slice()?;
    let rates = matrix(&rates, Some(goes.len()))?;
    let rows = detached(py, None, |poll| elimination::bypass(rates, exits_end, goes, poll))?;
    Ok(rows.map(|rows| {
        let ends = rows.iter().scan(0, |end, row| {
            *end += row.len() as i64;
            Some(*end)
        });
        (
            PyArray1::from_iter(py, std::iter::once(0).chain(ends)),
            PyArray1::from_iter(py, rows.iter().flatten().map(|it| it.0)),
            PyArray1::from_iter(py, rows.iter().flatten().map(|it| it.1)),
        )
    }))
}

#[pyfunction]
pub fn bracket<'py>(
    py: Python<'py>,
    rates: PyMatrix<'py>,
    numerators: PyReadonlyArray1<'py, f64>,
    denominators: PyReadonlyArray1<'py, f64>,
    tolerance: f64,
    most_sweeps: u64,
) -> PyResult<(f64, f64)> {
    let pairs = numerators.as_slice()?.iter().zip(denominators.as_slice()?);
    let rewards: Vec<[f64; 2]> = pairs.map(|(&above, &below)| [above, below]).collect();
    let rates = matrix(&rates, Some(rewards.len()))?;
    detached(py, None, |poll| {
        engine::bracket::bracket(rates, rewards, tolerance, most_sweeps, poll)
    })
}
