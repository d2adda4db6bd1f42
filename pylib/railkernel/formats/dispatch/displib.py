"""DISPLIB problems and solutions, and railkernel's extension of the problem format."""

import json
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from railkernel._arguments import require_type
from railkernel.dispatch.problem.definition import Cost, Link, Operation, Problem, Use
from railkernel.dispatch.problem.verifier import ClaimedSolution
from railkernel.dispatch.solvers.solution import Solution
from railkernel.errors import InputError, did_you_mean, input_error, located, quote_value
from railkernel.formats.parsing.documents import read_json
from railkernel.reference.occupation.feasibility import Event

EXTENDED = "railkernel-dispatch"

_Item = TypeVar("_Item")
_OPERATION = ("successors", "min_duration", "resources", "start_lb", "start_ub")
_EXTENSIONS = ("format", "version", "links", "orders", "combine")


def problem_from_json(data: bytes) -> Problem:
    """Parse a dispatching problem. `read_problem` takes a path instead.

    Args:
        data: The bytes of a DISPLIB problem, or of one in railkernel's extension of that format.

    Returns:
        The problem.

    Raises:
        InputError: The JSON is no problem, or has a mistake.
        TypeError: The data is not bytes.
    """
    require_type("data", data, bytes, bytearray, help="read a file with read_problem")
    return _problem(_document(data, "trains", "problem", "events", "solution"))


def _problem(document: dict[str, Any]) -> Problem:
    is_extended = document.get("format") == EXTENDED
    if is_extended and document.get("version") != 1:
        message = (
            f"version {quote_value(document.get('version'))} cannot be read; this release reads 1"
        )
        raise input_error("version", message)
    _fields(document, ("trains", "objective"), _EXTENSIONS if is_extended else ())
    keys = {*_OPERATION, *(["may_wait"] if is_extended else [])}

    def train(operations: Any) -> list[Operation]:
        return _each(operations, "operation", lambda node: _operation(node, keys))

    orders = document.get("orders", {})
    if not isinstance(orders, dict):
        raise input_error("bad-value", "orders must be an object, with a list for each resource")
    return Problem(
        _each(document["trains"], "train", train),
        _each(document["objective"], "cost", _cost),
        links=_each(document.get("links", []), "link", _link),
        orders={name: _each(order, "train", _whole) for name, order in orders.items()},
        objective=document.get("combine", "sum"),
    )


def solution_from_json(data: bytes) -> ClaimedSolution:
    """Parse a schedule, without checking it. `read_solution` takes a path instead.

    Args:
        data: The bytes of a DISPLIB solution.

    Returns:
        Its events and the objective that it states.

    Raises:
        InputError: The JSON is no solution.
        TypeError: The data is not bytes.
    """
    require_type("data", data, bytes, bytearray, help="read a file with read_solution")
    return _solution(_document(data, "events", "solution", "trains", "problem"))


def _solution(document: dict[str, Any]) -> ClaimedSolution:
    _fields(document, ("events",), ("objective_value",))
    objective = document.get("objective_value")
    events = _each(document["events"], "event", _event)
    return ClaimedSolution(events, None if objective is None else _whole(objective))


def solution_to_json(solution: Solution) -> bytes:
    """Serialise a schedule as a DISPLIB solution.

    Args:
        solution: What `solve` returned.

    Returns:
        The JSON, as UTF-8.

    Raises:
        InputError: The solution has no schedule.
        TypeError: The argument is no `Solution`.
    """
    require_type("solution", solution, Solution, help="make one with solve")
    if not solution:
        raise input_error("bad-value", f"there is no schedule: the status is {solution.status}")
    lines = ",\n".join(map(json.dumps, solution.to_records()))
    return f'{{"objective_value": {solution.objective}, "events": [\n{lines}\n]}}\n'.encode()


def problem_to_json(problem: Problem) -> bytes:
    """Serialise a problem: as plain DISPLIB, unless it needs railkernel's extension.

    Args:
        problem: The problem.

    Returns:
        The JSON, as UTF-8.

    Raises:
        TypeError: The argument is no `Problem`.
    """
    require_type("problem", problem, Problem)
    document: dict[str, Any] = {
        "trains": [list(map(_operation_json, train)) for train in problem.trains],
        "objective": [
            {"type": "op_delay", "train": cost.train, "operation": cost.operation}
            | {"threshold": cost.threshold, "coeff": cost.weight, "increment": cost.step}
            for cost in problem.costs
        ],
    }
    is_rigid = not all(it.may_wait for train in problem.trains for it in train)
    if is_rigid or problem.links or problem.orders or problem.objective != "sum":
        document = {"format": EXTENDED, "version": 1, "combine": problem.objective} | document
        document["links"] = [link._asdict() for link in problem.links]
        document["orders"] = dict(problem.orders)
    return json.dumps(document).encode() + b"\n"


