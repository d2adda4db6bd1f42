//! The state machine, in the tuples of `reference/zones/automaton.py`.

use pyo3::prelude::*;
use railkernel_core::zones::automaton::{self, Signals, State};

type PyState = (u8, bool, bool, bool, bool, bool);

/// The next state, and what it permits. `flags` are the signals before `fault` and `brake`.
#[pyfunction]
pub fn advance(
    state: PyState,
    flags: [bool; 17],
    fault: u8,
    brake: u8,
) -> (PyState, (bool, u8, bool, bool)) {
    let (step, paused, finishing, slowing, emergency, aborted) = state;
    let signals = Signals {
        plausible: flags[0],
        time_to_prepare: flags[1],
        front_tested: flags[2],
        rear_tested: flags[3],
        brakes_tested: flags[4],
        cab_active: flags[5],
        data_as_expected: flags[6],
        indicator_on: flags[7],
        time_to_depart: flags[8],
        authority: flags[9],
        standstill: flags[10],
        arrived: flags[11],
        more_runs: flags[12],
        parked: flags[13],
        shut_down: flags[14],
        resume: flags[15],
        abort: flags[16],
        fault,
        brake,
    };
    let state = State { step, paused, finishing, slowing, emergency, aborted };
    let next = automaton::advance(state, &signals);
    let it = automaton::permissions(next, &signals);
    (
        (next.step, next.paused, next.finishing, next.slowing, next.emergency, next.aborted),
        (it.may_move, it.brake, it.parking_brake, it.indicator),
    )
}
