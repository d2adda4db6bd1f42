//! Simulates one measure of one net. A job's result depends on nothing but its arguments.

use std::collections::HashSet;

use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railkernel_core::petri::Wiring;
use railkernel_engines::petri::Stop;
use railkernel_engines::petri::ensemble::Ensemble;
use railkernel_engines::petri::guide::Guide;
use railkernel_engines::petri::random::Random;
use railkernel_engines::petri::simulation::{Measure, Simulation};

use super::detached;
use super::net::{Net, PyFormula, formula, wired};

/// Seed, number, runs, and most events.
type Job = (u64, u64, u64, u64);
/// Hits, misses, sums of powers of the times, and events.
type PyPassages = (u64, u64, [f64; 3], u64);
/// Two values for each run, or none if the events ran out; and the events.
type PyRuns<'py> = (Option<Bound<'py, PyArray1<f64>>>, u64);

#[pyclass(frozen, module = "railkernel._kernel.petri")]
pub struct Sampler {
    wiring: Wiring,
    measure: Measure,
    within: f64,
    guide: Option<Guide>,
}

#[pymethods]
impl Sampler {
    /// `within` is infinite unless the measure is the chance of a passage within a time.
    #[new]
    fn new(
        py: Python<'_>,
        net: &Net,
        measure: (String, PyFormula, Vec<usize>),
        within: f64,
        is_rare: bool,
        importance: Option<PyFormula>,
    ) -> PyResult<Self> {
        let (net, (kind, terms, counted)) = (&net.0, measure);
        let measure = match kind.as_str() {
            "passage" => Measure::Passage(formula(terms, net)?),
            "average" => Measure::Average(formula(terms, net)?),
            "firings" => {
                let counted: HashSet<usize> = counted.into_iter().collect();
                Measure::Firings(
                    (0..net.transitions().len()).map(|it| counted.contains(&it)).collect(),
                )
            }
            _ => return Err(PyValueError::new_err("no such measure")),
        };
        let guide = match importance {
            _ if !is_rare => None,
            Some(terms) => Some(Guide::Given(formula(terms, net)?)),
            None => Some(detached(py, None, |poll| Guide::by_paths(net, &measure, within, poll))?),
        };
        Ok(Self { wiring: wired(net)?, measure, within, guide })
    }

    fn pace(&self, py: Python<'_>, seed: u64, number: u64, firings: u64) -> PyResult<f64> {
        detached(py, None, |poll| {
            let random = Random::new(seed, number);
            Simulation::new(&self.wiring, &self.measure, random, u64::MAX, poll)?.pace(firings)
        })
    }

    fn passages(
        &self,
        py: Python<'_>,
        job: Job,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<PyPassages> {
        let (seed, number, runs, most_events) = job;
        detached(py, progress.as_ref(), |poll| {
            let random = Random::new(seed, number);
            let mut plain =
                Simulation::new(&self.wiring, &self.measure, random, most_events, poll)?;
            let found = plain.passages(runs, self.within)?;
            Ok((found.hits, found.misses, found.sums, plain.events))
        })
    }

    fn runs<'py>(
        &self,
        py: Python<'py>,
        job: Job,
        horizon: f64,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<PyRuns<'py>> {
        let (seed, number, runs, most_events) = job;
        let (net, measure, random) = (self.wiring.net(), &self.measure, Random::new(seed, number));
        let (values, events): (Option<Vec<[f64; 2]>>, u64) =
            detached(py, progress.as_ref(), |poll| {
                let Some(guide) = &self.guide else {
                    let mut plain =
                        Simulation::new(&self.wiring, measure, random, most_events, poll)?;
                    let values = (0..runs).map(|_| plain.long_run(horizon));
                    return Ok((values.collect::<Result<_, Stop>>()?, plain.events));
                };
                let mut ensemble = Ensemble::new(net, measure, guide, random, most_events, poll);
                let values = (0..runs).map(|_| match self.within {
                    f64::INFINITY => ensemble.long_run(horizon),
                    within => Ok(ensemble.reach(within)?.map(|chance| [chance; 2])),
                });
                Ok((values.collect::<Result<_, Stop>>()?, ensemble.events))
            })?;
        Ok((values.map(|it| PyArray1::from_vec(py, it.into_flattened())), events))
    }
}
