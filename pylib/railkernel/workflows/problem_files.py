"""Reads and writes the files of dispatching problems and their solutions."""

from collections.abc import Iterable
from pathlib import Path

from railkernel._io import PathLike, read_file, write_file
from railkernel.dispatch.problem.definition import Problem
from railkernel.dispatch.problem.verifier import ClaimedSolution
from railkernel.dispatch.solvers.solution import Solution
from railkernel.formats.dispatch import displib


def read_problem(path: PathLike) -> Problem:
    """Read a dispatching problem from a file.

    Args:
        path: A DISPLIB problem, or one in railkernel's extension of that format.

    Returns:
        The problem, for `solve` and `verify`.

    Raises:
        InputError: The file cannot be read, or has a mistake.
    """
    return read_file(path, displib.problem_from_json)


def read_solution(path: PathLike) -> ClaimedSolution:
    """Read a schedule from a file, without checking it.

    Args:
        path: A DISPLIB solution.

    Returns:
        Its events and the objective that it states, for `verify`.

    Raises:
        InputError: The file cannot be read, or is no solution.
    """
    return read_file(path, displib.solution_from_json)


def write_problem(problem: Problem, path: PathLike) -> None:
    """Write a problem as `problem_to_json` gives it.

    Args:
        problem: The problem.
        path: The file. Its folder is created if need be.

    Raises:
        InputError: The file cannot be written.
    """
    write_file(Path(path), displib.problem_to_json(problem))


def write_solution(solution: Solution, path: PathLike) -> None:
    """Write a schedule as a DISPLIB solution.

    Args:
        solution: What `solve` returned.
        path: The file. Its folder is created if need be.

    Raises:
        InputError: The solution has no schedule, or the file cannot be written.
    """
    write_file(Path(path), displib.solution_to_json(solution))


def write_mps(
    problem: Problem, path: PathLike, *, start: Iterable[tuple[int, int, int]] = ()
) -> None:
    """Write a problem as a mixed-integer programme in the MPS format. It needs the extra `milp`.

    Args:
        problem: The problem.
        path: The file. Its folder is created if need be.
        start: The events of a feasible schedule. They tighten the bounds and keep the optimum.

    Raises:
        InputError: The programme has over ten million rows, or the file cannot be written.
    """
    from railkernel.dispatch.solvers.milp.highs import to_mps

    write_file(Path(path), to_mps(problem, start))
