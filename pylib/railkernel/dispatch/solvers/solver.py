"""Runs a method, and lets no schedule out that the kernel has not accepted."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, get_args

from railkernel.dispatch.problem.definition import Problem, compiled_problem
from railkernel.dispatch.problem.verifier import in_range, judged
from railkernel.dispatch.solvers.candidate import Candidate
from railkernel.dispatch.solvers.solution import Method, Solution, Status
from railkernel.engine import Engine, check_engine
from railkernel.errors import input_error, quote_value
from railkernel.reference.occupation.feasibility import Event, Place

Progress = Callable[[float, int | None], object]
"""Called with the seconds gone and the best objective so far."""

MAX_TIME_LIMIT_S = 10**7
MAX_THREADS = 1024
_CHECKING_S_PER_OPERATION = 2e-6
_SHARE_FOR_WARM_START = 0.2


class Restart(NamedTuple):
    """What a train loses if it is held before an operation. The search leaves room for that."""

    place: Place
    due: int
    """Until this time the train is not thought to be held."""
    tolerated: int
    """A wait that costs nothing further."""
    least: int
    """After any longer wait, the operation takes at least this much longer."""
    total: int
    """The wait and that further time are at least this long together."""


AnyRestart = tuple[Place, int, int, int, int]
"""The fields of a `Restart`."""


def solve(
    problem: Problem,
    method: Method = "search",
    *,
    time_limit_s: float = 10,
    start: Iterable[tuple[int, int, int]] = (),
    threads: int | None = None,
    seed: int = 0,
    engine: Engine = "rust",
    progress: Progress | None = None,
) -> Solution:
    """Search for the cheapest schedule of a problem. Ctrl-C ends the search with the best so far.

    Args:
        problem: The problem.
        method: "search", "milp" (which needs the extra `milp`), or one of the baselines "fcfs" and
            "on-time-first".
        time_limit_s: How long it may take.
        start: The events of an earlier schedule, perhaps for other delays. "search" and "milp" keep
            its routes and orders as far as they still work, and go on from there.
        threads: How many threads the search uses. Left out, it uses all cores.
        seed: The seed of the search.
        engine: The engine of the final check: `"rust"`, `"python"` or `"both"`.
        progress: Called with the seconds gone and the best objective so far, or `None`.

    Returns:
        The status and, if one was found, a schedule that `verify` has accepted.

    Raises:
        InputError: The method is unknown, or an option is out of range.
        TypeError: The problem is no `Problem`.
    """
    compiled_problem(problem)
    check_engine(engine)
    check_options(method, time_limit_s, threads or 0, seed)
    limits, earlier = (time_limit_s, threads or 0, seed), (in_range(Event(*it)) for it in start)
    return run_method(problem, method, limits, earlier, engine, progress)


def run_method(
    problem: Problem,
    method: Method,
    limits: tuple[float, int, int],
    start: Iterable[tuple[int, int, int]],
    engine: Engine,
    progress: Progress | None,
    restarts: Sequence[AnyRestart] = (),
) -> Solution:
    """`solve`, with the time limit, threads and seed as `limits`. Only "search" heeds restarts."""
    began, kernel = time.monotonic(), compiled_problem(problem).kernel
    time_limit_s, threads, seed = limits
    restarts = restarts if method == "search" else ()
    earlier = list(start) if method in ("search", "milp") else []
    checking_s = _CHECKING_S_PER_OPERATION * kernel.size()[1]
    deadline = began + max(time_limit_s - checking_s, time_limit_s / 2)

    def report(objective: int | None) -> None:
        if progress:
            progress(time.monotonic() - began, objective)

    def run(name: str, until: float, events: Sequence[tuple[int, int, int]]) -> Candidate:
        left = max(until - time.monotonic(), 0), threads, seed, 1
        return Candidate(*kernel.solve(name, left, events, restarts, report))

    if method == "milp":
        from railkernel.dispatch.solvers.milp.highs import improve

        warm = run("opening", began + _SHARE_FOR_WARM_START * time_limit_s, earlier)
        candidate = improve(problem, warm, deadline, seed, report)
        if candidate.events is not None and candidate.events is not warm.events:
            tidied = run("tidy", deadline, candidate.events)
            candidate = candidate._replace(events=tidied.events or candidate.events)
    else:
        candidate = run(method, deadline, earlier)
    return replace(_checked(problem, candidate, engine, began), method=method)


def unchecked_search(problem: Problem, limits: tuple[float, int, int]) -> Candidate:
    """The search alone, for its bound and a schedule that is only a step on the way."""
    kernel = compiled_problem(problem).kernel
    return Candidate(*kernel.solve("search", (*limits, 1), (), (), lambda _: None))


def lower_bound(problem: Problem, time_limit_s: float, grain: int = 1) -> int | None:
    """A cost below which there is no schedule, or `None` if there is found to be none at all.

    Lateness is charged in whole multiples of `grain`.
    """
    found = _bounded(problem, "bound", (time_limit_s, grain), ())
    if found.interrupted:
        raise KeyboardInterrupt
    return found.bound


def relaxed_optimum(
    problem: Problem, time_limit_s: float, patiences: Sequence[AnyRestart] = (), grain: int = 1
) -> Candidate:
    """A bound for a small problem, and the schedule that reaches it if a fixed effort finds one.

    That schedule knows of no links or fixed orders. Before an operation with a patience, the train
    may wait for the time that is tolerated even if the problem forbids it.
    """
    return _bounded(problem, "proof", (time_limit_s, grain), patiences)


def _bounded(
    problem: Problem, name: str, limits: tuple[float, int], waits: Sequence[AnyRestart]
) -> Candidate:
    kernel, (limit_s, grain) = compiled_problem(problem).kernel, limits
    return Candidate(*kernel.solve(name, (limit_s, 1, 0, grain), (), waits, lambda _: None))


def check_options(method: str, time_limit_s: float, threads: int, seed: int) -> None:
    """Raise `InputError` if an argument of `solve` is out of range."""
    if method not in get_args(Method):
        names = ", ".join(get_args(Method))
        raise input_error(
            "bad-value", f"{quote_value(method)} is no method", help=f"take one of {names}"
        )
    if math.isnan(time_limit_s) or not 0 < time_limit_s <= MAX_TIME_LIMIT_S:
        raise input_error(
            "bad-value", f"the time limit must be above 0 and at most {MAX_TIME_LIMIT_S} s"
        )
    if not 0 <= threads <= MAX_THREADS:
        raise input_error("bad-value", f"there may be 1 to {MAX_THREADS} threads")
    if not 0 <= seed < 2**64:
        raise input_error("bad-value", "the seed must be a whole number from 0 to 2^64 - 1")


def _checked(problem: Problem, candidate: Candidate, engine: Engine, began: float) -> Solution:
    events, bound, first_s, interrupted, note = candidate
    if events is None:
        status: Status = "infeasible" if bound is None else "unknown"
        return Solution(status, None, bound, (), time.monotonic() - began, None, interrupted, note)
    listed = tuple(map(Event._make, events))
    verdict = judged(problem, listed, engine)
    if verdict.objective is None:
        raise RuntimeError(
            f"the kernel rejected the solver's schedule: {verdict.reasons[0].message}"
        )
    if bound is None or bound > verdict.objective:
        raise RuntimeError("the solver's schedule contradicts its own bound")
    status = "optimal" if bound == verdict.objective else "feasible"
    seconds = time.monotonic() - began
    return Solution(status, verdict.objective, bound, listed, seconds, first_s, interrupted, note)
