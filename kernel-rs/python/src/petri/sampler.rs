//! Simulates one measure of one net. A job's result depends on nothing but its arguments.

use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railkernel_core::petri::Wiring;
use railkernel_engines::petri::Stop;
use railkernel_engines::petri::ensemble::{Ensemble, Tallies};
use railkernel_engines::petri::guide::Guide;
use railkernel_engines::petri::random::Random;
use railkernel_engines::petri::simulation::{Measure, Simulation};

use super::detached;
use super::net::{Net, PyFormula, formula, wired};

/// Seed, number, runs, and most events.
type Job = (u64, u64, u64, u64);
/// Hits, misses, sums of powers of the times, and events.
type PyPassages = (u64, u64, [f64; 3], u64);
/// Two values for each run, or none if the events ran out; the events; the weights that passed each
/// clock; and the greatest value that a run can have.
type PyRuns<'py> = (Option<Bound<'py, PyArray1<f64>>>, u64, Tallies, f64);

/// A net with a measure, ready for jobs.
#[pyclass(frozen, module = "railkernel._kernel.petri")]
pub struct Sampler {
    wiring: Wiring,
    measure: Measure,
    within: f64,
    guide: Option<Guide>,
}

#[pymethods]
impl Sampler {
    /// A sampler for a measure. `within` is infinite for a question about the long run.
    #[new]
    fn new(
        py: Python<'_>,
        net: &Net,
        measure: (String, PyFormula, Vec<(usize, f64)>),
        within: f64,
        is_rare: bool,
        importance: Option<PyFormula>,
    ) -> PyResult<Self> {
        let (net, (kind, terms, counted)) = (&net.0, measure);
        let measure = match kind.as_str() {
            "passage" => Measure::Passage(formula(terms, net)?),
            "instant" => Measure::Instant(formula(terms, net)?),
            "reward" => {
                let mut amounts = vec![0.0; net.transitions().len()];
                for (index, amount) in counted {
                    *amounts
                        .get_mut(index)
                        .ok_or_else(|| PyValueError::new_err("no such transition"))? = amount;
                }
                Measure::Reward(
                    (!terms.is_empty()).then(|| formula(terms, net)).transpose()?,
                    amounts,
                )
            }
            _ => return Err(PyValueError::new_err("no such measure")),
        };
        let importance = importance.map(|terms| formula(terms, net)).transpose()?;
        let guide = is_rare
            .then(|| detached(py, None, |poll| Guide::new(net, &measure, within, importance, poll)))
            .transpose()?;
        Ok(Self { wiring: wired(net)?, measure, within, guide })
    }

    fn pace(&self, py: Python<'_>, seed: u64, number: u64, firings: u64) -> PyResult<f64> {
        detached(py, None, |poll| {
            let random = Random::new(seed, number);
            Simulation::new(&self.wiring, &self.measure, random, u64::MAX, poll)?.pace(firings)
        })
    }

    /// The markings of plain runs after a time, as far as the events last, and those events.
    fn endings(&self, py: Python<'_>, job: Job, time: f64) -> PyResult<(Vec<Vec<u32>>, u64)> {
        let (seed, number, runs, most_events) = job;
        detached(py, None, |poll| {
            let (random, mut markings) = (Random::new(seed, number), Vec::new());
            let mut plain =
                Simulation::new(&self.wiring, &self.measure, random, most_events, poll)?;
            while (markings.len() as u64) < runs && plain.period(time)?.is_some() {
                markings.push(plain.marking().to_vec());
            }
            Ok((markings, plain.events))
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
        max_copies: usize,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<PyRuns<'py>> {
        let (seed, number, runs, most_events) = job;
        let (net, measure, random) = (self.wiring.net(), &self.measure, Random::new(seed, number));
        let (is_long_run, twice) = (self.within == f64::INFINITY, |value: f64| [value; 2]);
        let (values, events, tallies, ceiling): (Option<Vec<[f64; 2]>>, _, _, _) =
            detached(py, progress.as_ref(), |poll| {
                let Some(guide) = &self.guide else {
                    let mut plain =
                        Simulation::new(&self.wiring, measure, random, most_events, poll)?;
                    let values = (0..runs).map(|_| match is_long_run {
                        true => plain.long_run(horizon),
                        false => Ok(plain.period(self.within)?.map(twice)),
                    });
                    let values = values.collect::<Result<_, Stop>>()?;
                    return Ok((values, plain.events, Tallies::new(), 0.0));
                };
                let mut ensemble =
                    Ensemble::new(net, measure, guide, random, most_events, max_copies, poll);
                let values = (0..runs).map(|_| match is_long_run {
                    true => ensemble.long_run(horizon),
                    false => Ok(ensemble.period(self.within)?.map(twice)),
                });
                let values = values.collect::<Result<_, Stop>>()?;
                let is_rate = is_long_run || matches!(measure, Measure::Reward(..));
                let ceiling =
                    ensemble.ceiling(horizon, is_long_run) / if is_rate { horizon } else { 1.0 };
                Ok((values, ensemble.events, ensemble.tallies().clone(), ceiling))
            })?;
        Ok((values.map(|it| PyArray1::from_vec(py, it.into_flattened())), events, tallies, ceiling))
    }
}
