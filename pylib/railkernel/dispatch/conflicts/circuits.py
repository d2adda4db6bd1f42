"""The blocks of each route, and the track circuits in them.

Track that no circuit covers is cut at the ends of routes, and each part stands in for a circuit.
Whatever else keeps a train out is made a circuit too: the track between the clearance points of a
switch, flank protection, and a closure.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from railkernel.dispatch.conflicts.aspects import SIGNAL_REACH_MM, Aspects
from railkernel.dispatch.conflicts.flanks import flank_switch_locks
from railkernel.dispatch.conflicts.restrictions import ClosedTrack
from railkernel.model import signalling
from railkernel.model.clearance import Clearances, End, ends_of
from railkernel.model.geometry import SIGN, Span, end_of, start_of
from railkernel.model.network import Network
from railkernel.model.track import Switch

USUAL_CLEARANCE_MM = 50_000
"""The stand-in for the distance from a switch to a clearance point."""
FARTHEST_CLEARANCE_MM = 200_000
"""A train that is further than this from a switch is clear of it, whatever its design."""

Role = Literal["track", "switch", "near-switch", "flank", "closure"]
Stretch = tuple[str, int, int]


class Circuit(NamedTuple):
    """A track circuit or, unless `is_real`, a part of a track that stands in for one."""

    name: str
    track: str
    is_real: bool
    role: Role = "track"
    """With "near-switch", it is not known whether two trains on it foul each other."""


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

    def __init__(self, network: Network, closed: Sequence[ClosedTrack] = ()) -> None:
        self.all = [Circuit(it.id, it.spans[0].track, True) for it in network.track_circuits]
        self.closures: dict[int, ClosedTrack] = {}
        """The circuits that stand for closures. They keep no two trains apart."""
        self.aspects = Aspects(network)
        self._network, self._closed = network, closed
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
        self._beside: dict[tuple[str, int], list[Piece]] = defaultdict(list)
        self._flanks: dict[str, list[int]] = defaultdict(list)
        self._forks: set[End] = set()
        clearances = Clearances(network)
        for switch in network.switches:
            self._add_switch(switch, clearances)
        self._add_stand_ins(network.routes)
        self._add_flanks()
        switches = {switch.id for switch in network.switches}
        self.lost_flanks = {
            route.id: lost
            for route in network.routes
            if (lost := [it.switch for it in route.flank_switches if it.switch not in switches])
        }
        """For each route that has any, the flank switches that the network lacks."""
        for closure in closed:
            number = self._add(Circuit(closure.track, closure.track, True, "closure"))
            self._lay(number, [(closure.track, closure.from_mm, closure.to_mm)], closure.direction)
            self.closures[number] = closure
        self.unrivalled = {
            number for number, it in enumerate(self.all) if it.role in ("closure", "near-switch")
        }
        """The circuits that two trains may hold at once without a conflict."""
        self.plain = {n for n, it in enumerate(network.track_circuits) if len(it.spans) == 1}
        """The track circuits that lie on one track alone."""
        self.stand_ins = {number for number, it in enumerate(self.all) if not it.is_real}
        self.blocks, self.overlap = cache(self._blocks), cache(self._overlap)
        self.lockings: dict[object, Any] = {}
        """Each `Locking` that has been worked out on these circuits, by all that it depends on."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Circuits, (self._network, self._closed)

    def extents(self) -> dict[str, list[Stretch]]:
        """The track that each circuit covers, by its name."""
        found = defaultdict(list)
        for track, pieces in self._on.items():
            for piece in pieces:
                found[self.all[piece.circuit].name].append((track, piece.begin_mm, piece.end_mm))
        for (track, _), pieces in self._beside.items():
            for piece in pieces:
                found[self.all[piece.circuit].name].append((track, piece.begin_mm, piece.end_mm))
        return found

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
        beside = self._beside.get((track, 1 if to_mm > from_mm else -1), ())
        for circuit, begin_mm, end_mm in (*self._on[track], *beside):
            if begin_mm < high and low < end_mm:
                ends = (abs(it - from_mm) for it in (max(low, begin_mm), min(high, end_mm)))
                yield Piece(circuit, *sorted(ends))

    def _overlap(self, route: str) -> list[Piece]:
        return self.pieces(map(_stretch, self._routes[route].overlap))

    def _blocks(self, name: str) -> list[Block]:
        """The blocks of a route.

        A main signal inside a route begins a new block, if a circuit begins beyond it.
        """
        route, signals_mm, length_mm, forked_mm = self._routes[name], {0}, 0, 0
        for span in route.path:
            track, from_mm, sign = start_of(span)
            ahead_mm = ((it - from_mm) * sign for it in self._signals[track, sign])
            signals_mm |= {length_mm + it for it in ahead_mm if 0 <= it < span.length_mm}
            length_mm += span.length_mm
            if end_of(span)[:2] in self._forks:
                forked_mm = length_mm
        by_signal = defaultdict(list)
        pieces = self.pieces(map(_stretch, route.path))
        begins_mm = {
            max(it for it in signals_mm if it <= piece.begin_mm)
            for piece in pieces
            if self.all[piece.circuit].role == "track"
        }
        # A flank needs protection until the train has cleared the route's last switch.
        pieces += [Piece(it, 0, forked_mm or length_mm) for it in self._flanks[name]]
        for piece in pieces:
            by_signal[max(it for it in begins_mm if it <= piece.begin_mm)].append(piece)
        return [
            Block(begin_mm, end_mm, begin_mm > 0 or self._is_signalled(route), by_signal[begin_mm])
            for begin_mm, end_mm in pairwise([*sorted(by_signal), length_mm])
        ]

    def _is_signalled(self, route: signalling.Route) -> bool:
        track, offset_mm, sign = start_of(route.path[0])
        behind_mm = ((offset_mm - it) * sign for it in self._signals[track, sign])
        is_near = any(0 <= it <= SIGNAL_REACH_MM for it in behind_mm)
        return is_near or route.entry not in self._detectors

    def _add(self, circuit: Circuit) -> int:
        self.all.append(circuit)
        return len(self.all) - 1

    def _lay(self, number: int, stretches: Iterable[Stretch], direction: int = 0) -> None:
        """Make every train on these stretches hold a circuit that covers no track of its own."""
        for track, *ends_mm in stretches:
            for sign in (direction,) if direction else (1, -1):
                self._beside[track, sign].append(Piece(number, *sorted(ends_mm)))

    def _add_switch(self, switch: Switch, clearances: Clearances) -> None:
        """Make a switch a circuit of its own, unless one track circuit keeps all of it clear.

        A circuit that spans all its legs is taken to reach the clearance points that are not given.
        """
        ends = ends_of(switch, self._lengths_mm)
        if len(ends) <= 2:
            return
        self._forks |= ends
        around = [
            {it.circuit for it in self._on[track] if offset_mm in (it.begin_mm, it.end_mm)}
            for track, offset_mm in ends
        ]
        is_spanned, name, track = set.intersection(*around), f"switch {switch.id}", min(ends)[0]
        if is_spanned and not switch.clearance_points:
            return
        number = self._add(Circuit(name, track, all(around), "switch"))
        self._lay(number, clearances.fouled(switch, 0 if is_spanned else USUAL_CLEARANCE_MM))
        if not is_spanned:
            farthest = clearances.fouled(switch, FARTHEST_CLEARANCE_MM)
            if farthest != clearances.fouled(switch, USUAL_CLEARANCE_MM):
                self._lay(self._add(Circuit(name, track, True, "near-switch")), farthest)

    def _add_flanks(self) -> None:
        """Give each route's flank protection circuits that only its rivals need too.

        Two routes may count on the same track being clear, or on a switch lying the same way.
        """
        extents: dict[int, list[Stretch]] = defaultdict(list)
        for track, pieces in self._on.items():
            for circuit, begin_mm, end_mm in pieces:
                extents[circuit].append((track, begin_mm, end_mm))
        for route in self._routes.values():
            met = (it.circuit for span in route.flank_areas for it in self._met(*_stretch(span)))
            for circuit in dict.fromkeys(it for it in met if it in extents):
                area = self.all[circuit]
                name = f"{area.name}, the flank of {route.id}"
                number = self._add(area._replace(name=name, role="flank"))
                self._lay(number, extents[circuit])
                self._flanks[route.id].append(number)
        for lock in flank_switch_locks(self._network):
            name = f"switch {lock.switch}, the flank of {lock.routes[0]}"
            track = self._routes[lock.routes[0]].path[0].track
            number = self._add(Circuit(name, track, True, "flank"))
            self._lay(number, [(on, max(at - 1, 0), max(at, 1)) for on, at in lock.legs])
            for name in lock.routes:
                self._flanks[name].append(number)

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
