"""The whole loop: delays in, a revised timetable and its validated plans out."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial

from railkernel.criteria.catalogue import Catalogue
from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.detection import (
    Conflicts,
    conflicts_on_day,
    conflicts_on_days,
    is_daily,
    traffic_of,
)
from railkernel.dispatch.conflicts.traffic import chosen_day
from railkernel.dispatch.rescheduling.changes import Change
from railkernel.dispatch.rescheduling.resolve import Resolution, SolverOptions, resolve
from railkernel.dispatch.scenario import Scenario
from railkernel.dispatch.solvers.solver import Method, Progress, Status
from railkernel.engine import Engine
from railkernel.errors import InputError
from railkernel.model.clock import instant, to_ms
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.plan import Plan
from railkernel.model.settings import Settings
from railkernel.model.timetable import Timetable
from railkernel.register.versions import Statuses
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.railway import Railway, compiled_railway
from railkernel.workflows.plan_across_versions import plan_timeline
from railkernel.workflows.planning import Planning, plan_all
from railkernel.workflows.timeline import Sources, Timeline, VersionVector, extent_of


@dataclass(frozen=True)
class Rescheduling:
    _resolution: Resolution
    _planning: Planning | None
    _doubts: tuple[DataGap, ...] = ()

    @property
    def status(self) -> Status:
        """Only "optimal" and "feasible" come with a timetable, in which no conflict was found."""
        return self._resolution.status

    @property
    def objective(self) -> int | None:
        solution = self._resolution.solution
        return solution.objective if solution and self.timetable else None

    @property
    def before(self) -> Conflicts:
        return self._resolution.before

    @property
    def doubts(self) -> tuple[DataGap, ...]:
        """With any, the revised timetable may still have conflicts."""
        return self._resolution.last.doubts + self._doubts

    @property
    def timetable(self) -> Timetable | None:
        railway = self._resolution.railway
        return railway.timetable if railway else None

    @property
    def changes(self) -> tuple[Change, ...]:
        return self._resolution.changes

    @cached_property
    def plans(self) -> list[Plan]:
        """Those of the revised timetable that the validator has accepted."""
        planned = self._planning.planned if self._planning else []
        return [it.proposal.plan for it in planned if it.decision.accepted]


def reschedule(
    network: Network,
    timetable: Timetable,
    scenario: Scenario | None = None,
    *,
    rules: Catalogue | None = None,
    facts: Iterable[Fact] = (),
    settings: Settings | None = None,
    method: Method = "search",
    time_limit_s: float = 10,
    threads: int | None = None,
    seed: int = 0,
    engine: Engine = "rust",
    progress: Progress | None = None,
) -> Rescheduling:
    """Resolves one day's conflicts. The time limit is the solver's."""
    effort = SolverOptions(method, time_limit_s, threads, seed, progress)
    railway = Railway(network, timetable, rules=rules, facts=facts)
    return reschedule_railway(compiled_railway(railway), scenario, settings, engine, effort)


def reschedule_railway(
    railway: CompiledRailway,
    scenario: Scenario | None,
    settings: Settings | None,
    engine: Engine,
    effort: SolverOptions,
) -> Rescheduling:
    build = partial(CompiledRailway, railway.network, rules=railway.rules, facts=railway.facts)
    resolution = resolve(traffic_of(railway, scenario, settings, engine), build, effort)
    revised = resolution.railway
    return Rescheduling(resolution, plan_all(revised, settings, engine) if revised else None)


def on_timeline(
    timeline: Timeline,
    statuses: Statuses,
    scenario: Scenario,
    settings: Settings | None,
    engine: Engine,
    effort: SolverOptions,
) -> Rescheduling:
    """On the version in force now, or else the day's first. Plans must fit all that they meet."""
    sources, timetable = timeline.sources, timeline.sources.timetable
    day = chosen_day(timetable, scenario)

    def with_runs(runs: Timetable) -> Timeline:
        revised = Sources(sources.database, runs, sources.rules, sources.facts)
        return Timeline(revised, timeline.known, statuses)

    vector, *others = _versions(timeline, lambda it: it == day)
    if scenario.now is not None:
        now_ms = to_ms(instant(day, timetable.zone, scenario.now, scenario.now))
        (vector,) = timeline.met(now_ms, now_ms + 1)
    traffic = traffic_of(_railway(timeline, vector), scenario, settings, engine)
    resolution = resolve(traffic, lambda runs: _railway(with_runs(runs), vector), effort)
    revised = resolution.railway
    planning = plan_timeline(with_runs(revised.timetable), settings, engine) if revised else None
    message = f"the infrastructure changes on {day}; only {timeline.named(vector)} was checked"
    doubts = [DataGap("infrastructure", message, ())] if others else []
    return Rescheduling(resolution, planning, tuple(doubts))


def timeline_conflicts(
    timeline: Timeline, scenario: Scenario, settings: Settings | None, engine: Engine
) -> Conflicts:
    """A day's trains are checked on each version that any of them meets."""
    timetable = timeline.sources.timetable
    day = chosen_day(timetable, scenario)
    results = []
    for vector, days in _versions(timeline, lambda it: it == day or not is_daily(scenario)).items():
        traffic = traffic_of(_railway(timeline, vector), scenario, settings, engine)
        results.append(
            conflicts_on_day(traffic, day)
            if is_daily(scenario)
            else conflicts_on_days(traffic, days)
        )
    return replace(
        next((it for it in results if it.conflicts), results[0]),
        conflicts=tuple(dict.fromkeys(it for result in results for it in result.conflicts)),
        doubts=tuple(dict.fromkeys(it for result in results for it in result.doubts)),
        trains=max(it.trains for it in results),
    )


def _versions(
    timeline: Timeline, is_wanted: Callable[[date], bool]
) -> dict[VersionVector, set[date]]:
    timetable, found = timeline.sources.timetable, defaultdict(set)
    extents = [(extent_of(it, it.zone or timetable.zone), it) for it in timetable.runs]
    for extent, run in sorted(extents, key=lambda it: it[0].start):
        if wanted := list(filter(is_wanted, run.days.dates())):
            for met, days in timeline.groups(extent, wanted).items():
                for vector in met:
                    found[vector].update(days)
    return found


def _railway(timeline: Timeline, vector: VersionVector) -> CompiledRailway:
    if isinstance(railway := timeline.railway(vector), InputError):
        raise railway
    return railway
