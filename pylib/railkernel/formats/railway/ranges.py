"""Makes a track's attribute ranges from statements that may overlap."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from railkernel.model.geometry import Direction


class Extent(NamedTuple):
    """A value that holds between two offsets of a track."""

    from_mm: int
    to_mm: int
    value: Any

    def entry_mm(self, sign: int) -> int:
        """The end at which a train that runs in this direction enters it."""
        return self.to_mm if sign < 0 else self.from_mm


def ranges(
    name: str,
    extents: Iterable[Extent],
    merge: Callable[[list[Any]], Any],
    direction: Direction | None = None,
) -> Iterator[dict[str, Any]]:
    """Cut overlapping extents into the ranges of one attribute.

    `merge` makes one value of all that cover a piece. `None` leaves the piece unknown.
    """
    for begin, end, value in pieces(extents, merge):
        yield {"from_mm": begin, "to_mm": end, "direction": direction, "attributes": {name: value}}


def pieces(extents: Iterable[Extent], merge: Callable[[list[Any]], Any]) -> list[Extent]:
    """The same, as extents that do not overlap. Neighbours with equal values are joined."""
    steps: dict[int, list[tuple[int, Extent]]] = defaultdict(list)
    for number, extent in enumerate(it for it in extents if it.from_mm < it.to_mm):
        steps[extent.from_mm].append((number, extent))
        steps[extent.to_mm].append((number, extent))
    covering: dict[int, Any] = {}
    cut: list[Extent] = []
    for begin, end in pairwise(sorted(steps)):
        for number, extent in steps[begin]:
            if extent.from_mm == begin:
                covering[number] = extent.value
            else:
                del covering[number]
        value = merge(list(covering.values())) if covering else None
        if cut and (cut[-1].to_mm, cut[-1].value) == (begin, value):
            begin = cut.pop().from_mm
        cut.append(Extent(begin, end, value))
    return [it for it in cut if it.value is not None]
