"""What one cycle's readings mean: whether the train has arrived, may move, or has a fault.

Each test of a number is written so that NaN fails it.
"""

from typing import NamedTuple

from railkernel.reference.logic import no, pick
from railkernel.reference.zones import automaton as steps
from railkernel.reference.zones.automaton import CRITICAL, MAJOR, MINOR, NO_FAULT, Signals, State
from railkernel.reference.zones.parameters import Parameters
from railkernel.reference.zones.rules import (
    ARRIVED_WITHIN_M,
    NO_BRAKE,
    SERVICE,
    downhill_mps2,
    jitter_m,
    larger,
    smaller,
)

LARGEST = 1e300


class Figures(NamedTuple):
    """The numbers of one cycle: measured, ordered or remembered. What is absent is NaN."""

    now_s: float
    position_m: float
    speed_mps: float
    authority_m: float
    frame_position_m: float
    frame_speed_mps: float
    gradient_permille: float
    prepare_s: float
    ready_s: float
    depart_s: float
    leg_end_m: float
    ordered_mps: float
    slowed_s: float
    """When the service brake was last on for an object."""
    aborted_s: float
    aborted_mps: float
    """The time of the abort, and the speed then."""
    drift_m: float
    """How far the odometer has run beyond what the measured speed explains."""


class Flags(NamedTuple):
    """What the vehicle, the mission and the control centre say in one cycle."""

    plausible: bool
    front_passed: bool
    front_failed: bool
    rear_passed: bool
    rear_failed: bool
    brakes_passed: bool
    brakes_failed: bool
    cab_active: bool
    frame_from_other_end: bool
    data_given: bool
    data_as_expected: bool
    needs_etcs: bool
    etcs_started: bool
    indicator_on: bool
    first_leg: bool
    more_runs: bool
    turns: bool
    parked: bool
    shut_down: bool
    resume: bool
    abort: bool


class Causes(NamedTuple):
    """The faults that the supervisor finds itself. All are critical but the last two."""

    no_number: bool
    wrong_speed: bool
    drifts: bool
    frame_lags: bool
    wrong_end: bool
    overran: bool
    not_slowing: bool
    front_failed: bool
    rear_failed: bool
    brakes_failed: bool
    cab_lost: bool
    other_data: bool
    etcs_lost: bool
    indicator_off: bool
    late: bool


def causes(p: Parameters, state: State, at: Figures, told: Flags) -> Causes:
    """The faults that these readings show, in the state before this cycle."""
    step, top_mps = state.step, p.top_speed_kmh / 3.6
    is_number = (abs(at.now_s) < LARGEST) & (abs(at.position_m) < LARGEST)
    is_number &= abs(at.speed_mps) < LARGEST
    limit_mps = smaller(top_mps, at.ordered_mps + p.speed_error_mps)
    is_stopping = state.aborted & no(state.secured)
    is_under_way = (step == steps.RUN) | is_stopping
    is_in_service = step <= steps.RUN

    # Zones that were drawn for a slower train, or for another place, would protect nothing. A
    # frame without numbers is a hazard of its own.
    slope = downhill_mps2(at.gradient_permille)
    gained_mps = p.speed_error_mps + (p.traction_mps2 + slope) * p.frame_age_s
    lags = (at.speed_mps - at.frame_speed_mps > gained_mps) | (
        abs(at.position_m - at.frame_position_m) > p.along_error_m + top_mps * p.frame_age_s
    )
    braked_s = larger(at.now_s - at.aborted_s - p.service_delay_s, 0.0)
    peak_mps = at.aborted_mps + p.speed_error_mps + (p.traction_mps2 + slope) * p.service_delay_s
    slowed_mps = larger(peak_mps - (p.service_mps2 - slope) * braked_s, 0.0)
    data_due = (step > steps.TRAIN_DATA) | ((step == steps.TRAIN_DATA) & told.data_given)
    is_preparing = told.first_leg & (step > steps.CHECK) & (step < steps.REPORT_READY)
    return Causes(
        no_number=no(is_number),
        wrong_speed=is_number & no((at.speed_mps >= 0) & (at.speed_mps <= limit_mps)),
        drifts=abs(at.drift_m) > jitter_m(p),
        frame_lags=is_number & is_under_way & lags,
        wrong_end=is_under_way & told.frame_from_other_end,
        overran=is_under_way & (at.position_m > at.leg_end_m + ARRIVED_WITHIN_M),
        not_slowing=is_stopping & (at.speed_mps > slowed_mps),
        front_failed=is_in_service & (step >= steps.SELF_TEST) & told.front_failed,
        rear_failed=is_in_service & (step >= steps.SELF_TEST) & told.rear_failed,
        brakes_failed=is_in_service & (step >= steps.BRAKE_TEST) & told.brakes_failed,
        cab_lost=is_in_service & (step > steps.ACTIVATE_CAB) & no(told.cab_active),
        other_data=is_in_service & data_due & no(told.data_as_expected),
        etcs_lost=is_in_service
        & (step > steps.ETCS_START)
        & told.needs_etcs
        & no(told.etcs_started),
        indicator_off=is_in_service & (step > steps.INDICATE) & no(told.indicator_on),
        late=is_preparing & (at.now_s > at.ready_s),
    )


def grade(found: Causes, reported: int) -> int:
    """The grade of the gravest fault, found by the supervisor or reported by the vehicle."""
    is_critical = False
    for cause in found[:-2]:
        is_critical |= cause
    milder = pick(found.indicator_off, MAJOR, pick(found.late, MINOR, NO_FAULT))
    own = pick(is_critical, CRITICAL, milder)
    return pick(own > reported, own, reported)


def signals(p: Parameters, at: Figures, told: Flags, fault: int, brake: int) -> Signals:
    """What the state machine acts on. `brake` is what the zones ask for."""
    standstill = at.speed_mps == 0
    # A brake takes time to let go, so this standstill is for the object though it has left.
    has_stopped = standstill & (at.now_s - at.slowed_s <= p.service_delay_s)
    return Signals(
        plausible=told.plausible,
        time_to_prepare=at.now_s >= at.prepare_s,
        front_tested=told.front_passed,
        rear_tested=told.rear_passed,
        brakes_tested=told.brakes_passed,
        cab_active=told.cab_active,
        data_as_expected=told.data_as_expected,
        needs_etcs=told.needs_etcs,
        etcs_started=told.etcs_started,
        indicator_on=told.indicator_on,
        time_to_depart=at.now_s >= at.depart_s,
        authority=(at.position_m < at.authority_m) & (at.authority_m < LARGEST),
        standstill=standstill,
        arrived=abs(at.position_m - at.leg_end_m) <= ARRIVED_WITHIN_M,
        first_leg=told.first_leg,
        more_runs=told.more_runs,
        turns=told.turns,
        parked=told.parked,
        shut_down=told.shut_down,
        resume=told.resume,
        abort=told.abort,
        fault=fault,
        brake=pick(has_stopped & (brake == NO_BRAKE), SERVICE, brake),
    )
