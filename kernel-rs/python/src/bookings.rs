//! The bookings that guide the choice of tracks.

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use railkernel_engines::bookings::{self, Booking};

#[pyclass(module = "railkernel._kernel")]
pub struct Bookings(bookings::Bookings);

#[pymethods]
impl Bookings {
    #[new]
    fn new() -> Self {
        Self(bookings::Bookings::default())
    }

    fn add_route(&mut self, pieces: Vec<usize>) -> usize {
        self.0.add_route(pieces)
    }

    fn add_run(&mut self, days: Vec<i64>, start_s: i64, group: usize) -> usize {
        self.0.add_run(days, start_s, group)
    }

    fn book(&mut self, run: usize, bookings: Vec<Booking>) -> PyResult<()> {
        self.require_known(run, &bookings)?;
        self.0.book(run, bookings);
        Ok(())
    }

    fn overlaps_s(&self, run: usize, bookings: Vec<Booking>) -> PyResult<Vec<i64>> {
        self.require_known(run, &bookings)?;
        Ok(self.0.overlaps_s(run, &bookings))
    }
}

impl Bookings {
    fn require_known(&self, run: usize, bookings: &[Booking]) -> PyResult<()> {
        let is_known = self.0.knows(run, bookings);
        is_known.then_some(()).ok_or_else(|| PyIndexError::new_err("no such run or route"))
    }
}
