//! Arrays of points or boxes, read where they lie.

use numpy::ndarray::{ArrayView2, Axis};
use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railkernel_core::zones as core;

use super::{PyDimensions, dimensions, parameters};
use crate::{batch, refusal};

const ROWS_PER_JOB: usize = 1 << 15;
/// Rows of another layout or precision pass through a buffer of this size, which stays in cache.
const ROWS_PER_BLOCK: usize = 512;

#[derive(FromPyObject)]
enum Rows<'py> {
    Double(PyReadonlyArray2<'py, f64>),
    Single(PyReadonlyArray2<'py, f32>),
}

fn in_blocks<T: Copy + Into<f64>, const N: usize>(
    rows: ArrayView2<'_, T>,
    areas: &mut [u8],
    classify: impl Fn(&[[f64; N]], &mut [u8]),
) {
    let mut buffer = [[0.0; N]; ROWS_PER_BLOCK];
    let blocks = rows.axis_chunks_iter(Axis(0), ROWS_PER_BLOCK);
    for (block, areas) in blocks.zip(areas.chunks_mut(ROWS_PER_BLOCK)) {
        for (index, column) in block.columns().into_iter().enumerate() {
            for (row, &number) in buffer.iter_mut().zip(column) {
                row[index] = number.into();
            }
        }
        classify(&buffer[..areas.len()], areas);
    }
}

fn in_jobs<T: Element + Sync>(
    py: Python<'_>,
    rows: ArrayView2<'_, T>,
    columns: usize,
    threads: usize,
    work: impl Fn(ArrayView2<'_, T>, &mut [u8]) + Sync,
) -> PyResult<Vec<u8>> {
    if rows.ncols() != columns {
        return Err(PyValueError::new_err(format!("each row needs {columns} numbers")));
    }
    let mut areas = vec![0; rows.nrows()];
    let jobs = rows.axis_chunks_iter(Axis(0), ROWS_PER_JOB).zip(areas.chunks_mut(ROWS_PER_JOB));
    batch::run(py, jobs.collect(), batch::LARGE_JOBS, threads, |(rows, areas)| {
        work(rows, areas);
        Ok(())
    })?;
    Ok(areas)
}

fn classified<'py, const N: usize>(
    py: Python<'py>,
    rows: Rows<'py>,
    threads: usize,
    classify: impl Fn(&[[f64; N]], &mut [u8]) + Sync,
) -> PyResult<Bound<'py, PyArray1<u8>>> {
    let areas = match rows {
        Rows::Double(rows) => {
            in_jobs(py, rows.as_array(), N, threads, |rows, areas| match rows.as_slice() {
                Some(numbers) => classify(numbers.as_chunks().0, areas),
                None => in_blocks(rows, areas, &classify),
            })
        }
        Rows::Single(rows) => in_jobs(py, rows.as_array(), N, threads, |rows, areas| {
            in_blocks(rows, areas, &classify);
        }),
    };
    Ok(areas?.into_pyarray(py))
}

#[pyclass(frozen, module = "railkernel._kernel.onboard")]
pub struct Zones(core::Zones);

#[pymethods]
impl Zones {
    #[new]
    fn new(
        figures: &Bound<'_, PyAny>,
        path: Vec<[f64; 3]>,
        cant_m: Vec<f64>,
        speed_mps: f64,
        gradient_permille: f64,
        uncertainty_m: f64,
    ) -> PyResult<Self> {
        core::Zones::new(
            parameters(figures)?,
            &path,
            &cant_m,
            speed_mps,
            gradient_permille,
            uncertainty_m,
        )
        .map(Self)
        .map_err(refusal)
    }

    fn layout(&self) -> (PyDimensions, f64) {
        (dimensions(self.0.size()), self.0.path_m())
    }

    fn points<'py>(
        &self,
        py: Python<'py>,
        rows: Rows<'py>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray1<u8>>> {
        classified(py, rows, threads, |rows, areas| self.0.points(rows, areas))
    }

    fn boxes<'py>(
        &self,
        py: Python<'py>,
        rows: Rows<'py>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray1<u8>>> {
        classified(py, rows, threads, |rows, areas| self.0.boxes(rows, areas))
    }
}
