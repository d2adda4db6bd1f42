"""The stages of a trip once more, for a train that either halts at each signal or passes it.

Each stage gets one form for each way of beginning and ending it, with the times of that way.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from railkernel.dispatch.rescheduling.profile import Profile
from railkernel.dispatch.rescheduling.stages import Stage, claim_s, whole_s
from railkernel.dispatch.scenario import Scenario

_NOTICEABLE_S = 0.05


class _Form(NamedTuple):
    """One way of running a stage."""

    stage: Stage
    since_mm: int | None
    """How far behind its beginning the train has halted, if it is still gathering speed."""
    ends_halted: bool


class HaltingStages:
    """`stages`, `firsts` and `onward` are those of a `StageGraph`, in all their forms."""

    def __init__(
        self,
        firsts: Sequence[Stage],
        onward: Mapping[Stage, Sequence[Stage]],
        profiles: Mapping[Stage, Profile],
        scenario: Scenario,
    ) -> None:
        """`profiles` has each stage, after all that lead to it, with the run that timed it."""
        self._onward, self._profiles, self._scenario = onward, profiles, scenario
        self._awaited = {after for it in profiles if it.is_short for after in onward[it]}
        self._halting = cache(_halting)
        self._forms: dict[Stage, dict[_Form, Stage]] = defaultdict(dict)
        self.stages: list[Stage] = []
        self.onward: dict[Stage, list[Stage]] = {}
        self.firsts = [form for stage in firsts for form in self._begun(stage, None)]
        for stage in profiles:
            for form, timed in self._forms[stage].items():
                self.stages.append(timed)
                self.onward[timed] = self._following(form)

    def _may_halt(self, stage: Stage) -> bool:
        """Whether a train may halt at the signal at which a stage begins."""
        is_open = stage.kind == "signal" and stage.may_hold and not stage.is_past
        return is_open and stage not in self._awaited

    def _begun(self, stage: Stage, since_mm: int | None) -> list[Stage]:
        """The forms of a stage that begin in one way."""
        may_brake = any(map(self._may_halt, self._onward[stage]))
        forms, known = [_Form(stage, since_mm, it) for it in (False, True)], self._forms[stage]
        for form in forms[: 1 + may_brake]:
            if form not in known:
                known[form] = self._timed(form)
        return [known[it] for it in forms[: 1 + may_brake]]

    def _following(self, form: _Form) -> list[Stage]:
        stage, found = form.stage, []
        since_mm = None if form.since_mm is None else form.since_mm + stage.length_mm
        for after in self._onward[stage]:
            if not form.ends_halted:
                found += self._begun(after, self._still_felt(after, since_mm))
            elif self._may_halt(after):
                found += self._begun(after, 0)
        return found

    def _still_felt(self, stage: Stage, since_mm: int | None) -> int | None:
        """The same distance, unless a halt so far back no longer slows the train in this stage."""
        profile = self._profiles[stage]
        if since_mm is None or stage.begin_mm - since_mm <= profile.marks_mm[0]:
            return None
        halting = self._halting(profile, stage.begin_mm - since_mm)
        before_s, after_s = (_loss_s(profile, halting, it) for it in (stage.begin_mm, 2**62))
        return since_mm if after_s - before_s > _NOTICEABLE_S else None

    def _timed(self, form: _Form) -> Stage:
        (stage, since_mm, ends_halted), timed = form, form.stage.copied()
        profile = begun = self._profiles[stage]
        if self._may_halt(stage) and since_mm != 0:
            timed.may_hold, timed.has_twin = False, True
        if since_mm is not None:
            begun = self._halting(profile, stage.begin_mm - since_mm)
            timed.lead_s = min(stage.lead_s, self._lead_s(stage, begun, since_mm))
            timed.is_after_halt = not since_mm
        whole = self._halting(begun, stage.begin_mm + stage.length_mm) if ends_halted else begun
        ends_mm = [stage.begin_mm + it for it in stage.offsets_mm]
        if since_mm is not None:
            # A train starts on a whole second, so its times are rounded from there on.
            started_s = _running_s(begun, stage.begin_mm - since_mm)
            begun_s = whole_s(_running_s(begun, stage.begin_mm) - started_s)
            timed.offsets_s = [
                whole_s(_running_s(whole, end_mm) - started_s)
                + whole_s(whole.beyond_s(end_mm))
                - begun_s
                for end_mm in ends_mm
            ]
            timed.offsets_s[-1] += stage.surcharge_s
        elif ends_halted:
            pairs = zip(stage.offsets_s, ends_mm, strict=True)
            timed.offsets_s = [
                time_s + whole_s(_loss_s(profile, whole, it)) for time_s, it in pairs
            ]
        if not stage.is_past:
            # A time before which the train may not pass a call binds it that much less.
            timed.claim_s -= max(timed.lead_s + timed.run_s - stage.lead_s - stage.run_s, 0)
            timed.claim_s = max(timed.claim_s, stage.floor_s)
        return timed

    def _lead_s(self, stage: Stage, halting: Profile, since_mm: int) -> int:
        """How long before its signal a train claims a stage, if it has halted just before."""
        if stage.entrance is None or not since_mm:
            return 0
        passed_s, started_s = (_running_s(halting, stage.begin_mm - it) for it in (0, since_mm))
        needed_s = max(claim_s(halting, stage.entrance, self._scenario), started_s)
        return whole_s(passed_s - started_s) - math.floor(needed_s - started_s)


def _halting(profile: Profile, position_mm: int) -> Profile:
    is_inside = profile.marks_mm[0] < position_mm < profile.marks_mm[-1]
    return profile.halting(position_mm) if is_inside else profile


def _loss_s(profile: Profile, halting: Profile, position_mm: int) -> float:
    """How much longer the run with halts takes to one of the marks of the other."""
    return _running_s(halting, position_mm) - _running_s(profile, position_mm)


def _running_s(profile: Profile, position_mm: int) -> float:
    return profile.running_s[profile.index(position_mm)]
