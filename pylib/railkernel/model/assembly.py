"""Makes one network of objects from several sources, leaving out what does not fit."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from railkernel.errors import Problem
from railkernel.model.delivery import KIND_OF, KINDS, Border
from railkernel.model.derivation import derived_routes
from railkernel.model.network import LISTS, Flaws, Network, flaws
from railkernel.model.record import Record
from railkernel.model.signalling import OperatingPoint
from railkernel.model.track import ClearancePoint, Connection, Switch


def assemble(objects: Iterable[Record], name: str | None = None) -> tuple[Network, Flaws]:
    """The network of these objects, and those that were left out because they do not fit.

    Leaving something out takes routes away. Points that lose a leg are still points.
    """
    lists: dict[str, list[Any]] = {kind.field: [] for kind in KINDS.values()}
    for item in objects:
        lists[KINDS[KIND_OF[type(item)]].field].append(item)
    found = _join(lists.pop("borders"), lists["switches"])
    signals = {signal.id for signal in lists["signals"]}
    twins = [it for it in lists["detectors"] if it.id in signals]
    found += [(it, (Problem("duplicate", "a signal has the same id"),)) for it in twins]
    lists["detectors"] = [it for it in lists["detectors"] if it.id not in signals]
    whole: dict[str, Any] = {field: tuple(lists[field]) for field in LISTS}
    network = Network.model_construct(name=name, **whole)
    network = _pruned(network, found)
    if derived := derived_routes(network, found):
        network = _pruned(network.model_copy(update={"routes": network.routes + derived}), found)
    return network, found


def _pruned(network: Network, found: Flaws) -> Network:
    while more := flaws(network):
        found += more
        network = _without(network, {id(culprit) for culprit, _ in more})
    return network


def _join(borders: Sequence[Border], switches: list[Switch]) -> Flaws:
    sides, found = defaultdict(list), Flaws()
    for border in borders:
        sides[border.meets].append(border)
    for meets, ends in sides.items():
        if len(ends) == 2:
            a, b = (item.end for item in sorted(ends, key=lambda border: border.id))
            switches.append(Switch(id=meets, kind="border", connections=(Connection(a=a, b=b),)))
        else:
            problem = Problem("broken-path", f"{len(ends) - 1} other borders meet it at {meets}")
            found += [(it, (problem,)) for it in ends]
    return found


def _without(network: Network, culprits: set[int]) -> Network:
    tracks = {track.id for track in network.tracks}
    kept = {
        field: tuple(
            filter(
                None,
                (_rest(it, tracks) if id(it) in culprits else it for it in getattr(network, field)),
            )
        )
        for field in LISTS
    }
    return network.model_copy(update=kept)


def _rest(item: Record, tracks: set[str]) -> Record | None:
    """A switch or an operating point that reaches onto absent track still serves on the rest."""
    if isinstance(item, Switch):
        return _rest_of_switch(item, tracks)
    if isinstance(item, OperatingPoint):
        places = tuple(it for it in item.locations if it.track in tracks)
        return item.model_copy(update={"locations": places}) if places != item.locations else None
    return None


def _rest_of_switch(switch: Switch, tracks: set[str]) -> Switch | None:
    connections = tuple(it for it in switch.connections if {it.a.track, it.b.track} <= tracks)
    if not connections:
        return None
    points = tuple(it for it in switch.clearance_points if it.track in tracks)
    if not points and len({frozenset((it.a, it.b)) for it in connections}) == 1:
        # One at the switch itself adds no margin, and tells these points from a plain joint.
        end = connections[0].a
        points = (ClearancePoint(track=end.track, end=end.end, distance_mm=0),)
    return switch.model_copy(update={"connections": connections, "clearance_points": points})
