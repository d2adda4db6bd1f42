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
from railkernel.model.clock import FOREVER_MS
from railkernel.model.extent import extent_of
from railkernel.model.plan import Plan, Steering, steered
from railkernel.model.plan_rows import rows_of
from railkernel.model.settings import Settings
from railkernel.model.timetable import Run, unread_runs, wanted_days
from railkernel.register.placement import Arrival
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
from railkernel.steering.validator.decision import slowed
from railkernel.steering.validator.reasons import Reason
from railkernel.workflows.bookings import days_in
from railkernel.workflows.marks import MarkPlaces
from railkernel.workflows.outline import outline_of
from railkernel.workflows.planning import Planning, validate_proposals
from railkernel.workflows.timeline import Timeline, VersionVector, narrowed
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
    timeline: Timeline, wanted: Mapping[str, Collection[date]], settings: Settings, engine: Engine
) -> Iterator[Proposal | Unplanned]:
    """Propose plans for some days of some trains. Nothing is validated.

    A version that cannot be compiled, or lacks what a setting names, stops no other day or train.
    """
    planner = _Planner(timeline, settings, engine, is_lenient=True)
    for run in timeline.sources.timetable.runs:
        if run.train in wanted and (
            days := sorted(days_in(run.days).intersection(wanted[run.train]))
        ):
            yield from _for_run(timeline, run, days, planner.offer, engine)


class _Planner:
    """Runs the generator once on each version that is asked for."""

    def __init__(
        self,
        timeline: Timeline,
        settings: Settings | None,
        engine: Engine,
        *,
        is_lenient: bool = False,
    ) -> None:
        self._timeline, self._settings = timeline, settings or Settings()
        self._engine, self._is_lenient = engine, is_lenient
        self.generated: dict[VersionVector, Generation] = {}
        self.offer = cache(self._offer)

    def _offer(self, vector: VersionVector) -> _Offer:
        railway, settings = self._timeline.railway(vector), self._settings
        if isinstance(railway, InputError):
            if not self._is_lenient:
                raise railway
            reason = f"the inputs do not fit together: {railway}"
            return _Offer({}, dict.fromkeys(self._timeline.sources.bookings, reason))
        if not railway.network.tracks:
            return _Offer({}, {})
        if self._is_lenient:
            settings = _applicable(settings, railway)
        else:
            settings = _with_placed_marks(settings, self._timeline, vector)
        generation = self.generated[vector] = propose_plans(railway, settings, engine=self._engine)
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
    arrivals = dict.fromkeys(range(len(settings.sections)), Arrival(FOREVER_MS, begin_ms))
    with timeline.sources.database.reading() as connection:
        sections = MarkPlaces(connection, timeline).placed(settings.sections, arrivals, [vector])
    return settings.model_copy(update={"sections": tuple(sections)})


def _applicable(settings: Settings, railway: CompiledRailway) -> Settings:
    """The settings without those for a train or route that this railway lacks, which are logged."""
    sections = []
    for position, setting in enumerate(settings.sections, start=1):
        runs = setting.train in railway.by_train or renumbered(railway, setting)
        if setting.train is not None and not runs:
            _log.warning("section setting %d: no train %s runs", position, setting.train)
        elif setting.route is not None and setting.route not in railway.routes.index:
            _log.warning("section setting %d: there is no route %s", position, setting.route)
        else:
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
            if days[0] in proposal.days.dates()
        ]
        tried = [_fitted(timeline, vector, it, days, engine) for vector, it in own]
        if fitting := [it for it in tried if not isinstance(it, Reason)]:
            yield from fitting[0] if len(fitting) == 1 else min(fitting, key=_manual_mm)
            continue
        causes = [str(it) for it in tried]
        causes += filter(None, (offers(vector).reasons.get(run.train) for vector in met))
        cause = causes[0] if causes else "no infrastructure is in force during the run"
        yield Unplanned(run.train, cause if len(groups) == 1 else f"from {days[0]}: {cause}")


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
