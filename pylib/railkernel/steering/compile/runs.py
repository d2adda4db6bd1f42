"""The runs of a timetable as the kernel compiles them, in parts whose days have equal facts."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import timedelta
from functools import cached_property
from typing import Any, NamedTuple

from railkernel._kernel import railway as _railway
from railkernel.errors import InputError, Problems
from railkernel.model.days import OperatingDays, day_mask, on_dates
from railkernel.model.extent import has_timed_end
from railkernel.model.record import digest
from railkernel.model.timetable import Run, Timetable
from railkernel.model.train import RollingStock
from railkernel.reference.railway.calls import Checkpoints
from railkernel.reference.steering import compiled
from railkernel.steering.compile.dated import UNDATED, InForce, days_by_facts
from railkernel.steering.compile.ground import Ground, OnDemand
from railkernel.steering.compile.sources import TimetableSource, stated_json
from railkernel.steering.compile.trains import Formation, formations, with_facts
from railkernel.steering.compile.troubles import Troubles


class CompiledRun(NamedTuple):
    """A run that can be planned, on those of its days that have the same facts."""

    position: int
    run: Run
    course: Checkpoints
    formations: list[Formation]
    compiled: compiled.Run
    in_force: InForce = UNDATED
    """The periods of facts about track that it meets; see `CompiledRailway.of`."""


class RunOrigin(NamedTuple):
    """The rolling stock that a run came with, and its revision and digest."""

    stock: Mapping[str, RollingStock]
    basis: tuple[str, str]


class Part(NamedTuple):
    """What is known of a `CompiledRun` without building it."""

    number: int
    """The position of its run in the timetable."""
    train: str
    days: OperatingDays
    of_train: InForce = UNDATED
    """The periods of facts about its train and its rolling stock that it meets."""
    in_force: InForce = UNDATED
    may_outlast: bool = False
    """Whether a plan for it may go on into days with other facts about track."""


class Gap(NamedTuple):
    """One attribute of a train in one phase of its run."""

    stock: str | None
    is_unknown: bool
    is_doubted: bool
    """Whether an unread field may bear on it."""


class Runs:
    """The runs that can be planned, and why the others cannot.

    The kernel says which have a mistake, and the reference words each.

    Attributes:
        unusable: The train of each run that cannot be planned, with the reason.
        parts: By position, what is known of each of the others.
        compiled: By position, all of each.
    """

    def __init__(
        self,
        ground: Ground,
        timetable: TimetableSource,
        digests: tuple[str, str, str],
        margin: timedelta,
        origin_of: Callable[[Run], RunOrigin] | None,
        troubles: Troubles,
    ) -> None:
        self._ground, self._timetable, self._origin_of = ground, timetable, origin_of
        self._margin, heading, facts = margin, timetable.heading, ground.facts
        self._stocks = {stock.id: stock for stock in heading.rolling_stock}
        self.of_track = facts.periods(it for it in facts.dated if it[0] != "train")
        reasons = self._ambiguous()
        usable = (number for number in range(len(timetable.trains)) if number not in reasons)
        parts = [part for number in usable for part in self._by_days(number)]
        stocks = _Stocks(self._stocks, self._stock_digests)
        self.kernel = _railway.Runs(
            ground.kernel,
            (ground.language, ground.places.found),
            timetable.kernel,
            [self._order(part, stocks) for part in parts],
            (stocks.described, stocks.choices),
            ground.language.defaults(facts, "train"),
            (heading.revision, heading.zone, *digests),
        )
        failed, problems = set(self.kernel.unusable()), Problems()
        for position in sorted(failed):
            with problems.at():
                reasons.setdefault(parts[position].number, []).append(
                    self._why(parts[position], troubles)
                )
        problems.raise_any()
        self.unusable = [(run.train, run.reason) for run in heading.unread]
        for number in sorted(reasons):
            self.unusable += [
                (timetable.trains[number], it) for it in dict.fromkeys(reasons[number])
            ]
        self.parts = [part for position, part in enumerate(parts) if position not in failed]
        self.compiled: Sequence[CompiledRun] = OnDemand(len(self.parts), self._compiled)

    @cached_property
    def positions(self) -> dict[str, list[int]]:
        """The positions of each train's parts."""
        positions: dict[str, list[int]] = {}
        for position, part in enumerate(self.parts):
            positions.setdefault(part.train, []).append(position)
        return positions

    def gaps(self, train: str, attribute: str) -> list[Gap]:
        """How it stands with one attribute in each phase of each of a train's runs."""
        ground, number = self._ground.kernel, self._ground.language.numbers[attribute]
        phases = (self.kernel.gaps(ground, position, number) for position in self.positions[train])
        return [Gap(*phase) for of_run in phases for phase in of_run]

    def origin(self, number: int) -> RunOrigin:
        """The stock and the basis of one run of the timetable, by its model."""
        run = self._timetable.run(number)
        if self._origin_of:
            return self._origin_of(run)
        return RunOrigin(self._stocks, run_basis(self._timetable.heading, run, self._stock_digests))

    def stock_of(self, number: int) -> Mapping[str, RollingStock]:
        """The rolling stock that one run of the timetable can choose from."""
        return self.origin(number).stock if self._origin_of else self._stocks

    def formations(self, part: Part) -> list[Formation]:
        """The train in each phase, as the reference makes it up."""
        facts, catalogue = self._ground.facts.on(part.of_train), self._ground.catalogue
        return [with_facts(it, part.train, facts, catalogue) for it in self._stated(part)]

    def _stated(self, part: Part) -> list[Formation]:
        run, units = self._timetable.run(part.number), self._ground.network.traction_units
        return list(
            formations(run, self.stock_of(part.number), units, self._ground.catalogue.vocabulary)
        )

    @cached_property
    def _stock_digests(self) -> dict[str, str]:
        return {} if self._origin_of else {name: digest(it) for name, it in self._stocks.items()}

    def _ambiguous(self) -> dict[int, list[str]]:
        """The runs that share a train and a day with another, or with one that was not read.

        A plan names a train and days, so these must lead to one run.
        """
        timetable, reasons = self._timetable, {}
        unread = {run.train for run in timetable.heading.unread}
        for train, numbers in timetable.by_train.items():
            if len(numbers) > 1 or train in unread:
                days = {number: timetable.days[number].dates() for number in numbers}
                starts = Counter(day for dates in days.values() for day in dates)
                for number, dates in days.items():
                    if clash := next((day for day in dates if starts[day] > 1), None):
                        reasons[number] = [f"more than one run has this name on {clash}"]
                    elif train in unread:
                        reasons[number] = ["another run of this name could not be read"]
        return reasons

    def _by_days(self, number: int) -> Iterator[Part]:
        timetable, facts = self._timetable, self._ground.facts
        whole = Part(number, timetable.trains[number], timetable.days[number])
        of_train = facts.periods(self._named(whole)) if facts.dated else ()
        if not of_train and not self.of_track:
            yield whole
            return
        run = timetable.run(number, keep=False)
        zone = run.zone or timetable.heading.zone
        groups = days_by_facts(run, zone, self._margin, of_train, self.of_track)
        may_outlast = bool(self.of_track) and not has_timed_end(run)
        for periods, dates in groups.items():
            days = whole.days if len(groups) == 1 else on_dates(dates)
            yield Part(number, whole.train, days, *periods, may_outlast)

    def _named(self, part: Part) -> set[tuple[str, str]]:
        """The names that facts about a run's train may give."""
        names = (part.train, *self._timetable.kernel.stock_names(part.number))
        return {("train", name) for name in names}

    def _order(self, part: Part, stocks: "_Stocks") -> tuple[Any, ...]:
        timetable, ground, choice, basis, about = self._timetable, self._ground, 0, None, []
        if self._origin_of or not timetable.is_plain(part.number):
            stock, basis = self.origin(part.number)
            choice = stocks.choice(stock) if self._origin_of else 0
        if ground.facts.named("train"):
            facts = ground.facts.on(part.of_train) if part.of_train else ground.facts
            about = [ground.language.about(facts, *name) for name in self._named(part)]
        days = None if part.days is timetable.days[part.number] else days_of(part.days)
        return part.number, days, choice, basis, about

    def _why(self, part: Part, troubles: Troubles) -> str:
        """The mistake that the reference finds in a run."""
        try:
            self._stated(part)
            self._ground.places.calls(self._timetable.run(part.number))
        except InputError as error:
            return str(error)
        try:
            self.formations(part)
        except InputError as error:
            troubles.report("misfit", error)
            return str(error)
        return "the kernel and the reference disagree on whether it has a mistake"

    def of_train(self, train: str) -> list[compiled.Run]:
        """A train's runs as the engines read them, without their models and formations."""
        return [_run(*self.kernel.run(position)) for position in self.positions.get(train, ())]

    def _compiled(self, position: int) -> CompiledRun:
        part = self.parts[position]
        run, (calls, of_call) = self._timetable.run(part.number), self.kernel.course(position)
        run = run if part.days == run.days else run.model_copy(update={"days": part.days})
        ready = _run(*self.kernel.run(position))
        reverses = any(call.reverses for call in run.calls)
        course = Checkpoints(ready.checkpoints, tuple(calls), tuple(of_call), reverses)
        return CompiledRun(position, run, course, self.formations(part), ready, part.in_force)


