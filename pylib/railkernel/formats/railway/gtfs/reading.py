"""Reads a feed from its path: onto a network, or by itself for `inspect`."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from railkernel._io import unusable
from railkernel.errors import InputError, located
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.railway.gtfs.feed import Feed
from railkernel.formats.railway.gtfs.files import opened
from railkernel.formats.railway.gtfs.records import Trip, complete_times
from railkernel.formats.railway.gtfs.stop_table import StopMatch
from railkernel.formats.railway.gtfs.timetable import FeedReader
from railkernel.model.network import Network
from railkernel.model.timetable import Timetable
from railkernel.model.train import RollingStock


def read_gtfs(
    path: Path,
    network: Network,
    stock: Sequence[RollingStock],
    stop_table: Sequence[StopMatch],
    day: date | None,
    account: Account,
) -> Timetable:
    """The trips of a feed that run in the network."""
    with _feed(path, account) as feed:
        return FeedReader(feed, network, stop_table, day).timetable(stock, account)


def feed_summary(path: Path, account: Account) -> dict[str, Any]:
    """What a feed holds, by the keys of `inspect --json`."""
    with _feed(path, account) as feed:
        feed.read_calendars(trips := feed.trips.values())
    days = [day for it in {trip.service for trip in trips} for day in it.days(feed.since, None)[0]]
    faults = ((trip.id, _fault(trip)) for trip in trips)
    return {
        "zone": feed.zone,
        "trips": len(trips),
        "stops": len(feed.stops),
        "calls": sum(len(trip.stop_times) for trip in trips),
        **({"first_day": str(min(days)), "last_day": str(max(days))} if days else {}),
        "left_out": [f"trip {name}: {fault}" for name, fault in faults if fault],
        "not_read": {"trips of other modes": len(feed.other_trips)} if feed.other_trips else {},
    }


@contextmanager
def _feed(path: Path, account: Account) -> Iterator[Feed]:
    try:
        with opened(path) as files:
            yield Feed(files, account)
    except OSError as error:
        raise unusable(path, error) from None
    except InputError as error:
        raise located(error, file=os.fspath(path)) from None


def _fault(trip: Trip) -> str | None:
    last = len(trip.stop_times) - 1
    return trip.fault or trip.service.fault or complete_times(trip.stop_times, 0, last)
