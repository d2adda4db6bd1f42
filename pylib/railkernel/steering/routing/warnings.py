"""What a train cannot do that its timetable asks of it, in words."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple

from railkernel.model.clock import clock_text

WARNING_S = 30
"""Timetables are often rounded to minutes, so a plan warns only of a greater shortfall."""


class Shortfalls(NamedTuple):
    """What the timing of one run has found."""

    too_fast_kmh: tuple[float, float] | None
    """Its initial speed and the one that it may have there, if the first is too high."""
    stalls_on: str | None
    """The route on which it stalls."""
    too_soon: Sequence[tuple[str, float, float]]
    """Each time that it misses: the place, the time, and how many seconds more it needs."""


def warnings_of(shortfalls: Shortfalls, is_published: bool, has_dynamics: bool) -> Iterator[str]:
    """The warnings on a run that may be from a public timetable, and may not say how it moves."""
    if speeds_kmh := shortfalls.too_fast_kmh:
        yield (
            f"the initial speed of {speeds_kmh[0]:g} km/h is too high; "
            f"the train may have {speeds_kmh[1]:.0f} km/h there"
        )
    if shortfalls.stalls_on is not None:
        yield f"the train stalls on route {shortfalls.stalls_on}: its tractive effort is too low"
    # Each of two public times may be up to a minute early.
    tolerance_s = WARNING_S + (60 if is_published else 0)
    late = [it for it in shortfalls.too_soon if it[2] > tolerance_s]
    if late and is_published and not has_dynamics:
        yield "its speeds are not known, as no rolling stock is given for it"
    else:
        yield from (missed_time_text(*it) for it in late)


def missed_time_text(place: str, time_s: float, short_s: float) -> str:
    """A time that cannot be kept, in words."""
    time = clock_text(timedelta(seconds=time_s))
    return f"{time} at {place} is {short_s:.0f} s sooner than the train can manage"