class _Stocks:
    """The rolling stock of runs as the kernel takes it. The first choice is the timetable's."""

    def __init__(self, own: Mapping[str, RollingStock], digests: Mapping[str, str]) -> None:
        self.described: list[tuple[bytes, str]] = []
        self.choices: list[list[tuple[str, int]]] = []
        self._numbers: dict[int, tuple[int, RollingStock]] = {}
        self._digests = digests
        self.choice(own if digests else {})

    def choice(self, stock: Mapping[str, RollingStock]) -> int:
        """The number of a new list of stock to choose from."""
        for name, model in stock.items():
            if id(model) not in self._numbers:
                self._numbers[id(model)] = len(self.described), model
                self.described.append((stated_json(model), self._digests.get(name, "")))
        self.choices.append([(name, self._numbers[id(it)][0]) for name, it in stock.items()])
        return len(self.choices) - 1


def _run(train: str, days: Any, zone: str, basis: Any, *rest: Any) -> compiled.Run:
    """A run from the kernel's unnamed tuples."""
    unnamed, phases, speed_tag = rest
    checkpoints = tuple(
        compiled.Checkpoint(
            tuple(map(compiled.Place._make, places)),
            *(min_mm, max_mm, compiled.Halt(halt), phase, time_s),
            reversal and compiled.ReversalTime(*reversal),
        )
        for places, min_mm, max_mm, halt, phase, time_s, reversal in unnamed
    )
    return compiled.Run(
        *(train, compiled.Days(*days), zone, compiled.Basis(*basis), checkpoints),
        *(tuple(map(compiled.Phase._make, phases)), speed_tag),
    )


def run_basis(timetable: Timetable, run: Run, stock_digests: Mapping[str, str]) -> tuple[str, str]:
    """The run's revision, and a digest of all that the timetable says about it."""
    changed = (call.change.rolling_stock for call in run.calls if call.change)
    stock = [stock_digests.get(name or "") for name in (run.rolling_stock or run.train, *changed)]
    bare = run.model_copy(update={"revision": None, "zone": None})
    return run.revision or timetable.revision, digest(bare, run.zone or timetable.zone, stock)


def days_of(days: OperatingDays) -> compiled.Days:
    """Operating days in the form that the engines read."""
    return compiled.Days(days.first.toordinal(), day_mask(days))
