"""Estimates with confidence intervals, by plain Monte Carlo or by a method for rare events."""

import math
from dataclasses import dataclass
from typing import Any, Literal, TypedDict, Unpack

from railkernel.dependability.petri.compiled import compile_formula, compile_net
from railkernel.dependability.petri.expression import parse
from railkernel.dependability.petri.net import Net, require_net
from railkernel.dependability.petri.space import Progress
from railkernel.dependability.questions import Answer, Measure, Question, cut_down, measure_of
from railkernel.dependability.simulation import stopping
from railkernel.dependability.simulation.doubts import structure
from railkernel.dependability.simulation.intervals import check_confidence
from railkernel.dependability.simulation.sampling import Sampling, Study
from railkernel.dependability.simulation.structure import MAX_STATES
from railkernel.dependability.simulation.workers import Where, Workers, workers
from railkernel.errors import did_you_mean, input_error, quote_value
from railkernel.reference.petri.dependence import LARGEST, SMALLEST

PRECISIONS = {"simulate": 0.01, "rare": 0.05}
MAX_EVENTS = 400_000_000


class Effort(TypedDict, total=False):
    """The keywords that say how long a simulation runs, and with which random numbers."""

    confidence: float
    """0.999 unless given."""
    precision: float | None
    """The relative half-width at which to stop: 0.01, or 0.05 for rare events."""
    max_events: float
    most_events: float
    seed: int


@dataclass(frozen=True)
class SimulationSettings:
    """All that decides the result of a simulation, besides the net and the question."""

    method: str = "simulate"
    confidence: float = 0.999
    precision: float | None = None
    max_events: float = MAX_EVENTS
    seed: int = 0
    horizon: float | None = None
    importance: str | None = None
    burst: float = 1
    is_settled: bool = False

    def __post_init__(self) -> None:
        check_confidence(self.confidence)
        for is_sound, otherwise in (
            (self.method in ("exact", *PRECISIONS), "the method is exact, simulate or rare"),
            (0 <= (self.precision or 0) < 1, "a precision lies from 0 to below 1"),
            (1000 <= self.max_events <= 1e18, "the limit on events lies from 1000 to 1e18"),
            (0 <= self.seed < 2**64, "a seed is a whole number from 0 to 2^64 - 1"),
            (self.horizon is None or SMALLEST <= self.horizon <= LARGEST, "a horizon is positive"),
            (not self.importance or self.method == "rare", "an importance needs the method rare"),
        ):
            if not is_sound:
                raise input_error("bad-value", otherwise)


def settings_from(method: str, **given: Any) -> SimulationSettings:
    """The settings that a public function's keywords stand for, with their older names."""
    if "most_events" in given:
        if "max_events" in given:
            raise TypeError("give max_events or its older name most_events, not both")
        given["max_events"] = given.pop("most_events")
    known = SimulationSettings.__annotations__
    for name in sorted(given.keys() - known):
        hint = did_you_mean(name, known)
        raise TypeError(f"there is no argument {name}" + (f"; {hint}" if hint else ""))
    return SimulationSettings(method, **given)


def simulate(
    net: Net,
    question: Question,
    *,
    method: Literal["simulate", "rare"] = "simulate",
    horizon: float | None = None,
    importance: str | None = None,
    threads: int | None = None,
    executor: Where = None,
    progress: Progress | None = None,
    **effort: Unpack[Effort],
) -> Answer:
    """Estimate the answer to a question by simulation, with a confidence interval.

    It takes any delays. The same seed gives the same answer, whatever the threads or the executor.

    Args:
        net: The net.
        question: What is asked, such as a `Reach` or a `Steady`.
        method: "simulate" for plain Monte Carlo, or "rare" for rare-event simulation.
        horizon: The length of a run for a long-run question. If left out, runs are lengthened until
            they settle.
        importance: For "rare": an expression whose whole part grows as a marking comes nearer to
            the event. If left out, it is worked out from the net.
        threads: How many threads to use; one for each core if left out.
        executor: A `concurrent.futures` executor, or the address of a Dask scheduler, to use
            instead of threads.
        progress: Called now and then with the number of events simulated so far.
        **effort: For a simulation: `confidence` (0.999); `precision`, the relative half-width of
            the interval at which to stop (0.01, or 0.05 for rare events); `max_events` (4e8; its
            older name is `most_events`); and `seed` (0).

    Returns:
        The estimate. If the events ran out first, `is_precise` is false and the interval is wider.
        It is widened too for what the net can do and the runs did not show; `notes` then say what.

    Raises:
        InputError: If the net, the question or an argument is faulty.
        Undecided: If the runs do not end or do not settle within the limit on events.
    """
    require_net(net)
    if method not in PRECISIONS:
        raise input_error("bad-value", f"the method is simulate or rare, not {quote_value(method)}")
    settings = settings_from(method, horizon=horizon, importance=importance, **effort)
    with workers(executor, threads) as pool:
        return estimate(net, question, settings, pool, progress)


def estimate(
    net: Net,
    question: Question,
    settings: SimulationSettings,
    pool: Workers,
    progress: Progress | None = None,
) -> Answer:
    """Simulate on workers that are already open, by the stopping rule that suits the question."""
    measure, is_rare = measure_of(question, net), settings.method == "rare"
    measures = [measure]
    if settings.importance:
        measures.append(Measure("instant", compile_formula(parse(settings.importance), net)))
    part, (measure, *guides) = cut_down(compile_net(net, needs_time=True), measures)
    study = Study(part, measure, is_rare, guides[0].formula if guides else None)
    sampling = Sampling(study, settings.seed, int(settings.max_events), pool, progress)
    precision = PRECISIONS[settings.method] if settings.precision is None else settings.precision
    goal = stopping.Goal(settings.confidence, precision, settings.burst, settings.is_settled)
    if measure.kind == "passage" and not is_rare:
        found = stopping.by_passages(sampling, goal)
    elif measure.within < math.inf:
        found = stopping.by_replications(sampling, goal, measure.within)
    elif settings.horizon:
        found = stopping.by_replications(sampling, goal, settings.horizon)
    else:
        found = stopping.by_lengthening(sampling, goal)
    notes, (low, high) = found.notes, found.interval
    if measure.within == math.inf and not (settings.is_settled or structure(study).is_complete):
        notes += (f"only the first {MAX_STATES:,} markings were checked for points of no return",)
    return Answer(
        found.value * measure.scale,
        (low * measure.scale, high * measure.scale),
        "rare" if is_rare else "simulate",
        confidence=settings.confidence,
        runs=found.runs,
        events=sampling.events,
        is_precise=found.shortfall(precision) <= 1,
        notes=notes,
        question=question,
        required_precision=settings.precision,
    )
