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


def time_run(
    railway: CompiledRailway,
    compiled_run: CompiledRun,
    routes: Sequence[Route],
    calls_mm: Sequence[int],
    supplement: float,
    further_marks_mm: Iterable[int] = (),
) -> Timing:
    """Time a run whose calls lie at `calls_mm`. `supplement` is a share of the running time."""
    longest_mm = max(it.length_mm or 0 for it in compiled_run.formations)
    ends_mm, limits = railway.profiles.along(routes, compiled_run.run.speed_tag, longest_mm)
    marks_mm, leaving_s, peaks_kmh, stops_s, too_soon = _kernel.time_run(
        list(_calls(compiled_run, calls_mm)), limits, [*ends_mm, *further_marks_mm], 1 + supplement
    )
    warnings = tuple(
        f"{clock_text(timedelta(seconds=time_s))} at {place_name(compiled_run.run.calls[call])} is "
        f"{short_s:.0f} s sooner than the train can manage"
        for call, time_s, short_s in too_soon
    )
    return Timing(ends_mm, marks_mm, leaving_s, peaks_kmh, stops_s, warnings)


def _calls(compiled_run: CompiledRun, calls_mm: Sequence[int]) -> Iterator[tuple[object, ...]]:
    course = compiled_run.course
    for call, index, position_mm in zip(
        compiled_run.run.calls, course.of_call, calls_mm, strict=True
    ):
        checkpoint, arrival, departure = course.checkpoints[index], call.arrival, leaves(call)
        dynamics = compiled_run.formations[checkpoint.phase].dynamics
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
