"""One run on its chain of routes: judged and timed, but not yet a plan."""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from railkernel.criteria.truth import truth_of
from railkernel.engine import Engine, decide
from railkernel.model.plan import LONGEST_WAIT_S
from railkernel.model.settings import Settings
from railkernel.model.timetable import place_name
from railkernel.reference.steering import acceptance
from railkernel.reference.steering.compiled import Halt, Route
from railkernel.reference.steering.evidence import judged_sections
from railkernel.reference.steering.legs import legs_of, visits_of
from railkernel.steering.compile.profiles import whole_kmh
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.routing.running_time import Timing, time_run


class Draft(NamedTuple):
    """A run on its routes, with the verdict and times of each section.

    Each sequence has one entry for each section. They are arrays, as there may be millions.
    """

    compiled_run: CompiledRun
    routes: list[Route]
    verdicts: bytes
    """The numbers of `Truth`."""
    departures_s: Sequence[int]
    waits_s: Sequence[int]
    speeds_kmh: Sequence[int]
    tops_kmh: Sequence[int]
    """The highest speed that the validator accepts."""
    phases: Sequence[int]
    """The train's phase at the end of the section."""
    warnings: tuple[str, ...]
    obstacle: str | None
    """Why it cannot become a plan, if so."""


def draft(
    railway: CompiledRailway,
    compiled_run: CompiledRun,
    chain: Sequence[int],
    settings: Settings,
    engine: Engine,
) -> Draft:
    """Judge and time a run on a chain of routes."""
    routes = [railway.routes.routes[index] for index in chain]
    positions_mm, verdicts, tops_kmh = decide(
        engine,
        lambda: railway.kernel.judge(compiled_run.position, chain),
        lambda: _judge(railway, compiled_run, routes),
    )
    calls_mm = [positions_mm[checkpoint] for checkpoint in compiled_run.course.of_call]
    timing = time_run(
        railway, compiled_run, routes, calls_mm, settings.running_supplement_percent / 100
    )
    departures_s, waits_s = _departures(compiled_run, calls_mm, timing, settings)
    if compiled_run.course.reverses:
        phases, obstacle = _reversing(compiled_run, routes, departures_s)
    else:
        after = [0, *(checkpoint.phase for checkpoint in compiled_run.compiled.checkpoints)]
        phases, obstacle = [after[bisect_right(positions_mm, it)] for it in timing.ends_mm], None
    if len(routes) > 1 and timing.ends_mm[-2] >= positions_mm[-1]:
        obstacle = "its last calls are made only by a route that lies beyond its destination"
    return Draft(
        compiled_run,
        routes,
        verdicts,
        array("q", departures_s),
        array("i", waits_s),
        array("H", map(min, _speeds(timing), tops_kmh)),
        array("H", tops_kmh),
        array("H", phases),
        timing.warnings,
        obstacle,
    )


def _judge(
    railway: CompiledRailway, compiled_run: CompiledRun, routes: list[Route]
) -> tuple[list[int], bytes, list[int]]:
    legs = legs_of(routes, compiled_run.compiled)
    judged = list(judged_sections(legs, compiled_run.compiled, cache(railway.pairs.evidence)))
    verdicts = bytes(truth_of(*acceptance.verdict(evaluations)) for evaluations, _ in judged)
    positions_mm = [match.position_mm for _, match in visits_of(legs)]
    return positions_mm, verdicts, [top_kmh for _, top_kmh in judged]


def _reversing(
    compiled_run: CompiledRun, routes: list[Route], departures_s: list[int]
) -> tuple[list[int], str | None]:
    """Puts off the departures that come too soon after a reversal.

    Returns the train's phase at the end of each section, and why there can be no plan, if so.
    """
    legs, calls = legs_of(routes, compiled_run.compiled), compiled_run.run.calls
    times = {leg.first_section: leg.matches[0].checkpoint.reversal for leg in legs}
    for section in range(1, len(routes)):
        least_s, ready_s = times.get(section) or (0, 0)
        departures_s[section] = max(
            departures_s[section], departures_s[section - 1] + least_s, ready_s
        )
    phases, obstacle = [0] * len(routes), None
    for call, (section, match) in zip(compiled_run.course.calls, visits_of(legs), strict=True):
        phases[section] = match.checkpoint.phase
        if match.checkpoint.time_s is not None and match.checkpoint.time_s < departures_s[section]:
            place = place_name(calls[call])
            obstacle = obstacle or f"it is due at {place} before it has had time to reverse"
    return list(accumulate(phases, max)), obstacle


def _departures(
    compiled_run: CompiledRun,
    calls_mm: Sequence[int],
    timing: Timing,
    settings: Settings,
) -> tuple[list[int], list[int]]:
    """The departure and the wait of each section.

    A route departs when the train passes its entry, or leaves a stop just before it.
    """
    checkpoints = [compiled_run.course.checkpoints[index] for index in compiled_run.course.of_call]
    departures_s, waits_s = [checkpoints[0].time_s or 0], [0]
    first = 0
    for entry_mm in timing.ends_mm[:-1]:
        last = bisect_right(calls_mm, entry_mm)
        time_s, wait_s = timing.leaving_s[bisect_left(timing.marks_mm, entry_mm)], 0.0
        for call in range(first, last):
            arrival_s, departure_s = timing.stops_s[call]
            is_near = entry_mm - calls_mm[call] <= settings.departure_reach_m * 1000
            if checkpoints[call].halt != Halt.NONE and is_near:
                time_s, wait_s = departure_s, departure_s - arrival_s
            elif checkpoints[call].time_s is not None:
                time_s = max(time_s, departure_s)
        departures_s.append(math.floor(time_s))
        waits_s.append(min(round(wait_s), LONGEST_WAIT_S))
        first = last
    return departures_s, waits_s


def _speeds(timing: Timing) -> list[int]:
    marks = [0, *(bisect_left(timing.marks_mm, it) for it in timing.ends_mm)]
    peaks_kmh = (max(timing.peaks_kmh[a:b] or [0]) for a, b in pairwise(marks))
    return [whole_kmh(it) for it in peaks_kmh]
