"""Turns stages into operations.

A stage is two operations. The first takes no time: it claims the stage's circuits, and releases
each one that the tail clears before the next waiting place, after the time that this takes. The
second runs to that place, and holds the rest for as long as the train must wait there.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.problem.definition import Operation, Use
from railkernel.dispatch.rescheduling.stage_graph import StageGraph
from railkernel.dispatch.rescheduling.stages import Hold, Stage

LEAVING, ARRIVING = -1, -2
"""In place of the circuits of a platform that another train holds for this one."""
_STANDING_MM = 2**60

Platforms = Mapping[str, set[int]]
"""For each track, the circuits on which the trains of a turn may stand."""


class Role(NamedTuple):
    """What a trip does with the platform of a turn, at its origin or its destination."""

    platforms: Platforms
    is_host: bool
    """The first to arrive and the last to leave hold it; the others are their guests."""


class Carried(NamedTuple):
    circuit: int
    ahead_mm: int
    is_overlap: bool
    sooner_s: int = 0
    """For one that the tail clears before the stage begins."""


class Start(NamedTuple):
    """The first operation of a stage."""

    operation: int
    stage: Stage
    lead_s: int
    releases_s: Mapping[int, int]
    """For each circuit that it holds; 0 for one that is kept."""


class Wait(NamedTuple):
    """The second operation of a stage."""

    duration_s: int = 0
    circuits: tuple[int, ...] = ()
    may_wait: bool = True
    overlap: tuple[int, ...] = ()
    passing_s: int = 0
    """The overlap's release time if the train keeps it until it runs on."""
    expiry_s: int = 0
    """Its release time if the train stands until it expires."""


class Entry(NamedTuple):
    """How a stage is come to."""

    source: int
    wait: Wait
    carried: tuple[Carried, ...] = ()
    stop: Stage | None = None
    """A stop just before, which has no operations since the train waits there for this stage."""


