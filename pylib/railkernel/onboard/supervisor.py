"""Carries a mission out: feeds the state machine, and words its commands and reports."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from railkernel._arguments import require_type
from railkernel._kernel import onboard as kernel
from railkernel.engine import Engine, decide
from railkernel.onboard import plain
from railkernel.onboard.interface import Commands, Fault, Inputs
from railkernel.onboard.itinerary import LOOKAHEAD_M, Itinerary, completed
from railkernel.onboard.mission import Mission, TrainData, leading_cabs, objections
from railkernel.onboard.monitor import Watch
from railkernel.onboard.odometry import Odometry
from railkernel.onboard.parameters import Parameters, parameters_or_default
from railkernel.onboard.reaction import BRAKES, Report, reactions
from railkernel.reference.zones import automaton, signals
from railkernel.reference.zones.automaton import STEPS, Permissions, State
from railkernel.reference.zones.frame import ObjectAssessment
from railkernel.reference.zones.signals import Causes, Figures, Flags

_GRADES = {"minor": automaton.MINOR, "major": automaton.MAJOR, "critical": automaton.CRITICAL}
_FAULTS = {
    "no_number": Fault("the time, position or speed is no number", "critical"),
    "wrong_speed": Fault("the train is too fast, or rolls back", "critical"),
    "drifts": Fault("the odometer shows a movement that the speed does not", "critical"),
    "frame_lags": Fault("the frame's speed or position is not the train's", "critical"),
    "wrong_end": Fault("the frame is not known to be from the leading cab {cab}", "critical"),
    "overran": Fault("the train has passed the end of its leg", "critical"),
    "not_slowing": Fault("the train does not slow down after the abort", "critical"),
    "front_failed": Fault("the self-test at the front has failed", "critical"),
    "rear_failed": Fault("the self-test at the rear has failed", "critical"),
    "brakes_failed": Fault("the brake test has failed", "critical"),
    "cab_lost": Fault("cab {cab} is no longer active", "critical"),
    "other_data": Fault("the train data are {given}, not {expected}", "critical"),
    "etcs_lost": Fault("ETCS is no longer started for cab {cab}", "critical"),
    "indicator_off": Fault("the outside indicator is off", "major"),
    "late": Fault("the train is not ready at the ordered time", "minor"),
}

_Situation = tuple[str, str, ObjectAssessment | None]
_Decision = tuple[State, Permissions, Causes]


class _Stage(NamedTuple):
    """What the mission asks for during one leg."""

    depart_s: float
    to_m: float
    cab: str
    trailing_cab: str | None
    train: TrainData
    is_first: bool
    is_last: bool
    turns: bool
    itinerary: Itinerary | None


def _stages(mission: Mission) -> Iterator[_Stage]:
    cabs = leading_cabs(mission)
    turned = mission.train.model_copy(update={"units": mission.train.units[::-1]})
    itinerary = None
    for index, (leg, cab) in enumerate(zip(mission.legs, cabs, strict=True)):
        is_last = index + 1 == len(cabs)
        other, train = (
            (mission.trailing_cab, mission.train) if cab == mission.cab else (mission.cab, turned)
        )
        turns = not is_last and cabs[index + 1] != cab
        itinerary, depart_s = leg.itinerary or itinerary, leg.depart_at.timestamp()
        yield _Stage(depart_s, leg.to_m, cab, other, train, index == 0, is_last, turns, itinerary)
        itinerary = None if turns else itinerary


class StateMachine:
    """One cycle of the mission's state machine, on the chosen engine."""

    def __init__(self, parameters: Parameters, engine: Engine) -> None:
        self._parameters, self._engine = parameters, engine
        self._kernel = kernel.Automaton(parameters)

    def advance(
        self, state: State, at: Figures, told: Flags, reported: int, brake: int
    ) -> _Decision:
        """The next state, what it permits, and the faults that the readings show."""

        def rust() -> _Decision:
            after, allowed, found = self._kernel.advance(state, at, told, reported, brake)
            return State._make(after), Permissions._make(allowed), Causes._make(found)

        def python() -> _Decision:
            found = signals.causes(self._parameters, state, at, told)
            fault = signals.grade(found, reported)
            derived = signals.signals(self._parameters, at, told, fault, brake)
            after = automaton.advance(state, derived)
            return after, automaton.permissions(after, derived), found

        return decide(self._engine, rust, python)


