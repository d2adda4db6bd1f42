"""The three truth values."""

from enum import IntEnum


class Truth(IntEnum):
    """The verdict of a criterion: true, false or unknown.

    Only `TRUE` counts as true in an `if`. The numbers are those of the kernel.
    """

    UNKNOWN = 0
    """A fact is missing, or the rules leave the question open. It never permits."""
    TRUE = 1
    """Shown to hold."""
    FALSE = 2
    """Shown to fail."""

    def __bool__(self) -> bool:
        return self is Truth.TRUE

    def __str__(self) -> str:
        return self.name.lower()


TRUTHS = tuple(Truth)


def truth_of(holds: bool, fails: bool) -> Truth:
    """The truth value that some evidence gives; failing outweighs holding."""
    return Truth.FALSE if fails else Truth.TRUE if holds else Truth.UNKNOWN
