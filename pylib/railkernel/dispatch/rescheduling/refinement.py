"""For a small problem: a bound that holds for real trains, and schedules that know of halts.

The bounds are worked out in milliseconds that favour the trains, so no timetable beats them by
being finer than the solver's whole seconds.
"""

import time
from collections.abc import Sequence

from railkernel.dispatch.conflicts.standing import Stand
from railkernel.dispatch.rescheduling.attempts import (
    Attempt,
    Outcome,
    attempted,
    best_of,
    driven_by,
)
from railkernel.dispatch.rescheduling.budget import SHARE_OF_FIRST, SolverOptions
from railkernel.dispatch.rescheduling.parted_bound import PartedBound
from railkernel.dispatch.rescheduling.scope import Scope
from railkernel.dispatch.rescheduling.to_problem import (
    FINE_TICKS,
    Translation,
    translated,
    whole_bound,
)
from railkernel.dispatch.rescheduling.trip_options import Driving
from railkernel.dispatch.solvers.solver import relaxed_optimum, unchecked_search

MAX_BLOCKS_OF_EXACT = 150
_BRIEF_S = 0.4


class _Refinement:
    """The best attempt and the best bound so far."""

    def __init__(self, scope: Scope, first: Outcome, options: SolverOptions) -> None:
        self._scope, self._options = scope, options
        self.best, self.bound = first.best, first.bound
        self._tried = [first.best] if first.best else []

    @property
    def is_settled(self) -> bool:
        return self.best is not None and self.best.is_sound and self.best.objective <= self.bound

    def offer(self, attempt: Attempt | None) -> None:
        self.best = best_of([self.best, attempt])
        self._tried += [attempt] if attempt else []

    def polish(self) -> None:
        """Let trains start between whole seconds, if that makes one of the attempts the best."""
        while self._tried and not self.is_settled:
            self.best = best_of([self.best, self._tried.pop().finely()])

    def solve_exactly(self, stands: Sequence[Stand]) -> bool:
        """Take each halt as a choice of its own. Says whether the best schedule was found."""
        if (translation := self._translation(Driving(True, "exact"), stands)) is None:
            return False
        began, patiences = time.monotonic(), translation.kernel.patiences()
        events, bound, *_ = relaxed_optimum(
            translation.problem, self._limit_s(), patiences, FINE_TICKS
        )
        self._options.searches.append(time.monotonic() - began)
        self.bound = max(self.bound, whole_bound(bound))
        if events is None or not translation.kernel.keeps_links(events):
            return False
        self.offer(driven_by(self._scope, translation, events))
        return True

    def solve_ideally(self, may_drive: bool) -> bool:
        """Give trains the better of halting and passing. Says whether they may have a schedule."""
        if (translation := self._translation(Driving(True, "ideal"), ())) is None:
            return False
        began, options = time.monotonic(), self._options
        limits = self._limit_s(), options.threads or 0, options.seed
        events, bound, *_ = unchecked_search(translation.problem, limits)
        options.searches.append(time.monotonic() - began)
        self.bound = max(self.bound, whole_bound(bound))
        if events is not None and may_drive:
            self.offer(driven_by(self._scope, translation, events))
        return bound is not None

    def _translation(self, driving: Driving, stands: Sequence[Stand]) -> Translation | None:
        graphs = self._scope.graphs(driving)
        is_barred = any(it.barred_by() is not None for it in graphs)
        return None if is_barred else translated(self._scope, graphs, stands, is_fine=True)

    def _limit_s(self) -> float:
        return SHARE_OF_FIRST * self._options.time_left_s()


def refined(
    scope: Scope,
    first: Outcome,
    translation: Translation | None,
    stands: Sequence[Stand],
    options: SolverOptions,
) -> Outcome:
    """Improve on the outcome of a translation, until it is proved the best or nothing is left."""
    work, status, is_solved = _Refinement(scope, first, options), first.status, False
    if first.best and not work.is_settled:
        work.bound = max(work.bound, PartedBound(scope).finished())
    may_ease = scope.context.scenario.holding != "outside"
    if not work.is_settled and may_ease and scope.blocks <= MAX_BLOCKS_OF_EXACT:
        is_solved = work.solve_exactly(stands)
    if status in ("optimal", "infeasible") and not (work.is_settled or is_solved):
        if not work.solve_ideally(may_drive=not stands) and work.best is first.best:
            return first
        status = "unknown"
    if not work.is_settled and options.method == "search":
        share = min(_BRIEF_S / options.time_left_s(), 0.5)
        work.offer(attempted(scope, translation, options, share, restarts=True).best)
    work.polish()
    return first._replace(status=status, best=work.best, bound=work.bound)
