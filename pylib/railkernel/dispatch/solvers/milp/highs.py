"""Solves the programme with HiGHS, and turns its routes and orders into exact times."""

import math
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate
from pathlib import Path
from typing import Any

from railkernel.dispatch.problem.definition import Problem
from railkernel.dispatch.problem.verifier import verify
from railkernel.dispatch.solvers.candidate import Candidate
from railkernel.dispatch.solvers.milp.formulation import Abandoned, Formulation
from railkernel.dispatch.solvers.milp.programme import Programme
from railkernel.errors import input_error, needing
from railkernel.reference.occupation.feasibility import Event, Place

with needing("milp"):
    import highspy

MAX_ROWS = 300_000
MAX_ROWS_EXPORTED = 10_000_000
_LOOK_EVERY_S = 0.05


def improve(
    problem: Problem,
    warm: Candidate,
    deadline: float,
    seed: int,
    report: Callable[[int | None], None],
) -> Candidate:
    """The better of the warm start and what HiGHS finds, with the bound that HiGHS proves."""
    began = time.monotonic()
    start = None if warm.events is None else [Event(*it) for it in warm.events]
    ceiling = None if start is None else verify(problem, start).objective
    kept = warm._replace(bound=0)
    if warm.interrupted or not problem.trains:
        return kept
    try:
        model = Formulation(problem, start, MAX_ROWS, lambda: time.monotonic() > deadline)
        highs = _loaded(model.programme, is_warm=start is not None)
    except Abandoned as error:
        return kept._replace(note=f"HiGHS was not run: {error}")
    except KeyboardInterrupt:
        return kept._replace(interrupted=True)
    highs.setOptionValue("random_seed", seed % 2**31)
    kept = kept._replace(interrupted=_run(highs, deadline, lambda: report(ceiling)))
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return kept if start else kept._replace(bound=None)

    info = highs.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        events = _earliest(problem, model, highs.getSolution().col_value)
        objective = None if events is None else verify(problem, events).objective
        if objective is not None and (ceiling is None or objective < ceiling):
            first_s = warm.first_s + (0 if start else time.monotonic() - began)
            kept, ceiling = kept._replace(events=events, first_s=first_s), objective
    bound = info.mip_dual_bound
    bound = max(math.ceil(bound - 1e-3 - 1e-9 * abs(bound)), 0) if math.isfinite(bound) else 0
    # A bound above a checked schedule can only be a numerical failure, and proves nothing.
    return kept._replace(bound=0 if ceiling is not None and bound > ceiling else bound)


def to_mps(problem: Problem, start: Iterable[tuple[int, int, int]] = ()) -> bytes:
    """The programme as MPS. A feasible `start` tightens its bounds, and keeps its optimum."""
    events = [Event(*it) for it in start]
    try:
        model = Formulation(problem, events if verify(problem, events) else None, MAX_ROWS_EXPORTED)
    except Abandoned as error:
        raise input_error("limit", str(error)) from None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "dispatch.mps")
        _loaded(model.programme, is_warm=False).writeModel(str(path))
        return path.read_bytes()


def _loaded(programme: Programme, is_warm: bool) -> Any:
    model, kinds = highspy.HighsLp(), highspy.HighsVarType
    model.num_col_, model.num_row_ = len(programme.names), len(programme.rows)
    model.col_names_ = programme.names
    model.col_cost_ = [programme.costs.get(it, 0) for it in range(len(programme.names))]
    model.col_lower_, model.col_upper_ = programme.lower, programme.upper
    model.integrality_ = [kinds.kInteger if it else kinds.kContinuous for it in programme.is_binary]
    model.row_lower_ = [row[1] for row in programme.rows]
    model.row_upper_ = [row[2] for row in programme.rows]
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = [0, *accumulate(len(row[0]) for row in programme.rows)]
    model.a_matrix_.index_ = [column for row in programme.rows for column, _ in row[0]]
    model.a_matrix_.value_ = [factor for row in programme.rows for _, factor in row[0]]
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    # Costs are whole numbers, so a gap below 1 is none.
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.9}.items():
        highs.setOptionValue(option, value)
    if highs.passModel(model) == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the programme")
    if is_warm:
        solution = highspy.HighsSolution()
        solution.col_value = programme.warm
        highs.setSolution(solution)
    return highs


def _run(highs: Any, deadline: float, report: Callable[[], None]) -> bool:
    """Run HiGHS until the deadline, and return whether Ctrl-C ended it."""
    highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
    highs.HandleUserInterrupt = True
    thread = highs.startSolve()
    try:
        while not highs.wait(_LOOK_EVERY_S)[0]:
            report()
    except KeyboardInterrupt:
        return True
    finally:
        highs.cancelSolve()
        thread.join()
    return False


def _earliest(problem: Problem, model: Formulation, values: Sequence[float]) -> list[Event] | None:
    """The earliest schedule with the chosen routes and orders, or `None` if they deadlock.

    HiGHS's own times are only as exact as its tolerances.
    """
    leaders: dict[Place, list[tuple[Place, int]]] = defaultdict(list)
    following, times, rigid = {}, {}, []
    for train, operations in enumerate(problem.trains):
        place: Place = (train, 0)
        while True:
            operation, edges = operations[place[1]], model.edges[place]
            times[place] = operation.earliest
            if not edges:
                break
            following[place] = then = train, max(edges, key=lambda to: values[edges[to]])
            leaders[then].append((place, operation.duration))
            if not operation.may_wait:
                rigid.append((place, then, operation.duration))
            place = then
    for (one, other), column in model.orders.items():
        begins = [(other.train, it) for it in other.entries if (other.train, it) in times]
        if values[column] > 0.5 and begins:
            held = (((one.train, it), release) for it, release in one.releases.items())
            leaders[begins[0]] += [(following[it], gap) for it, gap in held if it in times]
    for first, then, wait in problem.links:
        if wait is not None and first in times and then in times:
            leaders[then].append((first, wait))
    try:
        graph = {place: [first for first, _ in leaders[place]] for place in times}
        order = list(TopologicalSorter(graph).static_order())
    except CycleError:
        return None
    for _ in range(len(rigid) + 2):
        before = dict(times)
        for place in order:
            times[place] = max([times[place], *(times[it] + gap for it, gap in leaders[place])])
        for place, then, duration in reversed(rigid):
            times[place] = max(times[place], times[then] - duration)
        if times == before:
            break
    return [Event(times[place], *place) for place in sorted(order, key=times.__getitem__)]
