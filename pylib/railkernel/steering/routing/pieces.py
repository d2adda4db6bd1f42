"""Cuts the track into pieces, so that two routes are in each other's way if they share one."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import cache

from railkernel.reference.steering.compiled import Stretch
from railkernel.steering.compile.railway import CompiledRailway


class Pieces:
    """Numbers the pieces, which lie between the ends of routes. A crossing is one too."""

    def __init__(self, railway: CompiledRailway) -> None:
        self._routes, network = railway.routes.routes, railway.network
        cuts_mm: dict[int, set[int]] = defaultdict(set)
        for route in self._routes:
            first, last = route.stretches[0], route.stretches[-1]
            cuts_mm[first.track].add(first.from_mm)
            cuts_mm[last.track].add(last.to_mm)
        self._cuts_mm = {track: sorted(offsets_mm) for track, offsets_mm in cuts_mm.items()}
        # Two ways over a crossing share no track.
        self._crossings: dict[tuple[int, int], str] = {}
        for switch in network.switches:
            ends = {end for it in switch.connections for end in (it.a, it.b)}
            for end in ends if len(ends) > 3 else ():
                track = railway.tracks.index[end.track]
                offset_mm = 0 if end.end == "begin" else network.tracks[track].length_mm
                self._crossings[track, offset_mm] = switch.id
        self._numbers: dict[object, int] = {}
        self._along = cache(self._of_stretch)

    def of(self, route: int) -> list[int]:
        """The pieces of a route."""
        return list(set[int]().union(*map(self._along, self._routes[route].stretches)))

    def _of_stretch(self, stretch: Stretch) -> list[int]:
        track, from_mm, to_mm, _ = stretch
        cuts_mm, (low_mm, high_mm) = self._cuts_mm.get(track, ()), sorted((from_mm, to_mm))
        first, last = bisect_right(cuts_mm, low_mm), bisect_left(cuts_mm, high_mm)
        ends = ((track, from_mm), (track, to_mm))
        pieces = (
            *((track, index) for index in range(first, last + 1)),
            *(self._crossings[it] for it in ends if it in self._crossings),
        )
        return [self._numbers.setdefault(it, len(self._numbers)) for it in pieces]