def _operation_json(operation: Operation) -> dict[str, Any]:
    fields = {
        "start_lb": operation.earliest or None,
        "start_ub": operation.latest,
        "min_duration": operation.duration,
        "resources": [
            {"resource": name, "release_time": release} for name, release in operation.uses
        ],
        "successors": list(operation.successors),
        "may_wait": None if operation.may_wait else False,
    }
    return {name: value for name, value in fields.items() if value is not None}


def _document(data: bytes, key: str, kind: str, other_key: str, other_kind: str) -> dict[str, Any]:
    document = read_json(data)
    if isinstance(document, dict) and key in document:
        return document
    is_other = isinstance(document, dict) and other_key in document
    what = f"this is a DISPLIB {other_kind}, not a" if is_other else "this JSON is not a DISPLIB"
    raise input_error("unknown-format", f"{what} {kind}", help="see docs/dispatch.md")


def _each(items: Any, kind: str, read: Callable[[Any], _Item]) -> list[_Item]:
    if not isinstance(items, list):
        raise input_error("bad-value", f"{kind}s must be a list, not {quote_value(items)}")
    found: list[_Item] = []
    try:
        for item in items:
            found.append(read(item))
    except InputError as error:
        raise located(error, place=f"{kind} {len(found)}") from None
    return found


def _fields(node: Any, required: Collection[str], optional: Collection[str] = ()) -> None:
    if not isinstance(node, dict):
        raise input_error("bad-value", f"it must be an object, not {quote_value(node)}")
    for key in node:
        if key not in optional and key not in required:
            help = did_you_mean(key, [*required, *optional])
            raise input_error("unknown-name", f"there is no field {quote_value(key)}", help=help)
    for key in required:
        if key not in node:
            raise input_error("missing-field", f"{key} is required")


def _whole(value: Any) -> int:
    if type(value) is not int:
        raise input_error("bad-value", f"{quote_value(value)} is not a whole number")
    return value


def _operation(node: Any, keys: Collection[str]) -> Operation:
    _fields(node, ("successors",), keys)
    return Operation(
        node.get("min_duration", 0),
        tuple(_each(node["successors"], "successor", _whole)),
        tuple(_each(node.get("resources", []), "resource", _use)),
        node.get("start_lb", 0),
        node.get("start_ub"),
        node.get("may_wait", True),
    )


def _use(node: Any) -> Use:
    _fields(node, ("resource",), ("release_time",))
    return Use(node["resource"], node.get("release_time", 0))


def _cost(node: Any) -> Cost:
    numbers = ("threshold", "coeff", "increment")
    _fields(node, ("type", "train", "operation"), numbers)
    if node["type"] != "op_delay":
        raise input_error(
            "bad-value", f'the type must be "op_delay", not {quote_value(node["type"])}'
        )
    return Cost(node["train"], node["operation"], *(node.get(it, 0) for it in numbers))


def _link(node: Any) -> Link:
    _fields(node, Link._fields)
    first, then = (_each(node[it], "number", _whole) for it in ("first", "then"))
    if len(first) != 2 or len(then) != 2:
        raise input_error("bad-value", "first and then are each [train, operation]")
    return Link((first[0], first[1]), (then[0], then[1]), node["gap"])


def _event(node: Any) -> Event:
    _fields(node, Event._fields)
    return Event(*(_whole(node[it]) for it in Event._fields))


def summary(document: Any) -> dict[str, Any] | None:
    """What `inspect` says of parsed JSON, or `None` if it is neither a problem nor a solution."""
    if isinstance(document, dict) and "events" in document:
        events, objective = _solution(document)
        return {
            "format": "DISPLIB solution",
            "trains": len({it.train for it in events}),
            "events": len(events),
            "last_time": max((it.time for it in events), default=None),
            "objective": objective,
        }
    if not isinstance(document, dict) or not {"trains", "objective"} <= document.keys():
        return None
    problem = _problem(document)
    operations = [it for train in problem.trains for it in train]
    return {
        "format": "railkernel dispatching problem"
        if document.get("format") == EXTENDED
        else "DISPLIB problem",
        "trains": len(problem.trains),
        "operations": len(operations),
        "resources": len({use.resource for it in operations for use in it.uses}),
        "route_choices": sum(len(it.successors) > 1 for it in operations),
        "costs": len(problem.costs),
    }
