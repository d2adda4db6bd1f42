"""Routes from each main signal to the next, in numbers that grow no faster than the network.

Paths between the same two signals that differ only in short connecting tracks make one route, the
shortest. Where signals are missing and routes would still multiply, they are cut at a stand-in: a
detector, which no blocking time takes for a signal.
"""

import heapq
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from railkernel.formats.railway.osm.layout import Arc, Layout
from railkernel.formats.railway.osm.tags import only_sign
from railkernel.model.geometry import SIGN, Location, Span
from railkernel.model.signalling import Detector, Route, Signal
from railkernel.model.unread import UnreadField

MAX_ROUTES_FROM_A_SIGNAL = 48
MAX_ROUTES_FROM_A_STAND_IN = 6

_PATHS_PER_ROUTE = 8
_LONG_MM, _CLEAR_OF_POINTS_MM = 400_000, 30_000


class _Mark(NamedTuple):
    """A place at which routes start or end, by its distance from the start of its arc."""

    arc: Arc
    along_mm: int
    id: str
    label: str
    is_signal: bool = False


class _Path(NamedTuple):
    length_mm: int
    arcs: tuple[Arc, ...]
    notable: tuple[Arc, ...]
    """The arcs on it that have a stopping place, or on which a train could wait."""


class _TooMany(Exception):
    def __init__(self, paths: list[_Path]) -> None:
        self.paths = paths


