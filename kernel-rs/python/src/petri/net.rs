//! A net and its firing rule.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railkernel_core::petri::{
    self as core, Arc, Delay, Dependence, Role, Run, Step, Tape, Term, Transition, VaryingArc,
    Wiring,
};
use railkernel_engines::petri::formula::Formula;

use super::{Stopped, detached, stopped};
use crate::refusal;

type PyArc = (usize, u32, u32, u32, u32);
type PyTransition = ((Vec<PyArc>, u32), (String, (f64, f64), f64, u32, bool, bool));
pub type PyFormula = Vec<(String, f64)>;
/// A guard, a share, and arcs with their place, role and weight.
type PyDependence = (PyFormula, PyFormula, Vec<(usize, String, PyFormula)>);

fn transition(given: PyTransition) -> PyResult<Transition> {
    let ((arcs, priority), (kind, (a, b), weight, servers, is_mass_action, keeps_age)) = given;
    let delay = match kind.as_str() {
        "immediate" => Delay::Immediate,
        "exponential" => Delay::Exponential { rate: a },
        "deterministic" => Delay::Deterministic { time: a },
        "uniform" => Delay::Uniform { low: a, high: b },
        "weibull" => Delay::Weibull { shape: a, scale: b },
        "lognormal" => Delay::LogNormal { mu: a, sigma: b },
        "erlang" => Delay::Erlang { stages: a, rate: b },
        _ => return Err(PyValueError::new_err("no such delay")),
    };
    let arc = |(place, takes, gives, tests, below)| Arc { place, takes, gives, tests, below };
    let arcs = arcs.into_iter().map(arc).collect();
    Ok(Transition {
        arcs,
        delay,
        priority,
        weight,
        servers,
        is_mass_action,
        keeps_age,
        dependence: None,
    })
}

fn dependence((guard, share, arcs): PyDependence) -> PyResult<Box<Dependence>> {
    let arc = |(place, role, weight): (usize, String, PyFormula)| {
        let role = match role.as_str() {
            "takes" => Role::Takes,
            "gives" => Role::Gives,
            "tests" => Role::Tests,
            "unless" => Role::Unless,
            _ => return Err(PyValueError::new_err("no such kind of arc")),
        };
        Ok(VaryingArc { place, role, weight: terms(weight)? })
    };
    let arcs = arcs.into_iter().map(arc).collect::<PyResult<_>>()?;
    Ok(Box::new(Dependence { guard: terms(guard)?, share: terms(share)?, arcs }))
}

pub fn formula(given: PyFormula, net: &core::Net) -> PyResult<Formula> {
    Formula::new(terms(given)?, net)
        .ok_or_else(|| PyValueError::new_err("the formula is malformed"))
}

fn terms(given: PyFormula) -> PyResult<Vec<Term>> {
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
            "min" => Term::Min,
            "max" => Term::Max,
            "floor" => Term::Floor,
            "if" => Term::If,
            "<" => Term::Less,
            "<=" => Term::AtMost,
            "=" => Term::Equal,
            "and" => Term::And,
            "or" => Term::Or,
            _ => return None,
        })
    };
    let terms = given.into_iter().map(term).collect::<Option<_>>();
    terms.ok_or_else(|| PyValueError::new_err("the formula is malformed"))
}

pub fn wired(net: &core::Net) -> PyResult<Wiring> {
    Wiring::new(net.clone()).map_err(|_| Stopped::new_err(("entangled", 0)))
}

/// A checked net.
#[pyclass(frozen, module = "railkernel._kernel.petri")]
pub struct Net(pub core::Net);

#[pymethods]
impl Net {
    #[new]
    #[pyo3(signature = (initial, transitions, dependences = Vec::new()))]
    fn new(
        initial: Vec<u32>,
        transitions: Vec<PyTransition>,
        dependences: Vec<Option<PyDependence>>,
    ) -> PyResult<Self> {
        let mut transitions: Vec<_> =
            transitions.into_iter().map(transition).collect::<PyResult<_>>()?;
        for (owner, given) in transitions.iter_mut().zip(dependences) {
            owner.dependence = given.map(dependence).transpose()?;
        }
        core::Net::new(initial, transitions).map(Self).map_err(refusal)
    }

    fn enabled(&self, marking: Vec<u32>) -> PyResult<Vec<usize>> {
        self.0.enabled(&marking).map_err(|halt| stopped(halt.into()))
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
