"""A mixed-integer programme as it is being built."""

import math
from collections.abc import Sequence

Terms = Sequence[tuple[int, float]]


class Programme:
    """Columns and rows. Each column also has its value in the warm start."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.is_binary: list[bool] = []
        self.warm: list[float] = []
        self.costs: dict[int, float] = {}
        self.rows: list[tuple[Terms, float, float]] = []

    def column(self, name: str, lower: float, upper: float, warm: float) -> int:
        """Add a continuous variable, and return its number."""
        self.names.append(name)
        self.lower.append(lower)
        self.upper.append(upper)
        self.is_binary.append(False)
        self.warm.append(min(max(warm, lower), upper))
        return len(self.names) - 1

    def binary(self, name: str, warm: bool, lower: int = 0, upper: int = 1) -> int:
        """Add a variable that is 0 or 1, and return its number."""
        column = self.column(name, lower, upper, warm)
        self.is_binary[column] = True
        return column

    def at_least(self, terms: Terms, bound: float, given: Sequence[int] = ()) -> None:
        """Require the terms to sum to at least `bound` if all the given binaries are 1."""
        minimum = sum(k * (self.lower[it] if k > 0 else self.upper[it]) for it, k in terms)
        if (big := bound - minimum) > 0:
            unsure = [(it, -big) for it in given if self.lower[it] < 1]
            self.rows.append(([*terms, *unsure], bound - big * len(unsure), math.inf))
