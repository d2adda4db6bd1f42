"""Signal-to-signal routes, for data that has only station paths. A route may cross borders."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from railkernel.errors import Problem
from railkernel.model.geometry import SIGN, Point, Span, direction_of, end_of, start_of
from railkernel.model.network import Flaws, Network
from railkernel.model.signalling import Route, Signal, StationPath
from railkernel.model.topology import Topology

MAX_ROUTES_FROM_A_SIGNAL = 2000
_MAX_SPANS = 1000


class _Leg(NamedTuple):
    """From a signal or the start of a station path, to a signal or the end of one."""

    entry: str | None
    spans: tuple[Span, ...]
    exit: str | None
    end: Point


def derived_routes(network: Network, found: Flaws) -> tuple[Route, ...]:
    """One for each way in which station paths lead from a main signal to the next.

    Where no station path leads on, or none leads there, a route ends or starts without a signal.
    """
    paths = [it for it in network.station_paths if it.signals is not None]
    if not paths:
        return ()
    topology = Topology(network.tracks, network.switches)
    signals = {it.id: it for it in network.signals}
    first_legs: dict[Point, dict[_Leg, None]] = defaultdict(dict)
    begun: dict[_Leg, StationPath] = {}
    ends = {end_of(it.path[-1]) for it in paths}
    reached = ends.union(*map(topology.beyond, ends))
    for path in paths:
        first, *others = _legs(path, signals)
        first_legs[start := start_of(path.path[0])][first] = None
        begun |= dict.fromkeys(others if start in reached else [first, *others], path)
    whole: dict[_Leg, None] = {}
    for leg, path in begun.items():
        if (completed := _completed(leg, first_legs, topology)) is None:
            message = f"more than {MAX_ROUTES_FROM_A_SIGNAL} ways lead on from it without a signal"
            found.append((path, (Problem("limit", message),)))
        whole |= dict.fromkeys(it for it in completed or () if it.spans)
    return tuple(_named(network, list(whole), signals))


def _legs(path: StationPath, signals: Mapping[str, Signal]) -> Iterator[_Leg]:
    entry, spans = None, list[Span]()
    governing = [signals[it] for it in path.signals or () if it in signals]
    for span in path.path:
        sign, at_mm = direction_of(span), span.from_mm
        here = (it for it in governing if it.track == span.track and SIGN[it.direction] == sign)
        for signal in sorted(here, key=lambda signal: (signal.offset_mm * sign, signal.id)):
            if at_mm * sign <= signal.offset_mm * sign <= span.to_mm * sign:
                spans += _between(span.track, at_mm, at_mm := signal.offset_mm)
                if spans or entry is None:
                    yield _Leg(entry, tuple(spans), signal.id, Point(span.track, at_mm, sign))
                    entry, spans = signal.id, []
        spans += _between(span.track, at_mm, span.to_mm)
    yield _Leg(entry, tuple(spans), None, end_of(path.path[-1]))


def _between(track: str, from_mm: int, to_mm: int) -> list[Span]:
    return [] if from_mm == to_mm else [Span(track=track, from_mm=from_mm, to_mm=to_mm)]


def _completed(
    leg: _Leg, first_legs: Mapping[Point, dict[_Leg, None]], topology: Topology
) -> list[_Leg] | None:
    done, waiting, count = [], [leg], 0
    while waiting:
        leg = waiting.pop()
        starts = () if leg.exit else (leg.end, *topology.beyond(leg.end))
        onward = [it for start in starts for it in first_legs.get(start, ())]
        count += len(onward)
        if count > MAX_ROUTES_FROM_A_SIGNAL or len(leg.spans) > _MAX_SPANS:
            return None
        done += [] if onward else [leg]
        waiting += [
            following._replace(entry=leg.entry, spans=leg.spans + following.spans)
            for following in onward
            if not set(following.spans) & set(leg.spans)
        ]
    return done


def _named(network: Network, legs: list[_Leg], signals: Mapping[str, Signal]) -> Iterator[Route]:
    """Such as "ZDW/A to ZDW/N3". Further ways between the same ends are numbered, by length."""
    points = {it.id: it.operating_point for it in network.tracks}
    given, seen = {it.id for it in network.routes}, Counter[str]()

    def label(signal: str | None, span: Span) -> str:
        found = signals.get(signal or "")
        if found is None:
            return span.track[:90]
        return (
            f"{points[found.track]}/{found.name}"
            if found.name and points[found.track]
            else found.id
        )[:90]

    def order(leg: _Leg) -> tuple[int, list[tuple[str, int, int]], str, str]:
        spans = [(it.track, it.from_mm, it.to_mm) for it in leg.spans]
        return sum(it.length_mm for it in leg.spans), spans, leg.entry or "", leg.exit or ""

    for leg in sorted(legs, key=order):
        name = f"{label(leg.entry, leg.spans[0])} to {label(leg.exit, leg.spans[-1])}"
        seen[name] += 1
        if seen[name] > 1:
            name += f" ({seen[name]})"
        if name not in given:
            overlap = signals[leg.exit].overlap if leg.exit else ()
            yield Route(id=name, path=leg.spans, entry=leg.entry, exit=leg.exit, overlap=overlap)
