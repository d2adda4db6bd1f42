"""The state machine of a mission, one cycle at a time."""

from typing import NamedTuple

from railkernel.reference.logic import no, pick
from railkernel.reference.zones.rules import EMERGENCY, NO_BRAKE, SERVICE

STEPS = (
    "check",
    "sleep",
    "self-test",
    "brake-test",
    "activate-cab",
    "train-data",
    "etcs-start",
    "indicate",
    "report-ready",
    "await-departure",
    "run",
    "park",
    "shut-down",
    "end",
)
(
    CHECK,
    SLEEP,
    SELF_TEST,
    BRAKE_TEST,
    ACTIVATE_CAB,
    TRAIN_DATA,
    ETCS_START,
    INDICATE,
    REPORT_READY,
    AWAIT_DEPARTURE,
    RUN,
    PARK,
    SHUT_DOWN,
    END,
) = range(len(STEPS))
NO_FAULT, MINOR, MAJOR, CRITICAL = range(4)


class State(NamedTuple):
    """Where a mission stands between two cycles."""

    step: int = CHECK
    paused: bool = False
    finishing: bool = False
    """It will pause when this step is done."""
    slowing: bool = False
    """The service brake was asked for because of an object."""
    emergency: bool = False
    aborted: bool = False
    secured: bool = False
    """It has come to a stand, and has had no leave to move since."""
    runaway: bool = False
    """It moves, and should not."""


class Signals(NamedTuple):
    """The facts of one cycle that the state machine acts on."""

    plausible: bool
    time_to_prepare: bool
    front_tested: bool
    rear_tested: bool
    brakes_tested: bool
    cab_active: bool
    data_as_expected: bool
    needs_etcs: bool
    etcs_started: bool
    indicator_on: bool
    time_to_depart: bool
    authority: bool
    standstill: bool
    arrived: bool
    first_leg: bool
    more_runs: bool
    turns: bool
    """The next leg is led by the other cab."""
    parked: bool
    shut_down: bool
    resume: bool
    abort: bool
    fault: int
    """The grade of the gravest fault that is present."""
    brake: int
    """What the zones ask for."""


class Permissions(NamedTuple):
    """What the vehicle may and must do in one cycle."""

    may_move: bool
    brake: int
    parking_brake: bool
    indicator: bool


def is_done(step: int, s: Signals) -> bool:
    """Whether the signals confirm that this step is finished."""
    return (
        ((step == CHECK) & s.plausible)
        | ((step == SLEEP) & s.time_to_prepare)
        | ((step == SELF_TEST) & s.front_tested & s.rear_tested)
        | ((step == BRAKE_TEST) & s.brakes_tested)
        | ((step == ACTIVATE_CAB) & s.cab_active)
        | ((step == TRAIN_DATA) & s.data_as_expected)
        | ((step == ETCS_START) & s.etcs_started)
        | ((step == INDICATE) & s.indicator_on)
        | (step == REPORT_READY)
        | ((step == AWAIT_DEPARTURE) & s.time_to_depart & s.authority)
        | ((step == RUN) & s.arrived & s.standstill)
        | ((step == PARK) & s.parked & s.standstill)
        | ((step == SHUT_DOWN) & s.shut_down)
    )


def advance(state: State, s: Signals) -> State:
    """The state after one more cycle.

    A release counts only at a standstill and without a major fault, and any other cause that
    remains pauses the train again.
    """
    released = state.paused & s.resume & s.standstill & (s.fault < MAJOR)
    stays_paused = state.paused & no(released)
    aborted = state.aborted | (s.abort & (state.step != END))
    is_free = no(state.paused) & (s.fault != CRITICAL)
    moves_on = is_done(state.step, s) & (is_free | aborted)
    next_leg = pick(s.turns, ACTIVATE_CAB, AWAIT_DEPARTURE)
    in_order = pick((state.step == TRAIN_DATA) & no(s.needs_etcs), INDICATE, state.step + 1)
    following = pick((state.step == RUN) & s.more_runs, next_leg, in_order)
    step = pick(aborted & (state.step < PARK), PARK, pick(moves_on, following, state.step))

    is_watching = (step == RUN) | (aborted & no(s.standstill))
    is_running = (step == RUN) & no(stays_paused & state.secured)
    is_stopping = aborted & no(state.secured)
    runs_away = no(s.standstill) & no(s.authority & (is_running | is_stopping))
    emergency = (
        (state.emergency & no(released))
        | (s.fault == CRITICAL)
        | (is_watching & (s.brake == EMERGENCY))
        | runs_away
    )
    slowing = (step == RUN) & (s.brake == SERVICE)
    finishing = (state.finishing & no(released)) | (s.fault == MAJOR)
    paused = (
        stays_paused
        | emergency
        | ((state.slowing | slowing) & s.standstill)
        | (finishing & moves_on)
        | ((step == CHECK) & no(s.plausible))
    )
    secured = (state.secured | s.standstill) & no((step == RUN) & s.authority & no(paused))
    finishing, slowing = finishing & no(moves_on), slowing & no(paused)
    return State(step, paused, finishing, slowing, emergency, aborted, secured, runs_away)


def permissions(state: State, s: Signals) -> Permissions:
    """What is permitted in the state that `advance` has just returned."""
    may_move = (state.step == RUN) & s.authority & no(state.paused)
    slows = state.slowing | (no(may_move) & no(s.standstill))
    is_lit = (state.step >= INDICATE) | no(s.first_leg) | (s.turns & s.arrived)
    return Permissions(
        may_move=may_move,
        brake=pick(state.emergency, EMERGENCY, pick(slows, SERVICE, NO_BRAKE)),
        parking_brake=state.secured,
        indicator=is_lit & (state.step <= PARK),
    )
