"""Speed sections, as OSRD applies them to a train with a tag."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from math import inf
from typing import Any

from railkernel.errors import Problems
from railkernel.formats.railway.railjson.fields import Infra, SpeedSection
from railkernel.formats.railway.railjson.layout import DIRECTIONS, SIGN, Layout
from railkernel.formats.railway.ranges import Extent, pieces

_NEXT_TAGS = dict(
    entry.split(">")
    for entry in """
    MA90>MA80 MA100>MA90 ME100>MA100 ME120>ME100 ME140>ME120 MV160>ME140 MVGV>MV160
    HLP>ME100 TM>MA90 EVO>MA80 V120>ME100 V140>V120 V160>V140 V200>V160
    R120>V120 R140>V140 R160>V160 R200>V200 AR120>V120 AR140>V140 AR160>V160 AR200>V200
    E10C>ME100 E12N>V120 E12C>E12N E12Q>E12N E14N>V140,E12N E14C>E14N E14P>E14N E14Q>E14P,E12Q
    E14R>E14Q E14F>E14R,E14C E16N>V160,E14N E16C>E16N,E14C E20N>V200,E16N E20C>E20N,E16C
    E30C>E20C E32C>E30C T12N>V120 T12C>T12N T14N>V140,T12N T14C>T14N,T12C T16C>V160,T14C B16C>T16C
    """.split()  # noqa: SIM905
)
"""The less specific tags that OSRD tries for each of SNCF's tags, and then theirs in turn."""

_Speeds = tuple[tuple[str | None, float], ...]
"""Speeds by tag, where `None` stands for any other train."""


def speed_limits(infra: Infra, layout: Layout) -> dict[str, list[dict[str, Any]]]:
    """The speed limits of each track."""
    stated: dict[tuple[str, tuple[str, ...]], list[tuple[int, Extent]]] = defaultdict(list)
    problems = Problems()
    for section in infra.speed_sections:
        with problems.at(f"speed section {section.id}"):
            for part in section.track_ranges:
                stated[part.track, tuple(section.on_routes)] += [
                    (SIGN[part.applicable_directions], Extent(*ends, section))
                    for ends in layout.clipped(part.track, part.begin, part.end)
                ]
    problems.raise_any()
    limits: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for (track, routes), extents in stated.items():
        for sign in (1, -1) if any(sign for sign, _ in extents) else (0,):
            applying = (extent for own, extent in extents if own in (0, sign))
            for from_mm, to_mm, speeds in pieces(applying, _merged):
                where = {"from_mm": from_mm, "to_mm": to_mm, "direction": DIRECTIONS[sign]}
                limits[track] += [where | {"routes": routes or None} | it for it in _limits(speeds)]
    return limits


def kmh(metres_per_second: float) -> float:
    """Convert a speed to km/h, within the model's range of 1 to 1000."""
    return min(max(round(metres_per_second * 3.6, 3), 1), 1000)


def _merged(sections: Sequence[SpeedSection]) -> _Speeds:
    """Where sections overlap, each tag gets the lowest of the speeds that they give it."""
    tags = sorted({tag for it in sections for tag in it.speed_limit_by_tag})
    return tuple(
        (tag, min(it.speed_limit_by_tag.get(tag or "", it.speed_limit or inf) for it in sections))
        for tag in (None, *tags)
    )


def _limits(speeds: _Speeds) -> Iterator[dict[str, Any]]:
    by_tag = {tag: speed for tag, speed in speeds if tag is not None}
    borrowers = _borrowers(by_tag) if by_tag else {}
    for tag, speed in speeds:
        if tag is not None:
            yield {"speed_kmh": kmh(speed), "tag": tag, "other_tags": borrowers.get(tag, ())}
        elif speed < inf:
            others = (borrower for it in borrowers.values() for borrower in it)
            yield {"speed_kmh": kmh(speed), "except_tags": sorted((*by_tag, *others))}


def _borrowers(by_tag: Mapping[str, float]) -> dict[str, list[str]]:
    """For each tag with a speed, the tags without one that fall back on it as their fastest."""
    borrowers = defaultdict(list)
    for tag in sorted(_NEXT_TAGS.keys() - by_tag.keys()):
        if offered := sorted(_fallbacks(tag).intersection(by_tag)):
            borrowers[max(offered, key=by_tag.__getitem__)].append(tag)
    return borrowers


@cache
def _fallbacks(tag: str) -> frozenset[str]:
    following = _NEXT_TAGS[tag].split(",") if tag in _NEXT_TAGS else []
    return frozenset(following).union(*map(_fallbacks, following))
