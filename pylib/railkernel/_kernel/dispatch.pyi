from collections.abc import Callable, Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["Problem", "blocking_times", "conflicts"]

_Event = tuple[int, int, int]

def blocking_times(
    movement: tuple[Sequence[tuple[int, int, int, int]], int, int],
    claims: Sequence[tuple[int, int, bool, int]],
    margins: tuple[int, int, int, int],
) -> list[tuple[int, int]]: ...
def conflicts(
    columns: Sequence[NDArray[np.int64]], count: int, most: int, threads: int
) -> NDArray[np.uint32]: ...

@final
class Problem:
    def __new__(
        cls,
        trains: Sequence[Sequence[tuple[object, ...]]],
        costs: Sequence[tuple[int, int, int, int, int]],
        links: Sequence[tuple[tuple[int, int], tuple[int, int], int | None]],
        greatest: bool,
    ) -> Self: ...
    def verify(self, events: Sequence[_Event]) -> tuple[list[tuple[str, int, int]], int | None]: ...
    def solve(
        self,
        method: str,
        limits: tuple[float, int, int],
        start: Sequence[_Event],
        progress: Callable[[int | None], object],
    ) -> tuple[list[_Event] | None, int | None, float, bool]: ...
