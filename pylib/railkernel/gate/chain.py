"""How the gate's timetable is stored: as a chain of documents.

Each holds the trains that a revision changed, and names the document before it. So the log grows
with the change, and a process that has the one before reads only the new one.
"""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from railkernel.gate.trains import Train, Trains
from railkernel.model.record import content
from railkernel.model.timetable import Run, Timetable
from railkernel.model.train import RollingStock
from railkernel.reference.steering.compiled import Days
from railkernel.storage.plans import dates_of, days_of
from railkernel.workflows.bookings import (
    Booking,
    Stock,
    bookings_of,
    stated_usual_speeds,
    stock_by_id,
)

_FORMAT = "railkernel-trains"
_HEADING = ("revision", "zone", "sequence", "submission")
_SHORTEST_CHAIN = 100


class Label(NamedTuple):
    """What a whole timetable changes in the long-term runs that it leaves as they are."""

    revision: str
    sequence: int | None


class Change(NamedTuple):
    """In what one timetable may differ from the one before."""

    trains: Collection[str]
    stock: Collection[str] = ()
    label: Label | None = None
    """The new label of all other trains."""


def whole_change(old: Trains, new: Trains, label: Label) -> Change:
    """What a whole timetable changes."""

    def is_kept(name: str) -> bool:
        before, after = old.train(name), new.train(name)
        contents = [[it.content for it in train.bookings] for train in (before, after)]
        if name not in old.by_name or name not in new.by_name or contents[0] != contents[1]:
            return False
        return _plain(_labelled(before, label)) == _plain(after)

    def description(trains: Trains, name: str) -> str | None:
        return _text(trains.stock[name].model) if name in trains.stock else None

    trains = [it for it in dict.fromkeys([*new.by_name, *old.by_name]) if not is_kept(it)]
    stock = [it for it in {*old.stock, *new.stock} if description(old, it) != description(new, it)]
    return Change(trains, sorted(stock), label)


def packed(
    old: Trains, old_digest: str | None, new: Trains, change: Change
) -> tuple[bytes, Trains]:
    """The document for a revision, and what it loads as."""
    depth = old.depth + _weight(change.trains)
    # Once a chain is as long as the timetable, writing all of it again costs little per revision.
    if old_digest is None or depth > max(_SHORTEST_CHAIN, len(new.by_name)):
        old_digest, depth, change = None, 0, Change(new.by_name, new.stock)
    trains = {name: new.by_name.get(name) for name in change.trains}
    sent = {name: new.stock.get(name) for name in change.stock}
    bookings = [booking for train in trains.values() if train for booking in train.bookings]
    used = (item for booking in bookings for item in booking.stock.values())
    stock = {it.digest: it.model for it in (*filter(None, sent.values()), *used)}
    document = {
        "format": _FORMAT,
        "version": 2,
        "previous": old_digest,
        **{name: getattr(new, name) for name in _HEADING},
        "label": change.label,
        "descriptions": {key: _text(it) for key, it in stock.items()},
        "stock": {name: it and it.digest for name, it in sent.items()},
        "trains": {name: train and _plain(train) for name, train in trains.items()},
    }
    return json.dumps(document).encode(), replace(new, depth=depth)


def unpacked(
    digest: str | None, read: Callable[[str], bytes], known: Mapping[str | None, Trains]
) -> Trains:
    """The timetable that a document stands for. Its chain is read back to one that is `known`."""
    chain, start = [], Trains()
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
    return _continued(start, chain[::-1]) if chain else start


def _continued(start: Trains, chain: Sequence[dict[str, Any]]) -> Trains:
    """The timetable after these documents. Only the last word on each train is parsed."""
    stock: dict[str, Stock | None] = {}
    last: dict[str, int] = {}
    label, labelled_at = None, -1
    for position, document in enumerate(chain):
        for name, key in document["stock"].items():
            stock[name] = key and _stock(key, document["descriptions"][key])
        last.update(dict.fromkeys(document["trains"], position))
        if document.get("label"):
            label, labelled_at = Label(*document["label"]), position
    trains: dict[str, Train | None] = {}
    if label:
        trains = {name: _labelled(it, label) for name, it in start.by_name.items()}
    for name, position in last.items():
        plain = chain[position]["trains"][name]
        train = None if plain is None else _train(plain, chain[position]["descriptions"])
        is_earlier = position < labelled_at
        trains[name] = _labelled(train, label) if train and label and is_earlier else train
    depth = start.depth + sum(_weight(it["trains"]) for it in chain if it["previous"])
    heading = {name: chain[-1][name] for name in _HEADING}
    return replace(start.changed(trains, stock), **heading, depth=depth)


def _weight(trains: Collection[str]) -> int:
    return max(1, len(trains))


def _labelled(train: Train, label: Label) -> Train:
    def labelled(booking: Booking) -> Booking:
        run = booking.run.model_copy(update={"revision": label.revision})
        return replace(booking, run=run, sequence=label.sequence, inherited=frozenset())

    bookings = (it if it.is_day_run else labelled(it) for it in train.bookings)
    return train._replace(bookings=tuple(bookings))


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
    return Trains(revision=timetable.revision, zone=timetable.zone).changed(by_name, stock)


def _text(record: Run | RollingStock) -> str:
    if stated_usual_speeds(record):
        return record.model_dump_json(exclude_unset=True)
    return content(record)


def _plain(train: Train) -> dict[str, Any]:
    bookings = [
        {
            "run": _text(booking.run),
            "stock": [it.digest for it in booking.stock.values()],
            "days": days_of(booking.days),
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


def _train(plain: dict[str, Any], descriptions: Mapping[str, str]) -> Train:
    def stock(keys: Sequence[str]) -> dict[str, Stock]:
        described = (_stock(key, descriptions[key]) for key in keys)
        return {it.model.id: it for it in described}

    bookings = tuple(
        Booking(
            Run.model_validate_json(booking["run"]),
            stock(booking["stock"]),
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
def _stock(digest: str, text: str) -> Stock:
    """Shared between the runs that use it."""
    return Stock(RollingStock.model_validate_json(text), digest)


@lru_cache(maxsize=4096)
def _day_set(days: Days) -> frozenset[date]:
    """Shared between the runs with the same days."""
    return frozenset(dates_of(days))
