"""Builds a mission from an accepted steering plan and the network that it was made for."""

import math
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from railkernel._arguments import require_type
from railkernel.errors import input_error
from railkernel.model.geometry import SIGN, Point
from railkernel.model.plan import Plan, Steering
from railkernel.model.topology import Topology
from railkernel.model.track import Track
from railkernel.onboard.course import course_of
from railkernel.onboard.itinerary import LOOKAHEAD_M, Itinerary, TrackStretch
from railkernel.onboard.mission import Leg, Mission, TrainData
from railkernel.onboard.parameters import Parameters, parameters_or_default
from railkernel.reference.steering.compiled import Halt
from railkernel.reference.steering.journey import CheckpointMatch, Journey, PlacedStretch
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun, days_of
from railkernel.steering.railway import Railway, compiled_railway
from railkernel.steering.validator.decision import revalidate_model, validate_plans

SHORT_OF_END_MM = 5000
"""A leg ends this far before a buffer stop, or before a section that is not automatic."""


class _Span(NamedTuple):
    """A part of a track, and where along the plan it begins."""

    begin_mm: int
    track: Track
    from_mm: int
    to_mm: int

    @property
    def sign(self) -> int:
        return 1 if self.to_mm > self.from_mm else -1

    @property
    def end_mm(self) -> int:
        return self.begin_mm + abs(self.to_mm - self.from_mm)


class _Slope(NamedTuple):
    """A part of the way with one gradient, or with none that is known."""

    track: str
    begin_mm: int
    end_mm: int
    permille: float | None


