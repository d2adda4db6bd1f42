"""A timetable on infrastructure that changes: a run is checked against each version it meets."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cache, partial
from typing import NamedTuple
from weakref import WeakValueDictionary

from railkernel.engine import Engine
from railkernel.errors import InputError, did_you_mean
from railkernel.model.clock import LATEST, SECOND, from_ms
from railkernel.model.days import on_dates
from railkernel.model.extent import Extent, extent_of, has_timed_end
from railkernel.model.plan import Basis, Plan
from railkernel.model.record import digest
from railkernel.model.settings import Settings
from railkernel.register.versions import RegisterAsOf, Statuses
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.routing.running_time import time_run
from railkernel.steering.validator.decision import Decision, outlasts_facts, validate_plans
from railkernel.steering.validator.reasons import Reason, stale
from railkernel.storage.cache import Cache
from railkernel.workflows.bookings import Booking, days_in
from railkernel.workflows.outline import Outline, outline_of
from railkernel.workflows.railways import VersionVector, footing_of
from railkernel.workflows.sources import PiecedSources, Sources

_WHOLE_RAILWAYS_KEPT, _PARTS_KEPT = 4, 64

VersionsMet = tuple[VersionVector, ...]
"""The version vectors that one run meets, in order."""


class Window(NamedTuple):
    """When a plan is under way on some of its days, and the versions that it meets then."""

    extent: Extent
    met: VersionsMet


Windows = dict[Window, list[date]]


class Eras:
    """The succession of a register's versions, as it was known at one entry of the log."""

    def __init__(self, known: RegisterAsOf, statuses: Statuses = "released") -> None:
        self.known, self.changes = known, known.changes(statuses)
        self.vector: Callable[[int], VersionVector] = cache(
            lambda era: known.vector(self.changes[era - 1], statuses) if era else ()
        )
        self.footing = cache(partial(footing_of, known))

    def met(self, begin_ms: int, end_ms: int) -> VersionsMet:
        """The versions that are in force at some time of a half-open period."""
        first, last = (bisect_right(self.changes, ms) for ms in (begin_ms, end_ms - 1))
        return tuple(dict.fromkeys(map(self.vector, range(first, last + 1))))


