"""Generates plans on a timeline: one for each group of days that meet the same versions."""

import logging
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from railkernel.criteria.truth import Truth
from railkernel.engine import Engine
from railkernel.errors import InputError
from railkernel.formats.steering.plan_xml import plan_to_xml
from railkernel.model.clock import FOREVER_MS
from railkernel.model.extent import Extent, extent_of, has_timed_end
from railkernel.model.plan import Plan, Steering, steered
from railkernel.model.plan_rows import rows_of
from railkernel.model.settings import Settings
from railkernel.model.timetable import Run, unread_runs, wanted_days
from railkernel.steering.compile.dated import assumed_extent
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.generator.generation import propose_plans
from railkernel.steering.generator.missing import rank_missing_facts
from railkernel.steering.generator.proposal import (
    Assessment,
    Generation,
    Proposal,
    ProposalSource,
    Unplanned,
)
from railkernel.steering.generator.section_settings import renumbered
from railkernel.steering.routing.route_search import Routing, search_routes
from railkernel.steering.routing.track_choice import Settled
from railkernel.steering.validator.decision import slowed
from railkernel.steering.validator.reasons import Reason
from railkernel.storage.arrivals import Arrival
from railkernel.workflows.bookings import days_in
from railkernel.workflows.marks import MarkPlaces
from railkernel.workflows.outline import outline_of, plain_outline
from railkernel.workflows.planning import Planning, validate_proposals
from railkernel.workflows.railways import VersionVector
from railkernel.workflows.timeline import Timeline, narrowed
from railkernel.workflows.validation import validate_in_batches

_log = logging.getLogger("railkernel")


class _Offer(NamedTuple):
    """What the generator proposes on one version, and why it proposes nothing, by train."""

    proposals: dict[str, list[Proposal]]
    reasons: dict[str, str]


_Offers = Callable[[VersionVector], _Offer]


def plan_timeline(
    timeline: Timeline,
    settings: Settings | None = None,
    engine: Engine = "rust",
    progress: Callable[[int, int], None] | None = None,
) -> Planning:
    """Generate and validate the plans of every run, on the versions that it meets."""
    timetable, planner = timeline.sources.timetable, _Planner(timeline, settings, engine)
    outcomes: list[Proposal | Unplanned] = []
    for done, run in enumerate(timetable.runs, start=1):
        if days := wanted_days(timetable, run):
            outcomes += _for_run(timeline, run, days.dates(), planner.offer, engine)
        if progress:
            progress(done, len(timetable.runs))
    proposals = [it for it in outcomes if isinstance(it, Proposal)]
    unplanned = [it for it in outcomes if isinstance(it, Unplanned)]
    unplanned += [Unplanned(it.train, it.reason) for it in unread_runs(timetable)]
    planned = validate_proposals(
        proposals, partial(validate_in_batches, decide=partial(timeline.validate, engine=engine))
    )
    vector, generation = next(iter(planner.generated.items()), ((), Generation((), ())))
    railway = _railway(timeline, vector)
    return Planning(railway, planned, tuple(unplanned), rank_missing_facts(railway, generation))


def propose_for_days(
    timeline: Timeline,
    wanted: Mapping[str, Collection[date]],
    settings: Settings,
    engine: Engine,
    neighbours: Mapping[str, Collection[str]],
) -> Iterator[Proposal | Unplanned]:
    """Propose plans for some days of some trains. Nothing is validated.

    They take account of each other and of the `neighbours`, each given with the routes of its plan.
    A version that cannot be compiled, or lacks what a setting names, stops no other day or train.
    """
    timeline = timeline.of({*wanted, *neighbours})
    runs = [
        (booking.current, days)
        for train, bookings in timeline.sources.bookings.items()
        for booking in bookings
        if (days := sorted(booking.days.intersection(wanted.get(train, ()))))
    ]
    offers = cache(_PartPlanner(timeline, runs, settings, engine, neighbours).offer)
    for run, days in runs:
        yield from _for_run(timeline, run, days, offers, engine)


class _Planner:
    """Runs the generator once on each version that is asked for."""

    def __init__(self, timeline: Timeline, settings: Settings | None, engine: Engine) -> None:
        self._timeline, self._settings, self._engine = timeline, settings or Settings(), engine
        self.generated: dict[VersionVector, Generation] = {}
        self.offer = cache(self._offer)

    def _offer(self, vector: VersionVector) -> _Offer:
        railway = _railway(self._timeline, vector)
        if not railway.network.tracks:
            return _Offer({}, {})
        settings = _with_placed_marks(self._settings, self._timeline, vector)
        self.generated[vector] = propose_plans(railway, settings, engine=self._engine)
        return _offer_of(self.generated[vector])


