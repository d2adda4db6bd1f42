"""The whole loop: delays in, a revised timetable and its validated plans out."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.detection import traffic_of
from railkernel.dispatch.conflicts.scenario_clock import instant_ms, scenario_zone
from railkernel.dispatch.conflicts.traffic import Traffic, chosen_day
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.rescheduling.budget import SolverOptions
from railkernel.dispatch.rescheduling.resolve import Rebuild, Resolution, resolve
from railkernel.dispatch.scenario import Scenario, present
from railkernel.engine import Engine
from railkernel.errors import input_error
from railkernel.model.plan import Steering
from railkernel.model.settings import Settings
from railkernel.model.timetable import Timetable
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.generator.missing import MissingFact
from railkernel.steering.generator.proposal import Proposal
from railkernel.workflows.conflicts import days_by_version, railway_at, restrictions_around
from railkernel.workflows.planning import Planning, plan_all

if TYPE_CHECKING:
    from railkernel.workflows.timeline import Timeline

_MARGINS = {"formation_s", "sight_s", "release_s", "overlap_s", "overlaps", "aspects"}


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
        return self.resolution.objective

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
    previous: Timetable | None,
) -> RescheduledDay:
    """Resolve the scenario's day, then plan and validate the revised timetable."""
    if not isinstance(inputs, CompiledRailway):
        return _on_timeline(inputs, scenario, settings, engine, options, previous)
    rebuild = partial(CompiledRailway, inputs.network, rules=inputs.rules, facts=inputs.facts)
    resolution = _resolved(
        traffic_of(inputs, scenario, settings, engine), rebuild, options, previous
    )
    revised = resolution.railway
    planning = plan_all(revised, settings, engine, routed=resolution.routings) if revised else None
    return RescheduledDay(resolution, planning, resolution.data_gaps)


def _resolved(
    traffic: Traffic, rebuild: Rebuild, options: SolverOptions, previous: Timetable | None
) -> Resolution:
    if previous is not None:
        traffic.previous = _revised_trips(traffic, rebuild, previous)
    return resolve(traffic, rebuild, options)


def _revised_trips(traffic: Traffic, rebuild: Rebuild, previous: Timetable) -> dict[TripKey, Trip]:
    """The trips that an earlier revision of the timetable has changed, as it has them."""
    timetable = traffic.railway.timetable
    labels = {(run.train, run.revision or timetable.revision) for run in timetable.runs}
    runs = [
        run
        for run in previous.runs
        if (run.train, (run.revision or "").rpartition("+")[0]) in labels
    ]
    if previous.revision != timetable.revision:
        message = f"it revises the timetable {previous.revision}, and not {timetable.revision}"
        raise input_error("contradiction", message, place="the previous revision")
    margins = traffic.context.scenario.model_dump(include=_MARGINS)
    context = traffic.context._replace(scenario=Scenario(**margins))
    earlier = Traffic(rebuild(timetable.model_copy(update={"runs": tuple(runs)})), context)
    days = {day for run in runs for day in run.days.dates()}
    return {trip.key: trip for day in days for trip in earlier.trips(day)}


def _on_timeline(
    timeline: "Timeline",
    scenario: Scenario,
    settings: Settings | None,
    engine: Engine,
    options: SolverOptions,
    previous: Timetable | None,
) -> RescheduledDay:
    """Resolve on the version in force now, or else the day's first.

    The restrictions of all the day's versions count, and the plans must fit all versions.
    """
    # Here, so that work on files alone does not wait for the database libraries to load.
    from railkernel.workflows.plan_across_versions import plan_timeline

    sources, timetable = timeline.sources, timeline.sources.timetable
    day = chosen_day(timetable, scenario)

    def with_runs(runs: Timetable) -> "Timeline":
        return timeline.with_sources(sources.with_timetable(runs))

    vectors = list(days_by_version(timeline, day))
    vector = vectors[0]
    if (now := present(scenario)) is not None:
        now_ms = instant_ms(scenario_zone(timetable, scenario), day, now)
        (vector,) = timeline.met(now_ms, now_ms + 1)
    railway, registered = railway_at(timeline, vector), restrictions_around(timeline, [day])
    traffic = traffic_of(railway, scenario, settings, engine, registered=registered)
    resolution = _resolved(
        traffic, lambda runs: railway_at(with_runs(runs), vector), options, previous
    )
    revised, gaps = resolution.railway, resolution.data_gaps
    planning = plan_timeline(with_runs(revised.timetable), settings, engine) if revised else None
    if any(railway_at(timeline, it).digests[0] != railway.digests[0] for it in vectors):
        message = f"the infrastructure changes on {day}; only {timeline.named(vector)} was checked"
        gaps += (DataGap("infrastructure", message, ()),)
    elif planning and (trains := _planned_otherwise(resolution, planning)):
        message = f"restrictions lead the plan of {trains[0]} over other routes than were checked"
        gaps += (DataGap("infrastructure", message, trains),)
    return RescheduledDay(resolution, planning, gaps)


def _planned_otherwise(resolution: Resolution, planning: Planning) -> tuple[str, ...]:
    """The trains whose plans do not take the routes on which no conflict was found."""
    trips = resolution.last.stairway.trips
    checked = {trip.key: [route.id for route in trip.expected.path.routes] for trip in trips}
    plans = (it.proposal.plan for it in planning.planned)
    return tuple(
        plan.train
        for plan in plans
        for day in plan.days.dates()
        if (routes := checked.get((plan.train, day)))
        and routes != [it.route for it in plan.sections]
    )
