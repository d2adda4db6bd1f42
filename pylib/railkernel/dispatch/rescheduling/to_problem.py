"""A day's trips and their scenario as a dispatching problem."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import railkernel._kernel.dispatch as _kernel
from railkernel.dispatch.conflicts.standing import Stand
from railkernel.dispatch.conflicts.tables import table_of
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.problem.definition import Problem, built_problem
from railkernel.dispatch.rescheduling.scope import Scope
from railkernel.errors import input_error

FINE_TICKS = 1000
"""The units of time in a second of a fine problem, and of cost in one of the objective."""


class Translation(NamedTuple):
    """A problem, with what leads back from its operations to the stages of trips."""

    kernel: _kernel.Translation
    problem: Problem

    def by_lateness(self) -> Problem:
        """The problem with all delay counted against the timetable, whatever the objective."""
        return _problem(self.kernel, self.kernel.problem(True), "sum")

    def following(
        self, trips: Sequence[Trip], previous: Mapping[TripKey, Trip]
    ) -> list[tuple[int, int, int]]:
        """An earlier revision as a schedule, from which the search can go on."""
        revised = []
        for number, trip in enumerate(trips):
            if earlier := previous.get(trip.key):
                shift_ms = earlier.zero_ms - trip.zero_ms
                marks = earlier.expected.marks
                moved = ((mm, a + shift_ms, b + shift_ms, speed) for mm, a, b, speed in marks)
                revised.append((number, table_of(moved).tobytes()))
        return self.kernel.following(revised)


def translated(
    scope: Scope,
    graphs: Sequence[_kernel.Graph],
    stands: Sequence[Stand] = (),
    *,
    is_fine: bool = False,
    part: Sequence[int] | None = None,
) -> Translation | None:
    """The problem of all trips of a scope, or of a part; `None` if a turn finds no common track.

    No trip may use the track of one of `stands` while that train may be standing on it.
    """
    dependencies = scope.dependencies if part is None else scope.dependencies_among(part)
    plain = [(it.arrivals, it.departures, it.minimum_s, it.is_turn) for it in dependencies]
    try:
        kernel = _kernel.translate(graphs, plain, stands, scope.rules, is_fine, scope.now_ms)
    except ValueError as error:
        raise input_error("contradiction", str(error)) from None
    if kernel is None:
        return None
    is_greatest = scope.context.scenario.objective == "greatest"
    problem = _problem(kernel, kernel.problem(False), "max" if is_greatest else "sum")
    return Translation(kernel, problem)


def whole_bound(fine: int | None) -> int:
    """The bound of a fine problem, as one of the scenario's objective."""
    return -(-(fine or 0) // FINE_TICKS)


def _problem(
    translation: _kernel.Translation, kernel: _kernel.Problem, objective: Literal["sum", "max"]
) -> Problem:
    return built_problem(kernel, translation.names(), translation.orders(), objective)
