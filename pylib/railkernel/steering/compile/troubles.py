"""What becomes of a mistake in the inputs: an error for all, or the end of what depends on it."""

from typing import Literal

from railkernel.errors import InputError, Problem

Kind = Literal["unreadable", "misfit", "other"]
"""A value that the rules cannot read; a fact that does not suit its object; or a mistake that
neither new rules nor new facts would be to blame for."""


class Troubles:
    """The mistakes that were met in compiling a railway.

    Files are read by someone who can correct them, so there every mistake is an error. The gate's
    inputs come from many hands at different times, so there mistakes are *contained*.

    Attributes:
        blocked: Why no route is set automatically over a track, or a route not at all, or why a
            train has no plan; by kind of object and id.
    """

    def __init__(self, *, are_contained: bool) -> None:
        self.are_contained = are_contained
        self.blocked: dict[tuple[str, str], str] = {}
        self._found: dict[Problem, Kind] = {}

    def report(self, kind: Kind, error: InputError) -> None:
        """Raise the error, unless mistakes are contained. The caller then does that."""
        if not self.are_contained:
            raise error
        self._found |= dict.fromkeys(error.problems, kind)

    def add(self, other: "Troubles") -> None:
        """Take on the mistakes that another has met."""
        self.blocked |= other.blocked
        self._found |= other._found  # noqa: SLF001

    def of(self, *kinds: Kind) -> list[Problem]:
        """The mistakes of these kinds that were contained."""
        return [problem for problem, kind in self._found.items() if kind in kinds]
