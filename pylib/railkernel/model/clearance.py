"""The track on which a vehicle fouls a switch or crossing: up to each leg's clearance point."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from railkernel.model.geometry import SIGN, Point
from railkernel.model.network import Network
from railkernel.model.topology import Topology
from railkernel.model.track import Switch

End = tuple[str, int]
"""A track, and the offset of one of its ends."""


def ends_of(switch: Switch, lengths_mm: Mapping[str, int]) -> set[End]:
    """The track ends that meet at a switch."""
    return {
        (end.track, 0 if end.end == "begin" else lengths_mm[end.track])
        for connection in switch.connections
        for end in (connection.a, connection.b)
    }


class Clearances:
    """The clearance points of a network's switches."""

    def __init__(self, network: Network) -> None:
        self._topology = Topology(network.tracks, network.switches)
        self._signals_mm: dict[tuple[str, int], list[int]] = defaultdict(list)
        for signal in network.signals:
            if signal.kind == "main":
                self._signals_mm[signal.track, SIGN[signal.direction]].append(signal.offset_mm)

    def fouled(self, switch: Switch, stand_in_mm: int) -> list[tuple[str, int, int]]:
        """The track, from and to of each stretch on which a vehicle fouls the switch.

        A leg without a clearance point gets the stand-in, but no more than up to a main signal
        that protects the switch. The toe, which every way shares, needs none. Each leg has at
        least the millimetre next to the switch.
        """
        leaving = self._topology.leaving
        ways = [{leaving(it.a), leaving(it.b)} for it in switch.connections]
        given_mm: dict[Point, int] = {}
        for point in switch.clearance_points:
            given_mm[leaving(point)] = max(point.distance_mm, given_mm.get(leaving(point), 0))
        found: list[tuple[str, int, int]] = []
        for leg in sorted(set.union(*ways) | given_mm.keys()):
            is_toe = all(leg in way for way in ways)
            distance_mm = given_mm.get(leg, 0 if is_toe else stand_in_mm)
            found += self._along(leg.reversed(), max(distance_mm, 1), leg not in given_mm)
        return found

    def _along(
        self, start: Point, distance_mm: int, ends_at_signals: bool
    ) -> Iterator[tuple[str, int, int]]:
        """The stretches within a distance of a track end, over whatever switches follow."""
        reach_mm, waiting = {start: distance_mm}, [start]
        while waiting:
            track, from_mm, sign = point = waiting.pop()
            left_mm, length_mm = reach_mm[point], self._topology.length_mm[track]
            if ends_at_signals:
                facing_mm = (max(abs(it - from_mm), 1) for it in self._signals_mm[track, -sign])
                left_mm = min([left_mm, *facing_mm])
            yield track, from_mm, from_mm + sign * min(left_mm, length_mm)
            for onward in self._topology.beyond(self._topology.track_end(point)):
                if left_mm - length_mm > reach_mm.get(onward, 0):
                    reach_mm[onward] = left_mm - length_mm
                    waiting.append(onward)
