"""A timetable on infrastructure that changes: a run is checked against each version it meets."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.engine import Engine
from railkernel.errors import InputError
from railkernel.model.clock import from_ms, instant, to_ms
from railkernel.model.days import on_dates
from railkernel.model.facts import Fact
from railkernel.model.plan import Basis, Plan
from railkernel.model.record import digest
from railkernel.model.timetable import Run, Timetable, leaves
from railkernel.register.restrictions import reconciled
from railkernel.register.snapshot import Snapshot
from railkernel.register.versions import RegisterAsOf, Statuses
from railkernel.steering.compile.facts import Facts
from railkernel.steering.compile.railway import CompiledRailway, ids_in, run_basis
from railkernel.steering.validator.decision import Decision, validate_plans
from railkernel.steering.validator.reasons import Reason, stale
from railkernel.storage.database import Database
from railkernel.workflows.outline import Outline, outline_of

UNTIMED_END = timedelta(minutes=15)
"""How long a run is taken to last after its last known time, if its last call has none."""
RAILWAYS_KEPT = 4

VersionVector = tuple[int, ...]
VersionsMet = tuple[VersionVector, ...]
"""The version vectors that one run meets, in order."""


class Extent(NamedTuple):
    """When a run is under way, by the clock of the day on which it starts."""

    zone: str
    start: timedelta
    end: timedelta

    def on(self, day: date) -> tuple[int, int]:
        """When the run of one day begins and ends, in milliseconds since 1970."""
        begin_ms = to_ms(instant(day, self.zone, self.start, self.start))
        return begin_ms, begin_ms + (self.end - self.start) // timedelta(milliseconds=1) + 1


class Sources:
    """Everything but the infrastructure, and the railways that it makes with some versions."""

    def __init__(
        self, database: Database, timetable: Timetable, rules: Catalogue, facts: Sequence[Fact]
    ) -> None:
        self.database, self.timetable, self.rules, self.facts = database, timetable, rules, facts
        self.runs: dict[str, list[Run]] = defaultdict(list)
        for run in timetable.runs:
            self.runs[run.train].append(run)
        self.stock_digests = {stock.id: digest(stock) for stock in timetable.rolling_stock}
        self.digests: dict[tuple[VersionVector, str], tuple[str, str, str]] = {}
        self.railway = lru_cache(RAILWAYS_KEPT)(self._compile)

    def _compile(self, of: "_Version") -> CompiledRailway | InputError:
        with self.database.reading() as connection:
            snapshot = Snapshot(connection, of.known, of.vector)
        try:
            facts = reconciled(
                [*self.facts, *snapshot.restrictions], compiled_catalogue(self.rules).vocabulary
            )
            return CompiledRailway(
                snapshot.network,
                self.timetable,
                rules=self.rules,
                facts=facts,
                allow_orphan_facts=True,
            )
        except InputError as error:
            return error


class _Version:
    """A version vector as the key of a cache.

    A vector means the same infrastructure for as long as the policy stays.
    """

    def __init__(self, known: RegisterAsOf, vector: VersionVector, policy: str) -> None:
        self.known, self.vector, self.key = known, vector, (vector, policy)

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Version) and self.key == other.key


class Timeline:
    """A timetable, rules and facts on the succession of a register's versions."""

    def __init__(
        self, sources: Sources, known: RegisterAsOf, statuses: Statuses = "released"
    ) -> None:
        self.sources, self.known, self.statuses = sources, known, statuses
        self._changes, self._policy = known.changes(statuses), digest(known.policy)
        self._vector: Callable[[int], VersionVector] = cache(
            lambda era: known.vector(self._changes[era - 1], statuses) if era else ()
        )

    def railway(self, vector: VersionVector) -> CompiledRailway | InputError:
        """The railway on one version of the infrastructure, or why it cannot be compiled."""
        made = self.sources.railway(_Version(self.known, vector, self._policy))
        if isinstance(made, CompiledRailway):
            self.sources.digests[vector, self._policy] = made.digests
        return made

    def met(self, begin_ms: int, end_ms: int) -> VersionsMet:
        """The versions that are in force at some time of a half-open period."""
        first, last = (bisect_right(self._changes, ms) for ms in (begin_ms, end_ms - 1))
        return tuple(dict.fromkeys(map(self._vector, range(first, last + 1))))

    def extent(self, plan: Outline) -> Extent:
        """When the plan is under way: from the first to the last time that it or its run gives."""
        if run := self._run(plan):
            return extent_of(run, plan.zone, plan.end)
        return Extent(plan.zone, plan.start, max(plan.start, plan.end))

    def days_by_versions(self, plan: Outline) -> dict[VersionsMet, list[date]]:
        """The plan's days, grouped by the versions that its run meets on them."""
        return self.groups(self.extent(plan), plan.dates())

    def only_version(self, plan: Outline) -> VersionVector | None:
        """The one version that the plan meets on all its days, if it is in its run's zone."""
        run = self._run(plan)
        if run is None or plan.zone != (run.zone or self.sources.timetable.zone):
            return None
        vectors = {vector for met in self.days_by_versions(plan) for vector in met}
        return vectors.pop() if len(vectors) == 1 else None

    def groups(self, extent: Extent, days: Sequence[date]) -> dict[VersionsMet, list[date]]:
        """The days, by what the run meets on them."""
        throughout = self.met(extent.on(days[0])[0], extent.on(days[-1])[1])
        if len(throughout) == 1:
            return {throughout: list(days)}
        groups = defaultdict(list)
        for day in days:
            groups[self.met(*extent.on(day))].append(day)
        return groups

    def reissued(self, plan: Plan) -> list[Plan]:
        """The same routes and times under the current versions, one plan for each group of days.

        It keeps the digest of its run, so a plan whose run has changed stays stale.
        """
        outline = outline_of(plan)
        groups, run = self.days_by_versions(outline), self._run(outline)
        sources, pieces = self.sources, []
        revision, content = (
            run_basis(sources.timetable, run, sources.stock_digests) if run else "--"
        )
        for met, days in groups.items():
            basis = self._basis(plan.basis, met)
            if content == basis.run:
                basis = basis.model_copy(update={"timetable": revision})
            piece = plan if len(groups) == 1 else narrowed(plan, days)
            pieces.append(piece.model_copy(update={"basis": basis}))
        return pieces

    def validate(self, plans: Sequence[Plan], engine: Engine) -> list[Decision]:
        """Decide on each plan.

        A plan is accepted only if each version that it meets on any of its days accepts it.
        """
        grouped_days = [self.days_by_versions(outline_of(plan)) for plan in plans]
        waiting: dict[VersionVector, dict[int, date]] = defaultdict(dict)
        for index, groups in enumerate(grouped_days):
            for met, days in groups.items():
                for vector in met:
                    waiting[vector].setdefault(index, days[0])
        reasons: list[list[Reason]] = [[] for _ in plans]
        for vector, firsts in waiting.items():
            decisions = self.decide(vector, [plans[index] for index in firsts], engine)
            for (index, day), decision in zip(firsts.items(), decisions, strict=True):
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
            return validate_plans(railway, named, engine)
        return [Decision(plan.train, False, (reason,)) for plan in plans]

    def named(self, vector: VersionVector) -> str:
        """A version vector in words, for a message."""
        versions = map(self.known.version, vector)
        since = max((it.valid_from for it in versions), default=from_ms(0))
        numbers = ", ".join(map(str, vector))
        return f"versions {numbers} (from {since:%Y-%m-%d %H:%M} UTC)" if vector else "no version"

    def _basis(self, claimed: Basis, met: VersionsMet) -> Basis:
        """The basis that a plan must name if it meets these versions.

        With one version, its digests are those that the same inputs have as files.
        """
        for vector in met:
            if (vector, self._policy) not in self.sources.digests:
                self.railway(vector)
        known = [self.sources.digests.get((vector, self._policy)) for vector in met]
        if None in known:
            return claimed
        columns = (list(dict.fromkeys(it)) for it in zip(*filter(None, known), strict=True))
        joined = (it[0] if len(it) == 1 else digest(it) for it in columns)
        names = ("infrastructure", "facts", "rules")
        return claimed.model_copy(update=dict(zip(names, joined, strict=True)))

    def _run(self, plan: Outline) -> Run | None:
        runs = self.sources.runs.get(plan.train, [])
        if len(runs) > 1:
            first = plan.dates()[0]
            runs = [it for it in runs if first in it.days.dates()] or runs
        return runs[0] if runs else None


