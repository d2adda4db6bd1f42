"""All the stages that one trip may run, and which follows which."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.forecast import setting_of
from railkernel.dispatch.conflicts.traffic import Trip
from railkernel.dispatch.rescheduling.detours import Detour, Detours
from railkernel.dispatch.rescheduling.stages import Stage, stages
from railkernel.reference.steering.compiled import Route
from railkernel.steering.routing.running_time import Timing


class StageGraph:
    """The stages of one trip, on its planned routes and on its detours.

    `stages` is ordered so that each comes after all that lead to it, the planned one first.
    """

    def __init__(
        self, trip: Trip, context: BlockingContext, detours: Detours, now_ms: int | None
    ) -> None:
        self.trip, path = trip, trip.expected.path
        now_s = -math.inf if now_ms is None else (now_ms - trip.zero_ms) / 1000
        self.planned = planned = stages(trip.expected, context, now_s, is_planned=True)
        planned[0].is_past |= setting_of(context.scenario, trip.train).in_area
        self.home: dict[Stage, Blocking] = dict.fromkeys(planned, trip.expected)
        """The train path on which each stage was measured."""
        legs = [[it for it in planned if it.section == index] for index in range(len(path.routes))]
        leaving: dict[int, list[tuple[list[Stage], int]]] = defaultdict(list)
        for index, leg in enumerate(legs):
            leaving[index].append((leg, index + 1))
        if context.scenario.reroute:
            since = max((it.section + 1 for it in planned if it.is_past), default=0)
            for detour in detours.of(path, since):
                if leg := self._measured(detour, context, now_s):
                    leaving[detour.first].append((leg, detour.until))

        self.stages: list[Stage] = []
        self.firsts = [leg[0] for leg, _ in leaving[0]]
        self.onward: dict[Stage, list[Stage]] = {}
        for index in range(len(legs)):
            for leg, until in leaving[index]:
                self.stages += leg
                self.onward |= {a: [b] for a, b in pairwise(leg)}
                ahead = (it[0] for it, _ in leaving.get(until, ()))
                last = self.route(leg[-1])
                self.onward[leg[-1]] = [it for it in ahead if detours.joins(last, self.route(it))]

    def route(self, stage: Stage) -> Route:
        """The route on which a stage lies."""
        return self.home[stage].path.routes[stage.section]

    def _measured(self, detour: Detour, context: BlockingContext, now_s: float) -> list[Stage]:
        """The stages of a detour, or none if it cannot be taken.

        The detour also bears the time that it costs on the planned routes before and after.
        """
        blocking, sections = (
            Blocking(detour.path, context),
            range(detour.first, detour.first + detour.length),
        )
        leg = [it for it in stages(blocking, context, now_s, False) if it.section in sections]
        if {it.section for it in leg} != set(sections) or any(it.is_past for it in leg):
            return []
        planned = self.trip.expected.path
        loss_s = _beside_s(blocking.path.fastest(), blocking.path.entries_mm, sections) - _beside_s(
            planned.fastest(), planned.entries_mm, range(detour.first, detour.until)
        )
        running = [it for it in leg if it.length_mm and not it.is_short]
        if running:
            running[-1].offsets_s[-1] += max(round(loss_s), 0)
        self.home |= dict.fromkeys(leg, blocking)
        return leg


def _beside_s(timing: Timing, entries_mm: Sequence[int], sections: range) -> float:
    """The running time outside some sections."""
    from_mm, to_mm = ([*entries_mm, math.inf][it] for it in (sections.start, sections.stop))
    steps = zip(pairwise(timing.marks_mm), pairwise(timing.leaving_s), strict=True)
    return sum(b - a for (begin_mm, _), (a, b) in steps if not from_mm <= begin_mm < to_mm)
