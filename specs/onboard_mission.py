"""What holds of a mission in every cycle, whatever the vehicle, sensors and control centre say.

Each theorem starts from the readings. Arrival, authority and faults are derived by the reference.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import World
from railkernel.reference.logic import no
from railkernel.reference.zones import automaton as a
from railkernel.reference.zones.automaton import State, advance, permissions
from railkernel.reference.zones.rules import EMERGENCY, NO_BRAKE, SERVICE
from railkernel.reference.zones.signals import Figures, Flags, causes, grade, signals
from railkernel.symbolic.symbols import implies
from specs.onboard_zones import any_parameters

fault = partial(Mutant, "reference/zones/automaton.py")
signal_fault = partial(Mutant, "reference/zones/signals.py")


class Cycle(NamedTuple):
    p: Any
    before: Any
    at: Any
    told: Any
    reported: Any
    asked: Any
    """The brake that the zones ask for."""
    s: Any
    after: Any
    allowed: Any

    @property
    def stands(self) -> Any:
        return self.at.speed_mps == 0

    @property
    def has_authority(self) -> Any:
        return self.at.position_m < self.at.authority_m

    @property
    def is_tripped(self) -> Any:
        return (self.allowed.brake == EMERGENCY) & self.after.paused & no(self.allowed.may_move)


def is_sound(state: State) -> Any:
    return (
        (state.step >= a.CHECK)
        & (state.step <= a.END)
        & implies(state.emergency, state.paused)
        & implies(state.aborted, state.step >= a.PARK)
        & implies(state.step > a.PARK, state.secured)
    )


def any_cycle(world: World) -> Cycle:
    p, before = any_parameters(world), world.any(State, "state")
    at, told = world.any(Figures, "figures"), world.any(Flags, "flags")
    reported, asked = world.any(int, "reported"), world.any(int, "asked")
    world.assume(is_sound(before), reported >= a.NO_FAULT, reported <= a.CRITICAL)
    world.assume(asked >= NO_BRAKE, asked <= EMERGENCY)
    s = signals(p, at, told, grade(causes(p, before, at, told), reported), asked)
    after = advance(before, s)
    return Cycle(p, before, at, told, reported, asked, s, after, permissions(after, s))


@theorem(
    fault("| emergency | ((state.slowing", "| ((state.slowing"),
    fault("pick(aborted & (state.step < PARK), PARK,", "pick(False, PARK,"),
)
def every_state_is_sound(world: World) -> Iterator[Obligation]:
    """From the start, the step is one of the mission's, an emergency brake comes with a pause, an
    aborted mission is past its runs, and a train that has parked is secured. The other theorems on
    missions assume only this.
    """
    yield Obligation("at first", is_sound(State()))
    yield Obligation("one more cycle", is_sound(any_cycle(world).after))


@theorem(
    fault("may_move = (state.step == RUN) & s.authority", "may_move = (state.step == RUN)"),
    fault("& s.time_to_depart & s.authority", "& s.authority"),
    fault("| runs_away", ""),
    fault("no(s.authority & (is_running | is_stopping))", "no(s.authority & is_running | aborted)"),
    fault(
        "(step == RUN) | (aborted & no(s.standstill))",
        "step == RUN",
        "no emergency brake while an aborted train rolls",
    ),
    fault("state.slowing | (no(may_move) & no(s.standstill))", "state.slowing"),
    fault("parking_brake=state.secured", "parking_brake=False"),
    signal_fault("(at.position_m < at.authority_m) &", ""),
    signal_fault("is_stopping & (at.speed_mps > slowed_mps)", "False"),
)
def no_movement_without_authority(world: World) -> Iterator[Obligation]:
    """The train may move only on a run and short of the end of its authority, and a run begins only
    at its time. Whenever it may not move it is braked or parked. Moving without authority brings
    the emergency brake, after an abort too. So does an aborted train that the zones call it for,
    or that does not slow at the service rate.
    """
    c = any_cycle(world)
    p, before, at, after, allowed = c.p, c.before, c.at, c.after, c.allowed
    is_allowed = c.has_authority & (after.step == a.RUN) & allowed.indicator
    yield Obligation("authority", is_allowed & (allowed.brake != EMERGENCY), [allowed.may_move])
    departs = (before.step != a.RUN) & (after.step == a.RUN)
    is_due = (before.step == a.AWAIT_DEPARTURE) & (at.now_s >= at.depart_s) & c.has_authority
    yield Obligation("departure", is_due, [departs])
    yield Obligation(
        "held", (allowed.brake != NO_BRAKE) | allowed.parking_brake, [no(allowed.may_move)]
    )
    yield Obligation("tripped", c.is_tripped & after.runaway, [no(c.stands), no(c.has_authority)])
    rolls = [after.aborted, no(c.stands)]
    yield Obligation("watched after an abort", c.is_tripped, [*rolls, c.asked == EMERGENCY])
    braked_s = at.now_s - at.aborted_s - p.service_delay_s
    peak_mps = at.aborted_mps + p.speed_error_mps + p.traction_mps2 * p.service_delay_s
    is_late = [at.gradient_permille >= 0, braked_s >= 0, at.speed_mps > 0]
    is_late.append(at.speed_mps > peak_mps - p.service_mps2 * braked_s)
    yield Obligation("slows after an abort", c.is_tripped, [before.aborted, *is_late])


@theorem(
    fault("(state.secured | s.standstill) &", "s.standstill &"),
    fault("is_stopping = aborted & no(state.secured)", "is_stopping = aborted"),
    fault("(step == RUN) & no(stays_paused & state.secured)", "step == RUN"),
)
def a_parked_train_stays_parked(world: World) -> Iterator[Obligation]:
    """A train that stands and may not move gets the parking brake, and keeps it until it may move,
    whatever speed is measured. If it moves before it is to run, that is a runaway, and brings the
    emergency brake: in a pause, after an abort, and after the end of the mission too.
    """
    c = any_cycle(world)
    is_held = no(c.allowed.may_move)
    yield Obligation("applied", c.allowed.parking_brake & c.after.secured, [is_held, c.stands])
    yield Obligation("kept", c.allowed.parking_brake & c.after.secured, [is_held, c.before.secured])
    yield Obligation("released to move", no(c.allowed.parking_brake), [c.allowed.may_move])
    rolls = [c.before.secured, no(c.stands), (c.after.step != a.RUN) | c.before.paused]
    yield Obligation("runaway", c.is_tripped & c.after.runaway, rolls)


@theorem(
    fault("state.paused & s.resume & s.standstill", "state.paused & s.standstill"),
    fault("state.paused & s.resume & s.standstill", "state.paused & s.resume"),
    fault("& (s.fault < MAJOR)", ""),
    fault("(state.slowing | slowing) & s.standstill", "slowing & s.standstill"),
    fault("(state.emergency & no(released)) |", ""),
    fault("& s.authority & no(state.paused)", "& s.authority"),
    fault("| (is_watching & (s.brake == EMERGENCY))", ""),
    fault("state.aborted | (s.abort", "(s.abort"),
)
def no_restart_without_release(world: World) -> Iterator[Obligation]:
    """On a run, the brake that the zones ask for is applied. An emergency brake, or a standstill
    under the service brake, pauses the mission. A paused train may not move, and pause and
    emergency brake last until the control centre resumes at a standstill, with no major or critical
    fault and no object that calls for a brake. An abort is final.
    """
    c = any_cycle(world)
    before, after, allowed, runs = c.before, c.after, c.allowed, c.after.step == a.RUN
    yield Obligation("emergency", c.is_tripped, [runs, c.asked == EMERGENCY])
    is_slowed = (allowed.brake != NO_BRAKE) & after.slowing | after.paused
    yield Obligation("service", is_slowed, [runs, c.asked == SERVICE])
    has_stopped = (before.slowing | (runs & (c.asked == SERVICE))) & c.stands
    yield Obligation("stopped for an object", after.paused, [has_stopped])
    yield Obligation("paused", no(allowed.may_move), [after.paused])
    is_kept = no(c.told.resume & c.stands)
    yield Obligation("stays paused", after.paused, [before.paused, is_kept])
    yield Obligation("stays braked", allowed.brake == EMERGENCY, [before.emergency, is_kept])
    is_dark = (before.step > a.INDICATE) & (before.step <= a.RUN) & no(c.told.indicator_on)
    remains = (c.reported >= a.MAJOR) | is_dark | (runs & (c.asked != NO_BRAKE))
    yield Obligation("the cause remains", after.paused, [before.paused, remains])
    yield Obligation("aborted", after.aborted & no(allowed.may_move), [before.aborted])
    yield Obligation("only on order", c.told.abort, [after.aborted, no(before.aborted)])


@theorem(
    fault("s.front_tested & s.rear_tested", "s.front_tested"),
    fault("(step == TRAIN_DATA) & s.data_as_expected", "(step == TRAIN_DATA)"),
    fault("(step == ETCS_START) & s.etcs_started", "(step == ETCS_START)"),
    fault("INDICATE, state.step + 1)", "INDICATE, state.step + 2)"),
    fault("(state.step == TRAIN_DATA) & no(s.needs_etcs)", "state.step == TRAIN_DATA"),
    fault("pick(s.turns, ACTIVATE_CAB, AWAIT_DEPARTURE)", "AWAIT_DEPARTURE"),
    fault("(step == PARK) & s.parked & s.standstill", "(step == PARK) & s.parked"),
)
def no_step_is_skipped(world: World) -> Iterator[Obligation]:
    """Unless it is aborted, a mission goes through its steps in order, and leaves each only with
    that step's confirmation. It passes over the ETCS start only if it needs none, and a change of
    direction takes it back to activating the cab. It shuts down only when parked at a standstill.
    """
    c = any_cycle(world)
    before, told, after = c.before, c.told, c.after
    shuts_down = [before.step != a.SHUT_DOWN, after.step == a.SHUT_DOWN]
    yield Obligation("parked", told.parked & c.stands, shuts_down)
    world.assume(no(after.aborted), after.step != before.step)
    goes_on = (before.step == a.RUN) & told.more_runs
    skips = (before.step == a.TRAIN_DATA) & no(told.needs_etcs)
    yield Obligation("in order", after.step == before.step + 1, [no(goes_on), no(skips)])
    yield Obligation("without ETCS", after.step == a.INDICATE, [skips])
    yield Obligation("next leg", after.step == a.AWAIT_DEPARTURE, [goes_on, no(told.turns)])
    yield Obligation("reversal", after.step == a.ACTIVATE_CAB, [goes_on, told.turns])
    for step, confirmation in {
        a.CHECK: told.plausible,
        a.SLEEP: c.at.now_s >= c.at.prepare_s,
        a.SELF_TEST: told.front_passed & told.rear_passed,
        a.BRAKE_TEST: told.brakes_passed,
        a.ACTIVATE_CAB: told.cab_active,
        a.TRAIN_DATA: told.data_as_expected,
        a.ETCS_START: told.etcs_started,
        a.INDICATE: told.indicator_on,
        a.RUN: c.stands,
    }.items():
        yield Obligation(a.STEPS[step], confirmation & no(before.paused), [before.step == step])


@theorem(
    signal_fault("abs(at.position_m - at.leg_end_m) <= ARRIVED_WITHIN_M", "True"),
    signal_fault("is_under_way & (at.position_m > at.leg_end_m + ARRIVED_WITHIN_M)", "False"),
    signal_fault("(step == steps.RUN) | is_stopping", "step == steps.RUN"),
)
def arrival_is_at_the_end_of_the_leg(world: World) -> Iterator[Obligation]:
    """A run ends, but for an abort, only with the train standing within 1 m of the end of its leg.
    Farther on, it gets the emergency brake and has not arrived, whatever the control centre says.
    So does a train that is stopping after an abort.
    """
    c = any_cycle(world)
    past_m, was_running = c.at.position_m - c.at.leg_end_m, c.before.step == a.RUN
    ends = [was_running, c.after.step != a.RUN, no(c.after.aborted)]
    yield Obligation("arrived", c.stands & (past_m >= -1) & (past_m <= 1), ends)
    yield Obligation(
        "passed", c.is_tripped, [past_m > 1, was_running | c.before.aborted & no(c.before.secured)]
    )


@theorem(
    signal_fault("(at.speed_mps >= 0) &", ""),
    signal_fault("smaller(top_mps, at.ordered_mps + p.speed_error_mps)", "top_mps"),
    signal_fault("abs(at.drift_m) > jitter_m(p)", "at.drift_m > jitter_m(p)"),
    signal_fault("is_number & is_under_way & lags", "False"),
    signal_fault("is_under_way & told.frame_from_other_end", "False"),
    signal_fault(
        "(step >= steps.BRAKE_TEST) & told.brakes_failed",
        "(step == steps.BRAKE_TEST) & told.brakes_failed",
    ),
    signal_fault("found[:-2]", "found[:-3]"),
    signal_fault("pick(own > reported, own, reported)", "own"),
    signal_fault("pick(found.indicator_off, MAJOR,", "pick(found.indicator_off, CRITICAL,"),
)
def faults_follow_from_the_readings(world: World) -> Iterator[Obligation]:
    """Rolling back, overspeed, an odometer that outruns the speed, and a reported critical fault
    bring the emergency brake in any step. On a run, so do a failed test, a lost cab or ETCS start,
    other train data, and a frame from the other end or from another place. An unlit indicator is a
    major fault.
    """
    c = any_cycle(world)
    p, at, told = c.p, c.at, c.told
    for case, cause in {
        "rolls back": at.speed_mps < 0,
        "above the order": at.speed_mps > at.ordered_mps + p.speed_error_mps,
        "above the top speed": at.speed_mps > p.top_speed_kmh / 3.6,
        "odometer": abs(at.drift_m) > 1 + 2 * p.along_error_m,
        "reported": c.reported == a.CRITICAL,
    }.items():
        yield Obligation(case, c.is_tripped, [cause])
    world.assume(c.before.step == a.RUN)
    moved_m = p.along_error_m + p.top_speed_kmh / 3.6 * p.frame_age_s
    for case, cause in {
        "failed test": told.front_failed | told.rear_failed | told.brakes_failed,
        "lost cab": no(told.cab_active),
        "lost ETCS": told.needs_etcs & no(told.etcs_started),
        "other data": no(told.data_as_expected),
        "other end": told.frame_from_other_end,
        "other place": abs(at.position_m - at.frame_position_m) > moved_m,
    }.items():
        yield Obligation(case, c.is_tripped, [cause])
    lit = grade(causes(p, c.before, at, told._replace(indicator_on=True)), c.reported)
    yield Obligation("unlit", c.s.fault == a.MAJOR, [no(told.indicator_on), lit < a.CRITICAL])


@theorem(
    fault("| (s.fault == CRITICAL)", ""),
    fault("(state.finishing & no(released)) | (s.fault == MAJOR)", "s.fault == MAJOR"),
    fault("| (s.fault == MAJOR)", "| (s.fault != NO_FAULT)"),
    fault("| (finishing & moves_on)", "| finishing"),
)
def faults_have_three_grades(world: World) -> Iterator[Obligation]:
    """A minor fault changes nothing. A major one lets the step go on as it would have, is
    remembered, and pauses the mission when the step ends. A critical one brings the emergency brake
    and a pause at once.
    """
    c = any_cycle(world)
    before, s, after = c.before, c.s, c.after
    without = advance(before._replace(finishing=False), s._replace(fault=a.NO_FAULT))
    is_same = (after.step == without.step) & no(after.paused ^ without.paused)
    is_minor = [s.fault == a.MINOR, no(before.finishing)]
    yield Obligation("minor", is_same & no(after.finishing), is_minor)
    yield Obligation("critical", c.is_tripped, [s.fault == a.CRITICAL])
    world.assume((s.fault == a.MAJOR) | (before.finishing & (s.fault == a.NO_FAULT)))
    world.assume(no(after.aborted), no(before.paused))
    yield Obligation(
        "major, during the step", is_same & after.finishing, [after.step == before.step]
    )
    yield Obligation("major, at its end", after.paused, [after.step != before.step])
