//! The state machine of a mission. Mirrors `reference/zones/automaton.py`.

use super::rules::{EMERGENCY, NO_BRAKE, SERVICE};

pub(super) const CHECK: u8 = 0;
const SLEEP: u8 = 1;
pub(super) const SELF_TEST: u8 = 2;
pub(super) const BRAKE_TEST: u8 = 3;
pub(super) const ACTIVATE_CAB: u8 = 4;
pub(super) const TRAIN_DATA: u8 = 5;
pub(super) const ETCS_START: u8 = 6;
pub(super) const INDICATE: u8 = 7;
pub(super) const REPORT_READY: u8 = 8;
const AWAIT_DEPARTURE: u8 = 9;
pub(super) const RUN: u8 = 10;
const PARK: u8 = 11;
const SHUT_DOWN: u8 = 12;
const END: u8 = 13;
pub(super) const MINOR: u8 = 1;
pub(super) const MAJOR: u8 = 2;
pub(super) const CRITICAL: u8 = 3;

#[derive(Debug, Clone, Copy)]
pub struct State {
    pub step: u8,
    pub paused: bool,
    pub finishing: bool,
    pub slowing: bool,
    pub emergency: bool,
    pub aborted: bool,
    pub secured: bool,
    pub runaway: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Signals {
    pub plausible: bool,
    pub time_to_prepare: bool,
    pub front_tested: bool,
    pub rear_tested: bool,
    pub brakes_tested: bool,
    pub cab_active: bool,
    pub data_as_expected: bool,
    pub needs_etcs: bool,
    pub etcs_started: bool,
    pub indicator_on: bool,
    pub time_to_depart: bool,
    pub authority: bool,
    pub standstill: bool,
    pub arrived: bool,
    pub first_leg: bool,
    pub more_runs: bool,
    pub turns: bool,
    pub parked: bool,
    pub shut_down: bool,
    pub resume: bool,
    pub abort: bool,
    pub fault: u8,
    pub brake: u8,
}

#[derive(Debug, Clone, Copy)]
pub struct Permissions {
    pub may_move: bool,
    pub brake: u8,
    pub parking_brake: bool,
    pub indicator: bool,
}

fn is_done(step: u8, s: &Signals) -> bool {
    match step {
        CHECK => s.plausible,
        SLEEP => s.time_to_prepare,
        SELF_TEST => s.front_tested && s.rear_tested,
        BRAKE_TEST => s.brakes_tested,
        ACTIVATE_CAB => s.cab_active,
        TRAIN_DATA => s.data_as_expected,
        ETCS_START => s.etcs_started,
        INDICATE => s.indicator_on,
        REPORT_READY => true,
        AWAIT_DEPARTURE => s.time_to_depart && s.authority,
        RUN => s.arrived && s.standstill,
        PARK => s.parked && s.standstill,
        SHUT_DOWN => s.shut_down,
        _ => false,
    }
}

pub fn advance(state: State, s: &Signals) -> State {
    let released = state.paused && s.resume && s.standstill && s.fault < MAJOR;
    let stays_paused = state.paused && !released;
    let aborted = state.aborted || (s.abort && state.step != END);
    let is_free = !state.paused && s.fault != CRITICAL;
    let moves_on = is_done(state.step, s) && (is_free || aborted);
    let step = match state.step {
        step if aborted && step < PARK => PARK,
        TRAIN_DATA if moves_on && !s.needs_etcs => INDICATE,
        RUN if moves_on && s.more_runs && s.turns => ACTIVATE_CAB,
        RUN if moves_on && s.more_runs => AWAIT_DEPARTURE,
        step => step.saturating_add(u8::from(moves_on)),
    };

    let is_watching = step == RUN || (aborted && !s.standstill);
    let is_running = step == RUN && !(stays_paused && state.secured);
    let is_stopping = aborted && !state.secured;
    let runaway = !(s.standstill || (s.authority && (is_running || is_stopping)));
    let emergency = (state.emergency && !released)
        || s.fault == CRITICAL
        || (is_watching && s.brake == EMERGENCY)
        || runaway;
    let slowing = step == RUN && s.brake == SERVICE;
    let finishing = (state.finishing && !released) || s.fault == MAJOR;
    let paused = stays_paused
        || emergency
        || ((state.slowing || slowing) && s.standstill)
        || (finishing && moves_on)
        || (step == CHECK && !s.plausible);
    let (finishing, slowing) = (finishing && !moves_on, slowing && !paused);
    let secured = (state.secured || s.standstill) && !(step == RUN && s.authority && !paused);
    State { step, paused, finishing, slowing, emergency, aborted, secured, runaway }
}

pub fn permissions(state: State, s: &Signals) -> Permissions {
    let may_move = state.step == RUN && s.authority && !state.paused;
    let slows = state.slowing || (!may_move && !s.standstill);
    let unless_emergency = if slows { SERVICE } else { NO_BRAKE };
    let is_lit = state.step >= INDICATE || !s.first_leg || (s.turns && s.arrived);
    Permissions {
        may_move,
        brake: if state.emergency { EMERGENCY } else { unless_emergency },
        parking_brake: state.secured,
        indicator: is_lit && state.step <= PARK,
    }
}
