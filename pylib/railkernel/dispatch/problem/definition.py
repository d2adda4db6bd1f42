"""The dispatching problem: DISPLIB's, with what the railway's own problem adds to it.

Times are whole numbers from 0, in any one unit.
"""

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Literal, NamedTuple

import railkernel._kernel.dispatch as _kernel
from railkernel.errors import InputError, Problems, input_error, located, quote_value
from railkernel.reference.occupation.feasibility import LATEST, PLACES, Place, ScheduleProblem, Step

MAX_OPERATIONS = PLACES - 1
_MAX_COST = 2**62


class Use(NamedTuple):
    resource: str
    release: int = 0
    """For how long after the operation ends other trains stay locked out."""


class Operation(NamedTuple):
    """The train is in one operation at a time, and holds its resources alone."""

    duration: int
    successors: Sequence[int] = ()
    """Later operations, of which the train takes one. The first is the planned one."""
    uses: Sequence[Use] = ()
    earliest: int = 0
    latest: int | None = None
    """Bounds on its start."""
    may_wait: bool = True
    """Whether it may last longer than its duration."""


class Cost(NamedTuple):
    """`step`, and `weight` for each unit of time, from `threshold` to the operation's start."""

    train: int
    operation: int
    threshold: int = 0
    weight: int = 0
    step: int = 0


class Link(NamedTuple):
    """Between operations of two trains, each given as (train, operation).

    If both are run, `then` starts at least `gap` after `first`. With no gap, not both may be run.
    """

    first: Place
    then: Place
    gap: int | None


class Problem:
    """Trains, each a graph of operations from its first to its last. It does not change.

    `orders` lists trains for a resource: those of them that use it do so in that order.
    `objective` says whether the sum of the costs counts, or the greatest.
    """

    def __init__(
        self,
        trains: Iterable[Iterable[Operation]],
        costs: Iterable[Cost] = (),
        *,
        links: Iterable[Link] = (),
        orders: Mapping[str, Sequence[int]] | None = None,
        objective: Literal["sum", "max"] = "sum",
    ) -> None:
        self.trains = tuple(tuple(train) for train in trains)
        self.costs, self.links, self.objective = tuple(costs), tuple(links), objective
        self.orders = MappingProxyType({name: tuple(it) for name, it in (orders or {}).items()})
        _check(self)
        self._case = _compiled(self)
        self._horizon = _horizon(self)
        self._kernel = _kernel.Problem(*self._case)


def _compiled(problem: Problem) -> ScheduleProblem:
    numbers: dict[str, int] = {}
    turns = {
        (resource, train): turn
        for resource, order in problem.orders.items()
        for turn, train in enumerate(order)
    }

    def step(train: int, it: Operation) -> Step:
        uses = [
            (numbers.setdefault(name, len(numbers)), release, turns.get((name, train)))
            for name, release in it.uses
        ]
        return Step(it.duration, tuple(it.successors), uses, it.earliest, it.latest, it.may_wait)

    trains = [[step(index, it) for it in train] for index, train in enumerate(problem.trains)]
    return ScheduleProblem(trains, problem.costs, problem.links, problem.objective == "max")


def _horizon(problem: Problem) -> int:
    """No event of an earliest schedule is later."""
    horizon = max((it.earliest for train in problem.trains for it in train), default=0)
    horizon += sum(link.gap or 0 for link in problem.links)
    for train in problem.trains:
        longest = [0] * len(train)
        for index, it in reversed(list(enumerate(train))):
            ahead = max((longest[later] for later in it.successors), default=0)
            longest[index] = ahead + it.duration + max((use[1] for use in it.uses), default=0)
        horizon += longest[0]
    worst = sum(it.weight * (horizon + abs(it.threshold)) + it.step for it in problem.costs)
    if horizon > LATEST or worst > _MAX_COST:
        raise input_error(
            "limit",
            "with all trains run one after another, times may reach 10^12 and the cost 2^62",
            help="use a coarser unit of time, or smaller weights",
        )
    return horizon


def _check(problem: Problem) -> None:
    if problem.objective not in ("sum", "max"):
        raise input_error(
            "bad-value", f'the objective is "sum" or "max", not {quote_value(problem.objective)}'
        )
    if sum(map(len, problem.trains)) > MAX_OPERATIONS:
        raise input_error("limit", f"a problem may have at most {MAX_OPERATIONS} operations")
    problems = Problems()
    for index, train in enumerate(problem.trains):
        with problems.at(f"train {index}"):
            _check_train(train)
    for index, cost in enumerate(problem.costs):
        with problems.at(f"cost {index}"):
            _check_place(problem, (cost.train, cost.operation))
            _check_number("the threshold", cost.threshold, least=-LATEST)
            _check_number("the weight", cost.weight)
            _check_number("the step", cost.step)
    for index, link in enumerate(problem.links):
        with problems.at(f"link {index}"):
            _check_place(problem, link.first)
            _check_place(problem, link.then)
            _check_number("the gap", 0 if link.gap is None else link.gap)
            if link.first[0] == link.then[0]:
                raise input_error("bad-value", "a link joins two different trains")
    for resource, order in problem.orders.items():
        with problems.at(f"the order on {quote_value(resource)}"):
            for number in order:
                _check_place(problem, (number, 0))
            if len(set(order)) < len(order):
                raise input_error("duplicate", "a train is listed more than once")
    problems.raise_any()


def _check_train(train: Sequence[Operation]) -> None:
    if not train:
        raise input_error("missing-field", "a train needs an operation")
    reached = {0}
    for index, it in enumerate(train):
        try:
            _check_operation(it, range(index + 1, len(train)))
            if index not in reached:
                raise input_error(
                    "broken-path", "no operation leads to it, but it is not the first"
                )
        except InputError as error:
            raise located(error, place=f"operation {index}") from None
        reached.update(it.successors)


def _check_operation(it: Operation, later: range) -> None:
    _check_number("the duration", it.duration)
    _check_number("the earliest start", it.earliest)
    _check_number("the latest start", 0 if it.latest is None else it.latest)
    if type(it.may_wait) is not bool:
        raise input_error("bad-value", f"may_wait is true or false, not {quote_value(it.may_wait)}")
    for resource, release in it.uses:
        if not isinstance(resource, str):
            raise input_error(
                "bad-value", f"a resource is named by text, not by {quote_value(resource)}"
            )
        _check_number("a release time", release)
    for successor in it.successors:
        if type(successor) is not int or successor not in later:
            raise input_error(
                "broken-path", f"its successor {quote_value(successor)} is no later operation"
            )
    if later and not it.successors:
        raise input_error("broken-path", "it has no successor, but it is not the last")


def _check_place(problem: Problem, place: Place) -> None:
    train, operation = place
    if type(train) is not int or not 0 <= train < len(problem.trains):
        raise input_error("unknown-name", f"there is no train {quote_value(train)}")
    if type(operation) is not int or not 0 <= operation < len(problem.trains[train]):
        raise input_error(
            "unknown-name", f"train {train} has no operation {quote_value(operation)}"
        )


def _check_number(name: str, value: object, least: int = 0) -> None:
    if type(value) is not int or value < least:
        kind = "a whole number from 0" if least == 0 else "a whole number"
        raise input_error("bad-value", f"{name} must be {kind}, not {quote_value(value)}")
    if value > LATEST:
        raise input_error("limit", f"{name} may be at most 10^12")
