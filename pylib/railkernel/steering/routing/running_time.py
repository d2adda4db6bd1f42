"""Times a run on a chain of routes. No plan's acceptance depends on these figures."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import railkernel._kernel as _kernel
from railkernel.model.geometry import SIGN, Direction
from railkernel.model.timetable import Call, Margin, Run, least_stay_s, leaves, place_name
from railkernel.reference.steering.compiled import Halt, Route
from railkernel.steering.compile.profiles import Limit
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.compile.trains import Formation
from railkernel.steering.routing.layout import LaidRoute, lay_out
from railkernel.steering.routing.vehicle import Assumption, Vehicle, vehicle_of
from railkernel.steering.routing.warnings import Shortfalls, missed_time_text, warnings_of


class Hold(NamedTuple):
    """A place at which the train is stopped, such as a signal: it brakes and starts again."""

    position_mm: int
    until_s: float = -math.inf
    """It leaves no sooner than this, by the run's own clock."""


class TemporaryLimit(NamedTuple):
    """A speed limit for a period. It binds a train that is on any of it during the period."""

    track: str
    from_mm: int
    to_mm: int
    speed_kmh: float
    direction: Direction | None = None
    begin_s: float = -math.inf
    """With `end_s`, the period by the run's own clock."""
    end_s: float = math.inf


class TooSoon(NamedTuple):
    """A time of the timetable that the train would miss by more than a second."""

    call: int
    time_s: float
    short_s: float
    """How much more it needs since the time before, without any margin."""


class Timing(NamedTuple):
    """When a train is where along its chain of routes, and how fast it goes."""

    ends_mm: list[int]
    """Where each route ends."""
    marks_mm: list[int]
    """Positions from origin to destination, with every call and end of a route among them."""
    leaving_s: list[float]
    """When the head leaves each mark."""
    peaks_kmh: list[float]
    """The highest speed between each mark and the next."""
    stops_s: list[tuple[float, float]]
    """Arrival and departure at each call."""
    warnings: tuple[str, ...]
    """In words: a stall, an initial speed that is too high, and times missed by `WARNING_S`."""
    speeds_kmh: list[float]
    """The speed at each mark, when the train runs as fast as it can."""
    holds_s: list[tuple[float, float]]
    """Arrival and departure at each hold, in the order of their positions."""
    too_soon: tuple[TooSoon, ...]
    stall_mm: int | None
    """Where the train stalls. Later times are those of a train that is helped up the climb."""
    is_too_fast: bool
    """Whether its initial speed is above the limit, or too high to brake from. It was lowered."""
    assumptions: "Assumptions"


class Assumptions:
    """The figures that a timing had to assume. They are worked out only if they are iterated."""

    def __init__(
        self,
        railway: CompiledRailway,
        compiled_run: CompiledRun,
        routes: Iterable[LaidRoute],
        journey_mm: tuple[int, int],
    ) -> None:
        self._railway, self._compiled_run = railway, compiled_run
        self._routes, self._journey_mm = list(routes), journey_mm

    def __iter__(self) -> Iterator[Assumption]:
        return iter(dict.fromkeys([*self._of_trains(), *self._of_run()]))

    def _of_trains(self) -> Iterator[Assumption]:
        slopes = [(it.entry_mm, self._railway.slopes.of(it.route)) for it in self._routes]
        origin_mm, destination_mm = self._journey_mm
        for formation in self._compiled_run.formations:
            vehicle, subject = vehicle_of(formation), subject_of(formation, self._compiled_run.run)
            yield from (Assumption(figure, subject, text) for figure, text in vehicle.stand_ins)
            if formation.length_mm is None:
                yield Assumption("length", subject, "a stand-in")
            if not vehicle.has_forces:
                if not all(route.is_level for _, route in slopes):
                    yield Assumption("climbing", subject, "a constant rate")
                continue
            for entry_mm, route in slopes:
                for from_mm, to_mm, track in route.unknown:
                    if entry_mm + from_mm < destination_mm and origin_mm < entry_mm + to_mm:
                        yield Assumption("gradient", f"track {track}", "level track")

    def _of_run(self) -> Iterator[Assumption]:
        run = self._compiled_run.run
        if run.calls[0].stop == "none" and run.initial_speed_kmh is None:
            yield Assumption("initial-speed", f"train {run.train}", "the highest allowed")
        for call in run.calls:
            if call.reverses and call.reversal_s is None:
                subject = f"train {run.train} at {place_name(call)}"
                yield Assumption("reversal-time", subject, f"{least_stay_s(call):g} s")


