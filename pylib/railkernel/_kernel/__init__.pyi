from collections.abc import Sequence
from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from railkernel.criteria.truth import Truth
from railkernel.engine import Engine

__all__ = [
    "Bookings",
    "Pairs",
    "Program",
    "Railway",
    "Slopes",
    "Train",
    "approach_speeds_mm_s",
    "distinct",
    "read_plain",
    "time_run",
]

_Instruction = tuple[str, Any, Any, Sequence[tuple[str, frozenset[str], frozenset[str]]]]
_Table = tuple[int, Sequence[tuple[Sequence[object], Sequence[int]]]]

def approach_speeds_mm_s(
    marks_mm: Sequence[int],
    speeds_kmh: Sequence[float],
    peaks_kmh: Sequence[float],
    slopes: Sequence[tuple[int, int, int, Slopes]],
    length_mm: int,
    braking_mm_s2: float,
    signals: Sequence[int],
) -> list[int]: ...
def distinct(cells: list[Any]) -> tuple[list[Any], bytes]: ...
def read_plain(document: bytes) -> tuple[Any, ...] | None: ...
def time_run(
    calls: Sequence[tuple[object, ...]],
    limits: Sequence[tuple[int, int, float]],
    slopes: Sequence[tuple[int, int, int, Slopes]],
    holds: Sequence[tuple[int, float]],
    marks_mm: Sequence[int],
    initial_kmh: float | None,
    is_traced: bool,
) -> tuple[
    list[int],
    list[float],
    list[float],
    list[float],
    list[tuple[float, float]],
    list[tuple[float, float]],
    list[tuple[int, float, float]],
    int | None,
    list[tuple[float, float, float]],
]: ...

@final
class Bookings:
    def __new__(cls) -> Self: ...
    def add_route(self, pieces: Sequence[int]) -> int: ...
    def add_run(self, days: Sequence[int], start_s: int, group: int) -> int: ...
    def book(self, run: int, bookings: Sequence[tuple[int, int, int]]) -> None: ...
    def overlaps_s(self, run: int, bookings: Sequence[tuple[int, int, int]]) -> list[int]: ...

@final
class Slopes:
    def __new__(cls, changes: Sequence[tuple[int, float]]) -> Self: ...

@final
class Train:
    def __new__(
        cls,
        top_kmh: float,
        acceleration_m_s2: float,
        braking_m_s2: float,
        forces: tuple[Sequence[tuple[float, float]], float, float, tuple[float, float, float]]
        | None,
    ) -> Self: ...

@final
class Program:
    def __new__(cls, instructions: Sequence[_Instruction], criteria: Sequence[int]) -> Self: ...
    def listing(
        self,
    ) -> tuple[
        list[_Instruction], list[str | None], list[int], list[tuple[str, int, int]], list[int]
    ]: ...

@disjoint_base
class Pairs:
    def __new__(cls, program: Program, trains: _Table, tracks: _Table) -> Self: ...
    def verdict(self, train: int, track: int, *, engine: Engine = "rust") -> Truth: ...
    def _criteria(self, train: int, track: int) -> bytes: ...
    def _listed(self, trains: Sequence[int], tracks: Sequence[int]) -> bytes: ...
    def _verdicts(
        self, trains: NDArray[np.uintp], tracks: NDArray[np.uintp], each: bool, threads: int
    ) -> NDArray[np.uint8]: ...

@disjoint_base
class Railway:
    def __new__(
        cls,
        routes: Sequence[tuple[object, ...]],
        links: Sequence[Sequence[int]],
        runs: Sequence[tuple[object, ...]],
        pairs: Pairs,
    ) -> Self: ...
    def validate(
        self, plans: Sequence[tuple[object, ...]], threads: int
    ) -> list[list[tuple[str, int]]]: ...
    def accept(self, documents: Sequence[bytes], threads: int) -> list[str | None]: ...
    def verdict(self, train_row: int, track_row: int) -> int: ...
    def judge(self, run: int, chain: Sequence[int]) -> tuple[list[int], bytes, list[int]]: ...
    def search(
        self, runs: Sequence[int], detour_mm: int, threads: int
    ) -> list[tuple[list[int], int]]: ...
