"""Platform edges: their length and height, and the ends at which trains stop."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from railkernel.formats.railway.planpro.container import Container, value
from railkernel.formats.railway.planpro.routes import chained
from railkernel.formats.railway.ranges import Extent
from railkernel.model.geometry import Point, end_of
from railkernel.model.topology import Topology


class Platform(NamedTuple):
    """A platform edge, and the track along it."""

    extents: list[Extent]
    length_mm: int
    height_mm: int | None
    ends: list[Point]
    """Where the head of a train stops, in each direction."""


def platforms(container: Container, topology: Topology) -> Iterator[Platform]:
    """Read the platform edges. One whose parts do not make one line is left out."""
    for edge in container.by_kind["Bahnsteig_Kante"]:
        extents = container.extents(edge)[:20]
        starts = (Point(it.value, it.entry_mm(sign), sign) for it in extents for sign in (1, -1))
        ends = {end_of(spans[-1]) for at in starts if (spans := chained(topology, extents, at))}
        given = value(edge, "Bahnsteig_Kante_Allg/Systemhoehe") or ""
        height = re.fullmatch(r"([0-9]{1,3})[_ ]?cm", given.casefold())
        if ends:
            length_mm = sum(it.to_mm - it.from_mm for it in extents)
            yield Platform(
                extents, length_mm, int(height[1]) * 10 if height else None, sorted(ends)
            )


def stops(
    found: Sequence[Platform], track_names: Mapping[str, Sequence[Extent]]
) -> Iterator[dict[str, Any]]:
    """The stopping places at the platforms' ends, each with the name of its track."""
    for track, offset_mm, sign in dict.fromkeys(end for it in found for end in it.ends):
        named = track_names.get(track, ())
        names = (it.value for it in named if it.from_mm <= offset_mm <= it.to_mm)
        place = {"track": track, "offset_mm": offset_mm, "direction": "up" if sign > 0 else "down"}
        yield place | {"name": next(names, None)}
