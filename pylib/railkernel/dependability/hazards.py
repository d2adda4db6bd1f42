"""The hazard rate of the opposing-movement scenario, and what follows from it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

from railkernel.dependability import profund
from railkernel.dependability.exact.solution import solve_long_run
from railkernel.dependability.petri.compiled import compile_net
from railkernel.dependability.petri.net import Net
from railkernel.dependability.petri.space import Progress
from railkernel.dependability.questions import (
    Answer,
    Method,
    Question,
    Steady,
    Throughput,
    measure_of,
)
from railkernel.dependability.simulation.estimation import Effort, Plan, estimate
from railkernel.dependability.simulation.workers import Where, Workers, workers
from railkernel.dependability.sweeps import Values, at_each, grid
from railkernel.errors import input_error

SIL_RATES = {1: 1e-6, 2: 1e-7, 3: 1e-8, 4: 1e-9}
"""The strict end of each level's band of tolerable hazard rates, as the article takes SIL 4."""
TABLE_3_LAMBDA_S = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
TABLE_3_LAMBDA_V = (1e-4, 1e-3, 1e-2, 1e-1, 1.0)
LEAST_RATE, GREATEST_RATE = 1e-30, 1e9
_CYCLES_PER_RUN = {"simulate": 1000, "rare": 40}


@dataclass(frozen=True)
class Scenario:
    """Rates are per hour. The defaults are the article's."""

    lambda_s: float
    """From a safe to a hazardous measurement; `mu_s` leads back."""
    lambda_v: float
    """From a trusted to an untrusted measurement; `mu_v` leads back."""
    mu_s: float = profund.RECOVERY_PER_HOUR
    mu_v: float = profund.RECOVERY_PER_HOUR
    interlocking: float = profund.INTERLOCKING_PER_HOUR
    """Of a wrong authority, while a train is at the danger point."""
    trains_per_hour: float = 4.0
    step_s: float = profund.STEP_S

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            may_be_zero = name in ("lambda_s", "lambda_v", "interlocking")
            if not (LEAST_RATE <= value <= GREATEST_RATE or (may_be_zero and value == 0)):
                span = f"{'0 or ' * may_be_zero}from {LEAST_RATE:g} to {GREATEST_RATE:g}"
                raise input_error("bad-value", f"{name} must be {span}, not {value:g}")

    @property
    def cycle_h(self) -> float:
        return len(profund.PHASES) * self.step_s / 3600

    @property
    def factor(self) -> float:
        """How many times more often trains meet in the net than on the line: 2250 by default."""
        return 1 / (self.cycle_h * self.trains_per_hour)

    def net(self, *, is_settled: bool = False) -> Net:
        names = ("lambda_s", "lambda_v", "mu_s", "mu_v", "interlocking")
        net = profund.opposing_movement(is_settled=is_settled)
        return net.with_parameters({it: getattr(self, it) for it in names}, step=self.step_s / 3600)


@dataclass(frozen=True)
class Hazard:
    """Rates are per hour on the line. All but the hazard rate are solved exactly by any method."""

    scenario: Scenario
    rate_per_hour: float
    interval: tuple[float, float]
    answer: Answer
    """The net's own throughput, before it is divided by the scenario's factor."""
    availability: float
    """The part of the time in which a train's position can be used."""
    safe_failures_per_hour: float
    """Trains that stop because their position is unavailable."""
    dangerous_failures_per_hour: float
    """Trains that enter wrongly. Two in one cycle make one hazard."""

    @property
    def safe_failure_fraction(self) -> float | None:
        failures = self.safe_failures_per_hour + self.dangerous_failures_per_hour
        return self.safe_failures_per_hour / failures if failures else None

    @property
    def sil(self) -> int | None:
        """The highest level whose rate the whole interval keeps."""
        return max((level for level, it in SIL_RATES.items() if self.meets(it)), default=None)

    def meets(self, tolerable_per_hour: float) -> bool | None:
        """`None` if the interval has values on both sides of the tolerable rate."""
        check_tolerable(tolerable_per_hour)
        if self.interval[1] <= tolerable_per_hour:
            return True
        return False if self.interval[0] > tolerable_per_hour else None

    def damage_per_hour(self, exposure: float, severity: float = 1) -> tuple[float, float, float]:
        """The rate and its interval, if a hazard meets something exposed to it with the
        probability `exposure`, and then does `severity` units of damage.
        """
        check_damage(exposure, severity)
        part = exposure * severity
        return self.rate_per_hour * part, self.interval[0] * part, self.interval[1] * part


