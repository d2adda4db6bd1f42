"""Cuts a train path into stages, at the places where the train may have to wait: signals and stops.

Times are whole seconds by the run's own clock. A train that keeps its expected times is never
held by their rounding.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.forecast import shortest_stop_s


class HeldCircuit(NamedTuple):
    """A circuit that is freed when the head is `ahead_mm` beyond the beginning of a stage."""

    circuit: int
    ahead_mm: int
    is_overlap: bool


@dataclass(eq=False)
class Stage:
    """The part of a train path from one place where the train may wait to the next.

    It starts when its circuits are claimed, `lead_s` before the head passes its beginning.
    """

    kind: Literal["origin", "signal", "stop"]
    section: int
    begin_mm: int
    may_hold: bool
    call: int | None = None
    """The stop that it leaves."""
    holds: list[HeldCircuit] = field(default_factory=list)
    claim_s: int = 0
    lead_s: int = 0
    """With `claim_s`, when the train is expected."""
    is_past: bool = False
    is_short: bool = False
    """It leads from a stop to a signal, for which the train waits at the stop."""
    offsets_mm: list[int] = field(default_factory=list)
    offsets_s: list[int] = field(default_factory=list)
    """The least time to each mark, the last being the end of the stage."""
    stay_s: int = 0
    """The shortest stop at its end."""
    calls: list[tuple[int, int, int]] = field(default_factory=list)
    """The calls that it reaches: number, distance, and expected arrival."""

    def time_to(self, offset_mm: int) -> int:
        """The minimum time from the stage's beginning to an offset, in seconds."""
        index = bisect_left(self.offsets_mm, offset_mm)
        if index == 0 or index == len(self.offsets_mm):
            return self.offsets_s[min(index, len(self.offsets_s) - 1)]
        (near_mm, far_mm), (near_s, far_s) = (
            it[index - 1 : index + 1] for it in (self.offsets_mm, self.offsets_s)
        )
        return far_s - (far_s - near_s) * (far_mm - offset_mm) // (far_mm - near_mm)

    @property
    def length_mm(self) -> int:
        """The distance to the next stage."""
        return self.offsets_mm[-1]

    @property
    def run_s(self) -> int:
        """The minimum running time to the next stage."""
        return self.offsets_s[-1]