def subject_of(formation: Formation, run: Run) -> str:
    """What a message calls the train: by its rolling stock, if it has any."""
    return f"rolling stock {formation.stock.id}" if formation.stock else f"train {run.train}"


def time_run(
    railway: CompiledRailway,
    compiled_run: CompiledRun,
    routes: Sequence[Route],
    calls_mm: Sequence[int],
    supplement: float | None,
    further_marks_mm: Iterable[int] = (),
    *,
    holds: Iterable[Hold] = (),
    temporary_limits: Sequence[TemporaryLimit] = (),
    length_mm: int | None = None,
) -> Timing:
    """Time a run on its routes. The timetable's times stand, even those that come too soon.

    Args:
        railway: What the run belongs to.
        compiled_run: The run.
        routes: Its chain of routes. Positions count from the first one's entry, and go on
            through a reversal as the distance that the head covers.
        calls_mm: The position of each call.
        supplement: The share of the running time that is added where the run has no margin.
            With `None` nothing is added, not even the run's own margins.
        further_marks_mm: Positions whose times are wanted too.
        holds: Where the train is stopped, between its origin and its destination.
        temporary_limits: Speed limits beside those of the network, on any tracks.
        length_mm: The length for which limits hold; that of the longest formation if left out.
    """
    run = compiled_run.run
    if length_mm is None:
        length_mm = max(it.length_mm or 0 for it in compiled_run.formations)
    ends_mm, limits, entered = lay_out(railway, compiled_run, routes, length_mm)
    vehicles = [vehicle_of(formation) for formation in compiled_run.formations]
    slopes = []
    if any(vehicle.has_forces for vehicle in vehicles):
        slopes = [
            (entry_mm, since_mm, until_mm, railway.slopes.of(route).compiled)
            for entry_mm, route, since_mm, until_mm in entered
        ]
    calls = list(_calls(compiled_run, vehicles, calls_mm, supplement))
    waiting = list(placed_limits(railway, entered, temporary_limits, length_mm))
    wanted_mm = [*ends_mm, *further_marks_mm, *(mm for it, _ in waiting for mm in it[:2])]
    holds = sorted(holds)
    # A limit that binds may delay the train into the period of another.
    while True:
        marks_mm, leaving_s, speeds_kmh, peaks_kmh, stops_s, holds_s, too_soon, stall_mm, _ = (
            _kernel.time_run(calls, limits, slopes, holds, wanted_mm, run.initial_speed_kmh, False)
        )
        met = [it for it in waiting if _meets(*it, marks_mm, leaving_s)]
        if not met:
            break
        limits = [*limits, *(limit for limit, _ in met)]
        waiting = [it for it in waiting if it not in met]
    timing = Timing(
        ends_mm,
        marks_mm,
        leaving_s,
        peaks_kmh,
        stops_s,
        (),
        speeds_kmh,
        holds_s,
        tuple(map(TooSoon._make, too_soon)),
        stall_mm,
        speeds_kmh[0] < (run.initial_speed_kmh or 0) - 0.5,
        Assumptions(railway, compiled_run, entered, (calls_mm[0], calls_mm[-1])),
    )
    warnings = tuple(_warnings(run, routes, timing))
    return timing._replace(warnings=warnings) if warnings else timing


def too_soon_text(run: Run, too_soon: TooSoon) -> str:
    """A time that cannot be kept, in words."""
    return missed_time_text(place_name(run.calls[too_soon.call]), *too_soon[1:])


