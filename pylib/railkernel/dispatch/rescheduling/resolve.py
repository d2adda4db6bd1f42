"""From a timetable with conflicts to one without. The conflict check has the last word."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.detection import ConflictCheck, conflicts_on_day
from railkernel.dispatch.conflicts.traffic import Traffic, chosen_day
from railkernel.dispatch.conflicts.trip import TripKey
from railkernel.dispatch.problem.definition import Problem
from railkernel.dispatch.rescheduling import obstacles
from railkernel.dispatch.rescheduling.alternatives import Alternatives
from railkernel.dispatch.rescheduling.attempts import Attempt, Outcome
from railkernel.dispatch.rescheduling.budget import SolverOptions
from railkernel.dispatch.rescheduling.changes import Change, cancellation_of, changes_of
from railkernel.dispatch.rescheduling.obstacles import Obstacle
from railkernel.dispatch.rescheduling.scope import Scope, open_trips
from railkernel.dispatch.rescheduling.search import search
from railkernel.dispatch.rescheduling.to_timetable import Revision, with_runs
from railkernel.dispatch.scenario import Scenario, present
from railkernel.dispatch.solvers.solution import Solution, Status
from railkernel.model.timetable import Run, Timetable
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.routing.route_search import Routing, search_routes

_MAX_ROUNDS = 6
_LEAST_SUSPECTS, _MAX_SUSPECTS = 3, 20
_SUSPECT_S = 0.2

Rebuild = Callable[[Timetable], CompiledRailway]
"""Sets another timetable on the same network, rules and facts."""


@dataclass(frozen=True)
class Resolution:
    """A day's conflicts, the problem made of them, and what came of solving it."""

    status: Status
    """"optimal" and "feasible" come with a timetable in which the check finds no conflict."""
    before: ConflictCheck
    solution: Solution | None = None
    problem: Problem | None = field(default=None, repr=False)
    obstacles: tuple[Obstacle, ...] = ()
    """Why there is no timetable."""
    railway: CompiledRailway | None = field(default=None, repr=False)
    """With the revised timetable."""
    scenario: Scenario | None = None
    """For checking that timetable: the delays are in it, and so no longer here."""
    after: ConflictCheck | None = None
    routings: Sequence[Routing] = field(default=(), repr=False)
    """The routes of that timetable's runs."""
    changes: tuple[Change, ...] = ()
    objective: int | None = None
    bound: int | None = None
    doubts: tuple[DataGap, ...] = ()
    """Those on which the revised timetable rests, and which its own check cannot see."""
    seconds: float = 0
    """How long the solver has searched."""

    @property
    def last(self) -> ConflictCheck:
        """What the check says of the timetable that holds now."""
        return self.before if self.after is None else self.after

    @property
    def data_gaps(self) -> tuple[DataGap, ...]:
        """All the doubts about that timetable."""
        known = {(gap.kind, frozenset(gap.trains)) for gap in self.doubts}
        further = (it for it in self.last.data_gaps if (it.kind, frozenset(it.trains)) not in known)
        return *self.doubts, *further


class _Written(NamedTuple):
    railway: CompiledRailway
    scenario: Scenario
    after: ConflictCheck
    routings: Sequence[Routing]


def resolve(traffic: Traffic, rebuild: Rebuild, options: SolverOptions) -> Resolution:
    """Reschedule the scenario's day, until the check of the revised timetable finds no conflict.

    If it finds one with a train of another day, that train is rescheduled too. Any other comes
    from rounding, and the trains are driven again with a wider margin.
    """
    day = chosen_day(traffic.railway.timetable, traffic.context.scenario)
    before, now_ms = conflicts_on_day(traffic, day), traffic.now_ms(day)
    assert before.around is not None
    options, keys = options.after_check(), open_trips(before, now_ms, traffic.horizon_ms(day))
    known = {it.key for it in before.around.trips}
    alternatives = Alternatives(traffic.detours, traffic.context)
    outcome, conflicts, seconds = None, before.conflicts, 0.0
    for _ in range(_MAX_ROUNDS):
        if outcome is None:
            scope = Scope(traffic, before, keys, alternatives, now_ms)
            outcome = search(scope, options, bool(before.conflicts))
            seconds += outcome.seconds
        if (best := outcome.best) is None:
            found = outcome.obstacles or _obstacles(traffic, before, alternatives, outcome, options)
            return Resolution(
                outcome.status, before, outcome.solution, outcome.problem, found, seconds=seconds
            )
        written = _written(traffic, before, best.revisions, rebuild)
        if not (conflicts := written.after.conflicts):
            return replace(_resolution(before, scope, outcome, best, written), seconds=seconds)
        trips = written.after.stairway.trips
        involved = {trips[side.trip].key for cause in written.after.causes for side in cause}
        if outsiders := (involved & known) - keys:
            keys, outcome = keys | _with_later(before, outsiders), None
        else:
            outcome = outcome.with_margin(max(it.duration_s for it in conflicts))
    left = obstacles.first_of_each(conflicts)[:_MAX_SUSPECTS]
    found = tuple(obstacles.from_conflict(it, is_proved=False) for it in left)
    solution, problem = (outcome.solution, outcome.problem) if outcome else (None, None)
    return Resolution("unknown", before, solution, problem, found, seconds=seconds)


