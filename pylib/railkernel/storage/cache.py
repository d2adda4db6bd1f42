"""Keeps what is costly to make from stored inputs."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

_Key = TypeVar("_Key", bound=Hashable)
_Value = TypeVar("_Value")


class _Slot(Generic[_Value]):
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.made: list[_Value] = []


class Cache(Generic[_Key, _Value]):
    """The values that were used last: `size` of them, and more while their `share`s add up to 1.

    Of the threads that want a missing value, one makes it. Those that want another do not wait.
    """

    def __init__(self, size: int, share: Callable[[_Value], float] | None = None) -> None:
        self._size, self._share, self._lock = size, share, threading.Lock()
        self._slots: OrderedDict[_Key, _Slot[_Value]] = OrderedDict()

    def get(self, key: _Key, make: Callable[[], _Value]) -> _Value:
        """The value for a key, which is made if it is missing. An error is not kept."""
        with self._lock:
            if (slot := self._slots.get(key)) is None:
                slot = self._slots[key] = _Slot()
                while len(self._slots) > self._size and self._is_full():
                    self._slots.popitem(last=False)
            self._slots.move_to_end(key)
        with slot.lock:
            if not slot.made:
                slot.made.append(make())
            return slot.made[0]

    def _is_full(self) -> bool:
        values = (value for slot in self._slots.values() for value in slot.made)
        return self._share is None or sum(map(self._share, values)) >= 1

    def ready(self) -> dict[_Key, _Value]:
        """The values that are made, the one that was used last at the end."""
        with self._lock:
            return {key: slot.made[0] for key, slot in self._slots.items() if slot.made}

    def drop(self, is_unwanted: Callable[[_Key], bool]) -> None:
        """Forget some values."""
        with self._lock:
            for key in list(filter(is_unwanted, self._slots)):
                del self._slots[key]
