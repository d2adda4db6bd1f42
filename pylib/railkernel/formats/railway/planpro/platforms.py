"""Platform edges: their length and height, and the ends at which trains stop."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from railkernel.formats.parsing.accounting import unread
from railkernel.formats.railway.planpro.container import Container, value
from railkernel.formats.railway.planpro.routes import chained
from railkernel.formats.railway.planpro.unread import Unread
from railkernel.formats.railway.ranges import Extent
from railkernel.model.geometry import Point, end_of
from railkernel.model.topology import Topology

_MAX_PARTS = 20


class Platform(NamedTuple):
    """A platform edge, and the track along it."""

    extents: list[Extent]
    length_mm: int
    height_mm: int | None
    ends: list[Point]
    """Where the head of a train stops, in each direction."""


def platforms(container: Container, topology: Topology, found: Unread) -> Iterator[Platform]:
    """Read the platform edges. One whose parts do not make one line is unread."""
    for edge in container.by_kind["Bahnsteig_Kante"]:
        extents = container.extents(edge)
        starts: Iterator[Point] = (
            Point(it.value, it.entry_mm(sign), sign) for it in extents for sign in (1, -1)
        )
        starts = islice(starts, 0 if len(extents) > _MAX_PARTS else None)
        ends = {end_of(spans[-1]) for at in starts if (spans := chained(topology, extents, at))}
        given = value(edge, "Bahnsteig_Kante_Allg/Systemhoehe") or ""
        height = re.fullmatch(r"([0-9]{1,3})[_ ]?cm", given.casefold())
        if given and not height:
            treatment = unread("it names no height", "platform_height", times=False)
            found.enter(edge, f"Systemhoehe = {given}", treatment)
        if not ends:
            names = "platform_length platform_height"
            treatment = unread("its parts do not make one line", names, times=False)
            found.enter(edge, "Bereich_Objekt_Teilbereich", treatment)
        else:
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
