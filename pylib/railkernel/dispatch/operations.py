"""Turns stages into operations.

A stage is two operations. The first takes no time: it claims the stage's circuits, and releases
each one that the tail clears before the next waiting place, after the time that this takes. The
second runs to that place, and holds the rest for as long as the train must wait there.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from railkernel.dispatch.blocking import Rules
from railkernel.dispatch.options import Options
from railkernel.dispatch.problem import Operation, Use
from railkernel.dispatch.stages import Hold, Stage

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


class Entry(NamedTuple):
    """How a stage is come to: from an operation, after a time, with circuits still held."""

    source: int
    duration_s: int
    lead_s: int
    carried: tuple[Carried, ...]
    is_past: bool = False


class Train:
    """The operations of trips that one set of vehicles runs in turn."""

    def __init__(self, rules: Rules, now_s: int | None, buffer_s: int) -> None:
        self._scenario, self._now_s = rules.scenario, now_s
        self._margin_s = rules.scenario.formation_s + rules.scenario.release_s + buffer_s
        self._onward: list[list[int]] = [[]]
        self._operations = [Operation(0)]
        self._ends: list[tuple[str | None, Entry]] = [(None, Entry(0, 0, 0, ()))]

    def finished(self) -> list[Operation]:
        last = self._add(Operation(0))
        for _, end in self._ends:
            self._onward[end.source].append(last)
        pairs = zip(self._operations, self._onward, strict=True)
        return [it._replace(successors=tuple(dict.fromkeys(onward))) for it, onward in pairs]

    def add(
        self,
        options: Options,
        zero_s: int,
        roles: tuple[Role | None, Role | None],
        tokens: Mapping[int, Sequence[str]],
    ) -> list[Start]:
        """`tokens` are further resources, taken for an instant with the route over a circuit."""
        entries: dict[Stage, list[Entry]] = defaultdict(list)
        for stage in options.firsts:
            way = options.home[stage].way
            fitting = (it for track, it in self._ends if track in (None, way.track(way.origin_mm)))
            entries[stage] += [it._replace(lead_s=stage.lead_s) for it in fitting]
        self._ends, starts = [], []
        for stage in options.stages:
            holds, by_state = _holds(options, stage, roles), defaultdict(list)
            for entry in entries.pop(stage, ()):
                by_state[entry.lead_s, entry.carried].append(entry)
            for (lead_s, carried), alike in by_state.items():
                waits = self._waits(stage, alike)
                held = [*carried, *(Carried(*it) for it in holds)]
                for releases_s, kept in self._variants(options, stage, lead_s, held):
                    start = self._start(options, stage, zero_s + stage.claim_s, releases_s, tokens)
                    starts.append(Start(start, stage, lead_s, releases_s))
                    for wait in waits:
                        self._onward[wait].append(start)
                    for after in options.onward[stage]:
                        ahead_s = stage.run_s if stage.is_short else after.lead_s
                        duration_s = max(lead_s + stage.run_s + stage.stay_s - ahead_s, 0)
                        entries[after].append(
                            Entry(start, duration_s, ahead_s, kept, after.is_past)
                        )
                    if not options.onward[stage]:
                        way, is_host = options.home[stage].way, roles[1] and roles[1].is_host
                        track = way.track(way.destination_mm) if is_host else None
                        self._ends.append((track, Entry(start, 0, 0, kept)))
        return starts

    def hand_over(self, minimum_s: int) -> None:
        """The vehicles stand at least this long before the next trip."""
        self._ends = [(track, it._replace(duration_s=minimum_s)) for track, it in self._ends]

    def _add(self, operation: Operation) -> int:
        self._operations.append(operation)
        self._onward.append([])
        return len(self._operations) - 1

    def _waits(self, stage: Stage, entries: Sequence[Entry]) -> list[int]:
        waits: dict[int, int] = {}
        for it in entries:
            if it.duration_s not in waits:
                held = () if it.is_past else dict.fromkeys(each.circuit for each in it.carried)
                uses = [Use(str(circuit)) for circuit in held if circuit >= 0]
                operation = Operation(it.duration_s, uses=uses, may_wait=stage.may_hold)
                waits[it.duration_s] = self._add(operation)
            self._onward[it.source].append(waits[it.duration_s])
        return list(waits.values())

    def _start(
        self,
        options: Options,
        stage: Stage,
        claim_s: int,
        releases_s: Mapping[int, int],
        tokens: Mapping[int, Sequence[str]],
    ) -> int:
        """What was released before the present is nobody's concern."""
        onward = options.onward[stage]

        def is_current(release_s: int) -> bool:
            if self._now_s is None or not stage.is_past:
                return True
            return (
                claim_s + release_s > self._now_s
                if release_s
                else not any(it.is_past for it in onward)
            )

        uses = [Use(str(it), s) for it, s in releases_s.items() if it >= 0 and is_current(s)]
        routed = (it.circuit for it in stage.holds if not it.is_overlap and not stage.is_past)
        uses += [Use(name) for circuit in routed for name in tokens.get(circuit, ())]
        may_wait = all(it.may_hold for it in onward)
        latest_s = claim_s if stage.is_past else None
        return self._add(Operation(0, (), uses, claim_s, latest_s, may_wait))

    def _variants(
        self, options: Options, stage: Stage, lead_s: int, held: Sequence[Carried]
    ) -> Iterator[tuple[dict[int, int], tuple[Carried, ...]]]:
        """An overlap is kept until the train runs on, or is left to expire while it stands."""
        is_last = not options.onward[stage]
        way = options.home[stage].way
        is_end = way.stops[-1] and stage.begin_mm + stage.length_mm == way.destination_mm
        ending = [it for it in held if it.is_overlap and it.ahead_mm == stage.length_mm]
        may_stand = not is_last and all(it.may_hold for it in options.onward[stage])
        choices = [True] if is_end else [False, True] if may_stand or stage.stay_s else [False]
        for expires in choices if ending else [False]:
            releases_s: dict[int, int] = {}
            kept = set()
            for it in held:
                after_s = lead_s + stage.time_to(it.ahead_mm) - it.sooner_s + self._margin_s
                if it.ahead_mm >= _STANDING_MM:
                    kept.add(it._replace(ahead_mm=0) if is_last else it)
                    after_s = 0
                elif expires and it in ending:
                    after_s += self._scenario.overlap_s
                elif not is_last and (it.ahead_mm >= stage.length_mm or stage.is_short):
                    ahead_mm = it.ahead_mm - stage.length_mm
                    sooner_s = stage.run_s - stage.time_to(it.ahead_mm) + it.sooner_s
                    is_overlap = it.is_overlap and ahead_mm > 0
                    kept.add(Carried(it.circuit, max(ahead_mm, 0), is_overlap, sooner_s))
                    after_s = 0
                releases_s[it.circuit] = max(after_s, releases_s.get(it.circuit, 0))
            yield releases_s, tuple(sorted(kept))


def _holds(options: Options, stage: Stage, roles: tuple[Role | None, Role | None]) -> list[Hold]:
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
