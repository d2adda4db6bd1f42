from collections.abc import Sequence
from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

from railkernel.onboard.parameters import Parameters
from railkernel.reference.zones.frame import Frame

__all__ = ["Automaton", "ObstacleMonitor", "Zones"]

_Dimensions = tuple[float, float, float, float, float]
_State = tuple[int, bool, bool, bool, bool, bool, bool, bool]

@final
class Automaton:
    def __new__(cls, figures: Parameters) -> Self: ...
    def advance(
        self,
        state: _State,
        figures: Sequence[float],
        flags: Sequence[bool],
        reported: int,
        brake: int,
    ) -> tuple[_State, tuple[bool, int, bool, bool], list[bool]]: ...

@final
class ObstacleMonitor:
    def __new__(cls, figures: Parameters) -> Self: ...
    def decide(
        self, given: Frame | None, now_s: float, halt_at_m: float
    ) -> tuple[
        tuple[int, bool, bool],
        float | None,
        list[str],
        list[Any],
        _Dimensions | None,
        float,
        float | None,
    ]: ...

@final
class Zones:
    def __new__(
        cls,
        figures: Parameters,
        path: Sequence[Sequence[float]],
        cant_m: Sequence[float],
        speed_mps: float,
        gradient_permille: float,
        uncertainty_m: float,
    ) -> Self: ...
    def layout(self) -> tuple[_Dimensions, float]: ...
    def points(self, rows: NDArray[Any], threads: int) -> NDArray[np.uint8]: ...
    def boxes(self, rows: NDArray[Any], threads: int) -> NDArray[np.uint8]: ...
