from collections.abc import Callable, Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["Net", "Sampler", "Space", "Stopped", "bracket", "bypass", "stationary"]

_Rule = tuple[Sequence[tuple[int, int, int, int, int]], int]
_Timing = tuple[str, tuple[float, float], float, int, bool, bool]
_Formula = Sequence[tuple[str, float]]
_Dependence = tuple[_Formula, _Formula, Sequence[tuple[int, str, _Formula]]]
_Progress = Callable[[int], object] | None
_Job = tuple[int, int, int, int]
_Floats = NDArray[np.float64]
_Matrix = tuple[NDArray[np.int64], NDArray[np.uint32], _Floats]

class Stopped(Exception): ...

@final
class Net:
    def __new__(
        cls,
        initial: Sequence[int],
        transitions: Sequence[tuple[_Rule, _Timing]],
        dependences: Sequence[_Dependence | None] = ...,
    ) -> Self: ...
    def enabled(self, marking: Sequence[int]) -> list[int]: ...
    def fire(self, transitions: Sequence[int], marking: Sequence[int]) -> list[int]: ...
    def trace(
        self, numbers: Sequence[float], firings: int
    ) -> list[tuple[float, int, list[int]]]: ...

@final
class Space:
    def __new__(
        cls,
        net: Net,
        most_states: int,
        goal: _Formula | None,
        ends_at_goal: bool,
        progress: _Progress,
    ) -> Self: ...
    @property
    def is_complete(self) -> bool: ...
    @property
    def counts(self) -> tuple[int, int, int, int]: ...
    @property
    def first_deadlock(self) -> int | None: ...
    @property
    def first_goal(self) -> int | None: ...
    def bounds(self) -> list[int]: ...
    def find(self, marking: Sequence[int]) -> int | None: ...
    def trace(self, state: int) -> list[int]: ...
    def fates(
        self,
    ) -> tuple[bool, list[int], list[tuple[int, int]], list[tuple[list[int], int, bool]]]: ...
    def values(self, terms: _Formula) -> _Floats: ...
    def graph(
        self,
    ) -> tuple[NDArray[np.int64], NDArray[np.uint32], NDArray[np.uint32], _Floats]: ...

@final
class Sampler:
    def __new__(
        cls,
        net: Net,
        measure: tuple[str, _Formula, Sequence[tuple[int, float]]],
        within: float,
        is_rare: bool,
        importance: _Formula | None,
    ) -> Self: ...
    def pace(self, seed: int, number: int, firings: int) -> float: ...
    def endings(self, job: _Job, time: float) -> tuple[list[list[int]], int]: ...
    def passages(self, job: _Job, progress: _Progress) -> tuple[int, int, list[float], int]: ...
    def runs(
        self, job: _Job, horizon: float, max_copies: int, progress: _Progress
    ) -> tuple[_Floats | None, int, dict[int, list[tuple[float, float]]], float]: ...

def stationary(rates: _Matrix, most_work: int) -> _Floats | None: ...
def bypass(rates: _Matrix, exits_end: int, goes: NDArray[np.bool_]) -> _Matrix | None: ...
def bracket(
    rates: _Matrix, numerators: _Floats, denominators: _Floats, tolerance: float, most_sweeps: int
) -> tuple[float, float]: ...
