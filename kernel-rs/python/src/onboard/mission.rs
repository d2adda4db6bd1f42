//! One cycle of a mission, in the tuples of `reference/zones/automaton.py` and `signals.py`.

use pyo3::prelude::*;
use railkernel_core::zones::Parameters;
use railkernel_core::zones::automaton::{self, State};
use railkernel_core::zones::signals::{Figures, Flags, causes, grade, signals};

use super::parameters;

type PyState = (u8, bool, bool, bool, bool, bool, bool, bool);

/// The state machine of a mission, for one set of parameters. It keeps no state itself.
#[pyclass(frozen, module = "railkernel._kernel.onboard")]
pub struct Automaton(Parameters);

#[pymethods]
impl Automaton {
    #[new]
    fn new(figures: &Bound<'_, PyAny>) -> PyResult<Self> {
        parameters(figures).map(Self)
    }

    /// The next state, what it permits, and the faults that were found.
    fn advance(
        &self,
        state: PyState,
        figures: [f64; 16],
        flags: [bool; 21],
        reported: u8,
        brake: u8,
    ) -> (PyState, (bool, u8, bool, bool), [bool; 15]) {
        let (step, paused, finishing, slowing, emergency, aborted, secured, runaway) = state;
        let state =
            State { step, paused, finishing, slowing, emergency, aborted, secured, runaway };
        let (at, told) = (Figures::from(figures), Flags::from(flags));
        let found = causes(&self.0, state, &at, &told);
        let signals = signals(&self.0, &at, &told, grade(found, reported), brake);
        let next = automaton::advance(state, &signals);
        let it = automaton::permissions(next, &signals);
        let State { step, paused, finishing, slowing, emergency, aborted, secured, runaway } = next;
        (
            (step, paused, finishing, slowing, emergency, aborted, secured, runaway),
            (it.may_move, it.brake, it.parking_brake, it.indicator),
            found.flags(),
        )
    }
}
