//! Runs many jobs on several threads without the GIL, and looks for Ctrl-C between rounds.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use railkernel_core::Error;
use rayon::prelude::*;

use crate::refusal;

/// Starting threads costs more than a few jobs do.
const FEWEST_TO_SHARE: usize = 16;

/// The results, in the order of the jobs. `threads` 0 means one for each core.
///
/// The pool lives for one call only, so a process that forks afterwards inherits no dead threads.
pub fn run<J: Send, R: Send>(
    py: Python<'_>,
    jobs: Vec<J>,
    per_round: usize,
    threads: usize,
    work: impl Fn(J) -> Result<R, Error> + Sync,
) -> PyResult<Vec<R>> {
    let pool = if threads == 1 || jobs.len() < FEWEST_TO_SHARE {
        None
    } else {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        Some(pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?)
    };
    let mut results = Vec::with_capacity(jobs.len());
    let mut jobs = jobs.into_iter().peekable();
    while jobs.peek().is_some() {
        let round: Vec<J> = jobs.by_ref().take(per_round).collect();
        let done: Result<Vec<R>, Error> = py.detach(|| match &pool {
            Some(pool) => pool.install(|| round.into_par_iter().map(&work).collect()),
            None => round.into_iter().map(&work).collect(),
        });
        results.extend(done.map_err(refusal)?);
        py.check_signals()?;
    }
    Ok(results)
}
