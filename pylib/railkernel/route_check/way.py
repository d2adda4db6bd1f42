"""The best way between operating points, and what blocks it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import Any

from railkernel.criteria.findings import Finding
from railkernel.criteria.truth import Truth
from railkernel.errors import input_error, require_known
from railkernel.model.geometry import SIGN
from railkernel.model.network import Network
from railkernel.model.signalling import OperatingPoint
from railkernel.route_check.ground import Extent
from railkernel.route_check.judge import Survey
from railkernel.route_check.search import Cost, Graph, Step
from railkernel.route_check.verdicts import (
    RANK,
    Outcome,
    TrackVerdict,
    best,
    lowest,
    verdict_of,
    worst,
)

PLATFORM_STATED = "platform-stated"
"""Findings about a stop at a point of which no platform is known carry this name."""
GAUGE_CHANGE = "gauge-change"
"""Likewise, findings about a place at which the train would have to change its track gauge."""

_POINT_MM = 1_000_000
"""In the search, a point that is not true weighs as much as this length of track."""


@dataclass(frozen=True)
class Leg:
    """One track of a way, in the direction of travel."""

    track: TrackVerdict
    """The verdict on the part that is used, with its length."""
    from_mm: int
    """The offset at which the train enters the track."""
    to_mm: int
    """The offset at which it leaves."""
    is_against_usual_direction: bool
    """Whether trains use the track the other way as a rule."""

    def to_dict(self) -> dict[str, Any]:
        """The leg as `railkernel compatibility --json` lists it."""
        extent = {"from_mm": self.from_mm, "to_mm": self.to_mm}
        against = {"against_usual_direction": self.is_against_usual_direction}
        return self.track.to_dict() | extent | against


@dataclass(frozen=True)
class Way:
    """The best way that was found. It is true in an `if` only if all of it is certain to fit."""

    through: tuple[str, ...]
    """The names of the operating points that were asked for, in order."""
    legs: tuple[Leg, ...]
    """Its tracks in order; none if no track joins the points."""
    points: tuple[TrackVerdict, ...]
    """The best track of each operating point on it, or the best platform where the train stops."""
    gap: tuple[str, str] | None = None
    """Two of those points that no track joins."""

    @property
    def verdict(self) -> Truth:
        """The worst verdict on it; false if there is no way."""
        return Truth.FALSE if self.gap else worst(it.verdict for it in self._parts())

    @property
    def blocking(self) -> list[TrackVerdict]:
        """The tracks that are false, and then those that are unknown."""
        return sorted((it for it in self._parts() if not it), key=lambda own: -RANK[own.verdict])

    @property
    def length_mm(self) -> int:
        """Its length."""
        return sum(abs(it.to_mm - it.from_mm) for it in self.legs)

    @property
    def speed_kmh(self) -> float | None:
        """The highest speed that is permitted on all of it; `None` unless that is certain."""
        speeds = [it.track.speed_kmh for it in self.legs]
        in_points = (it.speed_at_most_kmh for it in self.points)
        return lowest((*speeds, *in_points)) if self and None not in speeds else None

    def __bool__(self) -> bool:
        return self.verdict is Truth.TRUE

    def __repr__(self) -> str:
        return f"<Way: {self}>"

    def __str__(self) -> str:
        if self.gap:
            return "no track joins {} and {}".format(*self.gap)
        text = f"{' - '.join(self.through)} is {self.verdict}, over {self.length_mm / 1e6:.1f} km"
        if self.speed_kmh is None:
            return text
        top_kmh = max(it.track.speed_kmh or 0 for it in self.legs)
        speeds = " to ".join(f"{it:g}" for it in dict.fromkeys((self.speed_kmh, top_kmh)))
        return f"{text}, at {speeds} km/h"

    def to_dict(self) -> dict[str, Any]:
        """The way as `railkernel compatibility --json` prints it."""
        return {
            "through": list(self.through),
            "verdict": str(self.verdict),
            "length_km": self.length_mm / 1e6,
            "speed_kmh": self.speed_kmh,
            "gap": self.gap and list(self.gap),
            "legs": [it.to_dict() for it in self.legs],
            "points": [it.to_dict() for it in self.points],
            "blocking": [it.id for it in self.blocking],
        }

    def _parts(self) -> list[TrackVerdict]:
        return [*(it.track for it in self.legs), *self.points]


def find_point(network: Network, text: str) -> OperatingPoint:
    """The operating point with this id, or else with this name or alias in any case."""
    points, wanted = network.operating_points, text.strip().casefold()
    found = [it for it in points if it.id == text] or [
        point
        for point in points
        if wanted in (it.casefold() for it in (point.id, point.name, *point.aliases) if it)
    ]
    if len(found) > 1:
        help = "write one of the ids " + ", ".join(it.id for it in found[:10])
        raise input_error(
            "ambiguous", f"{len(found)} operating points are called {text}", help=help
        )
    if not found:
        require_known("operating point", text, [it for p in points for it in (p.name, p.id) if it])
    return found[0]


def best_way(survey: Survey, through: Sequence[OperatingPoint], stops: bool) -> Way:
    """The shortest way that is true; else that is nowhere false; else that is false the least.

    Track that is used against its usual direction counts as twice as long.
    """
    ways = [_way(survey, through, stops, None)]
    if any(it.criterion == GAUGE_CHANGE for own in ways[0].points for it in own.findings):
        ways += [_way(survey, through, stops, it) for it in sorted(survey.train.track_gauges or ())]
    return min(ways, key=lambda way: (RANK[way.verdict], bool(way.gap), bool(way) * way.length_mm))


def _way(survey: Survey, through: Sequence[OperatingPoint], stops: bool, gauge: str | None) -> Way:
    """The best way on one track gauge, or on any."""
    graph, names = Graph(survey.network), tuple(it.name or it.id for it in through)
    usual = {it.id: SIGN[it.usual_direction] for it in survey.network.tracks}

    @cache
    def leg(step: Step) -> Leg:
        track = survey.tracks[step.track]
        length_mm = abs(step.to_mm - step.from_mm)
        verdict = verdict_of(track.id, track.name, length_mm, outcomes_on(survey, *step[:3]))
        is_against = usual[track.id] * (step.to_mm - step.from_mm) < 0
        return Leg(verdict, step.from_mm, step.to_mm, is_against)

    def cost(tolerated: Truth, step: Step) -> Cost | None:
        if gauge is not None and any(gauge not in it for it in _gauges(survey, step)):
            return None
        own, point = leg(step), survey.points.get(step.into or "")
        length_mm = own.track.length_mm or 0
        parts = [(own.track.verdict, length_mm)]
        parts += [] if point is None else [(point.verdict, _POINT_MM)]
        if any(RANK[verdict] > RANK[tolerated] for verdict, _ in parts):
            return None
        false_mm = sum(mm for verdict, mm in parts if verdict is Truth.FALSE)
        unknown_mm = sum(mm for verdict, mm in parts if verdict is Truth.UNKNOWN)
        return false_mm, length_mm * (2 if own.is_against_usual_direction else 1), unknown_mm

    steps: list[Step] = []
    for origin, goal in pairwise(through):
        tries = (graph.cheapest(origin, goal, partial(cost, it)) for it in RANK)
        if (found := next((it for it in tries if it is not None), None)) is None:
            return Way(names, (), (), (origin.name or origin.id, goal.name or goal.id))
        steps += found
    stopping = {it.id for it in through} if stops else set()
    passed = dict.fromkeys(
        [through[0].id, *(it.into for it in steps if it.into), *sorted(stopping)]
    )
    points = (_best_track(survey, it, it in stopping) for it in passed if it in survey.points)
    judged = (*(it for it in points if it is not None), *_gauge_changes(survey, steps))
    return Way(names, tuple(map(leg, steps)), judged)


def _gauges(survey: Survey, step: Step) -> list[frozenset[str]]:
    """For each part of a step, the track gauges on which the train is known to be able to run."""
    return [it.track_gauges for it in outcomes_on(survey, *step[:3]) if it.track_gauges]


def _gauge_changes(survey: Survey, steps: Sequence[Step]) -> Iterator[TrackVerdict]:
    """The places beyond which the train cannot go on with any gauge that it may have come on."""
    possible, place = survey.train.track_gauges or frozenset(), None
    for step in steps:
        for gauges in _gauges(survey, step):
            if not possible & gauges:
                finding = Finding(GAUGE_CHANGE, Truth.UNKNOWN, (("before track", step.track),))
                name = survey.points[place].name if place else None
                yield TrackVerdict(place or step.track, name, None, Truth.UNKNOWN, (finding,))
            possible = possible & gauges or gauges
        place = step.into


def outcomes_on(survey: Survey, track: str, from_mm: int, to_mm: int) -> list[Outcome]:
    """The outcomes that a train meets between two offsets of a track."""
    extent = Extent(min(from_mm, to_mm), max(from_mm, to_mm), 1 if from_mm < to_mm else -1)
    return [it for it in survey.outcomes[track] if it.extent.meets(extent)]


def _best_track(survey: Survey, key: str, stops: bool) -> TrackVerdict | None:
    point = survey.points[key]
    name = point.name or key
    if stops and point.platforms == ():
        finding = Finding(PLATFORM_STATED, Truth.UNKNOWN, (("platforms", "none is stated"),))
        own = [] if not point.tracks else survey.outcomes[best(point.tracks).id]
        return verdict_of(key, name, None, [*own, Outcome(Extent(0, 1), (finding,))])
    if not (tracks := point.platforms if stops and point.platforms else point.tracks):
        return None
    return verdict_of(best(tracks).id, name, None, survey.outcomes[best(tracks).id])
