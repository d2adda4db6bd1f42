//! The reachable markings of a net.

use numpy::PyArray1;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use railkernel_engines::petri::components::fates;
use railkernel_engines::petri::space::{self as engine, Search};

use super::detached;
use super::net::{Net, PyFormula, formula};

type Array<'py, T> = Bound<'py, PyArray1<T>>;
type PyGraph<'py> = (Array<'py, i64>, Array<'py, u32>, Array<'py, u32>, Array<'py, f64>);
type PyFates = (bool, Vec<usize>, Vec<(usize, usize)>, Vec<(Vec<usize>, usize, bool)>);

/// The markings that a search has found.
#[pyclass(frozen, module = "railkernel._kernel.petri")]
pub struct Space {
    space: engine::Space,
    net: Py<Net>,
    progress: Option<Py<PyAny>>,
}

#[pymethods]
impl Space {
    #[new]
    fn new(
        py: Python<'_>,
        net: Py<Net>,
        most_states: usize,
        goal: Option<PyFormula>,
        ends_at_goal: bool,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let core = &net.get().0;
        let goal = goal.map(|goal| formula(goal, core)).transpose()?;
        let may_be_unbounded = goal.is_some();
        let search = Search { most_states, goal: goal.as_ref(), ends_at_goal, may_be_unbounded };
        let space =
            detached(py, progress.as_ref(), |poll| engine::Space::explore(core, &search, poll))?;
        Ok(Self { space, net, progress })
    }

    #[getter]
    fn is_complete(&self) -> bool {
        self.space.is_complete()
    }

    /// States, edges, vanishing states and deadlocks.
    #[getter]
    fn counts(&self) -> (usize, u64, usize, usize) {
        (self.space.states(), self.space.edges, self.space.vanishing, self.space.deadlocks)
    }

    #[getter]
    fn first_deadlock(&self) -> Option<usize> {
        self.space.first_deadlock
    }

    #[getter]
    fn first_goal(&self) -> Option<u32> {
        self.space.goals.first().copied()
    }

    fn bounds(&self, py: Python<'_>) -> Vec<u32> {
        py.detach(|| self.space.bounds())
    }

    fn find(&self, marking: Vec<u32>) -> Option<usize> {
        self.space.find(&marking)
    }

    fn trace(&self, state: usize) -> PyResult<Vec<usize>> {
        let trace = (state < self.space.states()).then(|| self.space.trace(state));
        trace.ok_or_else(|| PyIndexError::new_err("no such state"))
    }

    fn fates(&self, py: Python<'_>) -> PyResult<PyFates> {
        if !self.space.is_complete() || !self.space.goals.is_empty() {
            return Err(PyValueError::new_err("the space is not complete"));
        }
        let found = detached(py, self.progress.as_ref(), |poll| fates(&self.space, poll))?;
        let loops = found.loops.into_iter().map(|it| (it.transitions, it.state, it.is_trap));
        Ok((found.is_reversible, found.never_fire, found.can_die, loops.collect()))
    }

    fn values<'py>(&self, py: Python<'py>, terms: PyFormula) -> PyResult<Array<'py, f64>> {
        let formula = formula(terms, &self.net.get().0)?;
        Ok(PyArray1::from_vec(py, py.detach(|| self.space.values(&formula))))
    }

    fn graph<'py>(&self, py: Python<'py>) -> PyResult<PyGraph<'py>> {
        let graph = detached(py, self.progress.as_ref(), |poll| self.space.graph(poll))?;
        Ok((
            PyArray1::from_vec(py, graph.starts),
            PyArray1::from_vec(py, graph.targets),
            PyArray1::from_vec(py, graph.transitions),
            PyArray1::from_vec(py, graph.shares),
        ))
    }
}
