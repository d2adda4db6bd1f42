"""From a timetable with conflicts to one without. The occupation check has the last word."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import product
from typing import NamedTuple

from railkernel.dispatch.conflicts.connections import TripCall
from railkernel.dispatch.conflicts.detection import Cause, ConflictCheck, conflicts_on_day, now_ms
from railkernel.dispatch.conflicts.occupations import BlockingInterval
from railkernel.dispatch.conflicts.traffic import Traffic, Trip, chosen_day
from railkernel.dispatch.problem.definition import Problem
from railkernel.dispatch.problem.verifier import verify
from railkernel.dispatch.rescheduling.changes import Change, change_of
from railkernel.dispatch.rescheduling.detours import Detours
from railkernel.dispatch.rescheduling.stage_graph import StageGraph
from railkernel.dispatch.rescheduling.to_problem import Translation
from railkernel.dispatch.rescheduling.to_timetable import Revision
from railkernel.dispatch.scenario import Scenario
from railkernel.dispatch.solvers.solution import Method, Solution, Status
from railkernel.dispatch.solvers.solver import Progress, solve
from railkernel.model.days import on_dates
from railkernel.model.record import digest
from railkernel.model.timetable import Run, Timetable
from railkernel.steering.compile.railway import CompiledRailway

_MAX_ATTEMPTS = 4
_ROUNDS_OF_FEW_PINS = 6
_SHARE_FOR_REPAIR = 0.1


@dataclass(frozen=True)
class Resolution:
    """A day's conflicts, the problem made of them, and what came of solving it."""

    status: Status
    """"optimal" and "feasible" come with a timetable in which the check finds no conflict."""
    before: ConflictCheck
    solution: Solution | None = None
    problem: Problem | None = field(default=None, repr=False)
    railway: CompiledRailway | None = field(default=None, repr=False)
    """With the revised timetable."""
    scenario: Scenario | None = None
    """For checking that timetable: the delays are in it, and so no longer here."""
    after: ConflictCheck | None = None
    changes: tuple[Change, ...] = ()

    @property
    def last(self) -> ConflictCheck:
        """What the check says of the timetable that holds now."""
        return self.before if self.after is None else self.after


@dataclass(frozen=True)
class SolverOptions:
    """The arguments that rescheduling passes on to `solve`."""

    method: Method
    time_limit_s: float
    threads: int | None
    seed: int
    progress: Progress | None


def resolve(
    traffic: Traffic, rebuild: Callable[[Timetable], CompiledRailway], options: SolverOptions
) -> Resolution:
    """Solve the day's problem, with wider margins each time that the check finds a conflict.

    `rebuild` sets another timetable on the same network, rules and facts.
    """
    context, day = traffic.context, chosen_day(traffic.railway.timetable, traffic.context.scenario)
    before, since_ms = conflicts_on_day(traffic, day), now_ms(traffic, day)
    detours = Detours(traffic.railway, context.settings.detour_km)
    graphs = [StageGraph(it, context, detours, since_ms) for it in before.stairway.trips]
    scenario = context.scenario.model_copy(update={"day": day, "delays": ()})
    buffer_s, solution = 0, None
    for _ in range(_MAX_ATTEMPTS):
        translation = Translation(graphs, before.stairway.dependencies, context, since_ms, buffer_s)
        if (problem := translation.problem()) is None:
            return Resolution("infeasible", before)
        solution = _solved(translation, problem, options, solution, traffic)
        if solution.objective is None:
            return Resolution("unknown" if buffer_s else solution.status, before, solution, problem)
        revisions = list(_revisions(translation, solution))
        railway, after, runs = _written(traffic, revisions, scenario, rebuild)
        if not after.conflicts:
            changes = tuple(
                change_of(it, runs[it.trip.key]) for it in revisions if it.trip.key in runs
            )
            status = "feasible" if buffer_s else solution.status
            return Resolution(status, before, solution, problem, railway, scenario, after, changes)
        # Some speed differs from the one assumed, and with it a time of approach or clearing.
        buffer_s = 2 * buffer_s + math.ceil(max(it.duration_s for it in after.conflicts))
        options = replace(options, time_limit_s=_SHARE_FOR_REPAIR * options.time_limit_s + 0.1)
    return Resolution("unknown", before, solution, problem)


def _solved(
    translation: Translation,
    problem: Problem,
    options: SolverOptions,
    earlier: Solution | None,
    traffic: Traffic,
) -> Solution:
    """Run the solver on the problem.

    Which of two trains is on time is a matter of the timetable, whatever the objective.
    """
    by_lateness = options.method == "on-time-first" and translation.problem(by_lateness=True)
    solution = solve(
        by_lateness or problem,
        options.method,
        time_limit_s=options.time_limit_s,
        start=() if earlier is None else earlier.events,
        threads=options.threads,
        seed=options.seed,
        engine=traffic.context.engine,
        progress=options.progress,
    )
    if by_lateness and solution.objective is not None:
        objective = verify(problem, solution.events, engine=traffic.context.engine).objective
        return replace(solution, status="feasible", objective=objective, bound=0)
    return solution


