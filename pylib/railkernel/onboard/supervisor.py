"""Carries a mission out: feeds the state machine, and words its commands and reports."""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter

from railkernel._arguments import require_type
from railkernel._kernel import onboard as kernel
from railkernel.engine import Engine, decide
from railkernel.onboard import plain
from railkernel.onboard.interface import Commands, Fault, Inputs
from railkernel.onboard.mission import Mission, objections
from railkernel.onboard.monitor import ObstacleMonitor
from railkernel.onboard.parameters import Parameters, parameters_or_default
from railkernel.onboard.reaction import BRAKES, Reaction, Report, reactions
from railkernel.reference.zones import automaton
from railkernel.reference.zones.automaton import STEPS, Permissions, Signals, State
from railkernel.reference.zones.frame import Frame, ObjectAssessment
from railkernel.reference.zones.rules import NO_BRAKE, SERVICE, downhill_mps2

ARRIVED_WITHIN_M = 1.0
_GRADES = {"minor": automaton.MINOR, "major": automaton.MAJOR, "critical": automaton.CRITICAL}
_flags = attrgetter(*(it for it in Signals._fields if it not in ("fault", "brake")))

_Situation = tuple[str, str, ObjectAssessment | None]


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
        self._engine = engine
        self._monitor = ObstacleMonitor(self.parameters, engine=engine)
        self._state = State()
        self._leg = 0
        self._slowed_s = -math.inf
        self._order: str | None = None
        self._reported: set[tuple[str, str]] = set()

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
        reaction = self._monitor.update(inputs.frame, inputs.now_s)
        implausible = []
        if before.step == automaton.CHECK:
            implausible = objections(self.mission, self.parameters, inputs.now_s, inputs.position_m)
        faults = [*inputs.faults, *self._own_faults(inputs)]
        signals = self._signals(inputs, reaction, not implausible, faults)
        state, allowed = advance(before, signals, self._engine)
        self._state, self._order = state, inputs.order
        if state.slowing or state.paused:
            self._slowed_s = -math.inf if state.paused else inputs.now_s
        if before.step == automaton.RUN and state.step == automaton.AWAIT_DEPARTURE:
            self._leg += 1

        is_watching = state.step == automaton.RUN or not signals.standstill
        brake, horn = BRAKES[allowed.brake], reaction.horn and is_watching
        horn &= not (state.paused and signals.standstill)
        situations: list[_Situation] = [
            *((it.situation, it.message, it.object) for it in reaction.reports if is_watching),
            *(("implausible", it, None) for it in implausible),
            *((f"{it.grade}-fault", it.name, None) for it in faults),
            *((*it, None) for it in _changes(before, state, signals)),
        ]
        return Commands(
            step=STEPS[state.step],
            paused=state.paused and not state.aborted,
            aborted=state.aborted,
            may_move=allowed.may_move,
            stop_at_m=self._target_m(inputs, reaction) if allowed.may_move else None,
            brake=brake,
            horn=horn,
            parking_brake=allowed.parking_brake,
            indicator=allowed.indicator,
            zones=tuple((it.id, it.zone) for it in reaction.objects if it.zone),
            reports=self._news(situations, reactions(brake, horn), inputs),
        )

    def _signals(
        self, inputs: Inputs, reaction: Reaction, is_plausible: bool, faults: Sequence[Fault]
    ) -> Signals:
        mission, leg, p = self.mission, self.mission.legs[self._leg], self.parameters
        order = inputs.order if inputs.order != self._order else None
        # A brake takes time to let go, so this standstill is for the object though it has left.
        has_stopped = inputs.speed_mps == 0 and inputs.now_s - self._slowed_s <= p.service_delay_s
        return Signals(
            plausible=is_plausible,
            time_to_prepare=inputs.now_s >= mission.ready_at.timestamp() - mission.preparation_s,
            front_tested=inputs.front_tested is True,
            rear_tested=inputs.rear_tested is True,
            brakes_tested=inputs.brakes_tested is True,
            cab_active=inputs.active_cab == mission.cab,
            data_as_expected=inputs.train == mission.train,
            indicator_on=inputs.indicator_on,
            time_to_depart=inputs.now_s >= leg.depart_at.timestamp(),
            authority=inputs.authority_m is not None
            and inputs.position_m < inputs.authority_m < math.inf,
            standstill=inputs.speed_mps == 0,
            arrived=inputs.position_m >= leg.to_m - ARRIVED_WITHIN_M,
            more_runs=self._leg + 1 < len(mission.legs),
            parked=inputs.parked,
            shut_down=inputs.shut_down,
            resume=order == "resume",
            abort=order == "abort",
            fault=max((_GRADES[it.grade] for it in faults), default=0),
            brake=max(BRAKES.index(reaction.brake), SERVICE if has_stopped else NO_BRAKE),
        )

    def _own_faults(self, inputs: Inputs) -> Iterator[Fault]:
        step, mission, p = self._state.step, self.mission, self.parameters
        limit_mps = min(p.top_speed_kmh / 3.6, mission.speed_kmh / 3.6 + p.speed_error_mps)
        if not all(map(math.isfinite, (inputs.now_s, inputs.position_m, inputs.speed_mps))):
            yield Fault("the time, position or speed is no number", "critical")
        elif not 0 <= inputs.speed_mps <= limit_mps:
            yield Fault("the train is too fast, or rolls back", "critical")
        elif step == automaton.RUN and inputs.frame and _lags(p, inputs.frame, inputs):
            yield Fault("the frame's speed or position is not the train's", "critical")
        if step > automaton.RUN:
            return
        for due, name, result in (
            (automaton.SELF_TEST, "self-test at the front", inputs.front_tested),
            (automaton.SELF_TEST, "self-test at the rear", inputs.rear_tested),
            (automaton.BRAKE_TEST, "brake test", inputs.brakes_tested),
        ):
            if step >= due and result is False:
                yield Fault(f"the {name} has failed", "critical")
        if step > automaton.ACTIVATE_CAB and inputs.active_cab != mission.cab:
            yield Fault(f"cab {mission.cab} is no longer active", "critical")
        is_due = step > automaton.TRAIN_DATA or (step == automaton.TRAIN_DATA and inputs.train)
        if is_due and inputs.train != mission.train:
            yield Fault(f"the train data are {inputs.train}, not {mission.train}", "critical")
        if step > automaton.INDICATE and not inputs.indicator_on:
            yield Fault("the outside indicator is off", "major")
        is_preparing = automaton.CHECK < step < automaton.REPORT_READY
        if is_preparing and inputs.now_s > mission.ready_at.timestamp():
            yield Fault("the train is not ready at the ordered time", "minor")

    def _target_m(self, inputs: Inputs, reaction: Reaction) -> float:
        limits = self.mission.legs[self._leg].to_m, inputs.authority_m, reaction.stop_at_m
        return min(it for it in limits if it is not None)

    def _news(
        self, situations: Sequence[_Situation], done: tuple[str, ...], inputs: Inputs
    ) -> tuple[Report, ...]:
        """The reports of the situations that have begun in this cycle."""
        present = {}
        for code, message, assessment in situations:
            subject = assessment.id if assessment else "" if code == "path-short" else message
            present[code, subject] = Report(
                code, message, done, inputs.now_s, inputs.position_m, assessment
            )
        known, self._reported = self._reported, set(present)
        return tuple(report for key, report in present.items() if key not in known)


