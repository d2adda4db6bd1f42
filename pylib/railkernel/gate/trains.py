"""The timetable as the gate holds it: the latest word on each train and day, and how it is stored.

A stored document holds the trains that a revision changed, and names the document before it. So
the log grows with the change, and a process that has the one before reads only the new one.
"""

import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from railkernel.model.record import content
from railkernel.model.timetable import Run, Timetable, UnreadRun
from railkernel.model.train import RollingStock
from railkernel.reference.steering.compiled import Days
from railkernel.storage.plans import dates_of, mask_of
from railkernel.workflows.bookings import (
    NO_TIMETABLE,
    Booking,
    Stock,
    bookings_of,
    stated_usual_speeds,
    stock_by_id,
)

_FORMAT = "railkernel-trains"
_SHORTEST_CHAIN = 100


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


@dataclass(frozen=True, eq=False)
class Trains:
    """The gate's timetable. It does not change; a revision makes a new one."""

    by_name: Mapping[str, Train] = field(default_factory=dict)
    stock: Mapping[str, Stock] = field(default_factory=dict)
    """The description that was last sent of each rolling stock."""
    revision: str = NO_TIMETABLE.revision
    zone: str = NO_TIMETABLE.zone
    sequence: int | None = None
    """The number that the next revision must exceed."""
    submission: str | None = None
    """The digest of the last accepted submission."""
    depth: int = 0
    """How many documents lie before this one in its chain."""

    @cached_property
    def bookings(self) -> dict[str, tuple[Booking, ...]]:
        """The runs that can be planned, by train."""
        return {name: some for name, train in self.by_name.items() if (some := train.usable)}

    @cached_property
    def timetable(self) -> Timetable:
        """The runs that can be planned, as one timetable."""
        bookings = [booking for some in self.bookings.values() for booking in some]
        stock = {name: item for booking in bookings for name, item in booking.stock.items()}
        unread = (
            UnreadRun(train=name, reason=reason)
            for name, train in self.by_name.items()
            if name not in self.bookings
            if (reason := train.unread or next(iter(train.refused.values()), None))
        )
        return Timetable.model_construct(
            revision=self.revision,
            zone=self.zone,
            rolling_stock=tuple(it.model for it in {**stock, **self.stock}.values()),
            runs=tuple(it.current for it in bookings),
            unread=tuple(unread),
        )


def without_days(bookings: Collection[Booking], days: Collection[date]) -> tuple[Booking, ...]:
    """The bookings that have a day left when these are taken from them."""
    cut = (
        booking
        if booking.days.isdisjoint(days)
        else replace(booking, days=booking.days.difference(days))
        for booking in (bookings if days else ())
    )
    return tuple(it for it in cut if it.days) if days else tuple(bookings)


def packed(
    old: Trains, old_digest: str | None, new: Trains, names: Collection[str] | None
) -> tuple[bytes, Trains]:
    """The document for a revision that changed these trains, or all, and what it loads as."""
    # Once a chain is as long as the timetable, writing all of it again costs little per revision.
    if names is None or old_digest is None or old.depth > max(_SHORTEST_CHAIN, len(new.by_name)):
        old, old_digest, names = Trains(depth=-1), None, new.by_name
    trains = {name: new.by_name.get(name) for name in names}
    sent = {name: it for name, it in new.stock.items() if old.stock.get(name) is not it}
    bookings = [booking for train in trains.values() if train for booking in train.bookings]
    stock = [*sent.values(), *(item for booking in bookings for item in booking.stock.values())]
    document = {
        "format": _FORMAT,
        "version": 1,
        "previous": old_digest,
        **{name: getattr(new, name) for name in ("revision", "zone", "sequence", "submission")},
        "descriptions": {key: _text(it) for it, key in {it.digest: it for it in stock}.values()},
        "stock": {name: it.digest for name, it in sent.items()},
        "trains": {name: train and _plain(train) for name, train in trains.items()},
    }
    return json.dumps(document).encode(), replace(new, depth=old.depth + 1)


def unpacked(
    digest: str | None, read: Callable[[str], bytes], known: Mapping[str | None, Trains]
) -> Trains:
    """The timetable that a document stands for. Its chain is read back to one that is `known`."""
    chain, start = [], Trains(depth=-1)
    while digest is not None:
        if digest in known:
            start = known[digest]
            break
        text = read(digest)
        if (document := json.loads(text)).get("format") != _FORMAT:
            start = _of_timetable(Timetable.model_validate_json(text))
            break
        chain.append(document)
        digest = document["previous"]
    if not chain:
        return start
    by_name, stock = dict(start.by_name), dict(start.stock)
    for document in reversed(chain):
        described = {
            key: Stock(RollingStock.model_validate_json(text), key)
            for key, text in document["descriptions"].items()
        }
        stock.update((name, described[key]) for name, key in document["stock"].items())
        for name, train in document["trains"].items():
            if train is None:
                by_name.pop(name, None)
            else:
                by_name[name] = _train(train, described)
    heading = {name: chain[0][name] for name in ("revision", "zone", "sequence", "submission")}
    return Trains(by_name, stock, **heading, depth=start.depth + len(chain))


def _of_timetable(timetable: Timetable) -> Trains:
    """The timetable of a database of schema 0001, which stored it whole."""
    stock, by_name = stock_by_id(timetable.rolling_stock), dict[str, Train]()
    for booking in bookings_of(timetable, stock):
        earlier = by_name.get(booking.run.train, Train()).bookings
        by_name[booking.run.train] = Train((*earlier, booking))
    for run in timetable.unread:
        train = by_name.get(run.train, Train())
        refused = dict.fromkeys(train.days, run.reason)
        by_name[run.train] = train._replace(refused=refused, unread=run.reason)
    return Trains(by_name, stock, timetable.revision, timetable.zone)


def _text(record: Run | RollingStock) -> str:
    if stated_usual_speeds(record):
        return record.model_dump_json(exclude_unset=True)
    return content(record)


def _plain(train: Train) -> dict[str, Any]:
    bookings = [
        {
            "run": _text(booking.run),
            "stock": [it.digest for it in booking.stock.values()],
            "days": mask_of(booking.days),
            "is_day_run": booking.is_day_run,
            "sequence": booking.sequence,
            "inherited": sorted(booking.inherited),
        }
        for booking in train.bookings
    ]
    refused: dict[str, list[str]] = {}
    for day, cause in sorted(train.refused.items()):
        refused.setdefault(cause, []).append(str(day))
    cancelled = sorted(map(str, train.cancelled))
    return {"runs": bookings, "cancelled": cancelled, "refused": refused, "unread": train.unread}


def _train(plain: dict[str, Any], described: Mapping[str, Stock]) -> Train:
    bookings = tuple(
        Booking(
            Run.model_validate_json(booking["run"]),
            {described[key].model.id: described[key] for key in booking["stock"]},
            _day_set(Days(*booking["days"])),
            booking["is_day_run"],
            booking["sequence"],
            frozenset(booking.get("inherited", ())),
        )
        for booking in plain["runs"]
    )
    refused = plain["refused"].items()
    return Train(
        bookings,
        frozenset(map(date.fromisoformat, plain["cancelled"])),
        {date.fromisoformat(day): cause for cause, days in refused for day in days},
        plain["unread"],
    )


@lru_cache(maxsize=4096)
def _day_set(days: Days) -> frozenset[date]:
    """Shared between the runs with the same days."""
    return frozenset(dates_of(days))