class RouteBuilder:
    """Works out the `routes`, and the `detectors` at which those without a signal start or end."""

    def __init__(
        self,
        layout: Layout,
        signals: Sequence[Signal],
        stops: Sequence[Location],
        by_hand: Mapping[Arc, Sequence[UnreadField]],
    ) -> None:
        """`by_hand` has the arcs that lead onto points which no interlocking throws."""
        self._by_hand = by_hand
        self._layout, self._chains = layout, layout.chains
        numbers = {chain.id: number for number, chain in enumerate(layout.chains)}
        self._stopping = {numbers[it.track] for it in stops}
        self._closed = set(self._against_one_way())
        self._onward, self._is_notable = cache(self._open_after), cache(self._can_wait_on)
        self._signals: dict[Arc, list[_Mark]] = defaultdict(list)
        for signal in signals:
            if signal.kind == "main":
                arc = Arc(numbers[signal.track], SIGN[signal.direction])
                along_mm = self._along(arc, signal.offset_mm)
                self._signals[arc].append(
                    _Mark(arc, along_mm, signal.id, signal.name or signal.id, is_signal=True)
                )
        for marks in self._signals.values():
            marks.sort()
        self._stand_ins: dict[Arc, _Mark] = {}
        self._for_signals: set[Arc] = set()
        """The arcs whose stand-ins end routes from signals too."""
        self._detectors: dict[str, Detector] = {}
        self._waiting = deque(mark for _, marks in sorted(self._signals.items()) for mark in marks)
        self._covered: set[Arc] = set()
        self.routes = list(self._named(self._all_paths()))

    @property
    def detectors(self) -> list[Detector]:
        """The ends of track and the stand-ins that routes name."""
        named = {end for route in self.routes for end in (route.entry, route.exit)}
        return [detector for name, detector in self._detectors.items() if name in named]

    @property
    def stand_ins(self) -> int:
        """At how many places routes from signals had to be cut."""
        return len(self._for_signals)

    def _against_one_way(self) -> Iterator[Arc]:
        for number, chain in enumerate(self._chains):
            for part in chain.parts:
                if allowed := only_sign(part.way.tags):
                    yield Arc(number, -allowed * part.sign)

    def _all_paths(self) -> Iterator[tuple[_Mark, _Mark, _Path]]:
        arcs = [Arc(number, sign) for number in range(len(self._chains)) for sign in (1, -1)]
        for arc in arcs:
            before = self._layout.onward.get(arc.reversed(), ())
            if all(it.reversed() in self._closed for it in before):
                self._waiting.append(self._detector(arc, 0))
        yield from self._drain()
        # A ring without signals has no start of its own.
        for arc in arcs:
            if arc not in self._covered and arc not in self._signals and not self._is_aside(arc):
                self._add_stand_in(arc)
                yield from self._drain()

    def _drain(self) -> Iterator[tuple[_Mark, _Mark, _Path]]:
        while self._waiting:
            start = self._waiting.popleft()
            while start.arc not in self._closed:
                try:
                    found = self._search(start)
                except _TooMany as excess:
                    arc = self._middle(excess.paths)
                    self._add_stand_in(arc)
                    self._for_signals.update([arc] if start.is_signal else [])
                else:
                    self._covered.update(arc for _, path in found for arc in path.arcs)
                    yield from ((start, end, path) for end, path in found)
                    break

    def _search(self, start: _Mark) -> list[tuple[_Mark, _Path]]:
        """The shortest path to each end, for each choice of notable tracks."""
        limit = MAX_ROUTES_FROM_A_SIGNAL if start.is_signal else MAX_ROUTES_FROM_A_STAND_IN
        queue, found = [_Path(0, (start.arc,), ())], list[tuple[_Mark, _Path]]()
        settled: dict[tuple[object, ...], _Path] = {}
        passed: list[_Path] = []
        while queue:
            path = heapq.heappop(queue)
            arc, is_first = path.arcs[-1], len(path.arcs) == 1
            if settled.setdefault((arc, is_first, path.notable), path) is not path:
                continue
            if end := self._end_on(arc, start, is_first):
                is_useful = (
                    end.is_signal or self._onward(arc) or is_first or not self._is_aside(arc)
                )
                found += [(end, path)] if is_useful else []
            else:
                passed += [] if is_first else [path]
                for longer in self._continued(path):
                    heapq.heappush(queue, longer)
            if passed and (len(found) > limit or len(passed) > limit * _PATHS_PER_ROUTE):
                raise _TooMany(passed)
        return found

    def _end_on(self, arc: Arc, start: _Mark, is_first: bool) -> _Mark | None:
        """Where a route from this start ends on the arc, if it does."""
        if arc not in self._signals and arc not in self._stand_ins and self._onward(arc):
            return None
        marks = list(self._signals.get(arc, ()))
        if arc in self._stand_ins and (arc in self._for_signals or not start.is_signal):
            marks.append(self._stand_ins[arc])
        ahead = (it for it in marks if not is_first or (it > start and it.id != start.id))
        if (end := next(ahead, None)) or self._onward(arc):
            return end
        return self._detector(arc, self._chains[arc.track].length_mm)

    def _continued(self, path: _Path) -> list[_Path]:
        length_mm, arcs, notable = path
        length_mm += self._chains[(last := arcs[-1]).track].length_mm
        notable = (*notable, last) if self._is_notable(last) else notable
        return [
            _Path(length_mm, (*arcs, arc), notable)
            for arc in self._onward(last)
            if arc not in arcs[1:] and (arc.track, -arc.sign) not in arcs
        ]

    def _middle(self, paths: list[_Path]) -> Arc:
        """The arc whose stand-in best halves these paths, if possible one to wait on."""
        uses = Counter(arc for path in paths for arc in path.arcs[1:])

        def merit(arc: Arc) -> tuple[int, int]:
            weight = 4 if self._is_notable(arc) else 1
            halving = min(uses[arc], len(paths) - uses[arc])
            return weight * halving, self._chains[arc.track].length_mm

        return max(uses, key=merit)

    def _add_stand_in(self, arc: Arc) -> None:
        if arc not in self._stand_ins:
            length_mm = self._chains[arc.track].length_mm
            mark = self._detector(arc, length_mm - min(_CLEAR_OF_POINTS_MM, length_mm // 2))
            self._stand_ins[arc] = mark
            self._waiting.append(mark)

    def _detector(self, arc: Arc, along_mm: int) -> _Mark:
        track, offset_mm = self._chains[arc.track].id, self._along(arc, along_mm)
        name = f"{track}@{offset_mm / 1000:.10g}"
        if name not in self._detectors:
            self._detectors[name] = Detector(id=name, track=track, offset_mm=offset_mm)
        return _Mark(arc, along_mm, name, f"{track}@{offset_mm // 1000}")

    def _named(self, found: Iterator[tuple[_Mark, _Mark, _Path]]) -> Iterator[Route]:
        """Such as "A to N3". Further routes of the same name are numbered."""
        uses, span = Counter[str](), cache(self._span)
        for start, end, path in found:
            spans = list(map(span, path.arcs))
            spans[-1] = span(path.arcs[-1], 0, end.along_mm)
            to_mm = end.along_mm if len(spans) == 1 else None
            spans[0] = span(path.arcs[0], start.along_mm, to_mm)
            if not (own := tuple(filter(None, spans))):
                continue
            name = f"{start.label[:90]} to {end.label[:90]}"
            uses[name] += 1
            thrown = filter(self._by_hand.__contains__, path.arcs[:-1])
            yield Route(
                id=name if uses[name] == 1 else f"{name} ({uses[name]})",
                path=own,
                entry=start.id,
                exit=end.id,
                unread_fields=tuple(
                    {field: None for arc in thrown for field in self._by_hand[arc]}
                ),
            )

    def _span(self, arc: Arc, from_mm: int = 0, to_mm: int | None = None) -> Span | None:
        """A part of an arc, up to its end unless told otherwise; `None` if it has no length."""
        chain = self._chains[arc.track]
        ends_mm = [
            self._along(arc, chain.length_mm if it is None else it) for it in (from_mm, to_mm)
        ]
        if ends_mm[0] == ends_mm[1]:
            return None
        return Span(track=chain.id, from_mm=ends_mm[0], to_mm=ends_mm[1])

    def _open_after(self, arc: Arc) -> list[Arc]:
        return [it for it in self._layout.onward.get(arc, ()) if it not in self._closed]

    def _is_aside(self, arc: Arc) -> bool:
        return arc.track not in self._stopping and self._chains[arc.track].is_siding

    def _can_wait_on(self, arc: Arc) -> bool:
        is_long = self._chains[arc.track].length_mm >= _LONG_MM
        return arc.track in self._stopping or (is_long and not self._is_aside(arc))

    def _along(self, arc: Arc, offset_mm: int) -> int:
        """An offset as the distance from the arc's start, and the other way round."""
        return offset_mm if arc.sign > 0 else self._chains[arc.track].length_mm - offset_mm