def mission_from_plan(
    railway: Railway,
    plan: Plan,
    day: date,
    train: TrainData,
    parameters: Parameters | None = None,
    *,
    cab: str = "1",
    position_m: float = 0.0,
    preparation_s: float = 600.0,
    unknown_gradient_permille: float | None = None,
    surveyed: bool = False,
) -> Mission:
    """Build the mission that drives a train along the automatic sections of its plan.

    The plan is validated first. Each stop of the timetable ends a leg. The mission and all
    authority end before the first manual section; the mission also ends where the train reverses
    or is rebuilt. The legs carry the gradients, the course and any buffer stop.

    Args:
        railway: What the plan was made from.
        plan: The steering plan.
        day: The day on which the run starts.
        train: The train data that the vehicle will report.
        parameters: The figures of the train and its sensors; the defaults if left out.
        cab: The cab that leads.
        position_m: The odometer's reading where the run starts.
        preparation_s: How long before its departure the train starts to get ready.
        unknown_gradient_permille: The gradient to take where the network gives none, such as -25.
        surveyed: Whether the coordinates of the tracks are true to `across_error_m`, so that they
            may give the path. If not, every frame must bring its own.

    Returns:
        The mission, for a `Supervisor`.

    Raises:
        InputError: If the plan is rejected, is not for this day or so long a train, or starts with
            a manual section or without a stop; or if a gradient on the way is unknown.
    """
    compiled, p = compiled_railway(railway), parameters_or_default(parameters)
    require_type("plan", plan, Plan, help="read a file with plan_from_xml")
    require_type("day", day, date)
    require_type("train", train, TrainData)
    run = _accepted_run(compiled, plan, day, train)
    journey = Journey(
        [compiled.routes.routes[compiled.routes.index[it.route]] for it in plan.sections]
    )
    origin, *later = matches = journey.matches(run.compiled.checkpoints)
    if origin.checkpoint.halt == Halt.NONE:
        raise input_error("bad-value", f"train {plan.train} does not start from a stop")

    def odometer_m(at_mm: int) -> float:
        return position_m + (at_mm - origin.position_mm) / 1000

    sections = plan.sections
    manual = (n for n, it in enumerate(sections) if it.steering is not Steering.AUTOMATIC)
    automatic = next(manual, len(sections))
    limit_mm = journey.ends_mm[automatic - 1] if automatic else 0
    last_mm = limit_mm if automatic == len(sections) else limit_mm - SHORT_OF_END_MM
    calls = {at: run.run.calls[number] for number, at in enumerate(run.course.of_call)}
    breaks = [matches[at].position_mm for at, it in calls.items() if it.reverses or it.change]
    topology = Topology(compiled.network.tracks, compiled.network.switches)
    turns = [matches[at].position_mm for at, it in calls.items() if it.reverses]
    tail_mm = origin.position_mm - round(train.length_m * 1000)
    spans = _spans(compiled, journey, tail_mm, min(turns, default=journey.ends_mm[-1]))
    spans, is_dead_end = _continued(compiled, topology, spans)
    if is_dead_end:
        last_mm = min(last_mm, spans[-1].end_mm - SHORT_OF_END_MM)
    last_mm = min(last_mm, later[-1].position_mm, *breaks)
    if last_mm <= origin.position_mm:
        message = f"the plan of {plan.train} has no automatic section to start on"
        raise input_error("bad-value", message, help="a driver must take the train from here")

    stretches: list[TrackStretch] = []
    for track, begin_mm, end_mm, known in (it for it in _slopes(spans) if it.end_mm > tail_mm):
        gradient = unknown_gradient_permille if known is None else known
        if gradient is None and begin_mm >= limit_mm:
            is_dead_end = False
            break
        if gradient is None:
            raise input_error(
                "missing-field",
                f"the gradient of track {track} is unknown",
                help="add gradients to the network, or state the steepest fall that there may be",
            )
        ends = {"from_m": odometer_m(begin_mm), "to_m": odometer_m(end_mm)}
        stretches.append(TrackStretch(track=track, gradient_permille=gradient, **ends))
    points = course_of(it for it in spans if it.begin_mm >= 0 and surveyed)
    course = tuple((odometer_m(at_mm), east_m, north_m) for at_mm, east_m, north_m in points)
    itinerary = Itinerary(stretches=tuple(stretches), buffer_stop=is_dead_end, course=course)
    legs = [
        Leg(depart_at=plan.instant(day, timedelta(seconds=time_s)), to_m=odometer_m(to_mm))
        for time_s, to_mm in _legs(matches, last_mm)
    ]
    legs[0] = legs[0].model_copy(update={"itinerary": itinerary})
    limits_kmh: list[float] = [it.speed_kmh for it in sections[:automatic]]
    limits_kmh += (limit for it in spans if it.begin_mm < last_mm for limit in _limits_kmh(it))
    return Mission(
        id=f"{plan.train[:180]} on {day.isoformat()}",
        ready_at=legs[0].depart_at,
        preparation_s=preparation_s,
        cab=cab,
        train=train,
        speed_kmh=min(p.top_speed_kmh, *limits_kmh),
        legs=tuple(legs),
        authority_limit_m=odometer_m(limit_mm),
    )


def _accepted_run(railway: CompiledRailway, plan: Plan, day: date, train: TrainData) -> CompiledRun:
    checked = revalidate_model(plan)
    decision = (
        validate_plans(railway, [checked], "both")[0] if isinstance(checked, Plan) else checked
    )
    run = railway.run_on(plan.train, days_of(plan.days)) if decision else None
    if run is None:
        raise input_error("contradiction", str(decision), help="a mission needs an accepted plan")
    if day not in plan.days.dates():
        raise input_error("bad-value", f"the plan of {plan.train} is not for {day.isoformat()}")
    length_mm = run.formations[0].length_mm
    if length_mm is not None and round(train.length_m * 1000) > length_mm:
        message = f"the plan is for a train of {length_mm / 1000:g} m, not {train.length_m:g} m"
        raise input_error("contradiction", message)
    return run


def _legs(matches: Sequence[CheckpointMatch], last_mm: int) -> Iterator[tuple[int, int]]:
    """The earliest departure and the end of each leg, up to `last_mm`."""
    time_s, at_mm = matches[0].checkpoint.time_s or 0, matches[0].position_mm
    for match in matches[1:]:
        if match.checkpoint.halt != Halt.NONE and match.position_mm < last_mm:
            if match.position_mm > at_mm:
                yield time_s, match.position_mm
            time_s, at_mm = max(time_s, match.checkpoint.time_s or 0), match.position_mm
    yield time_s, last_mm


