"""Gives trips their names and, from a table, their rolling stock."""

import re
from collections import defaultdict
from collections.abc import Iterable

from railkernel.errors import input_error
from railkernel.formats.railway.gtfs.records import Trip
from railkernel.model.facts import EVERY
from railkernel.model.train import RollingStock

_CATEGORY = re.compile(r"[^\W\d_]+")


def train_name(trip: Trip) -> str:
    """Such as "ICE 1672": the trip's own name, its number after its line, or its route's name."""
    route, own = trip.route, trip.short_name
    line = route.short_name or route.long_name
    if own.isdecimal() and own not in line.split():
        return plain(f"{route.short_name or category(trip)} {own}")
    return plain((line if own.isdecimal() else own) or line or trip.id) or "trip"


def plain(text: str) -> str:
    """A cell as part of a name: printable, on one line, and short."""
    return " ".join("".join(it if it.isprintable() else " " for it in text).split())[:70].strip()


def category(trip: Trip) -> str:
    """The letters with which the name of the route or trip begins, such as ICE or S."""
    names = (trip.route.short_name, trip.short_name, trip.route.long_name)
    return next((match[0] for it in names if (match := _CATEGORY.match(it))), "")


class Fleet:
    """Finds the rolling stock of a trip. Stock without `used_for` is used for its own name."""

    def __init__(self, stock: Iterable[RollingStock]) -> None:
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for formation in stock:
            for key in dict.fromkeys(map(_folded, formation.used_for or [formation.id])):
                self._by_key[key].append(formation.id)

    def of(self, trip: Trip) -> str | None:
        """The stock for the train, or else for its route, or else for its category, or for `*`."""
        names = trip.route.short_name, trip.route.long_name, trip.route.id
        for key in filter(None, (train_name(trip), *names, category(trip), EVERY)):
            if len(found := self._by_key.get(_folded(key), [])) > 1:
                message = f"both {found[0]} and {found[1]} are given as the rolling stock for {key}"
                raise input_error("ambiguous", message)
            if found:
                return found[0]
        return None


def _folded(key: str) -> str:
    return "".join(key.casefold().split())