def _with_later(before: ConflictCheck, keys: Collection[TripKey]) -> set[TripKey]:
    """These trips, and all that are under way before the last of them has ended."""
    assert before.around is not None
    trips = before.around.trips
    windows_ms = [it.window_ms for it in trips if it.key in keys]
    begin_ms, end_ms = min(it[0] for it in windows_ms), max(it[1] for it in windows_ms)
    chosen = {
        n for n, it in enumerate(trips) if it.window_ms[0] < end_ms and begin_ms < it.window_ms[1]
    }
    return {trips[it].key for it in before.around.with_partners(chosen, (begin_ms, end_ms))}


def _resolution(
    before: ConflictCheck, scope: Scope, outcome: Outcome, best: Attempt, written: _Written
) -> Resolution:
    assert before.around is not None
    changes = changes_of(best.revisions, written.railway.network)
    changes += map(cancellation_of, before.around.cancelled)
    resting = [*scope.past.doubts, *(it for it in before.data_gaps if it.kind == "past")]
    unformed = {(first, second) for first, second, *_ in before.around.short_turns()}
    resting += (it for it in before.data_gaps if it.kind == "standing" and it.trains in unformed)
    doubts = {
        (gap.kind, frozenset(gap.trains)): gap
        for gap in reversed(resting)
        if gap.kind not in scope.context.scenario.assume
    }
    # A timetable that beats the bound shows that it does not cover all, so it proves nothing.
    bound = outcome.bound if outcome.bound <= best.objective else 0
    status: Status = "optimal" if best.objective == bound else "feasible"
    return Resolution(
        status,
        before,
        outcome.solution,
        outcome.problem,
        (),
        *written,
        tuple(changes),
        best.objective,
        bound,
        tuple(doubts.values()),
    )


def _written(
    traffic: Traffic, before: ConflictCheck, revisions: Sequence[Revision], rebuild: Rebuild
) -> _Written:
    """Write the revised timetable, with calls that make the generator take its routes; check it."""
    assert before.around is not None and before.day is not None
    differing = {it.trip.key: it for it in revisions if it.differs}
    runs: dict[TripKey, Run | None] = {it.key: None for it in before.around.cancelled}
    stale = set(differing)
    while True:
        runs |= {key: differing[key].run() for key in stale}
        railway = rebuild(with_runs(traffic.railway.timetable, runs))
        routings = list(search_routes(railway, traffic.context.settings))
        taken = {
            (run.run.train, run.run.days.first): [railway.routes.routes[it] for it in chain]
            for run, chain, _ in routings
            if run.run.days.mask is None
        }
        if lost := [train for train, day in differing if not taken.get((train, day))]:
            raise RuntimeError(f"the revised run of {lost[0]} cannot be planned")
        if not (stale := {key for key, it in differing.items() if it.pin_routes(taken[key])}):
            break
    scenario = _revised_scenario(traffic.context.scenario, before.day, railway, runs)
    revised = Traffic(railway, traffic.context._replace(scenario=scenario), routings=routings)
    return _Written(railway, scenario, conflicts_on_day(revised, before.day, differing), routings)


def _revised_scenario(
    scenario: Scenario, day: date, railway: CompiledRailway, runs: Collection[TripKey]
) -> Scenario:
    """The scenario without what the revised timetable has built in, or has made pointless."""
    cancelled = {it.train for it in scenario.cancellations}
    gone = {it.train for it in scenario.cancellations if it.at is None}
    turns = (
        turn.model_copy(
            update={
                "arriving": tuple(it for it in turn.arriving if it not in cancelled),
                "departing": tuple(it for it in turn.departing if it not in gone),
            }
        )
        for turn in scenario.turns
    )
    update = {
        "day": day if any(day in it.days.dates() for it in railway.timetable.runs) else None,
        "now": present(scenario),
        "delays": (),
        "cancellations": (),
        "positions": tuple(it for it in scenario.positions if it.train not in gone),
        "trains": tuple(it for it in scenario.trains if it.train not in gone),
        "connections": tuple(
            it for it in scenario.connections if cancelled.isdisjoint((it.feeder, it.train))
        ),
        "turns": tuple(it for it in turns if it.arriving and it.departing),
        "costs": (costs := tuple(it for it in scenario.costs if it.train not in cancelled)),
        "objective": "total" if scenario.objective == "costs" and not costs else scenario.objective,
    }
    return scenario.model_copy(update=update)


def _obstacles(
    traffic: Traffic,
    before: ConflictCheck,
    alternatives: Alternatives,
    outcome: Outcome,
    options: SolverOptions,
) -> tuple[Obstacle, ...]:
    """The conflicts that no schedule of their own trains resolves, or else the first ones."""
    assert before.around is not None and before.day is not None
    suspects = obstacles.first_of_each(before.conflicts)[:_MAX_SUSPECTS]
    found = []
    for number, conflict in enumerate(suspects):
        if number >= _LEAST_SUSPECTS and options.is_over():
            break
        keys = {it.key for it in before.stairway.trips if it.train in conflict.trains}
        scope = Scope(traffic, before, keys, alternatives, traffic.now_ms(before.day))
        brief = replace(options, method="search", time_limit_s=_SUSPECT_S, progress=None)
        if search(scope, brief.from_now(), has_conflicts=False).status == "infeasible":
            found.append(obstacles.from_conflict(conflict, is_proved=True))
    return tuple(
        found or (obstacles.from_conflict(it, is_proved=False) for it in suspects[:_LEAST_SUSPECTS])
    )
