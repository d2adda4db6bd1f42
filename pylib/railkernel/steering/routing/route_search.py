"""Finds the chain of routes that each run takes through its calls."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railkernel.model.settings import Settings
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.routing.track_choice import Settled, TrackChoice, has_free_tracks

RUNS_AT_ONCE = 256


class Routing(NamedTuple):
    """The outcome of the search for one run."""

    run: CompiledRun
    chain: list[int]
    """The numbers of its routes, in order; empty if there is no chain."""
    unreached: int
    """With no chain, the first checkpoint that none reaches."""


class Chain(NamedTuple):
    """A `Routing`, with the run's position in place of the run."""

    position: int
    routes: list[int]
    unreached: int


def search_routes(
    railway: CompiledRailway,
    settings: Settings,
    threads: int = 0,
    only: Sequence[CompiledRun] | None = None,
    settled: Settled | None = None,
) -> Iterator[Routing]:
    """The routing of every run, or of some."""
    positions = range(len(railway.runs)) if only is None else [run.position for run in only]
    for position, routes, unreached in search_chains(
        railway, settings, threads, positions, settled
    ):
        yield Routing(railway.runs[position], routes, unreached)


def search_chains(
    railway: CompiledRailway,
    settings: Settings,
    threads: int,
    positions: Sequence[int],
    settled: Settled | None = None,
) -> Iterator[Chain]:
    """The chains of the runs at these positions, searched in batches so that progress shows."""
    detour_mm, parts = round(settings.detour_km * 1_000_000), railway.usable.parts
    published = (it for it in positions if railway.source.kernel.remarks(parts[it].number)[0])
    free = list(filter(has_free_tracks, map(railway.runs.__getitem__, published)))
    found = TrackChoice(railway, settings, settled).chains(free) if free else {}
    for first in range(0, len(positions), RUNS_AT_ONCE):
        some, alike = positions[first : first + RUNS_AT_ONCE], defaultdict(list)
        for position in (it for it in some if it not in found):
            alike[railway.of(parts[position])].append(position)
        for of_days, own in alike.items():
            found |= dict(zip(own, of_days.kernel.search(own, detour_mm, threads), strict=True))
        yield from (Chain(position, *found.pop(position)) for position in some)
