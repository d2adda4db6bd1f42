"""Carries restrictions and facts over to versions in which their track or route has changed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time
from functools import cache, cached_property, partial
from itertools import chain, islice
from typing import NamedTuple

import sqlalchemy as sa

from railkernel.errors import InputError
from railkernel.model.clock import FOREVER_MS, to_ms
from railkernel.model.facts import EVERY, Fact
from railkernel.model.record import content
from railkernel.register.contents import Contents
from railkernel.register.networks import Infrastructure, Networks, network_key
from railkernel.register.succession import Succession
from railkernel.register.versions import RegisterAsOf, Version, period_of
from railkernel.steering.compile.dated import period_of as days_of
from railkernel.steering.compile.facts import EQUIPPED
from railkernel.storage import tables
from railkernel.storage.arrivals import Arrival

_Vector = tuple[int, ...]


Arrivals = Mapping[str, Arrival]
"""By the `content` of each fact."""


class _Home(NamedTuple):
    """The infrastructure on which something was placed."""

    vector: _Vector
    selected_at: int | None = None
    """An entry of the log, if the policy then chose otherwise between the owners' objects."""


class Placement:
    """Finds the networks that restrictions and facts were meant for, and compares them with one.

    A restriction or fact that has lost its place becomes a restriction on each track and route
    that it may concern, which leaves its attribute unknown and the route not set automatically.
    """

    def __init__(
        self, connection: sa.Connection, networks: Networks, known: RegisterAsOf, vector: _Vector
    ) -> None:
        self._connection, self._networks, self._known = connection, networks, known
        self._vector = known.without_restrictions(vector)
        self._succession = cache(self._succeed)
        self._known_at = cache(
            lambda seq: known if seq == FOREVER_MS else RegisterAsOf(connection, seq)
        )
        self._homes_at = cache(self._find_homes)

    def of_restriction(self, version: Version) -> list[Fact]:
        """The facts of one restriction, each as it is or as what stands in for it."""
        stored = Contents(self._connection, self._known, (version.number,)).objects()
        facts = [
            Fact.model_validate_json(item.text).model_copy(update={"restriction": True})
            for item in stored
        ]
        homes = self._homes_of_restriction(version)
        has = partial(self._networks.has, self._connection, self._known, self._vector)
        displaced = {
            fact: self._displacement(fact.object, fact.id, homes, has(fact.object, fact.id))
            for fact in facts
        }
        placed = [fact for fact, succession in displaced.items() if succession is None]
        anew = _by_attribute(placed)
        for fact, succession in displaced.items():
            if succession is not None:
                cause = (
                    f"restriction {version.number} on {fact.object} {fact.id} must be placed "
                    f"again, as that {fact.object} has changed or gone"
                )
                placed += _in_doubt(fact, succession, _settled(fact, anew), cause)
        return placed

    def of_facts(self, facts: Sequence[Fact], arrivals: Arrivals) -> list[Fact]:
        """The facts that have their place, and what stands in for the others.

        A fact that has no arrival is meant for whichever version has the id that it names.
        """
        placed: list[Fact] = []
        displaced: list[tuple[Fact, Succession]] = []
        for fact in facts:
            if succession := self._displacement_of_fact(fact, arrivals):
                displaced.append((fact, succession))
            else:
                placed.append(fact)
        anew = _by_attribute(placed)
        for fact, succession in displaced:
            name, settled = self._spelt(fact), _settled(fact, anew)
            if name is None or _holds_for_what_is_left(fact, name, succession):
                placed.append(fact)
                settled.add(fact.id.casefold())
            if name is None:
                cause = f"{fact.object} {fact.id} has gone, so its {fact.attribute} needs a place"
            elif _says_equipped(fact):
                continue
            else:
                cause = f"{fact.object} {name} has changed, so its {fact.attribute} needs a place"
            placed += _in_doubt(fact, succession, settled, cause)
        return placed

    def of_mark(self, route: str, arrival: Arrival) -> list[str] | None:
        """The routes that a manual mark may concern; `None` if its own runs where it did."""
        if arrival.register != FOREVER_MS:
            # Marks that arrived between the same two changes share their homes.
            arrival = arrival._replace(register=self._last_change_before(arrival.register + 1))
        fact = Fact(object="route", id=route, attribute="equipped", value=False)
        succession = self._displacement_of_fact(fact, {content(fact): arrival})
        if succession is None or not succession.had("route", route):
            return None
        if succession.runs_as_before(route):
            return None
        return [it for it in succession.routes_for(route) if not succession.runs_as_before(it)]

    def _displacement_of_fact(self, fact: Fact, arrivals: Arrivals) -> Succession | None:
        if fact.object == "train" or fact.id == EVERY:
            return None
        homes = self._homes_of_fact(fact, arrivals.get(content(fact)))
        if (name := self._spelt(fact)) is None:
            # A fact about what only a coming version has says nothing of this one.
            successions = map(self._succession, (*islice(homes, 1), *map(_Home, self._earlier)))
            return next((it for it in successions if it.had(fact.object, fact.id)), None)
        return self._displacement(fact.object, name, homes, is_there=True)

    def _homes_of_fact(self, fact: Fact, arrival: Arrival | None) -> Iterator[_Home]:
        """The infrastructure from a fact's arrival on, as it was known then, and as known later."""
        if arrival is None:
            return
        # By noon of its first day, that day's version is in force in any zone.
        noon = datetime.combine(fact.first_day or date(1970, 1, 1), time(12), UTC)
        from_ms = max(arrival.at_ms, to_ms(noon))
        later = (seq for seq in self._infrastructure_moves if seq > arrival.register)
        for seq in chain([arrival.register], later):
            yield from self._homes_at(seq, from_ms, FOREVER_MS)

    def _spelt(self, fact: Fact) -> str | None:
        """The id of the fact's track or route as the network spells it, if it has that."""
        return self._infrastructure.spelt(fact.object, fact.id)

    @cached_property
    def _infrastructure(self) -> Infrastructure:
        return self._networks.of(self._connection, self._known, self._vector)

    def _displacement(
        self, kind: str, name: str, homes: Iterable[_Home], is_there: bool
    ) -> Succession | None:
        """How the network has changed since something was placed; `None` if its place has not."""
        for home in homes:
            if home == _Home(self._vector):
                if is_there:
                    return None
            elif (succession := self._succession(home)).had(kind, name):
                return None if succession.has_kept(kind, name) else succession
        return None if is_there else self._succession(_Home(()))

    def _homes_of_restriction(self, restriction: Version) -> list[_Home]:
        """The infrastructure of a restriction's period, as it was known when that was delivered."""
        own = (seq for seq, number in self._moves if number == restriction.number)
        delivered, period = min(own, default=FOREVER_MS), period_of(restriction)
        return self._homes_at(self._last_change_before(delivered), period.from_ms, period.until_ms)

    def _last_change_before(self, seq: int) -> int:
        """The last entry of the log before this one that changed infrastructure or policy."""
        changes = chain(self._infrastructure_moves, self._policies)
        return max((it for it in changes if it < seq), default=0)

    def _find_homes(self, seq: int, from_ms: int, until_ms: int) -> list[_Home]:
        """The infrastructure of a period as it was known at an entry, the released first."""
        then = self._known_at(seq)
        vectors = (
            then.without_restrictions(era.vector)
            for statuses in ("released", ("provisional", "released"))
            for era in then.eras(from_ms, until_ms, statuses)
        )
        old, new = then.policy, self._known.policy
        is_alike = (old.selection, old.selection_by_class) == (
            new.selection,
            new.selection_by_class,
        )
        return [_Home(vector, None if is_alike else seq) for vector in dict.fromkeys(vectors)]

    @cached_property
    def _earlier(self) -> list[_Vector]:
        """The version vector with one owner's version set back, the latest first.

        A version is earlier if it was delivered or began earlier. Its owner may have none by now.
        """
        in_force = {it.owner: it for it in map(self._known.version, self._vector)}

        def is_earlier(version: Version) -> bool:
            if (current := in_force.get(version.owner)) is None:
                return any(version.valid_from < it.valid_from for it in in_force.values())
            return version.number < current.number or version.valid_from < current.valid_from

        def set_back(version: Version) -> _Vector:
            if version.owner not in in_force:
                # Whoever took its tracks over must not count as having had them.
                kept = (it for it in in_force.values() if it.valid_from <= version.valid_from)
                return tuple(sorted(it.number for it in (*kept, version)))
            return tuple(sorted(it.number for it in (in_force | {version.owner: version}).values()))

        return [
            set_back(version)
            for version in reversed(self._known.versions.values())
            if not version.is_restriction and is_earlier(version)
        ]

    @cached_property
    def _moves(self) -> list[tuple[int, int]]:
        """The log entry and the version of each change of status."""
        query = sa.select(tables.statuses.c.seq, tables.statuses.c.version).order_by("seq")
        return [(seq, number) for seq, number in self._connection.execute(query)]

    @cached_property
    def _infrastructure_moves(self) -> list[int]:
        numbers = {it.number for it in self._known.versions.values() if not it.is_restriction}
        return [seq for seq, number in self._moves if number in numbers]

    @cached_property
    def _policies(self) -> list[int]:
        """The log entry of each policy."""
        return list(self._connection.scalars(sa.select(tables.policies.c.seq)))

    def _succeed(self, home: _Home) -> Succession:
        known = self._known if home.selected_at is None else self._known_at(home.selected_at)
        new = self._infrastructure

        def compare() -> Succession:
            old = self._networks.of(self._connection, known, home.vector)
            return Succession(old.network, new.network)

        return new.successions.get(network_key(known, home.vector), compare)


