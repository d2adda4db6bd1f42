from collections.abc import Callable, Sequence
from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "Graph",
    "Leg",
    "Problem",
    "Profile",
    "Realisation",
    "Rules",
    "Schedule",
    "Translation",
    "Trip",
    "blocking_times",
    "conflicts",
    "is_usual",
    "listed_conflicts",
    "translate",
]

_Pair = tuple[int, int]
_Event = tuple[int, int, int]
_Cost = tuple[int, int, int, int, int]
_Link = tuple[_Pair, _Pair, int | None]
_Restart = tuple[_Pair, int, int, int, int]
_Driving = tuple[bool, str, bool, bool]
_Way = tuple[list[int], list[int]]
_Point = tuple[int, float, float, bool, bool]

def blocking_times(
    movement: tuple[bytes, int, int], claims: bytes, margins: tuple[int, int, int, int]
) -> bytes: ...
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
def translate(
    graphs: Sequence[Graph],
    dependencies: Sequence[tuple[Sequence[_Pair], Sequence[_Pair], int, bool]],
    stands: Sequence[tuple[int, bool]],
    rules: Rules,
    is_fine: bool,
    now_ms: int | None,
) -> Translation | None: ...

@final
class Problem:
    def __new__(
        cls,
        trains: Sequence[Sequence[tuple[object, ...]]],
        costs: Sequence[_Cost],
        links: Sequence[_Link],
        orders: dict[str, tuple[int, ...]],
        greatest: bool,
    ) -> Self: ...
    def size(self) -> _Pair: ...
    def extent(self) -> _Pair: ...
    def trains(self) -> list[list[tuple[Any, ...]]]: ...
    def costs(self) -> list[_Cost]: ...
    def links(self) -> list[_Link]: ...
    def verify(self, events: Sequence[_Event]) -> tuple[list[tuple[str, int, int]], int | None]: ...
    def solve(
        self,
        method: str,
        limits: tuple[float, int, int, int],
        start: Sequence[_Event],
        restarts: Sequence[_Restart],
        progress: Callable[[int | None], bool | None],
    ) -> tuple[list[_Event] | None, int | None, float, bool]: ...

@final
class Rules:
    def __new__(
        cls, scenario: object, circuits: Sequence[tuple[bool, bool, _Pair | None]]
    ) -> Self: ...

@final
class Leg: ...

@final
class Profile:
    def __new__(cls, given: tuple[object, ...]) -> Self: ...
    def running_s(self) -> float: ...
    def leg(
        self,
        sections: _Pair,
        planned: Profile,
        replaced: _Pair,
        joints: tuple[int, Sequence[int]],
        rules: Rules,
    ) -> Leg | None: ...

@final
class Trip:
    def __new__(cls, profile: Profile, given: tuple[object, ...], rules: Rules) -> Self: ...
    def first_open(self) -> int: ...
    def graph(self, offers: Sequence[tuple[Leg, int, int, int, bool]], how: _Driving) -> Graph: ...

@final
class Graph:
    def barred_by(self) -> int | None: ...
    def ways(self, how: _Driving, most: int) -> list[_Way] | None: ...
    def timed_whole(self, how: _Driving, profiles: Sequence[Profile]) -> Graph | None: ...

@final
class Translation:
    def problem(self, by_lateness: bool) -> Problem: ...
    def names(self) -> list[str]: ...
    def orders(self) -> list[tuple[str, list[int]]]: ...
    def restarts(self) -> list[_Restart]: ...
    def patiences(self) -> list[_Restart]: ...
    def keeps_links(self, events: Sequence[_Event]) -> bool: ...
    def following(self, revised: Sequence[tuple[int, bytes]]) -> list[_Event]: ...
    def schedule(self, events: Sequence[_Event]) -> Schedule: ...

@final
class Schedule:
    def ways(self) -> list[_Way]: ...
    def realisation(
        self, profiles: Sequence[Profile], is_fine: bool, buffer_s: float, is_cautious: bool
    ) -> Realisation: ...

@final
class Realisation:
    def round(self) -> bool: ...
    def replace(self, trip: int, profile: Profile) -> None: ...
    def marks(self, trip: int) -> list[tuple[int, float, float]]: ...
    def intervals_ms(self) -> NDArray[np.int64]: ...
    def drive(
        self, trip: int
    ) -> tuple[bool, bool, bool, list[_Point], list[tuple[int, float]]]: ...