def margin_terms(margin: Margin) -> tuple[float, float]:
    """A margin as a share of the running time, and as seconds for each metre."""
    return margin.percent / 100, margin.minutes_per_100_km * 60 / 100_000


def _warnings(run: Run, routes: Sequence[Route], timing: Timing) -> Iterator[str]:
    stalls_on, speeds_kmh = None, (run.initial_speed_kmh or 0, timing.speeds_kmh[0])
    if timing.stall_mm is not None:
        stalls_on = routes[min(bisect_right(timing.ends_mm, timing.stall_mm), len(routes) - 1)].id
    too_soon = [
        (place_name(run.calls[call]), time_s, short_s) for call, time_s, short_s in timing.too_soon
    ]
    shortfalls = Shortfalls(speeds_kmh if timing.is_too_fast else None, stalls_on, too_soon)
    return warnings_of(shortfalls, run.published, bool(run.rolling_stock or run.dynamics))


def _calls(
    compiled_run: CompiledRun,
    vehicles: Sequence[Vehicle],
    calls_mm: Sequence[int],
    supplement: float | None,
) -> Iterator[tuple[object, ...]]:
    run, course = compiled_run.run, compiled_run.course
    margin = (supplement or 0.0, 0.0)
    if run.margin and supplement is not None:
        margin = margin_terms(run.margin)
    for call, index, position_mm in zip(run.calls, course.of_call, calls_mm, strict=True):
        checkpoint = course.checkpoints[index]
        if call.margin and supplement is not None:
            margin = margin_terms(call.margin)
        halts, train = checkpoint.halt != Halt.NONE, vehicles[checkpoint.phase].train
        yield position_mm, halts, *_times_s(call), train, margin


def _times_s(call: Call) -> tuple[float | None, float | None, float]:
    """The arrival and departure, as far as they are given, and the least time between them."""
    arrival, departure = call.arrival, leaves(call)
    if call.departure is None and not call.dwell_s:
        departure = None
    is_open = arrival is None or call.departure is None
    return (
        None if arrival is None else arrival.total_seconds(),
        None if departure is None else departure.total_seconds(),
        max(least_stay_s(call), call.dwell_s or 0) if is_open else least_stay_s(call),
    )


def placed_limits(
    railway: CompiledRailway,
    routes: Sequence[LaidRoute],
    limits: Sequence[TemporaryLimit],
    tail_mm: int,
) -> Iterator[tuple[Limit, TemporaryLimit]]:
    """Where along the routes each temporary limit holds for the head."""
    by_track: dict[int | None, list[TemporaryLimit]] = {}
    for limit in limits:
        by_track.setdefault(railway.tracks.index.get(limit.track), []).append(limit)
    for begin_mm, route, since_mm, until_mm in routes if limits else ():
        for stretch in route.stretches:
            low_mm, high_mm = sorted((stretch.from_mm, stretch.to_mm))
            for limit in by_track.get(stretch.track, ()):
                ends_mm = max(low_mm, limit.from_mm), min(high_mm, limit.to_mm)
                faces = SIGN[limit.direction] * (stretch.to_mm - stretch.from_mm) >= 0
                if faces and ends_mm[0] < ends_mm[1]:
                    near_mm, far_mm = sorted(abs(it - stretch.from_mm) for it in ends_mm)
                    from_mm = max(begin_mm + near_mm, since_mm)
                    if from_mm < (to_mm := min(begin_mm + far_mm + tail_mm, until_mm)):
                        yield (from_mm, to_mm, limit.speed_kmh), limit
            begin_mm += high_mm - low_mm


def _meets(
    placed: Limit, limit: TemporaryLimit, marks_mm: Sequence[int], leaving_s: Sequence[float]
) -> bool:
    """Whether the train is on some of the limit during its period."""
    from_mm, to_mm, _ = placed
    if to_mm <= marks_mm[0] or from_mm >= marks_mm[-1]:
        return False
    enters_s = leaving_s[bisect_left(marks_mm, from_mm)]
    clears_s = leaving_s[bisect_right(marks_mm, to_mm) - 1]
    return enters_s < limit.end_s and limit.begin_s < clears_s
