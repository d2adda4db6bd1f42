//! Runs many jobs on several threads without the GIL, and looks for Ctrl-C between rounds.

use std::num::NonZero;
use std::sync::{Mutex, PoisonError};
use std::thread;

use pyo3::prelude::*;
use railkernel_core::Error;

use crate::refusal;

/// 0 means one for each core.
pub fn thread_count(threads: usize) -> usize {
    NonZero::new(threads).or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get)
}

#[derive(Clone, Copy)]
pub struct Pace {
    /// So many jobs lie between two looks for Ctrl-C.
    pub per_round: usize,
    /// So many jobs pay for starting a thread.
    pub per_thread: usize,
}

/// For jobs of about a millisecond or more.
pub const LARGE_JOBS: Pace = Pace { per_round: 256, per_thread: 1 };

/// The results, in the order of the jobs.
///
/// Threads live for one round only, so a process that forks afterwards inherits no dead ones.
pub fn run<J: Send, R: Send>(
    py: Python<'_>,
    jobs: Vec<J>,
    Pace { per_round, per_thread }: Pace,
    threads: usize,
    work: impl Fn(J) -> Result<R, Error> + Sync,
) -> PyResult<Vec<R>> {
    let useful = jobs.len().min(per_round) / per_thread;
    let threads = if useful > 1 { thread_count(threads).min(useful) } else { 1 };
    let mut results = Vec::with_capacity(jobs.len());
    let mut jobs = jobs.into_iter().peekable();
    while jobs.peek().is_some() {
        let round: Vec<J> = jobs.by_ref().take(per_round).collect();
        for result in py.detach(|| shared(round, threads, &work)) {
            results.push(result.map_err(refusal)?);
        }
        py.check_signals()?;
    }
    Ok(results)
}

/// The calling thread works too, so that nothing waits for the others to start.
fn shared<J: Send, R: Send>(
    jobs: Vec<J>,
    threads: usize,
    work: &(impl Fn(J) -> R + Sync),
) -> Vec<R> {
    let waiting = Mutex::new(jobs.into_iter().enumerate());
    let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain =
        || std::iter::from_fn(next).map(|(index, job)| (index, work(job))).collect::<Vec<_>>();
    let mut done = thread::scope(|scope| {
        let start = |_| thread::Builder::new().spawn_scoped(scope, drain).ok();
        let others: Vec<_> = (1..threads).filter_map(start).collect();
        let mut done = drain();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|it| it.0);
    done.into_iter().map(|it| it.1).collect()
}