def _revisions(translation: Translation, solution: Solution) -> Iterator[Revision]:
    times_s = {(it.train, it.operation): it.time for it in solution.events}
    for trip, (graph, zero_s) in enumerate(
        zip(translation.graphs, translation.zeros_s, strict=True)
    ):
        started = [
            (it, times_s[at] - zero_s) for at, it in translation.places(trip) if at in times_s
        ]
        yield Revision(graph, started)


def _written(
    traffic: Traffic,
    revisions: Sequence[Revision],
    scenario: Scenario,
    rebuild: Callable[[Timetable], CompiledRailway],
) -> tuple[CompiledRailway, ConflictCheck, dict[tuple[str, date], Run]]:
    """Pins routes and times until the check finds no conflict, or nothing is left to pin."""
    by_key, rounds = {it.trip.key: it for it in revisions}, 0
    while True:
        differing = (
            it for it in revisions if it.is_changed or it.trip.expected is not it.trip.planned
        )
        runs = {it.trip.key: it.run() for it in differing}
        railway = rebuild(_with_runs(traffic.railway.timetable, runs))
        revised = Traffic(railway, traffic.context._replace(scenario=scenario))
        after = conflicts_on_day(revised, chosen_day(railway.timetable, scenario), by_key)
        paths = {it.key: it.expected.path for it in after.stairway.trips}
        if lost := [key[0] for key in by_key if key not in paths]:
            raise RuntimeError(f"the revised run of {lost[0]} cannot be planned")
        rerouted = [by_key[key].pin_routes(paths[key].routes) for key in runs]
        if any(rerouted):
            continue
        rounds += 1
        trips, pins = after.stairway.trips, set[tuple[Revision, int]]()
        for cause in after.causes:
            sides = [(trips[it.trip], by_key.get(trips[it.trip].key)) for it in cause]
            pins.update(_pins(cause, sides, rounds > _ROUNDS_OF_FEW_PINS))
        pinned = [it.pin(position_mm) for it, position_mm in pins]
        if not any(pinned):
            if rounds > _ROUNDS_OF_FEW_PINS or not after.conflicts:
                return railway, after, runs
            rounds = _ROUNDS_OF_FEW_PINS


class _Side(NamedTuple):
    """Where one train of a conflict claims the circuit, and where it frees it."""

    revision: Revision
    set_mm: int
    freed_mm: int


def _pins(
    cause: Cause, sides: Sequence[tuple[Trip, Revision | None]], is_thorough: bool
) -> Iterator[tuple[Revision, int]]:
    """Where the train that should go first frees the circuit, and where the other claims it."""
    places = []
    for (trip, revision), own in zip(sides, cause, strict=True):
        if revision is None:
            continue
        blocking, path = trip.expected, trip.expected.path
        shift_mm = revision.path.origin_mm - path.origin_mm
        if is_thorough:
            yield from ((revision, it + shift_mm) for it in {*blocking.marks_mm, *path.calls_mm})
        elif isinstance(own, TripCall):
            yield revision, path.calls_mm[own.call] + shift_mm
        elif isinstance(own, BlockingInterval):
            locks = [it for it in blocking.locks if it.circuit == own.circuit]
            ends_mm = [
                (it.claim.set_mm + shift_mm, blocking.freed_mm(it) + shift_mm) for it in locks
            ]
            places.append([_Side(revision, *it) for it in ends_mm])
    for pair in product(*places) if len(places) == 2 else ():
        first, second = sorted(pair, key=lambda side: side.revision.arrival_ms(side.freed_mm))
        yield from ((first.revision, first.freed_mm), (second.revision, second.set_mm))


def _with_runs(timetable: Timetable, revised: dict[tuple[str, date], Run]) -> Timetable:
    """The timetable with these trips' runs replaced.

    Runs that do not change keep their revision, so that their plans stay valid.
    """
    runs, trains = [], {train for train, _ in revised}
    for run in timetable.runs:
        days = run.days.dates() if run.train in trains else []
        own = [revised[run.train, it] for it in days if (run.train, it) in revised]
        for replacement in own:
            label = f"{(run.revision or timetable.revision)[:180]}+{digest(replacement)[:8]}"
            runs.append(replacement.model_copy(update={"revision": label}))
        if not own:
            runs.append(run)
        elif rest := [it for it in days if (run.train, it) not in revised]:
            runs.append(run.model_copy(update={"days": on_dates(rest)}))
    return timetable.model_copy(update={"runs": tuple(runs)})
