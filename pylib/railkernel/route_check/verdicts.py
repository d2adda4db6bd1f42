"""What the check says about a track, a platform or an operating point."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from railkernel.criteria.findings import Finding
from railkernel.criteria.truth import Truth
from railkernel.route_check.ground import Extent

RANK = {Truth.TRUE: 0, Truth.UNKNOWN: 1, Truth.FALSE: 2}
"""From the best verdict to the worst."""


class Lack(NamedTuple):
    """An attribute that is missing, and the id under which to give it."""

    attribute: str
    owner: str | None
    """`None` for the track of the outcome."""
    needs_own_fact: bool


class Outcome(NamedTuple):
    """One vehicle on one part of a track, under one power system."""

    extent: Extent
    findings: tuple[Finding, ...]
    lacks: tuple[Lack, ...] = ()
    speed_kmh: float | None = None
    speed_at_most_kmh: float | None = None
    track_gauges: frozenset[str] | None = None
    """Those on which the train can run there, if they are known."""
    track: str = ""
    """The id of the track or platform."""


@dataclass(frozen=True)
class TrackVerdict:
    """Whether a train fits one track or platform. It is true in an `if` only if that is certain."""

    id: str
    """The id of the track, by which facts name it."""
    name: str | None
    """What people call it."""
    length_mm: int | None
    """Its length; `None` within an operating point, where none is known."""
    verdict: Truth
    """False if any criterion is false anywhere on it, else unknown if any is unknown, else true."""
    findings: tuple[Finding, ...]
    """The criteria that are false, and then those that are unknown."""
    speed_kmh: float | None = None
    """The highest permitted speed; `None` unless the verdict is true and every limit is known."""
    speed_at_most_kmh: float | None = None
    """The speed that the known limits leave; `None` if the verdict is false, or none is known."""

    def __bool__(self) -> bool:
        return self.verdict is Truth.TRUE

    def __repr__(self) -> str:
        return f"<TrackVerdict: {self.id} is {self.verdict}, {len(self.findings)} findings>"

    def __str__(self) -> str:
        speed = f", up to {self.speed_kmh:g} km/h" if self.speed_kmh else ""
        return "\n  ".join([f"{self.id}: {self.verdict}{speed}", *map(str, self.findings)])

    def to_dict(self) -> dict[str, Any]:
        """The track as `railkernel compatibility --json` lists it."""
        return {
            "id": self.id,
            "name": self.name,
            "length_km": None if self.length_mm is None else self.length_mm / 1e6,
            "verdict": str(self.verdict),
            "speed_kmh": self.speed_kmh,
            "speed_at_most_kmh": self.speed_at_most_kmh,
            "findings": [it.to_dict() for it in self.findings],
        }


@dataclass(frozen=True)
class PointVerdict:
    """Whether a train may pass an operating point, and at which of its platforms it may stop."""

    id: str
    """The id of the operating point."""
    name: str | None
    """What people call it."""
    tracks: tuple[TrackVerdict, ...]
    """Its running tracks, judged by gauges, tunnels and closures."""
    platforms: tuple[TrackVerdict, ...] | None
    """Its platforms, each with its track's findings; `None` for a train without passengers."""

    @property
    def verdict(self) -> Truth:
        """That of its best track. Without tracks of its own, the sections' verdicts are all."""
        return best(self.tracks).verdict if self.tracks else Truth.TRUE

    @property
    def may_stop(self) -> Truth:
        """The verdict of its best platform; unknown if it is not stated to have any."""
        return best(self.platforms).verdict if self.platforms else Truth.UNKNOWN

    def __bool__(self) -> bool:
        return self.verdict is Truth.TRUE

    def __repr__(self) -> str:
        return f"<PointVerdict: {self.id} is {self.verdict}>"

    def to_dict(self) -> dict[str, Any]:
        """The point as `railkernel compatibility --json` lists it, with its best track."""
        return {
            "id": self.id,
            "name": self.name,
            "verdict": str(self.verdict),
            "track": best(self.tracks).id if self.tracks else None,
            "findings": [
                it.to_dict() for it in (best(self.tracks).findings if self.tracks else ())
            ],
            "may_stop": str(self.may_stop) if self.platforms else None,
            "platforms": [it.to_dict() for it in self.platforms or ()],
        }


def worst(verdicts: Iterable[Truth]) -> Truth:
    """The verdict of things that must all hold."""
    return max(verdicts, key=RANK.__getitem__, default=Truth.TRUE)


def best(tracks: Iterable[TrackVerdict]) -> TrackVerdict:
    """Of tracks of which one is enough: the best verdict, the fewest findings, the most speed."""

    def rank(track: TrackVerdict) -> tuple[int, int, float, str]:
        speed_kmh = track.speed_at_most_kmh or math.inf
        return RANK[track.verdict], len(track.findings), -speed_kmh, track.id

    return min(tracks, key=rank)


def lowest(speeds_kmh: Iterable[float | None]) -> float | None:
    """The lowest of the speeds that are known."""
    return min(filter(None, speeds_kmh), default=None)


def verdict_of(
    key: str, name: str | None, length_mm: int | None, outcomes: Sequence[Outcome]
) -> TrackVerdict:
    """What some outcomes come to together. A criterion that is false is not also unknown."""
    findings = [it for outcome in outcomes for it in outcome.findings]
    false = [it for it in findings if it.verdict is Truth.FALSE]
    failed = {it.criterion for it in false}
    findings = false + [it for it in findings if it.criterion not in failed]
    speeds = [it.speed_kmh for it in outcomes]
    return TrackVerdict(
        key,
        name,
        length_mm,
        Truth.FALSE if false else Truth.UNKNOWN if findings else Truth.TRUE,
        tuple(dict.fromkeys(findings) if len(outcomes) > 1 else findings),
        None if findings or None in speeds else lowest(speeds),
        None if false else lowest(it.speed_at_most_kmh for it in outcomes),
    )
