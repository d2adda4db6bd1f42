"""Builds a mission from an accepted steering plan and the network that it was made for."""

import math
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import cycle, pairwise, takewhile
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
from railkernel.reference.steering.legs import Leg as Direction
from railkernel.reference.steering.legs import legs_of
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.compile.runs import days_of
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


class _Way(NamedTuple):
    """How far a train gets in one direction, by the positions of that direction's routes."""

    spans: list[_Span]
    is_dead_end: bool
    tail_mm: int
    last_mm: int
    limit_mm: int
    """Where the automatic sections end."""
    speed_kmh: float
    goes_on: bool
    """Whether the mission may go on from here, after a reversal."""


def mission_from_plan(
    railway: Railway,
    plan: Plan,
    day: date,
    train: TrainData,
    parameters: Parameters | None = None,
    *,
    cab: str = "1",
    trailing_cab: str = "2",
    position_m: float = 0.0,
    preparation_s: float = 600.0,
    unknown_gradient_permille: float | None = None,
    surveyed: bool = False,
) -> Mission:
    """Build the mission that drives a train along the automatic sections of its plan.

    The plan is validated first. Each stop of the timetable ends a leg. The mission and all
    authority end before the first manual section; the mission also ends where the train is
    rebuilt. The legs carry the gradients, the course and any buffer stop.

    Args:
        railway: What the plan was made from.
        plan: The steering plan.
        day: The day on which the run starts.
        train: The train data that the vehicle will report.
        parameters: The figures of the train and its sensors; the defaults if left out.
        cab: The cab that leads at the start.
        trailing_cab: The cab at the other end, which leads after a reversal.
        position_m: The odometer's reading where the run starts.
        preparation_s: How long before its departure the train starts to get ready.
        unknown_gradient_permille: The gradient to take where the network gives none, such as -25.
        surveyed: Whether the coordinates of the tracks are true to `across_error_m`, so that they
            may give the path. If not, every frame must bring its own.

    Returns:
        The mission, for a `Supervisor`.

    Raises:
        InputError: If the plan is rejected, is for another day or length of train, or starts with
            a manual section or without a stop; or if a gradient on the way is unknown.
    """
    compiled, p = compiled_railway(railway), parameters_or_default(parameters)
    require_type("plan", plan, Plan, help="read a file with plan_from_xml")
    require_type("day", day, date)
    require_type("train", train, TrainData)
    run = _accepted_run(compiled, plan, day, train)
    routes = [compiled.routes.routes[compiled.routes.index[it.route]] for it in plan.sections]
    directions = legs_of(routes, run.compiled)
    if directions[0].matches[0].checkpoint.halt == Halt.NONE:
        raise input_error("bad-value", f"train {plan.train} does not start from a stop")
    topology = Topology(compiled.network.tracks, compiled.network.switches)
    cabs, length_mm = cycle((cab, trailing_cab)), round(train.length_m * 1000)
    legs: list[Leg] = []
    speed_kmh, short_mm, time_s = p.top_speed_kmh, 0, 0
    for direction in directions:
        # A train that has stopped short of a reversal has its new head that much farther on.
        start_mm = direction.matches[0].position_mm + short_mm
        way = _way(compiled, topology, plan, direction, start_mm - length_mm)
        if way.last_mm <= start_mm:
            break
        zero_m = (legs[-1].to_m if legs else position_m) - start_mm / 1000
        itinerary: Itinerary | None = _itinerary(way, zero_m, unknown_gradient_permille, surveyed)
        leading = next(cabs)
        for depart_s, to_mm in _legs(direction.matches, start_mm, way.last_mm):
            time_s = max(time_s, depart_s)
            leg = Leg(
                depart_at=plan.instant(day, timedelta(seconds=time_s)),
                to_m=zero_m + to_mm / 1000,
                cab=leading,
                itinerary=itinerary,
                authority_limit_m=zero_m + way.limit_mm / 1000,
            )
            legs.append(leg)
            itinerary = None
        speed_kmh = min(speed_kmh, way.speed_kmh)
        if not way.goes_on:
            break
        short_mm = direction.matches[-1].position_mm - way.last_mm
        time_s = max(time_s, _departure_s(plan, direction))
    if not legs:
        message = f"the plan of {plan.train} has no automatic section to start on"
        raise input_error("bad-value", message, help="a driver must take the train from here")
    return Mission(
        id=f"{plan.train[:180]} on {day.isoformat()}",
        ready_at=legs[0].depart_at,
        preparation_s=preparation_s,
        cab=cab,
        trailing_cab=trailing_cab,
        train=train,
        speed_kmh=speed_kmh,
        legs=tuple(legs),
    )


