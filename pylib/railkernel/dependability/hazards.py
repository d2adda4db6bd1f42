"""The hazard rate of a scenario of two trains, and what follows from it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Literal, Unpack

from railkernel._arguments import require_type
from railkernel.dependability import profund
from railkernel.dependability.exact.solution import solve_long_run
from railkernel.dependability.hazard_results import (
    Demands,
    Hazard,
    HazardLimit,
    HazardSweep,
    check_tolerable,
    demands_from,
)
from railkernel.dependability.petri.compiled import compile_net
from railkernel.dependability.petri.space import Progress
from railkernel.dependability.questions import (
    Answer,
    Method,
    Question,
    Reward,
    Steady,
    Throughput,
    measure_of,
)
from railkernel.dependability.scenario import GREATEST_RATE, LEAST_RATE, HazardScenario
from railkernel.dependability.simulation.estimation import (
    Effort,
    SimulationSettings,
    estimate,
    settings_from,
)
from railkernel.dependability.simulation.workers import Where, Workers, workers
from railkernel.dependability.sweeps import Values, at_each, grid
from railkernel.errors import InputError, input_error

# The values of table 3 in the paper that `profund` cites.
SWEPT_LAMBDA_S = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
SWEPT_LAMBDA_V = (1e-4, 1e-3, 1e-2, 1e-1, 1.0)
_CYCLES_PER_RUN = {"simulate": 1000, "rare": 40}

Balise = Literal["onboard", "trackside"]


def hazard(
    scenario: HazardScenario,
    *,
    method: Method = "exact",
    tolerable_per_hour: float | None = None,
    sil: int | None = None,
    balise: Balise | None = None,
    exposure: float | None = None,
    severity: float | None = None,
    threads: int | None = None,
    executor: Where = None,
    progress: Progress | None = None,
    **effort: Unpack[Effort],
) -> Hazard:
    """Compute how often one of two trains that locate themselves enters a block wrongly.

    Args:
        scenario: The rates of the model, and any modules of your own.
        method: "exact", "simulate" for plain Monte Carlo, or "rare" for rare-event simulation.
        tolerable_per_hour: The hazard rate that is to be kept.
        sil: A safety integrity level from 1 to 4, in place of `tolerable_per_hour`.
        balise: In place of either, demand at least the safety of a balise group: "onboard" (1e-7
            per hour) or "trackside" (1e-9).
        exposure: The probability that a hazard leads to damage, for a damage rate.
        severity: The damage that a hazard then does, in any unit; 1 if left out.
        threads: As for `simulate`.
        executor: As for `simulate`.
        progress: As for `simulate`.
        **effort: For a simulation, as for `simulate`.

    Returns:
        The hazard rate and what follows from it. `verdict` says whether the tolerable rate is kept.

    Raises:
        InputError: If an argument is out of range, or both a tolerable rate and a SIL are given.
        Undecided: If a simulation runs out of events before it has any interval.
    """
    _require_scenario(scenario)
    demands = demands_from(tolerable_per_hour, sil, exposure, severity, balise)
    settings = settings_from(method, **effort)
    with workers(executor, threads) as pool:
        return _hazard(scenario, demands, settings, pool, progress)


def hazard_sweep(
    scenario: HazardScenario,
    lambda_s: Iterable[float] = SWEPT_LAMBDA_S,
    lambda_v: Iterable[float] = SWEPT_LAMBDA_V,
    *,
    method: Method = "exact",
    tolerable_per_hour: float | None = None,
    sil: int | None = None,
    balise: Balise | None = None,
    exposure: float | None = None,
    severity: float | None = None,
    threads: int | None = None,
    executor: Where = None,
    progress: Progress | None = None,
    **effort: Unpack[Effort],
) -> HazardSweep:
    """Compute the hazard rate for every combination of several λS and λV.

    Args:
        scenario: The other rates of the model. Its own λS and λV are not used.
        lambda_s: The values of λS; by default the powers of ten from 1e-5 to 0.1.
        lambda_v: The values of λV; by default the powers of ten from 1e-4 to 1.
        method: As for `hazard`.
        tolerable_per_hour: As for `hazard`.
        sil: As for `hazard`.
        balise: As for `hazard`.
        exposure: As for `hazard`.
        severity: As for `hazard`.
        threads: As for `hazard`.
        executor: As for `hazard`.
        progress: Called after each point with the number of points done.
        **effort: As for `hazard`.

    Returns:
        A `Hazard` for each combination, with λS varying fastest.

    Raises:
        InputError: If an argument is out of range, or both a tolerable rate and a SIL are given.
        Undecided: If a simulation runs out of events before it has any interval.
    """
    _require_scenario(scenario)
    demands = demands_from(tolerable_per_hour, sil, exposure, severity, balise)
    points = grid({"lambda_v": lambda_v, "lambda_s": lambda_s})
    for values in points:
        _with_rates(scenario, values)
    work = partial(_hazard_at, scenario, demands, settings_from(method, **effort))
    return HazardSweep(at_each(work, points, threads, executor, progress))


def required_lambda_s(scenario: HazardScenario, tolerable_per_hour: float) -> float | None:
    """Find the greatest λS that keeps a tolerable hazard rate.

    Args:
        scenario: The other rates of the model. Its own λS is not used.
        tolerable_per_hour: The hazard rate that is to be kept.

    Returns:
        λS per hour, rounded down to 6 digits. `None` if the interlocking alone exceeds the rate,
        and infinity if every λS keeps it.

    Raises:
        InputError: If the tolerable rate is not positive.
    """
    from scipy.optimize import brentq

    _require_scenario(scenario)
    check_tolerable(tolerable_per_hour)

    def excess(lambda_s: float) -> float:
        changed = replace(scenario, lambda_s=min(max(lambda_s, LEAST_RATE), GREATEST_RATE))
        (answer,) = _solved(changed, Throughput(profund.HAZARD))
        return math.log(max(answer.interval[1] / scenario.factor / tolerable_per_hour, 1e-300))

    if excess(LEAST_RATE) > 0:
        return None
    if excess(GREATEST_RATE) <= 0:
        return math.inf
    ends = math.log(LEAST_RATE), math.log(GREATEST_RATE)
    root = math.exp(brentq(lambda logarithm: excess(math.exp(logarithm)), *ends, xtol=1e-10))
    exponent = math.floor(math.log10(root)) - 5
    digits = math.floor(root / 10.0**exponent)
    while excess(found := float(f"{digits}e{exponent}")) > 0:
        digits -= 1
    return found


def hazard_limit(
    scenario: HazardScenario,
    *,
    method: Method = "exact",
    tolerable_per_hour: float | None = None,
    sil: int | None = None,
    balise: Balise | None = None,
    exposure: float | None = None,
    severity: float | None = None,
    threads: int | None = None,
    executor: Where = None,
    progress: Progress | None = None,
    **effort: Unpack[Effort],
) -> HazardLimit:
    """Find the greatest λS that keeps a tolerable rate or a SIL, and rate the scenario there.

    λS is always found exactly, as by `required_lambda_s`; `method` applies to the rating.

    Args:
        scenario: The other rates of the model. Its own λS is not used.
        method: As for `hazard`.
        tolerable_per_hour: As for `hazard`.
        sil: As for `hazard`.
        balise: As for `hazard`.
        exposure: As for `hazard`.
        severity: As for `hazard`.
        threads: As for `hazard`.
        executor: As for `hazard`.
        progress: As for `hazard`.
        **effort: As for `hazard`.

    Returns:
        The `Hazard` at that λS, with `required_lambda_s`.

    Raises:
        InputError: If an argument is out of range, or not exactly one of a tolerable rate and a SIL
            is given.
        Undecided: If a simulation runs out of events before it has any interval.
    """
    _require_scenario(scenario)
    demands = demands_from(tolerable_per_hour, sil, exposure, severity, balise)
    if demands.tolerable_per_hour is None:
        raise input_error("missing-field", "the greatest λS needs a tolerable rate or a SIL")
    settings = settings_from(method, **effort)
    required = required_lambda_s(scenario, demands.tolerable_per_hour)
    at_limit = replace(scenario, lambda_s=min(required or 0, GREATEST_RATE))
    with workers(executor, threads) as pool:
        found = _hazard(at_limit, demands, settings, pool, progress)
    return HazardLimit(**vars(found), required_lambda_s=required)


def _require_scenario(scenario: object) -> None:
    help = "build one with HazardScenario(lambda_s, lambda_v), or with Integrity.scenario()"
    require_type("scenario", scenario, HazardScenario, help=help)


def _solved(scenario: HazardScenario, *questions: Question) -> list[Answer]:
    net = scenario.net()
    return solve_long_run(
        compile_net(net, needs_time=True), [measure_of(it, net) for it in questions]
    )


def _with_rates(scenario: HazardScenario, values: Values) -> HazardScenario:
    return replace(scenario, lambda_s=values["lambda_s"], lambda_v=values["lambda_v"])


def _hazard_at(
    scenario: HazardScenario, demands: Demands, settings: SimulationSettings, values: Values
) -> Hazard:
    return _hazard(_with_rates(scenario, values), demands, settings, Workers(None), None)


def _hazard(
    scenario: HazardScenario,
    demands: Demands,
    settings: SimulationSettings,
    pool: Workers,
    progress: Progress | None,
) -> Hazard:
    net, question, factor = scenario.net(), Throughput(profund.HAZARD), scenario.factor

    def answered(*questions: Question) -> list[Answer]:
        try:
            return _solved(scenario, *questions)
        except InputError as error:
            if settings.method == "exact" or error.problems[0].code != "unsupported":
                raise
        return [estimate(net, it, settings, pool, progress) for it in questions]

    stops = dict.fromkeys((it for it in profund.SAFE_FAILURES if it in net.transitions), 1.0)
    answer, available, safe, dangerous = answered(
        question,
        Steady("position1.unavailable = 0"),
        Reward("0", stops),
        Throughput(profund.HAZARD, "same_hazard"),
    )
    running = None
    if profund.STOPPED in net.places:
        running = answered(Steady(f"{profund.STOPPED} = 0"))[0].value
    if settings.method != "exact" and answer.method == "exact":
        if scenario.traffic is None and scenario.localisation is None:
            # A settled net needs no long warm-up, however slowly its measurements recover. But a
            # measurement that stays hazardous for many cycles brings as many hazards in a row.
            cycles = _CYCLES_PER_RUN[settings.method]
            burst = min(1 + 2 / (scenario.mu_s * scenario.cycle_h), cycles)
            horizon, net = cycles * scenario.cycle_h, scenario.net(is_settled=True)
            settings = replace(settings, horizon=horizon, burst=burst, is_settled=True)
        answer = estimate(net, question, settings, pool, progress)
    low, high = answer.interval
    return Hazard(
        scenario,
        answer.value / factor,
        (low / factor, high / factor),
        answer,
        available.value,
        safe.value / factor,
        dangerous.value / factor,
        demands.tolerable_per_hour,
        demands.exposure,
        demands.severity,
        running,
    )