class _PartPlanner:
    """Runs the generator on a version for the wanted runs that meet it, and those around them."""

    def __init__(
        self,
        timeline: Timeline,
        wanted: Sequence[tuple[Run, Sequence[date]]],
        settings: Settings,
        engine: Engine,
        neighbours: Mapping[str, Collection[str]],
    ) -> None:
        self._timeline, self._settings = timeline, settings
        self._engine, self._neighbours = engine, neighbours
        self._periods_ms: dict[VersionVector, tuple[int, int]] = {}
        for run, days in wanted:
            extent = self._extent(run)
            for met, some in timeline.groups(extent, days).items():
                begin_ms, end_ms = extent.on(some[0])[0], extent.on(some[-1])[1]
                for vector in met:
                    first_ms, last_ms = self._periods_ms.get(vector, (begin_ms, end_ms))
                    self._periods_ms[vector] = min(first_ms, begin_ms), max(last_ms, end_ms)

    def offer(self, vector: VersionVector) -> _Offer:
        """What the generator proposes on one version."""
        timeline = self._timeline
        if len(self._periods_ms) > 1:
            timeline = timeline.of(set(self._under_way(*self._periods_ms[vector])))
        if isinstance(railway := timeline.railway(vector), InputError):
            reason = f"the inputs do not fit together: {railway}"
            return _Offer({}, dict.fromkeys(timeline.sources.bookings, reason))
        if not railway.network.tracks:
            return _Offer({}, {})
        settings = _applicable(self._settings, railway, timeline.sources.bookings)
        routed: list[Routing] = []
        if any(run.published for run in timeline.sources.timetable.runs):
            layout = timeline.sources.railways.layout(timeline.footing(vector), railway)
            routed += search_routes(railway, settings, settled=Settled(layout, self._neighbours))
        return _offer_of(propose_plans(railway, settings, engine=self._engine, routed=routed))

    def _extent(self, run: Run) -> Extent:
        sources = self._timeline.sources
        return assumed_extent(run, run.zone or sources.timetable.zone, sources.margin)

    def _under_way(self, begin_ms: int, end_ms: int) -> Iterator[str]:
        begin_ms -= round(self._settings.priority_window_s * 1000)
        for run in self._timeline.sources.timetable.runs:
            extent, days = self._extent(run), days_in(run.days)
            if extent.on(min(days))[0] < end_ms and begin_ms < extent.on(max(days))[1]:
                yield run.train


def _offer_of(generation: Generation) -> _Offer:
    by_train = defaultdict(list)
    for proposal in generation.proposals:
        by_train[proposal.train].append(proposal)
    return _Offer(by_train, {it.train: it.reason for it in generation.unplanned})


def _with_placed_marks(settings: Settings, timeline: Timeline, vector: VersionVector) -> Settings:
    """The settings in one version. Their marks are meant for the timetable's first day."""
    if all(it.manual is None for it in settings.sections):
        return settings
    timetable = timeline.sources.timetable
    begin_ms = min(
        extent_of(run, run.zone or timetable.zone).on(run.days.dates()[0])[0]
        for run in timetable.runs
    )
    arrivals = [Arrival(FOREVER_MS, begin_ms)] * len(settings.sections)
    railways = timeline.sources.railways
    with railways.database.reading() as connection:
        places = MarkPlaces(railways.networks, timeline.known)
        sections = places.placed(connection, settings.sections, arrivals, [vector])
    return settings.model_copy(update={"sections": tuple(sections)})


def _applicable(settings: Settings, railway: CompiledRailway, trains: Collection[str]) -> Settings:
    """The settings without those for a train or route that this railway lacks."""
    sections = []
    for position, setting in enumerate(settings.sections, start=1):
        if setting.route is not None and setting.route not in railway.routes.index:
            _log.warning("section setting %d: there is no route %s", position, setting.route)
        elif setting.train is None or setting.train in trains or renumbered(railway, setting):
            sections.append(setting)
    return settings.model_copy(update={"sections": tuple(sections)})


def _railway(timeline: Timeline, vector: VersionVector) -> CompiledRailway:
    if isinstance(railway := timeline.railway(vector), InputError):
        raise railway
    return railway


