"""Hands out runs of a simulation as jobs.

A job's random numbers depend only on the seed and its number, and jobs are cut only by what
earlier ones found. So the results are the same wherever the jobs run.
"""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from railkernel._kernel import petri
from railkernel.dependability.petri.compiled import CompiledNet, explaining
from railkernel.dependability.petri.space import Progress
from railkernel.dependability.questions import Measure
from railkernel.dependability.simulation.workers import Workers, poll
from railkernel.reference.petri.dependence import Formula
from railkernel.reference.petri.timing import SIMULTANEOUS

MAX_COPIES = 2000
"""The copies in a run of a rare-event simulation from which on they are grouped more coarsely."""
_EVENTS_PER_JOB = 1 << 21
_LEAST_EVENTS_PER_JOB = 1 << 16
_LEAST_JOBS, _MAX_JOBS = 16, 1024

_Result = TypeVar("_Result")
_building = threading.Lock()


class Study(NamedTuple):
    """What is simulated: the net, the question, and whether and how to favour a rare event."""

    net: CompiledNet
    measure: Measure
    is_rare: bool
    importance: Formula | None


class Job(NamedTuple):
    """A batch of runs for one worker."""

    seed: int
    number: int
    runs: int
    max_events: int


class Batch(NamedTuple):
    """The outcome of runs of one length."""

    halves: NDArray[np.float64]
    """For each run, the value in each half of its time."""
    tallies: dict[int, NDArray[np.float64]]
    """For each clock of a rare-event simulation, the rows of `ensemble/ways.rs`."""
    ceiling: float
    """The greatest value that a run of a rare-event simulation can have."""


def merged(batches: Sequence[Batch]) -> Batch:
    """The outcome of all these runs together."""
    tallies: dict[int, NDArray[np.float64]] = {}
    for batch in batches:
        for transition, rows in batch.tallies.items():
            short, long = sorted([rows, tallies.get(transition, rows[:0])], key=len)
            tallies[transition] = both = long.copy()
            both[: len(short), 0] += short[:, 0]
            both[: len(short), 1] = np.hypot(both[: len(short), 1], short[:, 1])
    halves = np.concatenate([it.halves for it in batches])
    return Batch(halves, tallies, max(it.ceiling for it in batches))


class Passages(NamedTuple):
    """The outcome of runs that each went on until a condition held."""

    hits: int
    misses: int
    """Runs that can no longer hit. Those that are neither were cut off."""
    sums: tuple[float, float, float]


@lru_cache(maxsize=4)
def _built(study: Study) -> petri.Sampler:
    kernel, measure = study.net.kernel(), study.measure
    asked = measure.kind, measure.formula, measure.firings
    # What is due at the very end counts, whatever rounding did to the sum of the waits.
    within = measure.within * (1 + SIMULTANEOUS)
    return petri.Sampler(kernel, asked, within, study.is_rare, study.importance)


def _sampler(study: Study) -> petri.Sampler:
    with _building:
        return _built(study)


def _passages(study: Study, job: Job) -> tuple[Passages, int]:
    with explaining(study.net):
        hits, misses, (a, b, c), events = _sampler(study).passages(job, poll)
    return Passages(hits, misses, (a, b, c)), events


def _batch(study: Study, horizon: float, copies: int, job: Job) -> tuple[Batch | None, int]:
    with explaining(study.net):
        values, events, tallies, ceiling = _sampler(study).runs(job, horizon, copies, poll)
    if values is None:
        return None, events
    rows = {transition: np.array(it) for transition, it in tallies.items()}
    return Batch(values.reshape(-1, 2), rows, ceiling), events


class Sampling:
    """Runs a study's jobs, and counts their events against its limit."""

    def __init__(
        self, study: Study, seed: int, max_events: int, workers: Workers, progress: Progress | None
    ) -> None:
        self.study, self.max_events, self.events = study, max_events, 0
        self._seed, self._workers, self._progress, self._jobs = seed, workers, progress, 0

    @property
    def left(self) -> int:
        """How many events may still be simulated."""
        return max(self.max_events - self.events, 0)

    def pace(self, firings: int) -> float:
        """The time that this many timed firings take."""
        self._jobs += 1
        with explaining(self.study.net):
            return _sampler(self.study).pace(self._seed, self._jobs, firings)

    def passages(self, runs: int, events_per_run: float) -> list[Passages]:
        """Simulate runs until the condition holds, and return each job's outcome."""
        work = partial(_passages, self.study)
        return list(self._each(work, self._cut(runs, events_per_run, is_even=False)))

    def endings(self, runs: int, time: float) -> list[list[int]]:
        """The markings of plain runs after a time. There are fewer if they take too many events."""
        self._jobs += 1
        job = Job(self._seed, self._jobs, runs, self.max_events // 4)
        with explaining(self.study.net):
            markings, events = _sampler(self.study).endings(job, time)
        self.events += events
        return markings

    def batch(
        self, runs: int, horizon: float, events_per_run: float, copies: int = MAX_COPIES
    ) -> Batch | None:
        """Simulate runs of one length. `None` if the events run out."""
        work = partial(_batch, self.study, horizon, copies)
        found = list(self._each(work, self._cut(runs, events_per_run, is_even=True)))
        whole = [it for it in found if it is not None]
        return merged(whole) if len(whole) == len(found) else None

    def _cut(self, runs: int, events_per_run: float, *, is_even: bool) -> list[Job]:
        """Divide runs into jobs.

        Where runs are about equally long, a job may use only a few times its part.
        """
        events = runs * events_per_run
        count = max(events / _EVENTS_PER_JOB, min(_LEAST_JOBS, events / _LEAST_EVENTS_PER_JOB))
        count = max(min(2 * math.ceil(count / 2) if count > 1 else 1, runs, _MAX_JOBS), 1)
        limit = self.max_events * min(4, count) // count if is_even else self.max_events
        first, self._jobs = self._jobs + 1, self._jobs + count
        return [Job(self._seed, first + it, (runs + it) // count, limit) for it in range(count)]

    def _each(
        self, work: Callable[[Job], tuple[_Result, int]], jobs: list[Job]
    ) -> Iterator[_Result]:
        for result, events in self._workers.map(work, jobs):
            poll()
            self.events += events
            if self._progress:
                self._progress(self.events)
            yield result