def advance(state: State, signals: Signals, engine: Engine) -> tuple[State, Permissions]:
    """Run the state machine for one cycle on the chosen engine."""

    def rust() -> tuple[State, Permissions]:
        after, allowed = kernel.advance(state, _flags(signals), signals.fault, signals.brake)
        return State(*after), Permissions(*allowed)

    def python() -> tuple[State, Permissions]:
        after = automaton.advance(state, signals)
        return after, automaton.permissions(after, signals)

    return decide(engine, rust, python)


def _lags(p: Parameters, frame: Frame, now: Inputs) -> bool:
    """Whether the frame's speed or position is too far from the train's.

    Zones that were drawn for a slower train, or for another place, would protect nothing.
    """
    slope = downhill_mps2(plain.number(frame.gradient_permille))
    gained_mps = p.speed_error_mps + (p.traction_mps2 + slope) * p.frame_age_s
    moved_m = p.along_error_m + p.top_speed_kmh / 3.6 * p.frame_age_s
    return (
        now.speed_mps - plain.number(frame.speed_mps) > gained_mps
        or abs(now.position_m - plain.number(frame.position_m)) > moved_m
    )


def _changes(before: State, now: State, signals: Signals) -> Iterator[tuple[str, str]]:
    was_running = before.step == automaton.RUN
    has_leave = now.step == automaton.RUN and signals.authority
    if not (signals.standstill or has_leave or now.aborted):
        yield "no-authority", "the train moves without leave to do so"
    if before.step == automaton.REPORT_READY and now.step == automaton.AWAIT_DEPARTURE:
        yield "ready", "the train is prepared"
    if was_running and now.step != automaton.RUN and not now.aborted:
        yield "arrived", "the train stands at its destination"
    if now.paused and signals.standstill and not now.aborted:
        yield "paused", "the train stands, and waits for the control centre to resume or abort"
    if signals.resume and before.paused:
        if now.paused:
            yield "not-resumed", "the train still moves, or the cause remains"
        else:
            yield "resumed", "the control centre has released the train"
    if now.aborted and not before.aborted:
        yield "aborted", "the control centre has aborted the mission"
    if now.step == automaton.END and before.step != automaton.END:
        yield "ended", "the train is parked and shut down"