def _spans(railway: CompiledRailway, journey: Journey, tail_mm: int, until_mm: int) -> list[_Span]:
    """The track under the train at the start, and that of the plan up to `until_mm`."""

    def span(placed: PlacedStretch) -> _Span:
        track, from_mm, to_mm, _ = placed.stretch
        return _Span(placed.begin_mm, railway.network.tracks[track], from_mm, to_mm)

    ahead = [span(it) for it in journey.placed if it.begin_mm < max(until_mm, 1)]
    behind = [span(it) for it in journey.rear if it.end_mm > tail_mm and it.stretch.track >= 0]
    return [*behind, *ahead]


def _continued(
    railway: CompiledRailway, topology: Topology, spans: Sequence[_Span]
) -> tuple[list[_Span], bool]:
    """The spans and the track beyond them as far as it is certain, and whether it ends there."""
    tracks, longer = {it.id: it for it in railway.network.tracks}, list(spans)
    point = Point(spans[-1].track.id, spans[-1].to_mm, spans[-1].sign)
    while longer[-1].end_mm < spans[-1].end_mm + LOOKAHEAD_M * 1000:
        end = topology.track_end(point)
        if end != point:
            longer.append(
                _Span(longer[-1].end_mm, tracks[end.track], point.offset_mm, end.offset_mm)
            )
        if len(onward := topology.beyond(end)) != 1:
            return longer, not onward
        point = onward[0]
    return longer, False


def _slopes(spans: Sequence[_Span]) -> Iterator[_Slope]:
    """The way in parts of one gradient each.

    Behind the first route, the train may stand on any of several tracks. The worst one counts.
    """
    parts = [part for span in spans for part in _slopes_of(span)]
    if behind := [it for it in parts if it.begin_mm < 0]:
        worst = min(behind, key=lambda part: -math.inf if part.permille is None else part.permille)
        yield worst._replace(begin_mm=min(it.begin_mm for it in behind), end_mm=0)
    yield from (it for it in parts if it.begin_mm >= 0)


def _slopes_of(span: _Span) -> Iterator[_Slope]:
    """Where gradients overlap, the steepest fall counts. What was not read makes them unknown."""
    track, (low_mm, high_mm) = span.track, sorted((span.from_mm, span.to_mm))
    ranges = [(it.from_mm, it.to_mm, span.sign * it.per_mille) for it in track.gradients]
    unread = (it for it in track.unread_fields if it.times)
    ranges += ((it.from_mm, it.to_mm or track.length_mm, -math.inf) for it in unread)
    ranges = [
        (start, end, value) for start, end, value in ranges if start < high_mm and end > low_mm
    ]
    cuts = {low_mm, high_mm, *(it for *ends, _ in ranges for it in ends if low_mm < it < high_mm)}
    for from_mm, to_mm in pairwise(sorted(cuts, reverse=span.sign < 0)):
        at_mm = min(from_mm, to_mm)
        lowest = min((it for start, end, it in ranges if start <= at_mm < end), default=-math.inf)
        begin_mm, end_mm = (span.begin_mm + abs(int(it) - span.from_mm) for it in (from_mm, to_mm))
        yield _Slope(track.id, begin_mm, end_mm, lowest if math.isfinite(lowest) else None)


def _limits_kmh(span: _Span) -> Iterator[float]:
    """Every speed limit on a span in its direction, for whichever trains it is meant."""
    low_mm, high_mm = sorted((span.from_mm, span.to_mm))
    for limit in span.track.speed_limits:
        is_on_it = limit.from_mm < high_mm and limit.to_mm > low_mm
        if is_on_it and SIGN[limit.direction] in (0, span.sign):
            yield limit.speed_kmh
