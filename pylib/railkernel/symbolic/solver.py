"""Asks Z3 for examples, within one time limit for all questions."""

import time
from collections.abc import Iterable
from typing import Any

import z3

from railkernel.errors import Undecided
from railkernel.symbolic.symbols import term_of


class Solver:
    """Z3 with fixed assumptions, and one time limit for all the questions put to it."""

    def __init__(self, assumptions: Iterable[Any], time_limit_s: float) -> None:
        self._limit_s, self._deadline = time_limit_s, time.monotonic() + time_limit_s
        self._solver = z3.Solver()
        self._solver.add([term_of(claim) for claim in assumptions])

    def example(self, *claims: Any) -> Any:
        """A model in which all the claims hold; `None` only if it is proved that there is none."""
        left_ms = int((self._deadline - time.monotonic()) * 1000)
        answer = z3.unknown
        if left_ms > 0:
            self._solver.set("timeout", min(left_ms, 2**31))
            answer = self._solver.check([term_of(claim) for claim in claims])
        if answer == z3.unknown:
            if left_ms > 0 and "interrupted" in self._solver.reason_unknown():
                raise KeyboardInterrupt
            raise Undecided(f"the solver found no answer within {self._limit_s:g} s")
        return self._solver.model() if answer == z3.sat else None
