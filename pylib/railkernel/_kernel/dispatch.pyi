from collections.abc import Callable, Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["Problem", "blocking_times", "conflicts", "is_usual", "listed_conflicts"]

_Event = tuple[int, int, int]

def blocking_times(
    movement: tuple[Sequence[tuple[int, int, int, int]], int, int],
    claims: Sequence[tuple[int, int, bool, int]],
    margins: tuple[int, int, int, int],
) -> list[tuple[int, int]]: ...
def conflicts(
    columns: Sequence[NDArray[np.int64]],
    room: NDArray[np.uint64],
    count: int,
    most: int,
    threads: int,
) -> NDArray[np.uint32]: ...
def listed_conflicts(
    columns: Sequence[Sequence[int]], count: int, most: int
) -> list[tuple[int, int]]: ...
def is_usual(train: Sequence[tuple[object, ...]]) -> bool: ...

@final
class Problem:
    def __new__(
        cls,
        trains: Sequence[Sequence[tuple[object, ...]]],
        costs: Sequence[tuple[int, int, int, int, int]],
        links: Sequence[tuple[tuple[int, int], tuple[int, int], int | None]],
        orders: dict[str, tuple[int, ...]],
        greatest: bool,
    ) -> Self: ...
    def span(self) -> int: ...
    def verify(self, events: Sequence[_Event]) -> tuple[list[tuple[str, int, int]], int | None]: ...
    def solve(
        self,
        method: str,
        limits: tuple[float, int, int],
        start: Sequence[_Event],
        restarts: Sequence[tuple[tuple[int, int], int, int, int, int]],
        progress: Callable[[int | None], object],
    ) -> tuple[list[_Event] | None, int | None, float, bool]: ...