def _holds_for_what_is_left(fact: Fact, name: str, succession: Succession) -> bool:
    """Whether a fact is about a route, or about the whole of a track that has only shrunk."""
    is_whole = (fact.from_mm, fact.to_mm, fact.direction) == (None, None, None)
    return fact.object == "route" or (is_whole and succession.has_shrunk(name))


def _says_equipped(fact: Fact) -> bool:
    with suppress(InputError):
        return fact.object == "route" and EQUIPPED.read(fact.value) == 1
    return False


def _by_attribute(facts: Iterable[Fact]) -> dict[tuple[str, str], list[Fact]]:
    filed = defaultdict(list)
    for fact in facts:
        filed[_attribute(fact)].append(fact)
    return filed


def _attribute(fact: Fact) -> tuple[str, str]:
    return fact.object, fact.attribute.casefold().removeprefix(f"{fact.object}.")


def _settled(fact: Fact, anew: Mapping[tuple[str, str], Sequence[Fact]]) -> set[str]:
    """The ids, in lower case, that have a fact on the same attribute for all the fact's days."""
    first, last = days_of(fact)
    return {
        other.id.casefold()
        for other in anew.get(_attribute(fact), ())
        if days_of(other)[0] <= first and last <= days_of(other)[1]
    }


def _in_doubt(fact: Fact, succession: Succession, settled: set[str], cause: str) -> Iterator[Fact]:
    """What stands in for a displaced fact, wherever it may belong and nothing has `settled` it."""

    def unknown(kind: str, name: str, attribute: str) -> Fact:
        whole = {"from_mm": None, "to_mm": None, "direction": None, "override": False}
        about = {"object": kind, "id": name, "attribute": attribute, "value": None}
        return fact.model_copy(
            update=whole | about | {"restriction": True, "file": None, "place": cause}
        )

    if fact.object == "route":
        routes = [it for it in succession.routes_for(fact.id) if it.casefold() not in settled]
    else:
        tracks = {it for it in succession.tracks_for(fact.id) if it.casefold() not in settled}
        # A train may stand on these tracks without taking a route over them.
        yield from (unknown("track", track, fact.attribute) for track in sorted(tracks))
        routes = succession.routes_over(tracks)
    yield from (unknown("route", route, "equipped") for route in routes)