def whole_s(time_ms: int) -> int:
    """Milliseconds as seconds, rounded up."""
    return -(-time_ms // 1000)


def stages(
    blocking: Blocking, context: BlockingContext, now_s: float, is_planned: bool
) -> list[Stage]:
    """Cut a train path into stages.

    On its planned routes a train is believed to keep the timetable, however tight.
    """
    path, scenario = blocking.path, context.scenario
    found = _beginnings(blocking, context)
    fastest = path.fastest(blocking.marks_mm)
    least_s = dict(zip(fastest.marks_mm, fastest.leaving_s, strict=True))
    ends_mm = [*(it.begin_mm for it in found[1:]), blocking.marks[-1].position_mm]
    positions_mm = [it.position_mm for it in blocking.marks]
    for stage, after, end_mm in zip(found, [*found[1:], None], ends_mm, strict=True):
        passed_s = stage.claim_s + stage.lead_s
        stage.is_past = stage.is_past or passed_s < now_s
        is_fixed = stage.is_past or scenario.holding == "outside"
        first = bisect_left(positions_mm, stage.begin_mm)
        stage.offsets_mm, stage.offsets_s = [0], [0]
        for mark in blocking.marks[first + 1 : bisect_left(positions_mm, end_mm) + 1]:
            expected_s = max(whole_s(mark.arrival_ms) - passed_s, 0)
            if mark.position_mm in least_s:
                time_s = math.ceil(least_s[mark.position_mm] - least_s[stage.begin_mm] - 1e-6)
                time_s = min(time_s, expected_s) if is_planned else time_s
                time_s = max(time_s, expected_s) if is_fixed else time_s
            else:
                end = blocking.mark(path.destination_mm)
                beyond_s = whole_s(mark.arrival_ms - end.departure_ms)
                time_s = stage.time_to(path.destination_mm - stage.begin_mm) + beyond_s
            stage.offsets_mm.append(mark.position_mm - stage.begin_mm)
            stage.offsets_s.append(max(time_s, stage.run_s))
        if after and after.call is not None:
            arrival_s, departure_s = (
                whole_s(round(1000 * it)) for it in blocking.timing.stops_s[after.call]
            )
            stage.stay_s = departure_s - arrival_s
            if not is_fixed and 0 < after.call < len(path.calls_mm) - 1:
                stage.stay_s = int(shortest_stop_s(scenario, path.run.train, stage.stay_s))
    for stage, after in pairwise(found):
        if stage.is_short:
            after.claim_s, after.lead_s, after.is_past = stage.claim_s, stage.run_s, stage.is_past
    _add_calls(blocking, found)
    return found


def _beginnings(blocking: Blocking, context: BlockingContext) -> list[Stage]:
    path, holding = blocking.path, context.scenario.holding
    found = []
    for number, entrance in enumerate(blocking.entrances):
        may_hold = (
            not number or holding == "anywhere" or (holding == "signals" and entrance.has_signal)
        )
        found.append(
            Stage(
                "signal" if number else "origin", entrance.section, entrance.position_mm, may_hold
            )
        )
        mark = blocking.mark(entrance.position_mm)
        passed_ms = mark.arrival_ms if entrance.set_mm < path.origin_mm else mark.departure_ms
        found[-1].claim_s = whole_s(passed_ms)
    for lock, (begin_ms, _) in zip(blocking.locks, blocking.times_ms, strict=True):
        stage = found[lock.entrance]
        ahead_mm = blocking.freed_mm(lock) - stage.begin_mm
        stage.holds.append(HeldCircuit(lock.circuit, ahead_mm, lock.claim.is_overlap))
        if lock.claim.set_mm >= path.origin_mm:
            _claim_by(stage, (begin_ms + context.margins.formation_ms) // 1000)
    awaited = {stage: it.set_mm for stage, it in zip(found, blocking.entrances, strict=True)}
    for call, position_mm in enumerate(path.calls_mm):
        if path.stops[call]:
            section = path.journey.section_at(position_mm)
            found.append(Stage("stop", section, position_mm, holding != "outside", call))
            found[-1].claim_s = whole_s(round(1000 * blocking.timing.stops_s[call][1]))
    found.sort(key=lambda stage: (stage.begin_mm, ("origin", "stop", "signal").index(stage.kind)))
    for stage, after in reversed(list(pairwise(found))):
        stage.is_short = (
            stage.kind == "stop" and after.kind == "signal" and awaited[after] == stage.begin_mm
        )
        if stage.is_short:
            after.may_hold = stage.may_hold
        elif stage.kind != "stop" and stage.begin_mm < after.begin_mm:
            _claim_by(stage, after.claim_s)
    for stage, after in pairwise(found):
        later_s = max(stage.claim_s - after.claim_s, 0)
        after.claim_s, after.lead_s = after.claim_s + later_s, max(after.lead_s - later_s, 0)
    return found


def _claim_by(stage: Stage, time_s: int) -> None:
    sooner_s = max(stage.claim_s - time_s, 0)
    stage.claim_s, stage.lead_s = stage.claim_s - sooner_s, stage.lead_s + sooner_s


def _add_calls(blocking: Blocking, found: Sequence[Stage]) -> None:
    begins_mm = [it.begin_mm for it in found]
    for call, position_mm in enumerate(blocking.path.calls_mm):
        stage = found[max(bisect_left(begins_mm, position_mm) - 1, 0)]
        arrival_s = whole_s(round(1000 * blocking.timing.stops_s[call][0]))
        stage.calls.append((call, position_mm - stage.begin_mm, arrival_s))
