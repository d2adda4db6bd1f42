//! The dispatching problem, in the tuples that `dispatch/problem/definition.py` compiles.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, mpsc};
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
type PyEvent = (i64, usize, usize);
type PyRestart = ((usize, usize), i64, i64, i64, i64);
/// The events, the bound, the seconds until the first schedule, and whether Ctrl-C ended it.
type PyOutcome = (Option<Vec<PyEvent>>, Option<i64>, f64, bool);

fn listed(events: Vec<PyEvent>) -> Vec<Event> {
    events.into_iter().map(|(time, train, operation)| Event { time, train, operation }).collect()
}

#[pyclass(frozen, module = "railkernel._kernel.dispatch")]
pub struct Problem(core::Problem);

#[pymethods]
impl Problem {
    #[new]
    fn new(
        trains: Vec<Vec<Bound<'_, PyAny>>>,
        costs: Vec<(usize, usize, i64, i64, i64)>,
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
        Ok(Self(core::Problem {
            trains: operations::numbered(&trains, &orders)?,
            costs: costs.into_iter().map(cost).collect(),
            links: links.into_iter().map(|(first, then, gap)| Link { first, then, gap }).collect(),
            greatest,
        }))
    }

    /// The latest earliest start, and the longest ways of all trains with their release times.
    fn span(&self) -> i128 {
        let earliest = self.0.trains.iter().flatten().map(|it| it.earliest).max().unwrap_or(0);
        let ways = self.0.trains.iter().map(|it| i128::from(operations::longest(it)));
        i128::from(earliest) + ways.sum::<i128>()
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

    /// `progress` is called with the best objective so far, or `None`.
    fn solve(
        &self,
        py: Python<'_>,
        method: &str,
        limits: (f64, usize, u64),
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
        let (seconds, threads, seed) = limits;
        let limit = Duration::try_from_secs_f64(seconds)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        let restart = |(place, due, tolerated, least, total)| {
            (place, Restart { due, tolerated, least, total })
        };
        let (start, restarts) = (listed(start), restarts.into_iter().map(restart).collect());
        let options =
            Options { method, limit, threads: thread_count(threads), seed, start, restarts };
        let (control, (running, ended)) = (Control::default(), mpsc::channel::<()>());
        let ended = Mutex::new(ended);
        let is_running = || {
            let waited = ended.lock().map(|it| it.recv_timeout(LOOK_EVERY));
            matches!(waited, Ok(Err(mpsc::RecvTimeoutError::Timeout)))
        };
        let mut raised = None;
        let outcome = std::thread::scope(|scope| {
            let search = scope.spawn(|| {
                let _running = running;
                solve(&self.0, &options, &control)
            });
            while py.detach(is_running) {
                let best = Some(control.objective.load(Relaxed)).filter(|&it| it >= 0);
                if let Err(error) = py.check_signals().and_then(|()| progress.call1((best,))) {
                    control.stop.store(true, Relaxed);
                    raised.get_or_insert(error);
                }
            }
            search.join().map_err(|_| PyRuntimeError::new_err("the search failed"))
        })?;
        let is_interrupted = match raised {
            Some(error) if !error.is_instance_of::<PyKeyboardInterrupt>(py) => return Err(error),
            other => other.is_some(),
        };
        let plain =
            |it: Vec<Event>| it.iter().map(|it| (it.time, it.train, it.operation)).collect();
        let first_s = outcome.first_after.as_secs_f64();
        Ok((outcome.events.map(plain), outcome.bound, first_s, is_interrupted))
    }
}
