"""Gives trips their names and, from a table, their rolling stock."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from railkernel.errors import input_error
from railkernel.formats.railway.gtfs.records import Trip
from railkernel.model.facts import EVERY
from railkernel.model.train import RollingStock

_MAX_LISTED = 10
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
    if not text.isprintable():
        text = "".join(it if it.isprintable() else " " for it in text)
    return " ".join(text.split())[:70].strip()


def category(trip: Trip) -> str:
    """The letters with which the name of the route or trip begins, such as ICE or S."""
    names = (trip.route.short_name, trip.short_name, trip.route.long_name)
    return next((match[0] for it in names if (match := _CATEGORY.match(it))), "")


class Fleet:
    """Finds the rolling stock of a trip. Stock without `used_for` is used for its own name."""

    def __init__(self, stock: Iterable[RollingStock]) -> None:
        self._by_key: dict[str, list[str]] = defaultdict(list)
        self._spelt: dict[str, str] = {}
        for formation in stock:
            self._spelt |= {_folded(it): it.strip() for it in formation.used_for}
            for key in dict.fromkeys(map(_folded, formation.used_for or [formation.id])):
                self._by_key[key].append(formation.id)

    def of(self, trip: Trip) -> str | None:
        """The stock for the train, or else for its route, or else for its category, or for `*`."""
        for key in _keys(trip):
            if len(found := self._by_key.get(_folded(key), [])) > 1:
                message = f"both {found[0]} and {found[1]} are given as the rolling stock for {key}"
                raise input_error("ambiguous", message)
            if found:
                return found[0]
        return None

    def slips(self, trips: Collection[Trip], in_network: Iterable[Trip]) -> Iterator[str]:
        """A warning if an entry fits no trip while `*` takes some, as a slip of the pen has it."""
        unused = self._spelt.keys() - {EVERY}
        if not unused or EVERY not in self._by_key:
            return
        unused -= set(map(_folded, {key for trip in trips for key in _keys(trip)}))
        named = self._by_key.keys() - {EVERY}
        rest = (it for it in in_network if named.isdisjoint(map(_folded, _keys(it))))
        if unused and (kinds := sorted({category(it) or train_name(it) for it in rest})):
            entries = ", ".join(sorted(self._spelt[it] for it in unused)[:_MAX_LISTED])
            yield (
                f"rolling stock is given for {entries}, which no trip is called; "
                f"that for * goes to {', '.join(kinds[:_MAX_LISTED])}"
            )


def _keys(trip: Trip) -> Iterator[str]:
    """What a trip may be called in the table, the narrowest first."""
    names = trip.route.short_name, trip.route.long_name, trip.route.id
    return filter(None, (train_name(trip), *names, category(trip), EVERY))


def _folded(key: str) -> str:
    return "".join(unicodedata.normalize("NFKC", key).casefold().split())
