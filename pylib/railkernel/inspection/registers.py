"""Which attributes that the compatibility check reads are unknown in RINF or in ERATV."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from railkernel.criteria.catalogue import Catalogue
from railkernel.inspection.gaps import ranked
from railkernel.model.network import Network
from railkernel.model.train import RollingStock
from railkernel.reference.criteria.words import Code
from railkernel.route_check.ground import Ground, Site
from railkernel.route_check.inputs import FOLLOWS_FROM, POWER_IN_USE, PROTECTION_IN_USE, Inputs
from railkernel.route_check.train import Vehicle


def gaps_of_sections(network: Network, rules: Catalogue) -> list[dict[str, Any]]:
    """Count the tracks that lack each attribute, where a vehicle could need it."""
    ground, counts = Ground(Inputs(rules, [], [network], [], None)), Counter[str]()
    for site in (Site(ground, it) for it in network.tracks):
        rows = {
            part.row
            for piece in site.pieces
            for supply in site.supplies or [None]
            for pair in site.load_capabilities()
            for part in site.within(piece, supply, pair)
        }
        has_etcs = "ETCS" in str(ground.value(min(rows), "track.protection"))
        needed = _needed(ground.inputs, "track", bool(site.supplies), has_etcs, False)
        counts.update(it for it in needed if any(ground.value(row, it) is None for row in rows))
    return ranked(counts, len(network.tracks), "tracks")


def gaps_of_types(stock: Sequence[RollingStock], rules: Catalogue) -> list[dict[str, Any]]:
    """Count the vehicle types that lack each attribute, where a track could ask for it."""
    inputs, counts = Inputs(rules, [], [], stock, None), Counter[str]()
    for own in stock:
        vehicle = Vehicle(own, 1, inputs, {})
        supplies = own.vehicle_type.supplies if own.vehicle_type else ()
        rows = [vehicle.under(frozenset({Code.of(it.system)})) for it in supplies]
        has_etcs = "ETCS" in str(vehicle.values.get("train.protection"))
        stops = vehicle.values.get("train.carries_passengers") != 0
        for name in _needed(inputs, "train", bool(supplies), has_etcs, stops):
            counts[name] += any(row.get(name) is None for row in rows or [vehicle.values])
    return ranked(counts, len(stock), "trains")


def _needed(inputs: Inputs, side: str, has_power: bool, has_etcs: bool, stops: bool) -> set[str]:
    applies = {POWER_IN_USE: has_power, PROTECTION_IN_USE: has_etcs, "train.passenger_stop": stops}

    def counts(names: Collection[str]) -> bool:
        return all(applies.get(it, True) for it in names)

    read = {name for names in filter(counts, inputs.catalogue.reads) for name in names}
    return {it for it in read if it.startswith(side) and it not in FOLLOWS_FROM}
