"""The catalogue and the facts of one check, and which of a register's values they can read."""

import re
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from datetime import date

from railkernel.criteria.attributes import Side
from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.model.facts import EVERY, Fact
from railkernel.model.interoperability import Supply
from railkernel.model.network import Network
from railkernel.model.record import NOT_APPLICABLE, Value, require_unique
from railkernel.model.train import RollingStock
from railkernel.model.unread import UnreadField
from railkernel.route_check.formation import names_of
from railkernel.steering.compile.dated import period_of
from railkernel.steering.compile.facts import Facts

POWER_IN_USE, PROTECTION_IN_USE = "train.power_in_use", "train.protection_in_use"
FOLLOWS_FROM = {
    POWER_IN_USE: ("train.traction", "train.power_systems", "track.power_systems"),
    PROTECTION_IN_USE: ("train.leads", "train.protection", "track.protection"),
    "train.passenger_stop": ("train.carries_passengers",),
}
"""The attributes that the check sets, each with those from which it does."""

_UNRESTRICTED: dict[str, Value] = {
    "closed": False,
    "freight_allowed": True,
    "permitted_classes": NOT_APPLICABLE,
}
"""The check asks what fits a track. Rules of operation count in it only where they are stated."""


class Inputs:
    """Criteria and facts.

    Attributes:
        rules: The criteria.
        catalogue: The same compiled, with columns for all that the check itself reads of a track.
        facts: The facts. Without a day, those for certain days count as restrictions.
        named: The tracks that a fact names, in lower case.
    """

    def __init__(
        self,
        rules: Catalogue,
        facts: Sequence[Fact],
        networks: Iterable[Network],
        stock: Sequence[RollingStock],
        day: date | None,
    ) -> None:
        self.rules = rules
        self.catalogue = copy(compiled_catalogue(rules))
        names = self.catalogue.names
        own = [it for it in ("track.power_systems", "track.protection") if it not in names["track"]]
        self.catalogue.names = {"train": names["train"], "track": names["track"] + own}
        facts = [*_by_id(facts, stock), *_unless_stated(facts)]
        ids = _ids(networks, stock)
        periods = {period_of(it) for it in facts}
        in_force = ((it, bool(day)) for it in periods if not day or it[0] <= day <= it[1])
        self.facts = Facts(facts, self.catalogue.vocabulary, ids).on(frozenset(in_force))
        self.named = {it.id.casefold() for it in facts if it.object == "track"}

    def declared(self, side: Side, values: Mapping[str, Value]) -> dict[str, Value]:
        """Of the attributes that only this check reads, those that the rules declare."""
        attributes = self.catalogue.vocabulary.attributes
        return {name: it for name, it in values.items() if f"{side}.{name}" in attributes}

    def unread(self, side: Side, fields: Iterable[UnreadField]) -> tuple[UnreadField, ...]:
        """The same fields, with only the attributes that the rules declare."""

        def narrowed(field: UnreadField) -> UnreadField:
            kept = self.declared(side, dict.fromkeys(field.attributes))
            is_all = EVERY in field.attributes
            return field if is_all else field.model_copy(update={"attributes": tuple(kept)})

        return tuple(map(narrowed, fields))


def mode_id(stock: RollingStock, supply: Supply | None) -> str:
    """The name by which facts speak of a vehicle under one power system."""
    return f"{stock.id}/{supply.system}" if supply else stock.id


def _unless_stated(facts: Sequence[Fact]) -> list[Fact]:
    own = (it.attribute for it in facts if (it.object, it.id) == ("track", EVERY))
    stated = {re.sub(r"[\s-]+", "_", it.strip().lower()).removeprefix("track.") for it in own}
    values = ((name, it) for name, it in _UNRESTRICTED.items() if name not in stated)
    return [Fact(object="track", id=EVERY, attribute=name, value=it) for name, it in values]


def _by_id(facts: Sequence[Fact], stock: Sequence[RollingStock]) -> Iterable[Fact]:
    """The facts, with ids in place of the names of vehicle types."""
    ids: dict[str, set[str]] = {}
    for vehicle in stock:
        for name in names_of(vehicle):
            ids.setdefault(name.casefold(), set()).add(vehicle.id)
    for fact in facts:
        meant = ids.get(fact.id.casefold(), ()) if fact.object == "train" else ()
        yield fact.model_copy(update={"id": min(meant)}) if len(meant) == 1 else fact


def _ids(networks: Iterable[Network], stock: Sequence[RollingStock]) -> dict[str, set[str]]:
    ids: dict[str, set[str]] = {"track": set(), "route": set(), "train": {it.id for it in stock}}
    for network in networks:
        inner = [it for point in network.operating_points for it in point.tracks]
        names = [it.id for it in network.tracks] + [it.id for it in inner]
        names += [it.id for track in inner for it in track.platforms]
        require_unique("track or platform", names)
        ids["track"].update(names)
        ids["route"].update(it.id for it in network.routes)
    for vehicle in stock:
        supplies = vehicle.vehicle_type.supplies if vehicle.vehicle_type else ()
        ids["train"].update(mode_id(vehicle, it) for it in supplies)
    return ids