class Supervisor:
    """Leads a driverless train through a mission, and brakes for what is in its zones.

    If `cycle` raises or is overdue, the vehicle must apply the emergency brake by itself.

    Args:
        mission: What the control centre has ordered.
        parameters: The figures of the train and its sensors; the defaults if left out.
        engine: Who decides: the `"rust"` kernel, the `"python"` reference, or `"both"`, which must
            agree.
    """

    def __init__(
        self, mission: Mission, parameters: Parameters | None = None, *, engine: Engine = "rust"
    ) -> None:
        require_type("mission", mission, Mission)
        self.mission = mission
        """The mission that it carries out."""
        self.parameters = parameters_or_default(parameters)
        """The figures from which its zones follow."""
        self._watch = Watch(self.parameters, engine)
        self._machine = StateMachine(self.parameters, engine)
        self._odometry = Odometry(self.parameters)
        self._stages = list(_stages(mission))
        self._reverses = any(it.turns for it in self._stages)
        self._ready_s = mission.ready_at.timestamp()
        self._state, self._leg, self._cycles = State(), 0, 0
        self._slowed_s = self._aborted_s = self._aborted_mps = math.nan
        self._stale_authority_m: float | None = None
        self._order: str | None = None
        self._reported: set[tuple[str, str]] = set()

    @property
    def cycles(self) -> int:
        """How many cycles it has run."""
        return self._cycles

    def __repr__(self) -> str:
        return f"<Supervisor of {self.mission.id!r}, at step {STEPS[self._state.step]}>"

    def cycle(self, inputs: Inputs) -> Commands:
        """Take in one cycle's inputs, and decide what the vehicle does. Call it for each frame.

        A figure that is no number raises nothing: it leads to the emergency brake.

        Args:
            inputs: What the vehicle, the sensors and the control centre say now.

        Returns:
            The step of the mission, the brake and horn, and any new reports.

        Raises:
            EngineDisagreement: With `engine="both"`, if the two decide differently.
        """
        require_type("inputs", inputs, Inputs)
        before, inputs = self._state, plain.inputs(inputs, inputs.frame)
        stage, authority_m = self._stages[self._leg], self._authority_m(inputs)
        inputs = self._with_map(inputs, stage.itinerary) if stage.itinerary else inputs
        halt_at_m = authority_m if authority_m < stage.to_m else stage.to_m
        frame = None if self._is_from_other_end(inputs, stage) else inputs.frame
        reaction, creep_mps = self._watch.decide(frame, inputs.now_s, halt_at_m)
        implausible = []
        if before.step == automaton.CHECK:
            implausible = objections(self.mission, self.parameters, inputs.now_s, inputs.position_m)
        told = self._flags(inputs, stage, not implausible)
        state, allowed, found = self._machine.advance(
            before,
            self._figures(inputs, stage, authority_m),
            told,
            max(_GRADES[it.grade] for it in inputs.faults) if inputs.faults else automaton.NO_FAULT,
            BRAKES.index(reaction.brake),
        )
        self._remember(state, inputs)

        stands = inputs.speed_mps == 0
        is_watching = state.step == automaton.RUN or not stands
        brake = BRAKES[allowed.brake]
        horn = reaction.horn and is_watching and not (state.paused and stands)
        situations: list[_Situation] = []
        if is_watching and reaction.report:
            situations += ((it.situation, it.message, it.object) for it in reaction.reports)
        if implausible or inputs.faults or any(found):
            situations += (("implausible", it, None) for it in implausible)
            faults = *inputs.faults, *_worded(found, inputs, stage)
            situations += ((f"{it.grade}-fault", it.name, None) for it in faults)
        for code, message in _changes(before, state, told, stands):
            situations.append((code, message, None))
        stop_at_m = halt_at_m if reaction.stop_at_m is None else min(halt_at_m, reaction.stop_at_m)
        max_speed_mps = min(self.mission.speed_kmh / 3.6, creep_mps or math.inf)
        return Commands(
            step=STEPS[state.step],
            paused=state.paused and not state.aborted,
            aborted=state.aborted,
            may_move=allowed.may_move,
            stop_at_m=stop_at_m if allowed.may_move else None,
            brake=brake,
            horn=horn,
            parking_brake=allowed.parking_brake,
            indicator=allowed.indicator,
            zones=tuple([(it.id, it.zone) for it in reaction.objects if it.zone]),
            reports=self._news(situations, reactions(brake, horn), inputs),
            cab=self._stages[self._leg].cab,
            trailing_cab=self._stages[self._leg].trailing_cab,
            max_speed_mps=max_speed_mps if allowed.may_move else None,
        )

    def _with_map(self, inputs: Inputs, itinerary: Itinerary) -> Inputs:
        frame = plain.frame(inputs.frame)
        if frame is None:
            return inputs
        behind_m = self.mission.train.length_m
        return replace(inputs, frame=completed(frame, itinerary, behind_m, LOOKAHEAD_M))

    def _authority_m(self, inputs: Inputs) -> float:
        """The end of the authority that counts, or NaN. One from before a reversal does not."""
        given_m, limit_m = inputs.authority_m, self.mission.legs[self._leg].authority_limit_m
        if given_m != self._stale_authority_m:
            self._stale_authority_m = None
        if given_m is None or not math.isfinite(given_m) or self._stale_authority_m is not None:
            return math.nan
        return given_m if limit_m is None else min(given_m, limit_m)

    def _is_from_other_end(self, inputs: Inputs, stage: _Stage) -> bool:
        if inputs.frame is None:
            return False
        cab = inputs.frame.cab
        return self._reverses if cab is None else str(cab) != stage.cab

    def _figures(self, inputs: Inputs, stage: _Stage, authority_m: float) -> Figures:
        frame, motion = inputs.frame, (inputs.now_s, inputs.position_m, inputs.speed_mps)
        return Figures(
            now_s=inputs.now_s,
            position_m=inputs.position_m,
            speed_mps=inputs.speed_mps,
            authority_m=authority_m,
            frame_position_m=plain.number(frame.position_m) if frame else math.nan,
            frame_speed_mps=plain.number(frame.speed_mps) if frame else math.nan,
            gradient_permille=plain.number(frame.gradient_permille) if frame else math.nan,
            prepare_s=self._ready_s - self.mission.preparation_s,
            ready_s=self._ready_s,
            depart_s=stage.depart_s,
            leg_end_m=stage.to_m,
            ordered_mps=self.mission.speed_kmh / 3.6,
            slowed_s=self._slowed_s,
            aborted_s=self._aborted_s,
            aborted_mps=self._aborted_mps,
            drift_m=self._odometry.drift_m(*motion, self._state.secured),
        )

    def _flags(self, inputs: Inputs, stage: _Stage, is_plausible: bool) -> Flags:
        order = inputs.order if inputs.order != self._order else None
        return Flags(
            plausible=is_plausible,
            front_passed=inputs.front_tested is True,
            front_failed=inputs.front_tested is False,
            rear_passed=inputs.rear_tested is True,
            rear_failed=inputs.rear_tested is False,
            brakes_passed=inputs.brakes_tested is True,
            brakes_failed=inputs.brakes_tested is False,
            cab_active=inputs.active_cab == stage.cab,
            frame_from_other_end=self._is_from_other_end(inputs, stage),
            # After a reversal, the data of the other direction linger until they are entered anew.
            data_given=inputs.train is not None and stage.is_first,
            data_as_expected=inputs.train is stage.train or inputs.train == stage.train,
            needs_etcs=self.mission.etcs_start or self._reverses,
            etcs_started=inputs.etcs_cab == stage.cab,
            indicator_on=inputs.indicator_on,
            first_leg=stage.is_first,
            more_runs=not stage.is_last,
            turns=stage.turns,
            parked=inputs.parked,
            shut_down=inputs.shut_down,
            resume=order == "resume",
            abort=order == "abort",
        )

    def _remember(self, state: State, inputs: Inputs) -> None:
        before, self._state, self._order = self._state, state, inputs.order
        self._cycles += 1
        if state.slowing or state.paused:
            self._slowed_s = math.nan if state.paused else inputs.now_s
        if state.aborted and not before.aborted:
            self._aborted_s, self._aborted_mps = inputs.now_s, inputs.speed_mps
        if before.step == automaton.RUN and state.step < automaton.RUN:
            self._leg += 1
        is_turning = self._leg > 0 and state.step == automaton.ACTIVATE_CAB
        if is_turning:
            self._stale_authority_m = inputs.authority_m
        if is_turning and before.step == automaton.RUN:
            self._watch = Watch(self.parameters, self._watch.engine)

    def _news(
        self, situations: Sequence[_Situation], done: tuple[str, ...], inputs: Inputs
    ) -> tuple[Report, ...]:
        """The reports of the situations that have begun in this cycle."""
        known, present = self._reported, {}
        for code, message, assessment in situations:
            subject = assessment.id if assessment else "" if code == "path-short" else message
            present[code, subject] = message, assessment
        self._reported = set(present)
        if self._reported <= known:
            return ()
        return tuple(
            Report(key[0], message, done, inputs.now_s, inputs.position_m, assessment)
            for key, (message, assessment) in present.items()
            if key not in known
        )


def _worded(found: Causes, inputs: Inputs, stage: _Stage) -> Iterator[Fault]:
    for cause, holds in found._asdict().items():
        if holds:
            name, grade = _FAULTS[cause]
            yield Fault(name.format(cab=stage.cab, given=inputs.train, expected=stage.train), grade)


def _changes(before: State, now: State, told: Flags, stands: bool) -> Iterator[tuple[str, str]]:
    was_running = before.step == automaton.RUN
    if now.runaway:
        yield "no-authority", "the train moves without leave to do so"
    if before.step == automaton.REPORT_READY and now.step == automaton.AWAIT_DEPARTURE:
        yield "ready", "the train is prepared"
    if was_running and now.step != automaton.RUN and not now.aborted:
        yield "arrived", "the train stands at its destination"
    if now.paused and stands and not now.aborted:
        yield "paused", "the train stands, and waits for the control centre to resume or abort"
    if told.resume and before.paused:
        if now.paused:
            yield "not-resumed", "the train still moves, or the cause remains"
        else:
            yield "resumed", "the control centre has released the train"
    if now.aborted and not before.aborted:
        yield "aborted", "the control centre has aborted the mission"
    if now.step == automaton.END and before.step != automaton.END:
        yield "ended", "the train is parked and shut down"