def _departure_s(plan: Plan, direction: Direction) -> int:
    """When the plan lets the train leave the reversal at which this direction ends; or 0."""
    following = plan.sections[direction.first_section + len(direction.routes) :]
    return int(following[0].departure.total_seconds()) if following else 0


def _way(
    railway: CompiledRailway, topology: Topology, plan: Plan, direction: Direction, tail_mm: int
) -> _Way:
    journey, matches = direction.journey, direction.matches
    sections = plan.sections[direction.first_section :][: len(direction.routes)]
    automatic = list(takewhile(lambda section: section.steering is Steering.AUTOMATIC, sections))
    limit_mm = journey.ends_mm[len(automatic) - 1] if automatic else 0
    stops_mm = [it.position_mm for it in matches if it.checkpoint.phase != 0]
    if len(automatic) < len(sections):
        stops_mm.append(limit_mm - SHORT_OF_END_MM)
    spans, is_dead_end = _continued(railway, topology, _spans(railway, journey, tail_mm))
    buffers_mm = [spans[-1].end_mm - SHORT_OF_END_MM] if is_dead_end else []
    last_mm = min([matches[-1].position_mm, *stops_mm, *buffers_mm])
    limits_kmh: list[float] = [it.speed_kmh for it in automatic]
    limits_kmh += (limit for it in spans if it.begin_mm < last_mm for limit in _limits_kmh(it))
    speed_kmh = min(limits_kmh, default=math.inf)
    return _Way(spans, is_dead_end, tail_mm, last_mm, limit_mm, speed_kmh, not stops_mm)


def _itinerary(way: _Way, zero_m: float, instead: float | None, surveyed: bool) -> Itinerary:
    """The map of one direction. `instead` stands in for an unknown gradient."""
    stretches, is_dead_end = [], way.is_dead_end
    for track, begin_mm, end_mm, known in _slopes(way.spans):
        gradient = instead if known is None else known
        if end_mm <= way.tail_mm:
            continue
        if gradient is None and begin_mm >= way.limit_mm:
            is_dead_end = False
            break
        if gradient is None:
            raise input_error(
                "missing-field",
                f"the gradient of track {track} is unknown",
                help="add gradients to the network, or state the steepest fall that there may be",
            )
        ends = {"from_m": zero_m + begin_mm / 1000, "to_m": zero_m + end_mm / 1000}
        stretches.append(TrackStretch(track=track, gradient_permille=gradient, **ends))
    points = course_of(it for it in way.spans if it.begin_mm >= 0 and surveyed)
    course = tuple((zero_m + at_mm / 1000, east_m, north_m) for at_mm, east_m, north_m in points)
    return Itinerary(stretches=tuple(stretches), buffer_stop=is_dead_end, course=course)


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
    # After a reversal, the length says where the head is.
    reverses, given_mm = any(it.reverses for it in run.run.calls), round(train.length_m * 1000)
    if length_mm is not None and (given_mm > length_mm or (reverses and given_mm < length_mm)):
        message = f"the plan is for a train of {length_mm / 1000:g} m, not {train.length_m:g} m"
        raise input_error("contradiction", message)
    return run


def _legs(
    matches: Sequence[CheckpointMatch], at_mm: int, last_mm: int
) -> Iterator[tuple[int, int]]:
    """The earliest departure and the end of each leg, from `at_mm` to `last_mm`."""
    time_s = matches[0].checkpoint.time_s or 0
    for match in matches[1:]:
        if match.checkpoint.halt != Halt.NONE and match.position_mm < last_mm:
            if match.position_mm > at_mm:
                yield time_s, (at_mm := match.position_mm)
            time_s = max(time_s, match.checkpoint.time_s or 0)
    yield time_s, last_mm


def _spans(railway: CompiledRailway, journey: Journey, tail_mm: int) -> list[_Span]:
    """The track under the train at the start, and that of the routes."""

    def span(placed: PlacedStretch) -> _Span:
        track, from_mm, to_mm, _ = placed.stretch
        return _Span(placed.begin_mm, railway.network.tracks[track], from_mm, to_mm)

    ahead = [span(it) for it in journey.placed]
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
