"""The dispatching problem: DISPLIB's, with what the railway's own problem adds to it.

Times are whole numbers from 0, in any one unit.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property, partial
from itertools import starmap
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import railkernel._kernel.dispatch as _kernel
from railkernel._arguments import require_type
from railkernel.errors import InputError, Problems, input_error, located, quote_value
from railkernel.reference.occupation.feasibility import LATEST, PLACES, Place, ScheduleProblem, Step

MAX_OPERATIONS = PLACES - 1
_MAX_COST = 2**62


class Use(NamedTuple):
    """A resource that an operation holds alone."""

    resource: str
    """Its name."""
    release: int = 0
    """For how long after the operation ends other trains stay locked out."""


class Operation(NamedTuple):
    """One step of a train, such as running through a block.

    A train is in one operation at a time, and no other train may use its resources meanwhile.
    """

    duration: int
    """The minimum time that it takes."""
    successors: Sequence[int] = ()
    """Later operations, of which the train takes one. The first is the planned one."""
    uses: Sequence[Use] = ()
    """The resources that it holds."""
    earliest: int = 0
    """Its earliest start."""
    latest: int | None = None
    """Its latest start, if there is one."""
    may_wait: bool = True
    """Whether it may last longer than its duration."""


class Cost(NamedTuple):
    """What it costs to start an operation late."""

    train: int
    """The train's number in the problem."""
    operation: int
    """The operation's number in that train."""
    threshold: int = 0
    """The time from which a start costs something."""
    weight: int = 0
    """The cost of each unit of time after the threshold."""
    step: int = 0
    """A fixed cost for starting at the threshold or later."""


class Link(NamedTuple):
    """A condition between operations of two trains, such as a connection."""

    first: Place
    """The (train, operation) that starts first."""
    then: Place
    """The (train, operation) that waits for it."""
    gap: int | None
    """The minimum time between the starts, if both are run. With `None`, not both may be run."""


class Problem:
    """A dispatching problem: trains that compete for resources. It does not change.

    The arguments are kept as attributes of the same names.

    Args:
        trains: For each train, its operations. They form a graph from the first to the last.
        costs: What lateness costs.
        links: Conditions between operations of different trains.
        orders: For some resources, the order in which the listed trains must use them.
        objective: Whether the sum of the costs counts, or the maximum.

    Raises:
        InputError: A number is out of range, or names a train or operation that does not exist.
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
        parts = self.trains, self.costs, self.links, dict(self.orders), objective == "max"
        self._compile(_kernel.Problem(*parts))

    def _compile(self, kernel: _kernel.Problem, names: Sequence[str] = ()) -> None:
        self._kernel, self._names, (self._horizon, worst) = kernel, names, kernel.extent()
        if self._horizon > LATEST or worst > _MAX_COST:
            raise input_error(
                "limit",
                "with all trains run one after another, times may reach 10^12 and the cost 2^62",
                help="use a coarser unit of time, or smaller weights",
            )

    @cached_property
    def trains(self) -> tuple[tuple[Operation, ...], ...]:
        """For each train, its operations."""
        use = cache(lambda resource, release: Use(self._names[resource], release))
        return tuple(
            tuple(
                Operation(duration, successors, tuple(starmap(use, uses)), *rest)
                for duration, successors, uses, *rest in train
            )
            for train in self._kernel.trains()
        )

    @cached_property
    def costs(self) -> tuple[Cost, ...]:
        """What lateness costs."""
        return tuple(map(Cost._make, self._kernel.costs()))

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """The conditions between operations of different trains."""
        return tuple(map(Link._make, self._kernel.links()))

    @cached_property
    def _numbered(self) -> ScheduleProblem:
        return _numbered(self.trains, self.costs, self.links, self.orders, self.objective == "max")

    def __reduce__(self) -> tuple[Any, ...]:
        rest = partial(
            Problem, links=self.links, orders=dict(self.orders), objective=self.objective
        )
        return rest, (self.trains, self.costs)

    def __repr__(self) -> str:
        trains, operations = self._kernel.size()
        return f"<Problem: {trains} trains, {operations} operations>"


class CompiledProblem(NamedTuple):
    """A problem as the reference and the kernel take it."""

    numbering: Callable[[], ScheduleProblem]
    horizon: int
    """A time after which no schedule without needless waiting has an event."""
    kernel: _kernel.Problem

    @property
    def numbered(self) -> ScheduleProblem:
        """The reference's form, which is made when it is first needed."""
        return self.numbering()


