"""Has the kernel judge and time each run on its chain of routes."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from railkernel import _kernel
from railkernel._kernel import railway as _railway
from railkernel.criteria.truth import truth_of
from railkernel.engine import Engine, EngineDisagreement, decide
from railkernel.model.days import OperatingDays
from railkernel.model.plan import MAX_SECTIONS
from railkernel.model.settings import Settings
from railkernel.model.timetable import place_name
from railkernel.reference.steering import acceptance
from railkernel.reference.steering.evidence import judged_sections
from railkernel.reference.steering.legs import legs_of, visits_of
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.compile.runs import days_of
from railkernel.steering.routing.route_search import Chain
from railkernel.steering.routing.vehicle import vehicle_of

_OBSTACLES = {
    "too-many-sections": f"a plan may have at most {MAX_SECTIONS} sections",
    "beyond-destination": (
        "its last calls are made only by a route that lies beyond its destination"
    ),
    "cannot-reverse-in-time": "it is due at {} before it has had time to reverse",
    "lasts-too-long": "the run lasts too long",
}

_Judged = tuple[list[int], bytes, list[int]]
"""The position of each checkpoint, and each section's verdict and highest speed."""


class Drafter:
    """Collects the drafts of a generation in the kernel."""

    def __init__(self, settings: Settings, engine: Engine, threads: int) -> None:
        supplement = settings.running_supplement_percent / 100
        self.drafts = _railway.Drafts(supplement, settings.departure_reach_m * 1000)
        self._engine, self._threads = engine, threads

    def draft(
        self, railway: CompiledRailway, routed: Sequence[tuple[Chain, OperatingDays]]
    ) -> list[int | str]:
        """For each run and the days that it is wanted for, its draft's number or why it has none.

        The railway must be that of the runs' days.
        """
        jobs = [self._job(railway, *it) for it in routed]
        drafted = iter(
            self.drafts.add(
                railway.kernel,
                railway.ground.network.kernel,
                [job for job in jobs if not isinstance(job, str)],
                partial(_train, railway),
                self._threads,
            )
        )
        return [job if isinstance(job, str) else _outcome(*next(drafted)) for job in jobs]

    def _job(
        self, railway: CompiledRailway, chain: Chain, days: OperatingDays
    ) -> tuple[Any, ...] | str:
        position, routes, unreached = chain
        if not routes:
            return _unreached(railway.runs[position], unreached)
        judged = None
        try:
            if self._engine == "both":
                railway.require_agreement()
            if self._engine != "rust":
                by_kernel = partial(railway.kernel.judge, position, routes)
                judged = decide(self._engine, by_kernel, partial(_judge, railway, position, routes))
        except EngineDisagreement as error:
            return str(error)
        is_whole = days is railway.usable.parts[position].days
        return position, routes, None if is_whole else days_of(days), judged


def _outcome(number: int | None, obstacle: str, place: str) -> int | str:
    return _OBSTACLES[obstacle].format(place) if number is None else number


def _train(railway: CompiledRailway, position: int, phase: int) -> _kernel.Train:
    return vehicle_of(railway.usable.formations(railway.usable.parts[position])[phase]).train


def _judge(railway: CompiledRailway, position: int, chain: Sequence[int]) -> _Judged:
    reference = railway.reference
    run = reference.runs[position]
    legs = legs_of([reference.routes.routes[number] for number in chain], run)
    judged = list(judged_sections(legs, run, cache(reference.pairs.evidence)))
    verdicts = bytes(truth_of(*acceptance.verdict(evaluations)) for evaluations, _ in judged)
    positions_mm = [match.position_mm for _, match in visits_of(legs)]
    return positions_mm, verdicts, [top_kmh for _, top_kmh in judged]


def _unreached(compiled_run: CompiledRun, checkpoint: int) -> str:
    """Why a run has no chain, given the first checkpoint that none reaches."""
    calls, names = compiled_run.course.calls, list(map(place_name, compiled_run.run.calls))
    if checkpoint == 0 or calls[checkpoint - 1] == calls[checkpoint]:
        return f"no route covers {names[calls[checkpoint]]}"
    origin, target = names[calls[checkpoint - 1]], names[calls[checkpoint]]
    if compiled_run.course.checkpoints[checkpoint - 1].reversal:
        return f"no chain of routes leads back from the train's tail at {origin} to {target}"
    return f"no chain of routes leads on from {origin} to {target} without reversing"