def _for_run(
    timeline: Timeline, run: Run, wanted: list[date], offers: _Offers, engine: Engine
) -> Iterator[Proposal | Unplanned]:
    extent = extent_of(run, run.zone or timeline.sources.timetable.zone, timeline.sources.margin)
    groups = [
        (met, some)
        for met, days in timeline.groups(extent, wanted).items()
        for some in _by_proposals(
            days, [it for vector in met for it in offers(vector).proposals.get(run.train, ())]
        )
    ]
    for met, days in groups:
        own = [
            (vector, proposal)
            for vector in met
            for proposal in offers(vector).proposals.get(run.train, ())
            if days[0] in days_in(proposal.days)
        ]
        if len(met) == len(own) == 1 and _meets_no_other(timeline, run, extent, own[0][1], days):
            yield own[0][1]
            continue
        alone = timeline.of([run.train])
        tried = [_fitted(alone, vector, it, days, engine) for vector, it in own]
        if fitting := [it for it in tried if not isinstance(it, Reason)]:
            yield from fitting[0] if len(fitting) == 1 else min(fitting, key=_manual_mm)
            continue
        causes = [str(it) for it in tried]
        causes += filter(None, (offers(vector).reasons.get(run.train) for vector in met))
        cause = causes[0] if causes else "no infrastructure is in force during the run"
        yield Unplanned(run.train, cause if len(groups) == 1 else f"from {days[0]}: {cause}")


def _meets_no_other(
    timeline: Timeline, run: Run, extent: Extent, proposal: Proposal, days: Sequence[date]
) -> bool:
    """Whether a proposal is for just these days, and is over before another version begins."""
    if len(days) != len(days_in(proposal.days)):
        return False
    if len(timeline.met(extent.on(days[0])[0], FOREVER_MS)) == 1:
        return True
    outline = plain_outline(plan_to_xml(proposal)) if has_timed_end(run) else None
    return outline is not None and outline.end <= extent.end


def _by_proposals(days: list[date], proposals: Sequence[Proposal]) -> list[list[date]]:
    """The days, split wherever facts for certain days have led to different proposals."""
    offered = [days_in(proposal.days) for proposal in proposals]
    groups = defaultdict(list)
    for day in days:
        groups[tuple(day in it for it in offered)].append(day)
    return list(groups.values())


def _fitted(
    timeline: Timeline, made_on: VersionVector, proposal: Proposal, days: list[date], engine: Engine
) -> list[Proposal] | Reason:
    """The proposal, manual wherever another version demands it; or why one refuses it outright."""
    plan = proposal.plan
    plan = plan if days == plan.days.dates() else narrowed(plan, days)
    fitted = []
    for piece in timeline.reissued([plan])[0]:
        (met,) = timeline.days_by_versions(outline_of(piece))
        for vector in met:
            if vector != made_on:
                piece = slowed(_railway(timeline, vector), piece)
        all_automatic = [steered(piece, Steering.AUTOMATIC)]
        decisions = (timeline.decide(it, all_automatic, engine)[0] for it in met if it != made_on)
        reasons = [reason for decision in decisions for reason in decision.reasons]
        for reason in reasons:
            if reason.code not in ("does-not-fit", "not-equipped"):
                return reason
        fitted.append(_made_manual(proposal, piece, reasons))
    return fitted


def _made_manual(proposal: Proposal, plan: Plan, reasons: Sequence[Reason]) -> Proposal:
    findings = {it.route: it.findings for it in reasons}

    def assessed(section: Assessment) -> Assessment:
        if section.route not in findings:
            return section
        found = tuple(dict.fromkeys((*section.findings, *findings[section.route])))
        verdict = Truth.FALSE if any(it.verdict is Truth.FALSE for it in found) else Truth.UNKNOWN
        return replace(section, steering=Steering.MANUAL, verdict=verdict, findings=found)

    rows = rows_of(steered(plan, Steering.MANUAL, findings))
    source = ProposalSource(
        plan.days, lambda: rows, lambda: tuple(map(assessed, proposal.sections))
    )
    return Proposal(proposal.train, proposal.warnings, source)


def _manual_mm(proposals: Sequence[Proposal]) -> int:
    sections = (section for proposal in proposals for section in proposal.sections)
    return sum(it.length_mm for it in sections if it.steering is Steering.MANUAL)
