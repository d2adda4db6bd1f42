"""The blocks of each route, and the track circuits in them.

Track that no circuit covers is cut at the ends of routes, and each part stands in for a circuit.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from railkernel.model import signalling
from railkernel.model.geometry import SIGN, Span, start_of
from railkernel.model.network import Network
from railkernel.model.track import Switch

SIGNAL_REACH_MM = 500_000
"""A signal this close before a route's entry protects it."""

Stretch = tuple[str, int, int]


class Circuit(NamedTuple):
    """A track circuit or, unless `is_real`, a part of a track that stands in for one."""

    name: str
    track: str
    is_real: bool


class Piece(NamedTuple):
    """Where a path lies in one circuit."""

    circuit: int
    begin_mm: int
    end_mm: int


class Block(NamedTuple):
    """What is locked for a train to pass one signal. Positions count from the route's entry."""

    begin_mm: int
    end_mm: int
    has_signal: bool
    pieces: list[Piece]


class Circuits:
    """A network's track circuits, by number and by where they lie."""

    def __init__(self, network: Network) -> None:
        self.all = [Circuit(it.id, it.spans[0].track, True) for it in network.track_circuits]
        self._network = network
        self._routes = {it.id: it for it in network.routes}
        self._lengths_mm = {it.id: it.length_mm for it in network.tracks}
        self._on: dict[str, list[Piece]] = defaultdict(list)
        for number, circuit in enumerate(network.track_circuits):
            for span in circuit.spans:
                self._on[span.track].append(Piece(number, *sorted((span.from_mm, span.to_mm))))
        self._signals: dict[tuple[str, int], list[int]] = defaultdict(list)
        for signal in network.signals:
            if signal.kind == "main":
                self._signals[signal.track, SIGN[signal.direction]].append(signal.offset_mm)
        self._detectors = {it.id for it in network.detectors}
        self._switches: dict[tuple[str, int], int] = {}
        for switch in network.switches:
            self._add_switch(switch)
        self._add_stand_ins(network.routes)
        self.blocks, self.overlap = cache(self._blocks), cache(self._overlap)

    def __reduce__(self) -> tuple[Any, ...]:
        return Circuits, (self._network,)

    def pieces(self, stretches: Iterable[Stretch]) -> list[Piece]:
        """The circuits on a path of (track, from, to), in the order in which it enters them."""
        found: list[Piece] = []
        latest: dict[int, int] = {}
        along_mm = 0
        for track, from_mm, to_mm in stretches:
            met = sorted(self._met(track, from_mm, to_mm), key=lambda piece: piece.begin_mm)
            for circuit, begin_mm, end_mm in met:
                piece = Piece(circuit, along_mm + begin_mm, along_mm + end_mm)
                known = found[latest[circuit]] if circuit in latest else None
                if known and known.end_mm >= piece.begin_mm:
                    found[latest[circuit]] = known._replace(end_mm=max(known.end_mm, piece.end_mm))
                else:
                    latest[circuit] = len(found)
                    found.append(piece)
            along_mm += abs(to_mm - from_mm)
        return found

    def _met(self, track: str, from_mm: int, to_mm: int) -> Iterator[Piece]:
        low, high = sorted((from_mm, to_mm))
        for circuit, begin_mm, end_mm in self._on[track]:
            if begin_mm < high and low < end_mm:
                ends = (abs(it - from_mm) for it in (max(low, begin_mm), min(high, end_mm)))
                yield Piece(circuit, *sorted(ends))
        for offset_mm, along_mm in ((from_mm, 0), (to_mm, high - low - 1)):
            if (track, offset_mm) in self._switches:
                yield Piece(self._switches[track, offset_mm], along_mm, along_mm + 1)

    def _overlap(self, route: str) -> list[Piece]:
        return self.pieces(map(_stretch, self._routes[route].overlap))

    def _blocks(self, name: str) -> list[Block]:
        """The blocks of a route.

        A main signal inside a route begins a new block, if a circuit begins beyond it.
        """
        route, signals_mm, length_mm = self._routes[name], {0}, 0
        for span in route.path:
            track, from_mm, sign = start_of(span)
            ahead_mm = ((it - from_mm) * sign for it in self._signals[track, sign])
            signals_mm |= {length_mm + it for it in ahead_mm if 0 <= it < span.length_mm}
            length_mm += span.length_mm
        by_signal = defaultdict(list)
        for piece in self.pieces(map(_stretch, route.path)):
            by_signal[max(it for it in signals_mm if it <= piece.begin_mm)].append(piece)
        return [
            Block(begin_mm, end_mm, begin_mm > 0 or self._is_signalled(route), by_signal[begin_mm])
            for begin_mm, end_mm in pairwise([*sorted(by_signal), length_mm])
        ]

    def _is_signalled(self, route: signalling.Route) -> bool:
        track, offset_mm, sign = start_of(route.path[0])
        behind_mm = ((offset_mm - it) * sign for it in self._signals[track, sign])
        is_near = any(0 <= it <= SIGNAL_REACH_MM for it in behind_mm)
        return is_near or route.entry not in self._detectors

    def _add_switch(self, switch: Switch) -> None:
        """Make a switch a circuit of its own, if its legs share none.

        Two legs over a crossing share no track, so nothing else would keep their trains apart.
        """
        ends = {
            (end.track, 0 if end.end == "begin" else self._lengths_mm[end.track])
            for leg in switch.connections
            for end in (leg.a, leg.b)
        }
        around = [
            {it.circuit for it in self._on[track] if offset_mm in (it.begin_mm, it.end_mm)}
            for track, offset_mm in ends
        ]
        if len(ends) > 2 and not set.intersection(*around):
            self._switches |= dict.fromkeys(ends, len(self.all))
            self.all.append(Circuit(f"switch {switch.id}", min(ends)[0], all(around)))

    def _add_stand_ins(self, routes: Iterable[signalling.Route]) -> None:
        cuts = {track: {0, length_mm} for track, length_mm in self._lengths_mm.items()}
        for span in (span for route in routes for span in (*route.path, *route.overlap)):
            cuts[span.track] |= {span.from_mm, span.to_mm}
        for (track, _), offsets_mm in self._signals.items():
            cuts[track].update(offsets_mm)
        for track, cuts_mm in cuts.items():
            real = sorted(((it.begin_mm, it.end_mm) for it in self._on[track]), reverse=True)
            covered_mm = 0
            for low, high in pairwise(sorted(cuts_mm.union(*real))):
                while real and real[-1][0] <= low:
                    covered_mm = max(covered_mm, real.pop()[1])
                if high > covered_mm:
                    self._on[track].append(Piece(len(self.all), low, high))
                    name = f"{track} from {low / 1000:.10g} m to {high / 1000:.10g} m"
                    self.all.append(Circuit(name, track, False))


def _stretch(span: Span) -> Stretch:
    return span.track, span.from_mm, span.to_mm
