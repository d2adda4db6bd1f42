//! The dispatching problem, in the tuples that `dispatch/problem/definition.py` compiles.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use railkernel_core::occupation::{self as core, Cost, Event, Fault, Link};
use railkernel_engines::dispatch::{Control, Method, Options, Restart, solve};

use super::operations::{self, Orders};
use crate::batch::thread_count;
use crate::refusal;

const LOOK_EVERY: Duration = Duration::from_millis(50);

type PyLink = ((usize, usize), (usize, usize), Option<i64>);
pub type PyEvent = (i64, usize, usize);
type PyCost = (usize, usize, i64, i64, i64);
type PyOperation = (i64, Vec<usize>, Vec<(usize, i64)>, i64, Option<i64>, bool);
pub type PyRestart = ((usize, usize), i64, i64, i64, i64);
/// The events, the bound, the seconds until the first schedule, and whether Ctrl-C ended it.
type PyOutcome = (Option<Vec<PyEvent>>, Option<i64>, f64, bool);

pub fn plain_events(events: Vec<Event>) -> Vec<PyEvent> {
    events.into_iter().map(|it| (it.time, it.train, it.operation)).collect()
}

pub fn listed(events: Vec<PyEvent>) -> Vec<Event> {
    events.into_iter().map(|(time, train, operation)| Event { time, train, operation }).collect()
}

#[pyclass(frozen, module = "railkernel._kernel.dispatch")]
pub struct Problem(pub Arc<core::Problem>);

#[pymethods]
impl Problem {
    #[new]
    fn new(
        trains: Vec<Vec<Bound<'_, PyAny>>>,
        costs: Vec<PyCost>,
        links: Vec<PyLink>,
        orders: Orders,
        greatest: bool,
    ) -> PyResult<Self> {
        let cost = |(train, operation, threshold, weight, step)| Cost {
            train,
            operation,
            threshold,
            weight,
            step,
        };
        Ok(Self(Arc::new(core::Problem {
            trains: operations::numbered(&trains, &orders)?,
            costs: costs.into_iter().map(cost).collect(),
            links: links.into_iter().map(|(first, then, gap)| Link { first, then, gap }).collect(),
            greatest,
        })))
    }

    /// The numbers of its trains and of its operations.
    fn size(&self) -> (usize, usize) {
        (self.0.trains.len(), self.0.trains.iter().map(Vec::len).sum())
    }

    /// The time by which all trains have run, one after another, and what that may cost at most.
    fn extent(&self) -> (i128, i128) {
        let earliest = self.0.trains.iter().flatten().map(|it| it.earliest).max().unwrap_or(0);
        let ways = self.0.trains.iter().map(|it| operations::longest(it));
        let gaps = self.0.links.iter().filter_map(|it| it.gap);
        let horizon: i128 = ways.chain(gaps).chain([earliest]).map(i128::from).sum();
        let worst = |it: &Cost| {
            i128::from(it.weight) * (horizon + i128::from(it.threshold).abs()) + i128::from(it.step)
        };
        (horizon, self.0.costs.iter().map(worst).fold(0, i128::saturating_add))
    }

    /// The operations, with the numbers of their resources.
    fn trains(&self) -> Vec<Vec<PyOperation>> {
        let plain = |it: &core::Operation| {
            let uses = it.uses.iter().map(|it| (it.resource, it.release)).collect();
            (it.duration, it.successors.clone(), uses, it.earliest, it.latest, it.may_wait)
        };
        self.0.trains.iter().map(|it| it.iter().map(plain).collect()).collect()
    }

    fn costs(&self) -> Vec<PyCost> {
        let plain = |it: &Cost| (it.train, it.operation, it.threshold, it.weight, it.step);
        self.0.costs.iter().map(plain).collect()
    }

    fn links(&self) -> Vec<PyLink> {
        self.0.links.iter().map(|it| (it.first, it.then, it.gap)).collect()
    }

    /// The faults of a schedule and, if there are none, its objective.
    fn verify(&self, py: Python<'_>, events: Vec<PyEvent>) -> PyResult<(Vec<Fault>, Option<i128>)> {
        let events = listed(events);
        let verdict = py.detach(|| {
            let faults = core::faults(&self.0, &events)?;
            let objective = faults.is_empty().then(|| core::objective(&self.0, &events));
            Ok((faults, objective.transpose()?))
        });
        verdict.map_err(refusal)
    }

    /// `progress` is called with the best objective so far, or `None`. It may end the search, by
    /// returning true. The limits are the seconds, the threads, the seed and the grain.
    fn solve(
        &self,
        py: Python<'_>,
        method: &str,
        limits: (f64, usize, u64, i64),
        start: Vec<PyEvent>,
        restarts: Vec<PyRestart>,
        progress: &Bound<'_, PyAny>,
    ) -> PyResult<PyOutcome> {
        let method = match method {
            "search" => Method::Search,
            "opening" => Method::Opening,
            "tidy" => Method::Tidy,
            "bound" => Method::Bound,
            "proof" => Method::Proof,
            "fcfs" => Method::FirstCome,
            "on-time-first" => Method::OnTimeFirst,
            _ => return Err(PyValueError::new_err("no such method")),
        };
        let (seconds, threads, seed, grain) = limits;
        let limit = Duration::try_from_secs_f64(seconds)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        let restart = |(place, due, tolerated, least, total)| {
            (place, Restart { due, tolerated, least, total })
        };
        let (start, restarts) = (listed(start), restarts.into_iter().map(restart).collect());
        let options =
            Options { method, limit, threads: thread_count(threads), seed, start, restarts, grain };
        let (control, (running, ended)) = (Control::default(), mpsc::channel::<()>());
        let ended = Mutex::new(ended);
        let is_running = || {
            let waited = ended.lock().map(|it| it.recv_timeout(LOOK_EVERY));
            matches!(waited, Ok(Err(mpsc::RecvTimeoutError::Timeout)))
        };
        let mut raised: Option<PyErr> = None;
        let outcome = std::thread::scope(|scope| {
            let search = scope.spawn(|| {
                let _running = running;
                solve(&self.0, &options, &control)
            });
            while py.detach(is_running) {
                let best = Some(control.objective.load(Relaxed)).filter(|&it| it >= 0);
                let ends = py.check_signals().and_then(|()| progress.call1((best,))?.is_truthy());
                control.stop.fetch_or(!matches!(ends, Ok(false)), Relaxed);
                raised = raised.take().or(ends.err());
            }
            search.join().map_err(|_| PyRuntimeError::new_err("the search failed"))
        })?;
        let is_interrupted = match raised {
            Some(error) if !error.is_instance_of::<PyKeyboardInterrupt>(py) => return Err(error),
            other => other.is_some(),
        };
        let first_s = outcome.first_after.as_secs_f64();
        Ok((outcome.events.map(plain_events), outcome.bound, first_s, is_interrupted))
    }
}
