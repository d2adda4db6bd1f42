//! A net and its firing rule.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railkernel_core::petri::{self as core, Arc, Delay, Run, Step, Tape, Transition, Wiring};
use railkernel_engines::petri::formula::{Formula, Term};

use super::{Stopped, detached};
use crate::refusal;

type PyArc = (usize, u32, u32, u32, u32);
type PyTransition = ((Vec<PyArc>, u32), (String, (f64, f64), f64, u32, bool, bool));
pub type PyFormula = Vec<(String, f64)>;

fn transition(given: PyTransition) -> PyResult<Transition> {
    let ((arcs, priority), (kind, (a, b), weight, servers, is_mass_action, keeps_age)) = given;
    let delay = match kind.as_str() {
        "immediate" => Delay::Immediate,
        "exponential" => Delay::Exponential { rate: a },
        "deterministic" => Delay::Deterministic { time: a },
        "uniform" => Delay::Uniform { low: a, high: b },
        "weibull" => Delay::Weibull { shape: a, scale: b },
        "lognormal" => Delay::LogNormal { mu: a, sigma: b },
        _ => return Err(PyValueError::new_err("no such delay")),
    };
    let arc = |(place, takes, gives, tests, below)| Arc { place, takes, gives, tests, below };
    let arcs = arcs.into_iter().map(arc).collect();
    Ok(Transition { arcs, delay, priority, weight, servers, is_mass_action, keeps_age })
}

pub fn formula(terms: PyFormula, net: &core::Net) -> PyResult<Formula> {
    let term = |(kind, number): (String, f64)| {
        Some(match kind.as_str() {
            "number" => Term::Number(number),
            "tokens" => Term::Tokens(number as usize),
            "deadlock" => Term::Deadlock,
            "not" => Term::Not,
            "+" => Term::Add,
            "-" => Term::Subtract,
            "*" => Term::Multiply,
            "/" => Term::Divide,
            "<" => Term::Less,
            "<=" => Term::AtMost,
            "=" => Term::Equal,
            "and" => Term::And,
            "or" => Term::Or,
            _ => return None,
        })
    };
    let terms = terms.into_iter().map(term).collect::<Option<_>>();
    let formula = terms.and_then(|terms| Formula::new(terms, net));
    formula.ok_or_else(|| PyValueError::new_err("the formula is malformed"))
}

pub fn wired(net: &core::Net) -> PyResult<Wiring> {
    Wiring::new(net.clone()).map_err(|_| Stopped::new_err(("entangled", 0)))
}

#[pyclass(frozen, module = "railkernel._kernel.petri")]
pub struct Net(pub core::Net);

#[pymethods]
impl Net {
    #[new]
    fn new(initial: Vec<u32>, transitions: Vec<PyTransition>) -> PyResult<Self> {
        let transitions = transitions.into_iter().map(transition).collect::<PyResult<_>>()?;
        core::Net::new(initial, transitions).map(Self).map_err(refusal)
    }

    fn enabled(&self, marking: Vec<u32>) -> Vec<usize> {
        self.0.enabled(&marking)
    }

    fn fire(
        &self,
        py: Python<'_>,
        transitions: Vec<usize>,
        mut marking: Vec<u32>,
    ) -> PyResult<Vec<u32>> {
        detached(py, None, |poll| {
            for (done, transition) in (1..).zip(transitions) {
                self.0.fire(transition, &mut marking)?;
                if done % 4096 == 0 {
                    poll(done)?;
                }
            }
            Ok(marking)
        })
    }

    /// The wait before each firing, the transition, and the marking after it.
    fn trace(
        &self,
        py: Python<'_>,
        numbers: Vec<f64>,
        firings: u64,
    ) -> PyResult<Vec<(f64, usize, Vec<u32>)>> {
        let wiring = wired(&self.0)?;
        detached(py, None, |poll| {
            let (mut tape, mut trace) = (Tape::new(&numbers), Vec::new());
            let mut run = Run::new(&wiring, &mut tape)?;
            for done in 0..firings {
                let Step { waited, fired: Some(fired) } = run.step(f64::INFINITY, &mut tape)?
                else {
                    break;
                };
                trace.push((waited, fired, run.marking().to_vec()));
                if done % 4096 == 0 {
                    poll(done)?;
                }
            }
            Ok(trace)
        })
    }
}