class Timeline:
    """A timetable, rules and facts on the succession of a register's versions.

    The gate's has no trains until `of` chooses some.
    """

    def __init__(self, sources: Sources, eras: Eras) -> None:
        self.sources, self.known, self.met = sources, eras.known, eras.met
        self.footing, self._eras = eras.footing, eras
        self._digests: dict[VersionVector, tuple[str, str, str] | None] = {}
        self._in_use: WeakValueDictionary[VersionVector, CompiledRailway] = WeakValueDictionary()
        self._railways: Cache[VersionVector, CompiledRailway | InputError] = Cache(
            _PARTS_KEPT if isinstance(sources, PiecedSources) else _WHOLE_RAILWAYS_KEPT
        )

    def of(self, trains: Collection[str]) -> "Timeline":
        """A timeline that has these trains, and no more than it must."""
        sources = self.sources.of(trains)
        return self if sources is self.sources else self.with_sources(sources)

    def with_sources(self, sources: Sources) -> "Timeline":
        """Other runs, criteria or facts on the same versions."""
        return Timeline(sources, self._eras)

    def railway(self, vector: VersionVector) -> CompiledRailway | InputError:
        """The railway on one version of the infrastructure, or why it cannot be compiled."""

        def compile_() -> CompiledRailway | InputError:
            railway = self._in_use.get(vector) or self.sources.railway(self.footing(vector))
            if isinstance(railway, CompiledRailway):
                self._in_use[vector], self._digests[vector] = railway, railway.digests
            return railway

        return self._railways.get(vector, compile_)

    def eras(self, begin_ms: int, end_ms: int) -> list[tuple[int, int, VersionVector]]:
        """The parts of a period in which nothing changes: from, until, and the versions."""
        changes, vector = self._eras.changes, self._eras.vector
        first, last = (bisect_right(changes, ms) for ms in (begin_ms, end_ms - 1))
        cuts_ms = [begin_ms, *changes[first:last], end_ms]
        return [(cuts_ms[n], cuts_ms[n + 1], vector(first + n)) for n in range(len(cuts_ms) - 1)]

    def windows(self, plans: Sequence[Outline]) -> list[Windows]:
        """The days of each plan, by when it is under way and what it meets then.

        Where the timetable leaves the end open, the running time gives it. A longer window may
        meet a version on which the train is slower still, so that is repeated until it settles.
        """
        settled: list[Windows] = [{} for _ in plans]
        open_ended: list[tuple[int, Extent, list[date]]] = []
        for index, plan in enumerate(plans):
            days = plan.dates()
            booking = self._booking(plan.train, days[0])
            extent = Extent(plan.zone, plan.start, plan.start, self.sources.margin)
            if booking:
                extent = extent_of(booking.run, booking.zone, self.sources.margin)
            extent = extent.until(plan.end)
            if booking and not has_timed_end(booking.run):
                open_ended.append((index, extent, days))
            else:
                groups = self.groups(extent, days).items()
                settled[index] = {Window(extent, met): some for met, some in groups}
        arrivals: dict[tuple[VersionVector, int], timedelta] = {}
        while open_ended:
            tried = [
                (index, Window(extent, met), some)
                for index, extent, days in open_ended
                for met, some in self.groups(extent, days).items()
            ]
            wanted = {(vector, index) for index, window, _ in tried for vector in window.met}
            for vector, index in sorted(wanted - arrivals.keys()):
                arrivals[vector, index] = _arrival(self.railway(vector), plans[index])
            open_ended = []
            for index, window, days in tried:
                longer = window.extent.until(max(arrivals[it, index] for it in window.met))
                if longer == window.extent:
                    settled[index][window] = sorted([*settled[index].get(window, ()), *days])
                else:
                    open_ended.append((index, longer, days))
        return settled

    def days_by_versions(self, plan: Outline) -> dict[VersionsMet, list[date]]:
        """The plan's days, grouped by the versions that its run meets on them."""
        return _by_versions(self.windows([plan])[0])

    def groups(self, extent: Extent, days: Sequence[date]) -> dict[VersionsMet, list[date]]:
        """The days, by what the run meets on them."""
        throughout = self.met(extent.on(days[0])[0], extent.on(days[-1])[1])
        if len(throughout) == 1:
            return {throughout: list(days)}
        groups = defaultdict(list)
        for day in days:
            groups[self.met(*extent.on(day))].append(day)
        return groups

    def reissued(self, plans: Sequence[Plan], runs: Sequence[str] = ()) -> list[list[Plan]]:
        """Each plan's routes and times under the current inputs, one plan for each group of days.

        A plan whose run has changed keeps that digest, and so stays stale. `runs` has the `content`
        of the run that each was accepted for, which stays when only the operating days change.
        """
        by_run: list[tuple[int, Plan]] = []
        for index, plan in enumerate(plans):
            days_of_run: dict[Booking | None, list[date]] = defaultdict(list)
            for day in plan.days.dates():
                days_of_run[self.sources.booking_on(plan.train, day)].append(day)
            for booking, days in days_of_run.items():
                piece = plan if len(days_of_run) == 1 else narrowed(plan, days)
                if booking and is_made_for(booking, plan.basis.run, runs[index] if runs else ""):
                    names = dict(zip(("timetable", "run"), booking.origin.basis, strict=True))
                    piece = piece.model_copy(update={"basis": piece.basis.model_copy(update=names)})
                by_run.append((index, piece))
        pieces: list[list[Plan]] = [[] for _ in plans]
        windows = self.windows([outline_of(plan) for _, plan in by_run])
        for (index, plan), groups in zip(by_run, map(_by_versions, windows), strict=True):
            for met, days in groups.items():
                piece = plan if len(groups) == 1 else narrowed(plan, days)
                basis = self._basis(plan.basis, met)
                pieces[index].append(piece.model_copy(update={"basis": basis}))
        return pieces

    def by_facts(self, plan: Plan) -> list[Plan]:
        """The plan, split wherever facts for certain days make its run differ."""
        vectors = {vector for met in self.days_by_versions(outline_of(plan)) for vector in met}
        parts = [
            days_in(compiled_run.run.days)
            for railway in map(self.railway, sorted(vectors))
            if isinstance(railway, CompiledRailway)
            for compiled_run in railway.by_train.get(plan.train, ())
        ]
        groups = defaultdict(list)
        for day in plan.days.dates():
            groups[tuple(day in it for it in parts)].append(day)
        return [narrowed(plan, days) for days in groups.values()] if len(groups) > 1 else [plan]

    def validate(self, plans: Sequence[Plan], engine: Engine) -> list[Decision]:
        """Decide on each plan.

        A plan is accepted only if each version that it meets on any of its days accepts it.
        """
        outlines = list(map(outline_of, plans))
        windows = self.windows(outlines)
        grouped_days = list(map(_by_versions, windows))
        waiting: dict[VersionVector, dict[int, date]] = defaultdict(dict)
        for index, groups in enumerate(grouped_days):
            for met, days in groups.items():
                for vector in met:
                    waiting[vector].setdefault(index, days[0])
        reasons: list[list[Reason]] = [[] for _ in plans]
        for vector, firsts in waiting.items():
            decisions = self.decide(vector, [plans[index] for index in firsts], engine)
            railway = self.railway(vector)
            for (index, day), decision in zip(firsts.items(), decisions, strict=True):
                if decision and isinstance(railway, CompiledRailway) and railway.has_dated_facts:
                    outline, end = outlines[index], max(it.extent.end for it in windows[index])
                    reasons[index] += outlasts_facts(railway, outline.train, outline.days, end)
                is_plain = [len(met) for met in grouped_days[index]] == [1]
                when = "" if is_plain else f"for the run of {day}, on {self.named(vector)}: "
                reasons[index] += [_prefixed(when, it) for it in decision.reasons]
                if not decision.accepted and not decision.reasons:
                    reasons[index].append(Reason("internal-error", "it was not accepted"))
        for plan, groups, found in zip(plans, grouped_days, reasons, strict=True):
            for met in groups:
                pairs = zip(plan.basis, self._basis(plan.basis, met), strict=True)
                found += [stale(n, a, b) for n, ((_, a), (_, b)) in enumerate(pairs) if a != b]
        return [
            Decision(plan.train, not found, tuple(dict.fromkeys(found)))
            for plan, found in zip(plans, reasons, strict=True)
        ]

    def decide(
        self, vector: VersionVector, plans: Sequence[Plan], engine: Engine
    ) -> list[Decision]:
        """Decide against one version, whichever infrastructure, facts and rules the plans name."""
        railway = self.railway(vector)
        if isinstance(railway, InputError):
            reason = Reason("unusable-inputs", f"the inputs do not fit together: {railway}")
        elif not railway.network.tracks:
            reason = Reason("no-infrastructure", "no infrastructure is in force during the run")
        else:
            named = [
                it.model_copy(update={"basis": self._basis(it.basis, (vector,))}) for it in plans
            ]
            return list(map(self._with_help, validate_plans(railway, named, engine)))
        return [Decision(plan.train, False, (reason,)) for plan in plans]

    def named(self, vector: VersionVector) -> str:
        """A version vector in words, for a message."""
        versions = map(self.known.version, vector)
        since = max((it.valid_from for it in versions), default=from_ms(0))
        numbers = ", ".join(map(str, vector))
        return f"versions {numbers} (from {since:%Y-%m-%d %H:%M} UTC)" if vector else "no version"

    def _with_help(self, decision: Decision) -> Decision:
        """The decision on a train that the timetable lacks names the nearest one that it has."""
        sources, train = self.sources, decision.train or ""
        if decision or not isinstance(sources, PiecedSources) or train in sources.pieced.by_name:
            return decision
        help = did_you_mean(train, sources.pieced.by_name)
        reasons = (
            replace(reason, help=help) if reason.code == "unknown-train" else reason
            for reason in decision.reasons
        )
        return replace(decision, reasons=tuple(reasons))

    def _basis(self, claimed: Basis, met: VersionsMet) -> Basis:
        """The basis that a plan must name if it meets these versions.

        With one version, its digests are those that the same inputs have as files.
        """
        for vector in set(met) - self._digests.keys():
            ground = self.sources.ground(self.footing(vector))
            self._digests[vector] = None if isinstance(ground, InputError) else ground.digests
        known = [self._digests[vector] for vector in met]
        if None in known:
            return claimed
        columns = (list(dict.fromkeys(it)) for it in zip(*filter(None, known), strict=True))
        joined = (it[0] if len(it) == 1 else digest(it) for it in columns)
        names = ("infrastructure", "facts", "rules")
        return claimed.model_copy(update=dict(zip(names, joined, strict=True)))

    def _booking(self, train: str, day: date) -> Booking | None:
        """The train's run on this day; failing that, its first."""
        first = next(iter(self.sources.bookings.get(train, ())), None)
        return self.sources.booking_on(train, day) or first


