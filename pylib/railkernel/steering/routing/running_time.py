"""Times a run on a chain of routes. No plan's acceptance depends on these figures."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple

import railkernel._kernel as _kernel
from railkernel.model.clock import clock_text
from railkernel.model.timetable import leaves, place_name
from railkernel.reference.steering.compiled import Halt, Route
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun


class Timing(NamedTuple):
    ends_mm: list[int]
    """Of the routes."""
    marks_mm: list[int]
    """Positions from origin to destination, with every call and end of a route among them."""
    leaving_s: list[float]
    """When the head leaves each mark."""
    peaks_kmh: list[float]
    """The highest speed between each mark and the next."""
    stops_s: list[tuple[float, float]]
    """Arrival and departure at each call."""
    warnings: tuple[str, ...]


def time_run(
    railway: CompiledRailway,
    schedule: CompiledRun,
    routes: Sequence[Route],
    calls_mm: Sequence[int],
    supplement: float,
    further_marks_mm: Iterable[int] = (),
) -> Timing:
    longest_mm = max(it.length_mm or 0 for it in schedule.formations)
    ends_mm, limits = railway.profiles.along(routes, schedule.run.speed_tag, longest_mm)
    marks_mm, leaving_s, peaks_kmh, stops_s, too_soon = _kernel.time_run(
        list(_calls(schedule, calls_mm)), limits, [*ends_mm, *further_marks_mm], 1 + supplement
    )
    warnings = tuple(
        f"{clock_text(timedelta(seconds=time_s))} at {place_name(schedule.run.calls[call])} is "
        f"{short_s:.0f} s sooner than the train can manage"
        for call, time_s, short_s in too_soon
    )
    return Timing(ends_mm, marks_mm, leaving_s, peaks_kmh, stops_s, warnings)


def _calls(schedule: CompiledRun, calls_mm: Sequence[int]) -> Iterator[tuple[object, ...]]:
    course = schedule.course
    for call, index, position_mm in zip(schedule.run.calls, course.of_call, calls_mm, strict=True):
        checkpoint, arrival, departure = course.checkpoints[index], call.arrival, leaves(call)
        dynamics = schedule.formations[checkpoint.phase].dynamics
        yield (
            position_mm,
            checkpoint.halt != Halt.NONE,
            None if arrival is None else arrival.total_seconds(),
            None if departure is None else departure.total_seconds(),
            call.dwell_s or 0,
            dynamics.max_speed_kmh,
            dynamics.acceleration_m_s2,
            dynamics.braking_m_s2,
        )
