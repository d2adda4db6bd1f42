"""A mapping that does not change, and of which a changed copy costs little."""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from math import isqrt
from typing import TypeVar

_Value = TypeVar("_Value")
_SMALLEST_TOP = 16


class Layered(Mapping[str, _Value]):
    """Values by name, in the order in which they were added, as in a dict.

    Copies share a large bottom layer, and each has a small top one. Once the top is as long as
    the square root of the bottom, the two are made one.
    """

    def __init__(self) -> None:
        self._bottom: dict[str, tuple[int, _Value]] = {}
        self._top: dict[str, tuple[int, _Value] | None] = {}
        self._size = self._added = 0

    def __getitem__(self, name: str) -> _Value:
        if (slot := self._slot(name)) is None:
            raise KeyError(name)
        return slot[1]

    def __iter__(self) -> Iterator[str]:
        return iter(self._flat())

    def __len__(self) -> int:
        return self._size

    def in_order(self, names: Iterable[str]) -> list[str]:
        """Those of the names that it has, in its order."""
        positions = {name: slot[0] for name in names if (slot := self._slot(name))}
        return sorted(positions, key=positions.__getitem__)

    def differing(self, other: "Layered[_Value]") -> list[str]:
        """The names under which the two do not have the very same value."""
        bottom, top = other._bottom, other._top  # noqa: SLF001
        names = {*self._top, *top} if self._bottom is bottom else {*self, *other}
        return [name for name in names if self.get(name) is not other.get(name)]

    def changed(self, changes: Mapping[str, _Value | None]) -> "Layered[_Value]":
        """A copy with these values, and without the names whose value is `None`."""
        if not changes:
            return self
        other = copy(self)
        other._change(changes)  # noqa: SLF001
        return other

    def _change(self, changes: Mapping[str, _Value | None]) -> None:
        self._top = dict(self._top)
        for name, value in changes.items():
            slot = self._slot(name)
            self._size += (value is not None) - (slot is not None)
            if value is None:
                self._top[name] = None
            elif slot:
                self._top[name] = slot[0], value
            else:
                self._top.pop(name, None)
                self._top[name], self._added = (self._added, value), self._added + 1
        if len(self._top) > max(_SMALLEST_TOP, isqrt(len(self._bottom))):
            self._bottom, self._top = self._flat(), {}

    def _slot(self, name: str) -> tuple[int, _Value] | None:
        return self._top[name] if name in self._top else self._bottom.get(name)

    def _flat(self) -> dict[str, tuple[int, _Value]]:
        if not self._top:
            return self._bottom
        flat = dict(self._bottom)
        for name, slot in self._top.items():
            if name in flat and (slot is None or slot[0] != flat[name][0]):
                del flat[name]
            if slot:
                flat[name] = slot
        return flat
