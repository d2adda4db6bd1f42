"""The whole loop: delays in, a revised timetable and its validated plans out."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.detection import traffic_of
from railkernel.dispatch.conflicts.traffic import chosen_day
from railkernel.dispatch.rescheduling.resolve import Resolution, SolverOptions, resolve
from railkernel.dispatch.scenario import Scenario
from railkernel.engine import Engine
from railkernel.model.clock import instant, to_ms
from railkernel.model.plan import Steering
from railkernel.model.settings import Settings
from railkernel.model.timetable import Timetable
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.generator.missing import MissingFact
from railkernel.steering.generator.proposal import Proposal
from railkernel.workflows.conflicts import days_by_version, railway_at
from railkernel.workflows.planning import Planning, plan_all

if TYPE_CHECKING:
    from railkernel.workflows.timeline import Timeline


class SectionCounts(NamedTuple):
    """How many sections of some plans are automatic, and how many there are."""

    automatic: int
    total: int


@dataclass(frozen=True)
class RescheduledDay:
    """The resolution of a day's conflicts, and the plans of its timetable if it has one."""

    resolution: Resolution
    planning: Planning | None
    data_gaps: tuple[DataGap, ...]

    @property
    def timetable(self) -> Timetable | None:
        """The revised timetable."""
        railway = self.resolution.railway
        return railway.timetable if railway else None

    @property
    def objective(self) -> int | None:
        """The cost of the revised timetable."""
        solution = self.resolution.solution
        return None if solution is None or self.timetable is None else solution.objective

    @property
    def accepted(self) -> list[Proposal]:
        """The proposals that the validator has accepted."""
        planned = self.planning.planned if self.planning else []
        return [it.proposal for it in planned if it.decision.accepted]

    @property
    def missing_facts(self) -> list[MissingFact]:
        """The facts for lack of which sections stay manual."""
        return list(self.planning.missing) if self.planning else []

    @cached_property
    def section_counts(self) -> SectionCounts:
        """The sections of the accepted plans."""
        steerings = [it.steering for proposal in self.accepted for it in proposal.sections]
        return SectionCounts(steerings.count(Steering.AUTOMATIC), len(steerings))


def reschedule_day(
    inputs: "CompiledRailway | Timeline",
    scenario: Scenario,
    settings: Settings | None,
    engine: Engine,
    options: SolverOptions,
) -> RescheduledDay:
    """Resolve the scenario's day, then plan and validate the revised timetable."""
    if not isinstance(inputs, CompiledRailway):
        return _on_timeline(inputs, scenario, settings, engine, options)
    rebuild = partial(CompiledRailway, inputs.network, rules=inputs.rules, facts=inputs.facts)
    resolution = resolve(traffic_of(inputs, scenario, settings, engine), rebuild, options)
    revised = resolution.railway
    planning = plan_all(revised, settings, engine) if revised else None
    return RescheduledDay(resolution, planning, resolution.last.data_gaps)


def _on_timeline(
    timeline: "Timeline",
    scenario: Scenario,
    settings: Settings | None,
    engine: Engine,
    options: SolverOptions,
) -> RescheduledDay:
    """Resolve on the version in force now, or else the day's first. Plans must fit all versions."""
    # Here, so that work on files alone does not wait for the database libraries to load.
    from railkernel.workflows.plan_across_versions import plan_timeline
    from railkernel.workflows.timeline import Sources, Timeline

    sources, timetable = timeline.sources, timeline.sources.timetable
    day = chosen_day(timetable, scenario)

    def with_runs(runs: Timetable) -> Timeline:
        revised = Sources(sources.database, runs, sources.rules, sources.facts, sources.margin)
        return Timeline(revised, timeline.known, timeline.statuses)

    vector, *others = days_by_version(timeline, day)
    if scenario.now is not None:
        now_ms = to_ms(instant(day, timetable.zone, scenario.now, scenario.now))
        (vector,) = timeline.met(now_ms, now_ms + 1)
    traffic = traffic_of(railway_at(timeline, vector), scenario, settings, engine)
    resolution = resolve(traffic, lambda runs: railway_at(with_runs(runs), vector), options)
    revised = resolution.railway
    planning = plan_timeline(with_runs(revised.timetable), settings, engine) if revised else None
    gaps = resolution.last.data_gaps
    if others:
        message = f"the infrastructure changes on {day}; only {timeline.named(vector)} was checked"
        gaps += (DataGap("infrastructure", message, ()),)
    return RescheduledDay(resolution, planning, gaps)
