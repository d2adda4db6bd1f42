"""A run as it was submitted, and the days on which it is still the latest word on its train."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

from railkernel.model.days import OperatingDays, on_dates
from railkernel.model.record import digest
from railkernel.model.timetable import Run, Timetable
from railkernel.model.train import Dynamics, RollingStock
from railkernel.steering.compile.runs import RunOrigin, run_basis

NO_TIMETABLE = Timetable(revision="none", zone="UTC", runs=())
_ANY_DAY = OperatingDays(first=date(2000, 1, 1))
_USUAL_SPEED_KMH = Dynamics().max_speed_kmh


class Stock(NamedTuple):
    """Rolling stock with the digest of its description."""

    model: RollingStock
    digest: str


@dataclass(frozen=True, eq=False)
class Booking:
    """A run with the rolling stock that it came with, and the days on which it still counts."""

    run: Run
    """As it was submitted, with its revision and zone filled in."""
    stock: Mapping[str, Stock]
    days: frozenset[date]
    is_day_run: bool = False
    sequence: int | None = None
    """The number of the revision that brought it, if the sender numbers them."""
    inherited: frozenset[str] = frozenset()
    """The ids of the stock that an earlier revision described for it."""

    @property
    def zone(self) -> str:
        """The time zone of the run's times."""
        return self.run.zone or NO_TIMETABLE.zone

    @cached_property
    def origin(self) -> RunOrigin:
        """The stock and digest of the run, which stay the same when it loses days."""
        stock = {name: it.model for name, it in self.stock.items()}
        return RunOrigin(stock, self._basis(self.run))

    @cached_property
    def content(self) -> str:
        """A digest of all that is said about the run, but for its label and its days."""
        _, run_digest = self._basis(self.run.model_copy(update={"days": _ANY_DAY}))
        of_stock = (stated_usual_speeds(it.model) for it in self.stock.values())
        stated = [stated_usual_speeds(self.run), *of_stock]
        return digest(run_digest, stated) if any(stated) else run_digest

    @cached_property
    def current(self) -> Run:
        """The run on the days on which it still counts."""
        if self.days == days_in(self.run.days):
            return self.run
        return self.run.model_copy(update={"days": on_dates(self.days)})

    def _basis(self, run: Run) -> tuple[str, str]:
        return run_basis(NO_TIMETABLE, run, {name: it.digest for name, it in self.stock.items()})


def stated_usual_speeds(record: Run | RollingStock) -> list[int]:
    """Which of its dynamics state a top speed that equals the default, and so leaves no trace.

    Such a speed takes the place of a higher one, while one that is left out does not.
    """
    changes = (it.change for it in record.calls) if isinstance(record, Run) else ()
    all_dynamics = (record.dynamics, *(change and change.dynamics for change in changes))
    return [
        position
        for position, dynamics in enumerate(all_dynamics)
        if dynamics and "max_speed_kmh" in dynamics.model_fields_set
        if dynamics.max_speed_kmh == _USUAL_SPEED_KMH
    ]


@lru_cache(maxsize=4096)
def days_in(days: OperatingDays) -> frozenset[date]:
    """Operating days as a set, which runs with the same days share."""
    return frozenset(days.dates())


def stock_by_id(rolling_stock: Iterable[RollingStock]) -> dict[str, Stock]:
    """Rolling stock with its digests."""
    return {it.id: Stock(it, digest(it)) for it in rolling_stock}


def stock_names(run: Run) -> list[str]:
    """The ids under which a run looks for rolling stock."""
    changed = (call.change.rolling_stock for call in run.calls if call.change)
    return [run.rolling_stock or run.train, *filter(None, changed)]


def bookings_of(timetable: Timetable, stock: Mapping[str, Stock]) -> Iterator[Booking]:
    """The runs of a timetable on all their days, each with what it uses of this stock."""
    for run in timetable.runs:
        stamp = {"revision": run.revision or timetable.revision, "zone": run.zone or timetable.zone}
        used = {name: stock[name] for name in stock_names(run) if name in stock}
        yield Booking(run.model_copy(update=stamp), used, days_in(run.days))
