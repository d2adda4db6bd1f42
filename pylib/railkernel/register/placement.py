"""Carries restrictions and facts over to versions in which their track or route has changed."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache

import sqlalchemy as sa

from railkernel.model.facts import EVERY, Fact
from railkernel.model.policy import RESTRICTION
from railkernel.register.contents import Contents
from railkernel.register.snapshot import Snapshot
from railkernel.register.succession import Succession
from railkernel.register.versions import RegisterAsOf, Version, period_of
from railkernel.storage import tables

_Vector = tuple[int, ...]


def placed_facts(
    connection: sa.Connection, known: RegisterAsOf, snapshot: Snapshot, facts: Sequence[Fact]
) -> list[Fact]:
    """The facts and the restrictions in force, made to fit the snapshot's network.

    A restriction that has lost its place becomes one on each route that it may concern, which
    leaves open whether that route may be set.
    """
    placement = _Placement(connection, known, snapshot)
    restrictions = defaultdict(list)
    for item in snapshot.objects(RESTRICTION):
        fact = Fact.model_validate_json(item.text)
        restrictions[item.version].append(fact.model_copy(update={"restriction": True}))
    placed = [*facts, *placement.for_orphans(facts)]
    for number, listed in restrictions.items():
        placed += placement.of_restriction(known.version(number), listed)
    return placed


class _Placement:
    """Finds the networks that restrictions and facts were meant for, and compares them."""

    def __init__(self, connection: sa.Connection, known: RegisterAsOf, snapshot: Snapshot) -> None:
        self._connection, self._known, self._network = connection, known, snapshot.network
        self._vector = tuple(it.number for it in snapshot.versions if not it.is_restriction)
        self._ids = {
            "track": {track.id for track in self._network.tracks},
            "route": {route.id for route in self._network.routes},
        }
        self._succession = cache(self._succeed)
        self._known_at = cache(lambda seq: RegisterAsOf(connection, seq))
        self._moves = cache(self._read_moves)

    def of_restriction(self, version: Version, facts: Sequence[Fact]) -> Iterator[Fact]:
        """The facts of one restriction, each as it is or as what stands in for it."""
        homes = self._homes(version)
        displaced = {fact: self._displacement(fact, homes) for fact in facts}
        placed = [fact for fact, succession in displaced.items() if succession is None]
        yield from placed
        for fact, succession in displaced.items():
            if succession is not None:
                cause = (
                    f"restriction {version.number} on {fact.object} {fact.id} must be placed "
                    f"again, as that {fact.object} has changed or gone"
                )
                yield from _in_doubt(fact, _routes(succession, fact, placed), cause)

    def for_orphans(self, facts: Sequence[Fact]) -> Iterator[Fact]:
        """What stands in for the facts about tracks and routes that earlier versions had."""
        folded = {kind: {it.casefold() for it in ids} for kind, ids in self._ids.items()}
        named = [fact for fact in facts if fact.object != "train" and fact.id != EVERY]
        placed = [fact for fact in named if fact.id.casefold() in folded[fact.object]]
        orphans = [fact for fact in named if fact.id.casefold() not in folded[fact.object]]
        earlier = self._earlier() if orphans else []
        for fact in orphans:
            successions = (self._succession(vector) for vector in earlier)
            if succession := next((it for it in successions if it.had(fact.object, fact.id)), None):
                cause = f"{fact.object} {fact.id} has gone, so its {fact.attribute} needs a place"
                yield from _in_doubt(fact, _routes(succession, fact, placed), cause)

    def _displacement(self, fact: Fact, homes: Sequence[_Vector]) -> Succession | None:
        """How the network has changed since the fact was placed; `None` if its place has not."""
        for vector in homes:
            if vector == self._vector:
                if fact.id in self._ids[fact.object]:
                    return None
            elif (succession := self._succession(vector)).had(fact.object, fact.id):
                return None if succession.has_kept(fact.object, fact.id) else succession
        return None if fact.id in self._ids[fact.object] else self._succession(())

    def _homes(self, restriction: Version) -> list[_Vector]:
        """The infrastructure of a restriction's period, as it was known when that was delivered."""
        moves = self._moves()
        delivered = min(seq for seq, number in moves if number == restriction.number)
        versions = self._known.versions
        before = (
            seq
            for seq, number in moves
            if seq < delivered and number in versions and not versions[number].is_restriction
        )
        then, period = self._known_at(max(before, default=0)), period_of(restriction)
        eras = [
            era
            for statuses in ("released", ("provisional", "released"))
            for era in then.eras(period.from_ms, period.until_ms, statuses)
        ]
        vectors = (tuple(n for n in it.vector if not versions[n].is_restriction) for it in eras)
        return list(dict.fromkeys(vectors))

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

    def _read_moves(self) -> list[tuple[int, int]]:
        """The log entry and the version of each change of status."""
        query = sa.select(tables.statuses.c.seq, tables.statuses.c.version)
        return [(seq, number) for seq, number in self._connection.execute(query)]

    def _succeed(self, vector: _Vector) -> Succession:
        return Succession(Contents(self._connection, self._known, vector).network, self._network)


def _routes(succession: Succession, fact: Fact, placed: Iterable[Fact]) -> Collection[str]:
    """The routes that a displaced fact may concern, but for places that have such a fact anew."""
    attribute = _spelt(fact)
    settled = {
        it.id.casefold() for it in placed if (it.object, _spelt(it)) == (fact.object, attribute)
    }
    if fact.object == "route":
        return [it for it in succession.routes_for(fact.id) if it.casefold() not in settled]
    tracks = succession.tracks_for(fact.id)
    return succession.routes_over({it for it in tracks if it.casefold() not in settled})


def _spelt(fact: Fact) -> str:
    return fact.attribute.casefold().removeprefix(f"{fact.object}.")


def _in_doubt(fact: Fact, routes: Iterable[str], cause: str) -> Iterator[Fact]:
    for route in routes:
        yield Fact(
            object="route",
            id=route,
            attribute="equipped",
            value=None,
            restriction=True,
            first_day=fact.first_day,
            last_day=fact.last_day,
            place=cause,
        )
