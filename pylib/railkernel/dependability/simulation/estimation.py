"""Estimates with confidence intervals, by plain Monte Carlo or by a method for rare events."""

import math
from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack

from railkernel.dependability.petri.compiled import LARGEST, SMALLEST, compile_formula, compile_net
from railkernel.dependability.petri.expression import parse
from railkernel.dependability.petri.net import Net
from railkernel.dependability.petri.space import Progress
from railkernel.dependability.questions import Answer, Question, measure_of
from railkernel.dependability.simulation import stopping
from railkernel.dependability.simulation.intervals import check_confidence
from railkernel.dependability.simulation.sampling import Sampling, Study
from railkernel.dependability.simulation.workers import Where, Workers, workers
from railkernel.errors import input_error

PRECISIONS = {"simulate": 0.01, "rare": 0.05}
MAX_EVENTS = 400_000_000


class Effort(TypedDict, total=False):
    confidence: float
    """0.999 unless given."""
    precision: float | None
    """The relative half-width at which to stop: 0.01, or 0.05 for rare events."""
    most_events: float
    seed: int


@dataclass(frozen=True)
class Plan:
    """All that decides the result of a simulation, besides the net and the question."""

    method: str = "simulate"
    confidence: float = 0.999
    precision: float | None = None
    most_events: float = MAX_EVENTS
    seed: int = 0
    horizon: float | None = None
    importance: str | None = None
    burst: float = 1

    def __post_init__(self) -> None:
        check_confidence(self.confidence)
        for is_sound, otherwise in (
            (self.method in ("exact", *PRECISIONS), "the method is exact, simulate or rare"),
            (0 <= (self.precision or 0) < 1, "a precision lies from 0 to below 1"),
            (1000 <= self.most_events <= 1e18, "the limit on events lies from 1000 to 1e18"),
            (0 <= self.seed < 2**64, "a seed is a whole number from 0 to 2^64 - 1"),
            (self.horizon is None or SMALLEST <= self.horizon <= LARGEST, "a horizon is positive"),
            (not self.importance or self.method == "rare", "an importance needs the method rare"),
        ):
            if not is_sound:
                raise input_error("bad-value", otherwise)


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
    """The same seed gives the same answer, whatever the threads or the executor.

    `horizon` fixes the length of a run for long-run questions. `importance` is an expression whose
    whole part tells how near a marking is to a rare event; without it, that is worked out.
    """
    if method not in PRECISIONS:
        raise input_error("bad-value", "the method is simulate or rare")
    plan = Plan(method, horizon=horizon, importance=importance, **effort)
    with workers(executor, threads) as pool:
        return estimate(net, question, plan, pool, progress)


def estimate(
    net: Net, question: Question, plan: Plan, pool: Workers, progress: Progress | None = None
) -> Answer:
    measure, is_rare = measure_of(question, net), plan.method == "rare"
    importance = compile_formula(parse(plan.importance), net) if plan.importance else None
    study = Study(compile_net(net, needs_time=True), measure, is_rare, importance)
    sampling = Sampling(study, plan.seed, int(plan.most_events), pool, progress)
    precision = PRECISIONS[plan.method] if plan.precision is None else plan.precision
    goal = stopping.Goal(plan.confidence, precision, plan.burst)
    if measure.kind == "passage" and not is_rare:
        found = stopping.by_passages(sampling, goal)
    elif measure.within < math.inf:
        found = stopping.by_replications(sampling, goal, measure.within)
    elif plan.horizon:
        found = stopping.by_replications(sampling, goal, plan.horizon)
    else:
        found = stopping.by_lengthening(sampling, goal)
    return Answer(
        found.value,
        found.interval,
        "rare" if is_rare else "simulate",
        confidence=plan.confidence,
        runs=found.runs,
        events=sampling.events,
        is_precise=found.shortfall(precision) <= 1,
        notes=found.notes,
    )