def check_damage(exposure: float, severity: float) -> None:
    if not (0 <= exposure <= 1 and 0 <= severity < math.inf):
        raise input_error(
            "bad-value", "an exposure lies from 0 to 1, and a severity is not negative"
        )


def check_tolerable(rate_per_hour: float) -> None:
    if not 0 < rate_per_hour < math.inf:
        raise input_error("bad-value", f"a tolerable rate is positive, not {rate_per_hour:g}")


def hazard(
    scenario: Scenario,
    *,
    method: Method = "exact",
    threads: int | None = None,
    executor: Where = None,
    progress: Progress | None = None,
    **effort: Unpack[Effort],
) -> Hazard:
    plan = Plan(method, **effort)
    with workers(executor, threads) as pool:
        return _hazard(scenario, plan, pool, progress)


def hazard_sweep(
    scenario: Scenario,
    lambda_s: Iterable[float] = TABLE_3_LAMBDA_S,
    lambda_v: Iterable[float] = TABLE_3_LAMBDA_V,
    *,
    method: Method = "exact",
    threads: int | None = None,
    executor: Where = None,
    progress: Progress | None = None,
    **effort: Unpack[Effort],
) -> list[Hazard]:
    """The scenario with every combination of the two rates."""
    points = grid({"lambda_v": lambda_v, "lambda_s": lambda_s})
    for values in points:
        replace(scenario, **values)
    work = partial(_hazard_at, scenario, Plan(method, **effort))
    return at_each(work, points, threads, executor, progress)


def required_lambda_s(scenario: Scenario, tolerable_per_hour: float) -> float | None:
    """The greatest λS that keeps the tolerable rate, rounded down to 6 digits.

    `None` if the interlocking alone exceeds it, and infinite if every λS keeps it.
    """
    from scipy.optimize import brentq

    check_tolerable(tolerable_per_hour)

    def excess(lambda_s: float) -> float:
        changed = replace(scenario, lambda_s=min(max(lambda_s, LEAST_RATE), GREATEST_RATE))
        (answer,) = _solved(changed, Throughput(profund.HAZARD))
        return math.log(answer.interval[1] / scenario.factor / tolerable_per_hour)

    if excess(LEAST_RATE) > 0:
        return None
    if excess(GREATEST_RATE) <= 0:
        return math.inf
    ends = math.log(LEAST_RATE), math.log(GREATEST_RATE)
    root = math.exp(brentq(lambda it: excess(math.exp(it)), *ends, xtol=1e-10))
    exponent = math.floor(math.log10(root)) - 5
    digits = math.floor(root / 10.0**exponent)
    while excess(found := float(f"{digits}e{exponent}")) > 0:
        digits -= 1
    return found


def _solved(scenario: Scenario, *questions: Question) -> list[Answer]:
    net = scenario.net()
    return solve_long_run(compile_net(net), [measure_of(it, net) for it in questions])


def _hazard_at(scenario: Scenario, plan: Plan, values: Values) -> Hazard:
    return _hazard(replace(scenario, **values), plan, Workers(None), None)


def _hazard(scenario: Scenario, plan: Plan, pool: Workers, progress: Progress | None) -> Hazard:
    question, factor = Throughput(profund.HAZARD), scenario.factor
    answer, available, safe, dangerous = _solved(
        scenario,
        question,
        Steady("position1.unavailable = 0"),
        Throughput(*profund.SAFE_FAILURES),
        Throughput(profund.HAZARD, "same_hazard"),
    )
    if plan.method != "exact":
        # A settled net needs no long warm-up, however slowly its measurements recover. But a
        # measurement that stays hazardous for many cycles brings as many hazards in a row.
        cycles = _CYCLES_PER_RUN[plan.method]
        burst = min(1 + 2 / (scenario.mu_s * scenario.cycle_h), cycles)
        plan = replace(plan, horizon=cycles * scenario.cycle_h, burst=burst)
        answer = estimate(scenario.net(is_settled=True), question, plan, pool, progress)
    low, high = answer.interval
    return Hazard(
        scenario,
        answer.value / factor,
        (low / factor, high / factor),
        answer,
        available.value,
        safe.value / factor,
        dangerous.value / factor,
    )