class Train:
    """The operations of trips that one set of vehicles runs in turn."""

    def __init__(self, rules: BlockingContext, now_s: int | None, buffer_s: int) -> None:
        self._overlap_s, self._now_s = rules.scenario.overlap_s, now_s
        self._margin_s = rules.scenario.formation_s + rules.scenario.release_s + buffer_s
        self._onward: list[list[int]] = [[]]
        self._operations = [Operation(0)]
        self._expiring: list[int] = []
        self._ends: list[tuple[str | None, Entry]] = [(None, Entry(0, Wait()))]

    def finished(self) -> list[Operation]:
        self._add(Operation(0), [it.source for _, it in self._ends])
        # The first successor is the planned one: an overlap expires only where that helps.
        for number in self._expiring:
            self._onward[number].reverse()
        pairs = zip(self._operations, self._onward, strict=True)
        return [it._replace(successors=tuple(onward)) for it, onward in pairs]

    def add(
        self,
        options: StageGraph,
        zero_s: int,
        roles: tuple[Role | None, Role | None],
        tokens: Mapping[int, Sequence[str]],
    ) -> list[Start]:
        """`tokens` are further resources, taken for an instant with the route over a circuit."""
        entries: dict[Stage, list[Entry]] = defaultdict(list)
        for stage in options.firsts:
            way = options.home[stage].way
            entries[stage] += [
                it for on, it in self._ends if on in (None, way.track(way.origin_mm))
            ]
        self._ends, starts = [], []
        for stage in options.stages:
            onward, by_state = options.onward[stage], defaultdict(list)
            for entry in entries.pop(stage, ()):
                by_state[entry.stop, entry.carried].append(entry)
            for (stop, carried), alike in by_state.items():
                if stage.is_short:
                    kept = tuple(_carried_on(it, stage) for it in carried)
                    for after in onward:
                        entries[after] += [it._replace(carried=kept, stop=stage) for it in alike]
                    continue
                lead_s = stop.run_s if stop else stage.lead_s
                held = [*carried, *(Carried(*it) for it in _holds(options, stage, roles))]
                releases_s, kept, overlap = self._released(options, stage, lead_s, held)
                operation = self._first(options, stage, zero_s + stage.claim_s, releases_s, tokens)
                start = self._add(operation, self._waits(alike))
                starts += [Start(start, stop, 0, {})] if stop else []
                starts.append(Start(start, stage, lead_s, releases_s))
                circuits = tuple(dict.fromkeys(it.circuit for it in kept))
                for after in onward:
                    wait = self._wait(stage, lead_s, after, circuits, overlap)
                    entries[after].append(Entry(start, wait, kept))
                if not onward:
                    way, is_host = options.home[stage].way, roles[1] and roles[1].is_host
                    track = way.track(way.destination_mm) if is_host else None
                    self._ends.append((track, Entry(start, Wait(0, circuits), kept)))
        return starts

    def hand_over(self, minimum_s: int) -> None:
        """The vehicles stand at least this long before the next trip."""
        self._ends = [
            (track, it._replace(wait=it.wait._replace(duration_s=minimum_s)))
            for track, it in self._ends
        ]

    def _add(self, operation: Operation, sources: Iterable[int]) -> int:
        for source in dict.fromkeys(sources):
            self._onward[source].append(len(self._operations))
        self._operations.append(operation)
        self._onward.append([])
        return len(self._operations) - 1

    def _released(
        self, options: StageGraph, stage: Stage, lead_s: int, held: Sequence[Carried]
    ) -> tuple[dict[int, int], tuple[Carried, ...], tuple[int, ...]]:
        """The release times, what is carried on, and an overlap that the train may stand before."""
        is_last, way = not options.onward[stage], options.home[stage].way
        is_end = way.stops[-1] and stage.begin_mm + stage.length_mm == way.destination_mm
        releases_s: dict[int, int] = {}
        kept, overlap = set(), []
        for it in held:
            after_s = lead_s + stage.time_to(it.ahead_mm) - it.sooner_s + self._margin_s
            if it.ahead_mm >= _STANDING_MM:
                kept.add(it._replace(ahead_mm=0) if is_last else it)
                after_s = 0
            elif not is_last and it.is_overlap and it.ahead_mm == stage.length_mm:
                if is_end or stage.stay_s >= self._overlap_s:
                    after_s += self._overlap_s
                else:
                    overlap.append(it.circuit)
                    after_s = 0
            elif not is_last and it.ahead_mm >= stage.length_mm:
                kept.add(_carried_on(it, stage))
                after_s = 0
            releases_s[it.circuit] = max(after_s, releases_s.get(it.circuit, 0))
        return releases_s, tuple(sorted(kept)), tuple(overlap)

    def _first(
        self,
        options: StageGraph,
        stage: Stage,
        claim_s: int,
        releases_s: Mapping[int, int],
        tokens: Mapping[int, Sequence[str]],
    ) -> Operation:
        """What was released before the present is nobody's concern."""
        onward, now_s = options.onward[stage], self._now_s

        def is_current(release_s: int) -> bool:
            if now_s is None or not stage.is_past:
                return True
            return (
                claim_s + release_s > now_s if release_s else not any(it.is_past for it in onward)
            )

        uses = [Use(str(it), s) for it, s in releases_s.items() if it >= 0 and is_current(s)]
        routed = (it.circuit for it in stage.holds if not it.is_overlap and not stage.is_past)
        uses += [Use(name) for circuit in routed for name in tokens.get(circuit, ())]
        latest_s = claim_s if stage.is_past else None
        return Operation(0, (), uses, claim_s, latest_s, all(it.may_hold for it in onward))

    def _wait(
        self,
        stage: Stage,
        lead_s: int,
        after: Stage,
        circuits: tuple[int, ...],
        overlap: tuple[int, ...],
    ) -> Wait:
        duration_s = max(lead_s + stage.run_s + stage.stay_s - after.lead_s, 0)
        if after.is_past:
            return Wait(duration_s)
        if not overlap:
            return Wait(duration_s, circuits, after.may_hold)
        expiry_s = lead_s + stage.run_s + self._overlap_s - duration_s
        margins_s = after.lead_s + self._margin_s, expiry_s + self._margin_s
        return Wait(duration_s, circuits, after.may_hold, overlap, *margins_s)

    def _waits(self, entries: Sequence[Entry]) -> list[int]:
        """To let its overlap expire, a train takes a further pair of operations."""
        sources, ends = defaultdict(list), []
        for entry in entries:
            sources[entry.wait].append(entry.source)
        for wait, before in sources.items():
            uses = [Use(str(it)) for it in wait.circuits if it >= 0]
            passing = [*uses, *(Use(str(it), wait.passing_s) for it in wait.overlap if it >= 0)]
            ends.append(
                self._add(Operation(wait.duration_s, (), passing, may_wait=wait.may_wait), before)
            )
            if wait.overlap and wait.may_wait:
                expiring = [*uses, *(Use(str(it), wait.expiry_s) for it in wait.overlap if it >= 0)]
                self._expiring.append(ends[-1])
                stands = self._add(Operation(0, (), expiring), ends[-1:])
                ends.append(self._add(Operation(0, (), uses), [stands]))
        return ends


def _carried_on(it: Carried, stage: Stage) -> Carried:
    if it.ahead_mm >= _STANDING_MM:
        return it
    sooner_s = stage.run_s - stage.time_to(it.ahead_mm) + it.sooner_s
    return Carried(it.circuit, max(it.ahead_mm - stage.length_mm, 0), it.is_overlap, sooner_s)


def _holds(options: StageGraph, stage: Stage, roles: tuple[Role | None, Role | None]) -> list[Hold]:
    blocking, (leaving, arriving) = options.home[stage], roles
    way, holds = blocking.way, stage.holds
    if leaving and not leaving.is_host and stage.kind == "origin":
        shared = leaving.platforms[way.track(way.origin_mm)]
        holds = [it._replace(circuit=LEAVING) if it.circuit in shared else it for it in holds]
    if arriving:
        shared = arriving.platforms[way.track(way.destination_mm)]
        if not arriving.is_host:
            return [it._replace(circuit=ARRIVING) if it.circuit in shared else it for it in holds]
        if stage.kind != "stop" and stage.begin_mm == blocking.entrances[-1].position_mm:
            return [*holds, *(Hold(it, _STANDING_MM, False) for it in sorted(shared))]
    return holds