def require_usable(timeline: Timeline, begin_ms: int, end_ms: int, *, check_names: bool) -> None:
    """Raise `InputError` unless the inputs fit each version of the period.

    With `check_names`, each fact must also be about something in one of them.
    """
    ids: dict[str, set[str]] = defaultdict(set)
    for vector in timeline.met(begin_ms, end_ms):
        if isinstance(railway := timeline.railway(vector), InputError):
            raise railway
        for kind, names in ids_in(railway.network, railway.timetable).items():
            ids[kind] |= names
    if check_names:
        Facts(timeline.sources.facts, compiled_catalogue(timeline.sources.rules).vocabulary, ids)


def require_timetable_usable(timeline: Timeline) -> None:
    """Raise `InputError` if the facts or rules do not fit a version that the timetable meets."""
    timetable = timeline.sources.timetable
    extents = [(extent_of(it, it.zone or timetable.zone), it.days.dates()) for it in timetable.runs]
    if extents:
        begin_ms = min(extent.on(days[0])[0] for extent, days in extents)
        end_ms = max(extent.on(days[-1])[1] for extent, days in extents)
        require_usable(timeline, begin_ms, end_ms, check_names=True)


def extent_of(run: Run, zone: str, at_least: timedelta = timedelta.min) -> Extent:
    """When a run is under way; it is taken to end no sooner than `at_least`."""
    times = [time for time in map(leaves, run.calls) if time is not None]
    margin = UNTIMED_END if leaves(run.calls[-1]) is None else timedelta()
    start = times[0] - timedelta(microseconds=times[0].microseconds)
    return Extent(zone, start, max(times[-1], at_least) + margin)


def narrowed(plan: Plan, days: Iterable[date]) -> Plan:
    """The plan for only these of its days, with an id of its own."""
    chosen = sorted(days)
    name = f"{plan.train[:180]}@{chosen[0]}"
    return plan.model_copy(update={"id": name, "days": on_dates(chosen)})


def _prefixed(text: str, reason: Reason) -> Reason:
    return Reason(reason.code, text + reason.message, reason.route, reason.findings, reason.help)
