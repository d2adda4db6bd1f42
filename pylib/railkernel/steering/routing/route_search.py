"""Finds the chain of routes that each run takes through its calls."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railkernel.model.settings import Settings
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.routing.track_choice import Settled, TrackChoice, has_free_tracks

_RUNS_PER_SEARCH = 256


class Routing(NamedTuple):
    """The outcome of the search for one run."""

    run: CompiledRun
    chain: list[int]
    """The numbers of its routes, in order; empty if there is no chain."""
    unreached: int
    """With no chain, the first checkpoint that none reaches."""


def search_routes(
    railway: CompiledRailway,
    settings: Settings,
    threads: int = 0,
    only: Sequence[CompiledRun] | None = None,
    settled: Settled | None = None,
) -> Iterator[Routing]:
    """The routing of every run, or of some, searched in batches so that progress can be shown."""
    detour_mm = round(settings.detour_km * 1_000_000)
    wanted = railway.runs if only is None else only
    free = list(filter(has_free_tracks, wanted))
    found = TrackChoice(railway, settings, settled).chains(free) if free else {}
    for first in range(0, len(wanted), _RUNS_PER_SEARCH):
        runs = wanted[first : first + _RUNS_PER_SEARCH]
        rest = [run for run in runs if run.position not in found]
        for in_force in dict.fromkeys(run.in_force for run in rest):
            alike = [run for run in rest if run.in_force == in_force]
            positions = [run.position for run in alike]
            outcomes = railway.of(alike[0]).kernel.search(positions, detour_mm, threads)
            found |= dict(zip(positions, outcomes, strict=True))
        for run in runs:
            yield Routing(run, *found.pop(run.position))
