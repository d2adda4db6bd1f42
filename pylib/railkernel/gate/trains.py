"""The timetable as the gate holds it: the latest word on each train and day."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from railkernel.gate.layered import Layered
from railkernel.model.timetable import Timetable, UnreadRun, new_numbers
from railkernel.workflows.bookings import NO_TIMETABLE, Booking, Stock
from railkernel.workflows.sources import Bookings


class Train(NamedTuple):
    """All that the timetable's revisions have said about one train."""

    bookings: tuple[Booking, ...] = ()
    cancelled: frozenset[date] = frozenset()
    """The days that were cancelled singly, which a run of several days does not bring back."""
    refused: Mapping[date, str] = {}
    """The days on which the latest word is not known, each with the cause."""
    unread: str | None = None
    """Why the train's last run could not be read."""

    @property
    def days(self) -> frozenset[date]:
        """The days on which it is booked."""
        return frozenset().union(*(it.days for it in self.bookings))

    @property
    def usable(self) -> tuple[Booking, ...]:
        """The bookings, without the days on which a revision was refused."""
        return without_days(self.bookings, self.refused.keys())

    def booking_on(self, day: date) -> Booking | None:
        """Its usable run that starts on this day, if there is one."""
        return next((it for it in self.usable if day in it.days), None)

    @property
    def doubt(self) -> str | None:
        """Why the latest word on some of its runs is not known, if so."""
        return self.unread or next(iter(self.refused.values()), None)


@dataclass(frozen=True)
class _Tally:
    """How often each name occurs, filed under its lower case."""

    counts: Layered[Mapping[str, int]] = field(default_factory=Layered)

    def like(self, name: str) -> Collection[str]:
        return self.counts.get(name.casefold(), {}).keys()

    def changed(self, gone: Iterable[str], come: Iterable[str]) -> "_Tally":
        gains = Counter(come)
        gains.subtract(gone)
        changes: dict[str, dict[str, int]] = {}
        for name, gain in gains.items():
            if gain:
                folded = name.casefold()
                counts = changes.setdefault(folded, dict(self.counts.get(folded, {})))
                if count := counts.pop(name, 0) + gain:
                    counts[name] = count
        return _Tally(self.counts.changed({name: it or None for name, it in changes.items()}))


@dataclass(frozen=True, eq=False)
class Trains:
    """The gate's timetable. It does not change: `changed` makes a new one, at the change's cost."""

    by_name: Layered[Train] = field(default_factory=Layered)
    stock: Layered[Stock] = field(default_factory=Layered)
    """The description that was last sent of each rolling stock."""
    revision: str = NO_TIMETABLE.revision
    zone: str = NO_TIMETABLE.zone
    sequence: int | None = None
    """The number that the next revision must exceed."""
    submission: str | None = None
    """The digest of the last accepted submission."""
    depth: int = 0
    """How many trains the documents of its chain hold, but for the first."""
    _names: _Tally = field(default_factory=_Tally)
    _numbers: _Tally = field(default_factory=_Tally)

    def train(self, name: str) -> Train:
        """What is said about a train, which may be nothing."""
        return self.by_name.get(name) or Train()

    def changed(
        self, trains: Mapping[str, Train | None], stock: Mapping[str, Stock | None] = {}
    ) -> "Trains":
        """The timetable with these trains and this stock, and without those that are `None`."""
        old = {name: self.train(name) for name in trains if name in self.by_name}
        new = {name: train for name, train in trains.items() if train is not None}
        gone = [*_names(old), *(name for name in stock if name in self.stock)]
        come = [*_names(new), *(name for name, it in stock.items() if it)]
        return replace(
            self,
            by_name=self.by_name.changed(trains),
            stock=self.stock.changed(stock),
            _names=self._names.changed(gone, come),
            _numbers=self._numbers.changed(_numbers(old), _numbers(new)),
        )

    def part(self, trains: Collection[str]) -> tuple[Timetable, Bookings]:
        """The runs of these trains that can be planned: as one timetable, and by train."""
        chosen = {name: self.by_name[name] for name in self.by_name.in_order(trains)}
        bookings = {name: some for name, train in chosen.items() if (some := train.usable)}
        listed = [booking for some in bookings.values() for booking in some]
        stock = {name: item for booking in listed for name, item in booking.stock.items()}
        unread = (
            UnreadRun(train=name, reason=train.doubt)
            for name, train in chosen.items()
            if name not in bookings and train.doubt
        )
        fields = {
            "revision": self.revision,
            "zone": self.zone,
            "rolling_stock": tuple(it.model for it in stock.values()),
            "runs": tuple(it.current for it in listed),
            "unread": tuple(unread),
        }
        return NO_TIMETABLE.model_copy(update=fields), bookings

    def names(self) -> Iterator[str]:
        """The trains and the rolling stock that facts can be about."""
        return (name for spellings in self._names.counts.values() for name in spellings)

    def spellings(self, name: str) -> set[str]:
        """Those of the `names` that differ from this one at most in case."""
        return set(self._names.like(name))

    def renamed_since(self, earlier: "Trains") -> list[str]:
        """The names, in lower case, of which the `spellings` were others."""
        names = self._names.counts.differing(earlier._names.counts)  # noqa: SLF001
        return [name for name in names if self.spellings(name) != earlier.spellings(name)]

    def spelt_otherwise(self, ids: Mapping[str, Collection[str]]) -> tuple[str, ...]:
        """The spellings of those ids, given by lower case, that are not spelt alike everywhere."""
        found = ((self.spellings(name), given) for name, given in ids.items())
        unlike = (own for own, given in found if len(own.union(given)) > 1)
        return tuple(sorted(name for spellings in unlike for name in spellings))

    def using(self, names: Collection[str]) -> list[str]:
        """The trains that have one of these names in lower case, or stock that has."""
        return [
            name
            for name, train in (self.by_name.items() if names else ())
            if any(it.casefold() in names for it in _names({name: train}))
        ]

    def is_taken(self, number: str) -> bool:
        """Whether a train takes this number on its way."""
        return number in self._numbers.like(number)


def without_days(bookings: Collection[Booking], days: Collection[date]) -> tuple[Booking, ...]:
    """The bookings that have a day left when these are taken from them."""
    cut = (
        booking
        if booking.days.isdisjoint(days)
        else replace(booking, days=booking.days.difference(days))
        for booking in (bookings if days else ())
    )
    return tuple(it for it in cut if it.days) if days else tuple(bookings)


def _names(trains: Mapping[str, Train]) -> Iterator[str]:
    """The names by which a fact can be about these trains."""
    for name, train in trains.items():
        if (bookings := train.usable) or train.doubt:
            yield name
        for booking in bookings:
            yield from booking.stock
            if booking.run.rolling_stock:
                yield booking.run.rolling_stock


def _numbers(trains: Mapping[str, Train]) -> Iterator[str]:
    runs = (booking.run for train in trains.values() for booking in train.usable)
    return (number for run in runs for number in new_numbers(run))
