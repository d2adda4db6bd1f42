"""Turns stages into operations.

A stage is two operations. The first takes no time: it claims the stage's circuits, and releases
each one that the tail clears before the next waiting place, after the time that this takes. The
second runs to that place, and holds the rest for as long as the train must wait there.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.problem.definition import Operation, Use
from railkernel.dispatch.rescheduling.stage_graph import StageGraph
from railkernel.dispatch.rescheduling.stages import HeldCircuit, Stage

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
    """A circuit that a train still holds from an earlier stage."""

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
    may_expire: bool = True


class Entry(NamedTuple):
    """How a stage is come to."""

    source: int
    wait: Wait
    carried: tuple[Carried, ...] = ()
    stop: Stage | None = None
    """A stop just before, which has no operations since the train waits there for this stage."""


class Passage(NamedTuple):
    """What a train does with its circuits in one stage."""

    releases_s: Mapping[int, int]
    kept: tuple[Carried, ...]
    circuits: tuple[int, ...]
    """Those that it keeps."""
    overlap: tuple[int, ...]
    """One that the train may stand before."""
    uses: tuple[Use, ...] | None
    """Those of its first operation, unless they differ from train to train."""


class Uses:
    """The circuits as resources of one train.

    Each train has a resource of its own for a closure, since that keeps no two trains apart.
    """

    def __init__(self, context: BlockingContext, train: int) -> None:
        self._circuits, self._train = context.circuits, train
        self.closures: dict[int, str] = {}
        """The resource of each closure that the train may meet."""

    def are_plain(self, circuits: Iterable[int]) -> bool:
        """Whether these circuits have no switch, so that no other train crosses or joins there."""
        return self._circuits.plain.issuperset(circuits)

    def alike(self, circuits: tuple[int, ...], release_s: int) -> tuple[Use, ...]:
        """The uses of these circuits, all with one release time."""
        return self.of(zip(circuits, repeat(release_s))) if circuits else ()

    def are_common(self, circuits: Iterable[int]) -> bool:
        """Whether these circuits are the same resources for every train."""
        return self._circuits.closures.keys().isdisjoint(circuits)

    def of(self, releases_s: Iterable[tuple[int, int]]) -> tuple[Use, ...]:
        """The uses of these circuits, each with its release time."""
        special = self._circuits.unrivalled
        found = []
        for circuit, release_s in releases_s:
            if circuit >= 0 and circuit not in special:
                found.append(_use(circuit, release_s))
            elif circuit in self._circuits.closures:
                name = self.closures.setdefault(circuit, f"closure {circuit} for {self._train}")
                found.append(Use(name, release_s))
        return tuple(found)


@lru_cache(maxsize=2**16)
def _use(circuit: int, release_s: int) -> Use:
    return Use(str(circuit), release_s)


def margin_s(context: BlockingContext) -> int:
    """The time from the tail of one train to the claim of the next, with a second for rounding."""
    return context.scenario.formation_s + context.scenario.release_s + 1


class Train:
    """The operations of trips that one set of vehicles runs in turn."""

    def __init__(
        self, context: BlockingContext, now_s: int | None, uses: Uses, known: dict[object, Passage]
    ) -> None:
        """`known` has the passages that this train and others have worked out."""
        self._overlap_s, self._now_s = context.scenario.overlap_s, now_s
        self._margin_s, self._uses, self._known = margin_s(context), uses, known
        self._onward: list[list[int]] = [[]]
        self._operations = [Operation(0, self._onward[0])]
        self._expiring: list[int] = []
        self._ends: list[tuple[str | None, Entry]] = [(None, Entry(0, Wait()))]

    def finished(self) -> list[Operation]:
        """All the operations, with their successors and a common last one."""
        self._add([it.source for _, it in self._ends], 0, ())
        # The first successor is the planned one: an overlap expires only where that helps.
        for number in self._expiring:
            self._onward[number].reverse()
        return self._operations

    def add(
        self,
        graph: StageGraph,
        zero_s: int,
        roles: tuple[Role | None, Role | None],
        tokens: Mapping[int, Sequence[str]],
    ) -> list[Start]:
        """Append a trip's operations, and return the first of each stage.

        `tokens` are further resources, taken for an instant with the route over a circuit.
        """
        entries: dict[Stage, list[Entry]] = defaultdict(list)
        for stage in graph.firsts:
            entries[stage] += [it for on, it in self._ends if on in (None, stage.starts_on)]
        self._ends, starts = [], []
        for stage in graph.stages:
            onward, by_state = graph.onward[stage], defaultdict(list)
            for entry in entries.pop(stage, ()):
                by_state[entry.stop, entry.carried].append(entry)
            for (stop, carried), alike in by_state.items():
                if stage.is_short:
                    kept = tuple(_carried_on(it, stage) for it in carried)
                    for after in onward:
                        entries[after] += [it._replace(carried=kept, stop=stage) for it in alike]
                    continue
                lead_s = stop.run_s if stop else stage.lead_s
                passage = self._passage(stage, lead_s, not onward, carried, roles)
                releases_s, kept, circuits, overlap, uses = passage
                claim_s = zero_s + stage.claim_s
                if uses is None or tokens or stage.is_past:
                    uses = self._claimed(stage, onward, claim_s, releases_s, tokens)
                latest_s, may_wait = claim_s if stage.is_past else None, _may_hold(onward)
                start = self._add(self._waits(alike), 0, uses, claim_s, latest_s, may_wait)
                if stop:
                    starts.append(Start(start, stop, 0, {}))
                starts.append(Start(start, stage, lead_s, releases_s))
                may_expire = not (graph.is_coarse and self._uses.are_plain(overlap))
                for after in onward:
                    wait = self._wait(stage, lead_s, after, circuits, overlap, may_expire)
                    entries[after].append(Entry(start, wait, kept))
                if not onward:
                    track = stage.ends_on if roles[1] and roles[1].is_host else None
                    self._ends.append((track, Entry(start, Wait(0, circuits), kept)))
        return starts

    def hand_over(self, minimum_s: int) -> None:
        """Make the vehicles stand at least this long before the next trip."""
        self._ends = [
            (track, entry._replace(wait=entry.wait._replace(duration_s=minimum_s)))
            for track, entry in self._ends
        ]

    def _add(
        self,
        sources: Iterable[int],
        duration_s: int,
        uses: tuple[Use, ...],
        earliest_s: int = 0,
        latest_s: int | None = None,
        may_wait: bool = True,
    ) -> int:
        number, onward = len(self._onward), list[int]()
        for source in sources:
            if number not in self._onward[source]:
                self._onward[source].append(number)
        self._onward.append(onward)
        self._operations.append(Operation(duration_s, onward, uses, earliest_s, latest_s, may_wait))
        return number

    def _passage(
        self,
        stage: Stage,
        lead_s: int,
        is_last: bool,
        carried: tuple[Carried, ...],
        roles: tuple[Role | None, Role | None],
    ) -> Passage:
        holds, ends = _holds(stage, roles), (lead_s, stage.stay_s, is_last, stage.reaches_end)
        key = carried, ends, *holds, *stage.offsets_mm, *stage.offsets_s
        if (found := self._known.get(key)) is None:
            held = [*carried, *(Carried(*it) for it in holds)]
            found = self._known[key] = self._released(stage, lead_s, is_last, held)
        return found

    def _released(
        self, stage: Stage, lead_s: int, is_last: bool, held: Sequence[Carried]
    ) -> Passage:
        releases_s: dict[int, int] = {}
        kept, overlap = set(), []
        for carried in held:
            after_s = lead_s + stage.time_to(carried.ahead_mm) - carried.sooner_s + self._margin_s
            if carried.ahead_mm >= _STANDING_MM:
                kept.add(carried._replace(ahead_mm=0) if is_last else carried)
                after_s = 0
            elif not is_last and carried.is_overlap and carried.ahead_mm == stage.length_mm:
                if stage.reaches_end or stage.stay_s >= self._overlap_s:
                    after_s += self._overlap_s
                else:
                    overlap.append(carried.circuit)
                    after_s = 0
            elif not is_last and carried.ahead_mm >= stage.length_mm:
                kept.add(_carried_on(carried, stage))
                after_s = 0
            releases_s[carried.circuit] = max(after_s, releases_s.get(carried.circuit, 0))
        ordered = tuple(sorted(kept))
        circuits = tuple(dict.fromkeys(it.circuit for it in ordered))
        uses = self._uses.of(releases_s.items()) if self._uses.are_common(releases_s) else None
        return Passage(releases_s, ordered, circuits, tuple(overlap), uses)

    def _claimed(
        self,
        stage: Stage,
        onward: Sequence[Stage],
        claim_s: int,
        releases_s: Mapping[int, int],
        tokens: Mapping[int, Sequence[str]],
    ) -> tuple[Use, ...]:
        """What a stage claims. What was released before the present is nobody's concern."""
        now_s = self._now_s

        def is_current(release_s: int) -> bool:
            if now_s is None or not stage.is_past:
                return True
            return (
                claim_s + release_s > now_s if release_s else not any(it.is_past for it in onward)
            )

        uses = self._uses.of(it for it in releases_s.items() if is_current(it[1]))
        if tokens and not stage.is_past:
            routed = (it.circuit for it in stage.holds if not it.is_overlap)
            uses += tuple(Use(name) for circuit in routed for name in tokens.get(circuit, ()))
        return uses

    def _wait(
        self,
        stage: Stage,
        lead_s: int,
        after: Stage,
        circuits: tuple[int, ...],
        overlap: tuple[int, ...],
        may_expire: bool,
    ) -> Wait:
        if after.is_past:
            return Wait()
        arrival_s = lead_s + stage.run_s
        duration_s = max(arrival_s + stage.stay_s - after.lead_s, 0)
        if not overlap:
            return Wait(duration_s, circuits, after.may_hold)
        expiry_s = max(arrival_s + self._overlap_s - duration_s, 0)
        margins_s = after.lead_s + self._margin_s, expiry_s + self._margin_s
        return Wait(duration_s, circuits, after.may_hold, overlap, *margins_s, may_expire)

    def _waits(self, entries: Sequence[Entry]) -> list[int]:
        """Add the operations that lead up to a stage, and return the last of each.

        To let its overlap expire, a train takes a further pair of operations.
        """
        sources: dict[Wait, list[int]] = {}
        for entry in entries:
            sources.setdefault(entry.wait, []).append(entry.source)
        ends = []
        for wait, before in sources.items():
            uses = self._uses.alike(wait.circuits, 0)
            passing = uses + self._uses.alike(wait.overlap, wait.passing_s)
            ends.append(self._add(before, wait.duration_s, passing, 0, None, wait.may_wait))
            if wait.overlap and wait.may_wait and wait.may_expire:
                self._expiring.append(ends[-1])
                expiring = uses + self._uses.alike(wait.overlap, wait.expiry_s)
                ends.append(self._add([self._add(ends[-1:], 0, expiring)], 0, uses))
        return ends


def _may_hold(stages: Sequence[Stage]) -> bool:
    return stages[0].may_hold if len(stages) == 1 else all(it.may_hold for it in stages)


def _carried_on(carried: Carried, stage: Stage) -> Carried:
    if carried.ahead_mm >= _STANDING_MM:
        return carried
    sooner_s = stage.run_s - stage.time_to(carried.ahead_mm) + carried.sooner_s
    return Carried(
        carried.circuit, max(carried.ahead_mm - stage.length_mm, 0), carried.is_overlap, sooner_s
    )


def _holds(stage: Stage, roles: tuple[Role | None, Role | None]) -> list[HeldCircuit]:
    holds, (leaving, arriving) = stage.holds, roles
    if leaving and not leaving.is_host and stage.kind == "origin":
        shared = leaving.platforms[stage.starts_on]
        holds = [it._replace(circuit=LEAVING) if it.circuit in shared else it for it in holds]
    if arriving:
        shared = arriving.platforms[stage.ends_on]
        if not arriving.is_host:
            return [it._replace(circuit=ARRIVING) if it.circuit in shared else it for it in holds]
        if stage.is_last_block:
            return [*holds, *(HeldCircuit(it, _STANDING_MM, False) for it in sorted(shared))]
    return holds
