"""The three truth values."""

from enum import IntEnum


class Truth(IntEnum):
    """Only `TRUE` counts as true in an `if`. The numbers are those of the kernel."""

    UNKNOWN = 0
    TRUE = 1
    FALSE = 2

    def __bool__(self) -> bool:
        return self is Truth.TRUE

    def __str__(self) -> str:
        return self.name.lower()


TRUTHS = tuple(Truth)


def truth_of(holds: bool, fails: bool) -> Truth:
    return Truth.FALSE if fails else Truth.TRUE if holds else Truth.UNKNOWN
