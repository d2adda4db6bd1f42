"""A run's routes by the distance that its head covers, which counts on through reversals."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from railkernel.reference.steering.compiled import UNBOUNDED_MM, Route
from railkernel.reference.steering.legs import legs_of
from railkernel.steering.compile.profiles import Limit, route_length_mm
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun


class LaidRoute(NamedTuple):
    """A route with the position of its entry. Around a reversal, only a part of it is driven."""

    entry_mm: int
    route: Route
    since_mm: int = 0
    """With `until_mm`, the range of the leg that it belongs to."""
    until_mm: int = UNBOUNDED_MM


class Layout(NamedTuple):
    """What a run meets along its way."""

    ends_mm: list[int]
    """Where the head leaves each route. It leaves one on which it reverses at that place."""
    limits: list[Limit]
    routes: list[LaidRoute]
    """Lead-ins are among them."""


def lay_out(
    railway: CompiledRailway, compiled_run: CompiledRun, routes: Sequence[Route], tail_mm: int
) -> Layout:
    """The layout of a run on a chain. Its speed limits hold for `tail_mm` beyond their ends."""
    tag = compiled_run.run.speed_tag
    if not compiled_run.course.reverses:
        ends_mm, limits = railway.profiles.along(routes, tag, tail_mm)
        return Layout(ends_mm, limits, list(map(LaidRoute, [0, *ends_mm], routes)))
    layout, legs = Layout([], [], []), legs_of(routes, compiled_run.compiled)
    for leg in legs:
        own = list(routes[leg.first_section : leg.first_section + len(leg.routes)])
        since_mm, until_mm = 0, UNBOUNDED_MM
        if leg is not legs[0]:
            since_mm = leg.shift_mm + leg.matches[0].position_mm
            # A name that no route can have keeps the lead-in apart in caches.
            own.insert(0, own[0]._replace(id=f"{own[0].id}\n", stretches=own[0].lead_in))
        if leg is not legs[-1]:
            until_mm = leg.shift_mm + leg.matches[-1].position_mm
        lengths_mm = list(map(route_length_mm, own))
        begin_mm = leg.shift_mm + leg.journey.ends_mm[-1] - sum(lengths_mm)
        for entry_mm, route in zip(accumulate(lengths_mm, initial=begin_mm), own, strict=False):
            layout.routes.append(LaidRoute(entry_mm, route, since_mm, until_mm))
        layout.ends_mm.extend(min(leg.shift_mm + it, until_mm) for it in leg.journey.ends_mm)
        for from_mm, to_mm, speed_kmh in railway.profiles.along(own, tag, tail_mm)[1]:
            ends = max(begin_mm + from_mm, since_mm), min(begin_mm + to_mm, until_mm)
            if ends[0] < ends[1]:
                layout.limits.append((*ends, speed_kmh))
    return layout
