"""What holds of a mission in every cycle, whatever the vehicle, sensors and control centre say."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import World
from railkernel.reference.logic import no
from railkernel.reference.zones import automaton as a
from railkernel.reference.zones.automaton import Signals, State, advance, permissions
from railkernel.reference.zones.rules import EMERGENCY, NO_BRAKE, SERVICE
from railkernel.symbolic.symbols import implies

fault = partial(Mutant, "reference/zones/automaton.py")


def is_sound(state: State) -> Any:
    return (
        (state.step >= a.CHECK)
        & (state.step <= a.END)
        & implies(state.emergency, state.paused)
        & implies(state.aborted, state.step >= a.PARK)
    )


def any_cycle(world: World) -> tuple[Any, Any, Any, Any]:
    before, s = world.any(State, "state"), world.any(Signals, "signals")
    world.assume(is_sound(before))
    after = advance(before, s)
    return before, s, after, permissions(after, s)


@theorem(
    fault("| emergency | ((state.slowing", "| ((state.slowing"),
    fault("pick(aborted & (state.step < PARK), PARK,", "pick(False, PARK,"),
)
def every_state_is_sound(world: World) -> Iterator[Obligation]:
    """From the start, the step is one of the mission's, an emergency brake comes with a pause, and
    an aborted mission is past its runs. The other theorems on missions assume only this.
    """
    yield Obligation("at first", is_sound(State()))
    yield Obligation("one more cycle", is_sound(any_cycle(world)[2]))


@theorem(
    fault("may_move = (state.step == RUN) & s.authority", "may_move = (state.step == RUN)"),
    fault("& s.time_to_depart & s.authority", "& s.authority"),
    fault("| runs_away", ""),
    fault("state.slowing | (no(may_move) & no(s.standstill))", "state.slowing"),
    fault("parking_brake=no(may_move) & s.standstill", "parking_brake=False"),
)
def no_movement_without_authority(world: World) -> Iterator[Obligation]:
    """The train may move only on a run and with a movement authority, and a run begins only at its
    time. Whenever it may not move it is braked or parked, and moving without authority brings the
    emergency brake, unless it is already stopping after an abort.
    """
    before, s, after, allowed = any_cycle(world)
    is_allowed = (
        s.authority & (after.step == a.RUN) & allowed.indicator & (allowed.brake != EMERGENCY)
    )
    yield Obligation("authority", is_allowed, [allowed.may_move])
    departs = (before.step != a.RUN) & (after.step == a.RUN)
    is_due = (before.step == a.AWAIT_DEPARTURE) & s.time_to_depart & s.authority
    yield Obligation("departure", is_due, [departs])
    yield Obligation(
        "held", (allowed.brake != NO_BRAKE) | allowed.parking_brake, [no(allowed.may_move)]
    )
    runs_away = [no(s.standstill), no(s.authority), no(after.aborted)]
    yield Obligation("tripped", allowed.brake == EMERGENCY, runs_away)


@theorem(
    fault("state.paused & s.resume & s.standstill", "state.paused & s.standstill"),
    fault("state.paused & s.resume & s.standstill", "state.paused & s.resume"),
    fault("(state.slowing | slowing) & s.standstill", "slowing & s.standstill"),
    fault("(state.emergency & no(released)) |", ""),
    fault("& s.authority & no(state.paused)", "& s.authority"),
    fault("| (is_watching & (s.brake == EMERGENCY))", ""),
    fault("state.aborted | (s.abort", "(s.abort"),
)
def no_restart_without_release(world: World) -> Iterator[Obligation]:
    """On a run, the brake that the zones ask for is applied. An emergency brake, or a standstill
    under the service brake, pauses the mission. A paused train may not move, and pause and
    emergency brake last until the control centre resumes at a standstill. An abort is final.
    """
    before, s, after, allowed = any_cycle(world)
    runs = after.step == a.RUN
    yield Obligation(
        "emergency", (allowed.brake == EMERGENCY) & after.paused, [runs, s.brake == EMERGENCY]
    )
    is_slowed = (allowed.brake != NO_BRAKE) & after.slowing | after.paused
    yield Obligation("service", is_slowed, [runs, s.brake == SERVICE])
    has_stopped = (before.slowing | (runs & (s.brake == SERVICE))) & s.standstill
    yield Obligation("stopped for an object", after.paused, [has_stopped])
    yield Obligation("paused", no(allowed.may_move), [after.paused])
    is_kept = no(s.resume & s.standstill)
    yield Obligation("stays paused", after.paused, [before.paused, is_kept])
    yield Obligation("stays braked", allowed.brake == EMERGENCY, [before.emergency, is_kept])
    yield Obligation("aborted", after.aborted & no(allowed.may_move), [before.aborted])
    yield Obligation("only on order", s.abort, [after.aborted, no(before.aborted)])


@theorem(
    fault("s.front_tested & s.rear_tested", "s.front_tested"),
    fault("(step == TRAIN_DATA) & s.data_as_expected", "(step == TRAIN_DATA)"),
    fault("AWAIT_DEPARTURE, state.step + 1)", "AWAIT_DEPARTURE, state.step + 2)"),
    fault("(step == PARK) & s.parked & s.standstill", "(step == PARK) & s.parked"),
)
def no_step_is_skipped(world: World) -> Iterator[Obligation]:
    """Unless it is aborted, a mission goes through its steps in order, and leaves each only with
    that step's confirmation. It shuts down only when it is parked at a standstill.
    """
    before, s, after, _ = any_cycle(world)
    shuts_down = [before.step != a.SHUT_DOWN, after.step == a.SHUT_DOWN]
    yield Obligation("parked", s.parked & s.standstill, shuts_down)
    world.assume(no(after.aborted), after.step != before.step)
    runs_again = (before.step == a.RUN) & (after.step == a.AWAIT_DEPARTURE)
    yield Obligation("in order", (after.step == before.step + 1) | runs_again)
    for step, confirmation in {
        a.CHECK: s.plausible,
        a.SLEEP: s.time_to_prepare,
        a.SELF_TEST: s.front_tested & s.rear_tested,
        a.BRAKE_TEST: s.brakes_tested,
        a.ACTIVATE_CAB: s.cab_active,
        a.TRAIN_DATA: s.data_as_expected,
        a.INDICATE: s.indicator_on,
        a.RUN: s.arrived & s.standstill,
    }.items():
        yield Obligation(a.STEPS[step], confirmation & no(before.paused), [before.step == step])


@theorem(
    fault("| (s.fault == CRITICAL)", ""),
    fault("state.finishing | (s.fault == MAJOR)", "s.fault == MAJOR"),
    fault("state.finishing | (s.fault == MAJOR)", "state.finishing | (s.fault != NO_FAULT)"),
    fault("| (finishing & moves_on)", "| finishing"),
)
def faults_have_three_grades(world: World) -> Iterator[Obligation]:
    """A minor fault changes nothing. A major one lets the step go on as it would have, is
    remembered, and pauses the mission when the step ends. A critical one brings the emergency brake
    and a pause at once.
    """
    before, s, after, allowed = any_cycle(world)
    without = advance(before._replace(finishing=False), s._replace(fault=a.NO_FAULT))
    is_same = (after.step == without.step) & no(after.paused ^ without.paused)
    is_minor = [s.fault == a.MINOR, no(before.finishing)]
    yield Obligation("minor", is_same & no(after.finishing), is_minor)
    yield Obligation(
        "critical", after.paused & (allowed.brake == EMERGENCY), [s.fault == a.CRITICAL]
    )
    world.assume((s.fault == a.MAJOR) | (before.finishing & (s.fault == a.NO_FAULT)))
    world.assume(no(after.aborted))
    yield Obligation(
        "major, during the step", is_same & after.finishing, [after.step == before.step]
    )
    yield Obligation("major, at its end", after.paused, [after.step != before.step])