def is_made_for(booking: Booking, run_digest: str, run_content: str) -> bool:
    """Whether a plan is for this run, by the digest that it names or by its content."""
    _, current = booking.origin.basis
    return run_digest == current or run_content == booking.content


def _arrival(railway: CompiledRailway | InputError, plan: Outline) -> timedelta:
    """When the train ends its run on the plan's routes; the earliest time if they do not fit."""
    compiled_run = (
        None if isinstance(railway, InputError) else railway.run_on(plan.train, plan.days)
    )
    if isinstance(railway, InputError) or compiled_run is None:
        return timedelta.min
    railway = railway.of(compiled_run)
    (faults,) = railway.kernel.validate([plan.claims], 1)
    broken = ("unknown-route", "gap", "missed-call", "no-reversal", "empty")
    if any(code in broken for code, _ in faults):
        return timedelta.min
    chain = [railway.routes.index[name] for name in plan.routes]
    positions_mm, *_ = railway.kernel.judge(compiled_run.position, chain)
    calls_mm = [positions_mm[checkpoint] for checkpoint in compiled_run.course.of_call]
    routes = [railway.routes.routes[index] for index in chain]
    supplement = Settings().running_supplement_percent / 100
    _, leaves_s = time_run(railway, compiled_run, routes, calls_mm, supplement).stops_s[-1]
    return math.ceil(min(leaves_s, LATEST / SECOND)) * SECOND


def _by_versions(windows: Windows) -> dict[VersionsMet, list[date]]:
    groups: dict[VersionsMet, list[date]] = {}
    for window, days in windows.items():
        groups[window.met] = sorted([*groups.get(window.met, ()), *days])
    return groups


def narrowed(plan: Plan, days: Iterable[date]) -> Plan:
    """The plan for only these of its days, with an id of its own."""
    chosen = sorted(days)
    name = f"{plan.train[:180]}@{chosen[0]}"
    return plan.model_copy(update={"id": name, "days": on_dates(chosen)})


def _prefixed(text: str, reason: Reason) -> Reason:
    return Reason(reason.code, text + reason.message, reason.route, reason.findings, reason.help)
