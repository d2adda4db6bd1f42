"""What a method hands back to the solver."""

from collections.abc import Sequence
from typing import NamedTuple


class Candidate(NamedTuple):
    """A schedule that has not been verified yet, and a lower bound on the cost of any."""

    events: Sequence[tuple[int, int, int]] | None
    bound: int | None
    first_s: float
    interrupted: bool
    note: str | None = None
