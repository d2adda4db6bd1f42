"""How fast a train could run along its path, at every place that matters to its blocking times."""

from bisect import bisect_left
from collections.abc import Sequence

from railkernel.dispatch.conflicts.blocking import (
    KMH_PER_MM_S,
    BlockingContext,
    approach_speed_mm_s,
    braking_mm_s2,
)
from railkernel.dispatch.conflicts.locks import Locking
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.reference.occupation.blocking_times import approach_ms


class Profile:
    """The fastest run along a path, with its own stops and with further halts at signals."""

    def __init__(
        self,
        path: TrainPath,
        context: BlockingContext,
        locking: Locking | None = None,
        halts_mm: Sequence[int] = (),
    ) -> None:
        self.path, self.locking = path, locking or context.locking(path)
        self.halts_mm, self._context = halts_mm, context
        self.timing = timing = path.fastest(self.locking.marks_mm, halts_mm)
        self.marks_mm, self.braking_mm_s2 = timing.marks_mm, braking_mm_s2(path)
        start_s = timing.leaving_s[0]
        self.running_s = [it - start_s for it in timing.leaving_s]
        """The running time to each mark, without any time at stops."""
        for position_mm, (arrival_s, departure_s) in zip(
            path.calls_mm, timing.stops_s, strict=True
        ):
            if (stay_s := departure_s - arrival_s) and (first := self.index(position_mm)):
                self.running_s[first:] = [it - stay_s for it in self.running_s[first:]]

    def halting(self, position_mm: int) -> "Profile":
        """The same run with one more halt. Its marks are the same."""
        return Profile(self.path, self._context, self.locking, [*self.halts_mm, position_mm])

    def index(self, position_mm: int) -> int:
        """The number of the mark at a position, or of the nearer end of the run."""
        return min(bisect_left(self.marks_mm, position_mm), len(self.marks_mm) - 1)

    def approach_s(self, index: int) -> float:
        """The time for sighting and for the braking distance, before a signal at this mark."""
        speed_mm_s = approach_speed_mm_s(self.timing, index, self.braking_mm_s2)
        sight_ms = 1000 * self._context.scenario.sight_s
        return approach_ms(speed_mm_s, self.braking_mm_s2, sight_ms) / 1000

    def beyond_s(self, position_mm: int) -> float:
        """How long after its last call the head passes a position, if the train runs on."""
        path = self.path
        beyond_mm = min(position_mm - path.destination_mm, path.length_mm)
        if beyond_mm <= 0 or path.stops[-1]:
            return 0
        return beyond_mm / max(self.timing.speeds_kmh[-1] / KMH_PER_MM_S, 1)