def built_problem(
    kernel: _kernel.Problem,
    names: Sequence[str],
    orders: Iterable[tuple[str, Sequence[int]]],
    objective: Literal["sum", "max"],
) -> Problem:
    """A problem that the kernel has built, with the name of each of its resources.

    Its trains, costs and links become objects when they are first read.
    """
    problem = object.__new__(Problem)
    problem.orders = MappingProxyType({name: tuple(it) for name, it in orders})
    problem.objective = objective
    problem._compile(kernel, names)
    return problem


def compiled_problem(problem: Problem) -> CompiledProblem:
    """What is behind a `Problem`, for the rest of the package."""
    require_type("problem", problem, Problem, help="read a file with read_problem")
    return CompiledProblem(lambda: problem._numbered, problem._horizon, problem._kernel)  # noqa: SLF001


def _numbered(
    trains: Sequence[Sequence[Operation]],
    costs: Sequence[Cost],
    links: Sequence[Link],
    orders: Mapping[str, Sequence[int]],
    is_greatest: bool,
) -> ScheduleProblem:
    numbers: dict[str, int] = {}
    turns = {
        (resource, train): turn
        for resource, order in orders.items()
        for turn, train in enumerate(order)
    }

    def step(train: int, operation: Operation) -> Step:
        uses = [
            (numbers.setdefault(name, len(numbers)), release, turns.get((name, train)))
            for name, release in operation.uses
        ]
        return Step(
            operation.duration,
            tuple(operation.successors),
            uses,
            operation.earliest,
            operation.latest,
            operation.may_wait,
        )

    steps = [[step(index, it) for it in train] for index, train in enumerate(trains)]
    return ScheduleProblem(steps, costs, links, is_greatest)


def _check(problem: Problem) -> None:
    if problem.objective not in ("sum", "max"):
        raise input_error(
            "bad-value", f'the objective is "sum" or "max", not {quote_value(problem.objective)}'
        )
    if sum(map(len, problem.trains)) > MAX_OPERATIONS:
        raise input_error("limit", f"a problem may have at most {MAX_OPERATIONS} operations")
    problems = Problems()
    for index, train in enumerate(problem.trains):
        if not _kernel.is_usual(train):
            with problems.at(f"train {index}"):
                _check_train(train)
    for index, cost in enumerate(problem.costs):
        with problems.at(f"cost {index}"):
            _check_place(problem, (cost.train, cost.operation))
            _check_number("the threshold", cost.threshold, minimum=-LATEST)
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
    for index, operation in enumerate(train):
        try:
            _check_operation(operation, range(index + 1, len(train)))
            if index not in reached:
                raise input_error(
                    "broken-path", "no operation leads to it, but it is not the first"
                )
        except InputError as error:
            raise located(error, place=f"operation {index}") from None
        reached.update(operation.successors)


def _check_operation(operation: Operation, later: range) -> None:
    _check_number("the duration", operation.duration)
    _check_number("the earliest start", operation.earliest)
    _check_number("the latest start", 0 if operation.latest is None else operation.latest)
    if type(operation.may_wait) is not bool:
        raise input_error(
            "bad-value", f"may_wait is true or false, not {quote_value(operation.may_wait)}"
        )
    for resource, release in operation.uses:
        if not isinstance(resource, str):
            raise input_error(
                "bad-value", f"a resource is named by text, not by {quote_value(resource)}"
            )
        _check_number("a release time", release)
    for successor in operation.successors:
        if type(successor) is not int or successor not in later:
            raise input_error(
                "broken-path", f"its successor {quote_value(successor)} is no later operation"
            )
    if later and not operation.successors:
        raise input_error("broken-path", "it has no successor, but it is not the last")


def _check_place(problem: Problem, place: Place) -> None:
    train, operation = place
    if type(train) is not int or not 0 <= train < len(problem.trains):
        raise input_error("unknown-name", f"there is no train {quote_value(train)}")
    if type(operation) is not int or not 0 <= operation < len(problem.trains[train]):
        raise input_error(
            "unknown-name", f"train {train} has no operation {quote_value(operation)}"
        )


def _check_number(name: str, value: object, minimum: int = 0) -> None:
    if type(value) is not int or value < minimum:
        kind = "a whole number from 0" if minimum == 0 else "a whole number"
        raise input_error("bad-value", f"{name} must be {kind}, not {quote_value(value)}")
    if value > LATEST:
        raise input_error("limit", f"{name} may be at most 10^12")
