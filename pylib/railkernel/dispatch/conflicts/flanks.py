"""Which movements a route shuts out by locking a switch beside it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from railkernel.model.clearance import End, ends_of
from railkernel.model.network import Network
from railkernel.model.track import Switch


class FlankLock(NamedTuple):
    """A switch that only one train can have: on one of the routes, or over one of the legs."""

    switch: str
    routes: tuple[str, ...]
    legs: tuple[End, ...]


def flank_switch_locks(network: Network) -> Iterator[FlankLock]:
    """One lock for each route and its flank switch, and for each two that need it differently."""
    switches = {switch.id: switch for switch in network.switches}
    lengths_mm = {track.id: track.length_mm for track in network.tracks}
    demands: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for route in network.routes:
        for setting in route.flank_switches:
            demands[setting.switch].append((route.id, setting.position))
    for name, demanded in demands.items():
        for route_id, position in demanded if name in switches else ():
            yield FlankLock(name, (route_id,), _shut_legs(switches[name], position, lengths_mm))
        for (one, position), (other, other_position) in combinations(demanded, 2):
            if position != other_position and one != other:
                yield FlankLock(name, (one, other), ())


def _shut_legs(switch: Switch, position: str, lengths_mm: dict[str, int]) -> tuple[End, ...]:
    """Legs of which each way in another position has one. A way of unknown position is shut."""

    def legs(*ways: object) -> set[End]:
        return ends_of(switch.model_copy(update={"connections": ways}), lengths_mm)

    open_legs = legs(*(it for it in switch.connections if it.position == position))
    shut = [legs(it) for it in switch.connections if it.position != position]
    return tuple(sorted({leg for way in shut for leg in way - open_legs or way}))
