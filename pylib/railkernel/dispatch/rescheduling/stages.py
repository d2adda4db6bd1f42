"""Cuts a train path into stages, at the places where the train may have to wait: signals and stops.

Times are whole seconds by the run's own clock. They are rounded from the last stop on, so that
the rounding does not add up.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from railkernel.dispatch.conflicts.detours import Detour
from railkernel.dispatch.rescheduling.profile import Profile
from railkernel.dispatch.scenario import Scenario
from railkernel.reference.steering.compiled import Route

_ORDER = {"origin": 0, "stop": 1, "signal": 2}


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
    route: Route
    begin_mm: int
    may_hold: bool
    call: int | None = None
    """The stop that it leaves."""
    entrance: int | None = None
    """The number of the entrance at which it begins, unless it leaves a stop."""
    holds: list[HeldCircuit] = field(default_factory=list)
    lead_s: int = 0
    losses_s: tuple[float, float] = 0, 0
    """About what a halt at its signal costs: in braking, and in gathering speed again."""
    is_short: bool = False
    """It leads from a stop to a signal, for which the train waits at the stop."""
    offsets_mm: list[int] = field(default_factory=list)
    offsets_s: list[int] = field(default_factory=list)
    """The least time to each mark, the last being the end of the stage."""
    surcharge_s: int = 0
    """What the last of these includes for the time that a detour costs before and after it."""
    calls: list[tuple[int, int]] = field(default_factory=list)
    """The calls that it reaches, each with its distance."""
    next_call: int | None = None
    """The stop at its end."""
    under: frozenset[int] = frozenset()
    """The circuits on which the train stands, if it leaves the first or the last stop."""
    is_last_block: bool = False
    reaches_end: bool = False
    """It ends at a stop that is the destination."""
    starts_on: str = ""
    ends_on: str = ""
    """The tracks of the origin and of the destination, for a train that runs this stage."""

    claim_s: int = 0
    """Its earliest start."""
    floor_s: int = 0
    """The same, but for the calls that it passes."""
    due_s: int = 0
    """When it is expected to start."""
    is_past: bool = False
    stay_s: int = 0
    """The shortest stop at its end."""
    detour: Detour | None = None
    """The detour of which it is the first stage."""
    has_twin: bool = False
    """Whether the same stage exists for a train that has halted at its signal."""
    is_after_halt: bool = False
    """Whether the train starts it from a halt at its signal."""

    def copied(self) -> "Stage":
        """Another stage like this one."""
        stage = object.__new__(Stage)
        stage.__dict__ = self.__dict__.copy()
        return stage

    def time_to(self, offset_mm: int) -> int:
        """The minimum time from the stage's beginning to an offset, in seconds."""
        offsets_mm, offsets_s = self.offsets_mm, self.offsets_s
        index = bisect_left(offsets_mm, offset_mm)
        if index == len(offsets_mm):
            return offsets_s[-1]
        far_mm, far_s = offsets_mm[index], offsets_s[index]
        if index == 0 or far_mm == offset_mm:
            return far_s
        near_mm, near_s = offsets_mm[index - 1], offsets_s[index - 1]
        return far_s - (far_s - near_s) * (far_mm - offset_mm) // (far_mm - near_mm)

    @property
    def length_mm(self) -> int:
        """The distance to the next stage."""
        return self.offsets_mm[-1]

    @property
    def run_s(self) -> int:
        """The minimum running time to the next stage."""
        return self.offsets_s[-1]


def whole_s(time_s: float) -> int:
    """A time in whole seconds, rounded up. Less than half a millisecond does not count."""
    return math.ceil(time_s - 0.0005)


def stages(profile: Profile, scenario: Scenario) -> list[Stage]:
    """Cut a train path into stages, with the times of its fastest run and no timetable."""
    path, marks_mm = profile.path, profile.marks_mm
    found = _beginnings(profile, scenario)
    running_s, started_s = profile.running_s, -math.inf
    indices = [*(profile.index(it.begin_mm) for it in found), len(marks_mm) - 1]
    tracks = path.track(path.origin_mm), path.track(path.destination_mm)
    for stage, (first, last) in zip(found, pairwise(indices), strict=True):
        if stage.kind == "stop":
            started_s = running_s[first]
        zero_s = max(started_s, 0)
        begun_s, begin_mm = whole_s(running_s[first] - zero_s), stage.begin_mm
        stage.offsets_mm = [it - begin_mm for it in marks_mm[first : last + 1]]
        stage.offsets_s = [whole_s(it - zero_s) - begun_s for it in running_s[first : last + 1]]
        stage.starts_on, stage.ends_on = tracks
        stage.reaches_end = path.stops[-1] and marks_mm[last] == path.destination_mm
        if stage.entrance is not None and (stage.entrance or not path.stops[0]):
            needed_s = max(claim_s(profile, stage.entrance, scenario), started_s)
            stage.lead_s = begun_s - math.floor(needed_s - zero_s)
            stage.losses_s = profile.halting_losses_s(first)
    if not path.stops[-1]:
        last_stage, gone_mm = found[-1], path.destination_mm + path.length_mm
        last_stage.offsets_mm.append(gone_mm - last_stage.begin_mm)
        last_stage.offsets_s.append(last_stage.run_s + whole_s(profile.beyond_s(gone_mm)))
    begins_mm = [it.begin_mm for it in found]
    for call, position_mm in enumerate(path.calls_mm):
        stage = found[max(bisect_left(begins_mm, position_mm) - 1, 0)]
        stage.calls.append((call, position_mm - stage.begin_mm))
    return found


def claim_s(profile: Profile, entrance: int, scenario: Scenario) -> float:
    """The running time after which a train needs the way beyond an entrance to be clear."""
    _, _, _, set_mm, warned_mm = profile.locking.entrances[entrance]
    index = profile.index(set_mm)
    time_s = profile.running_s[index] - profile.approach_s(index)
    if warned_mm < set_mm:
        return min(time_s, profile.running_s[profile.index(warned_mm)] - scenario.sight_s)
    return time_s


def _beginnings(profile: Profile, scenario: Scenario) -> list[Stage]:
    path, locking, holding = profile.path, profile.locking, scenario.holding
    found = []
    for number, (position_mm, section, has_signal, *_) in enumerate(locking.entrances):
        may_hold = not number or holding == "anywhere" or (holding == "signals" and has_signal)
        kind: Literal["signal", "origin"] = "signal" if number else "origin"
        route = path.routes[section]
        found.append(Stage(kind, section, route, position_mm, may_hold, entrance=number))
    found[-1].is_last_block = True
    for lock, freed_mm in zip(locking.locks, locking.freed_mm, strict=True):
        stage = found[lock.entrance]
        stage.holds.append(
            HeldCircuit(lock.circuit, freed_mm - stage.begin_mm, lock.claim.is_overlap)
        )
    for call, position_mm in enumerate(path.calls_mm):
        if path.stops[call]:
            section = path.journey.section_at(position_mm)
            route, may_hold = path.routes[section], holding != "outside"
            found.append(Stage("stop", section, route, position_mm, may_hold, call))
            if call in (0, len(path.calls_mm) - 1):
                found[-1].under = frozenset(locking.under(max(position_mm, 1)))
    found.sort(key=lambda stage: (stage.begin_mm, _ORDER[stage.kind]))
    for stage, after in pairwise(found):
        stage.next_call = after.call
        if stage.kind == "stop" and after.entrance is not None:
            stage.is_short = locking.entrances[after.entrance].set_mm == stage.begin_mm
            after.may_hold = stage.may_hold if stage.is_short else after.may_hold
    return found
