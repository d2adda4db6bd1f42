"""The length of each route and the speed limits along it, worked out when first asked for."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate
from operator import itemgetter

from railkernel.model.geometry import SIGN
from railkernel.model.track import SpeedLimit, Track
from railkernel.reference.steering.compiled import UNLIMITED_KMH, Route, Stretch
from railkernel.reference.steering.journey import length_mm

_ROUNDING_KMH = 0.0005

Limit = tuple[int, int, float]
"""From and to in millimetres, and the speed in km/h."""


class Profiles:
    """The lengths and speed limits of routes, kept for each speed tag once worked out."""

    def __init__(self, tracks: Sequence[Track]) -> None:
        self._tracks = tracks
        self._known: dict[str | None, dict[str, tuple[int, tuple[Limit, ...]]]] = {}

    def along(
        self, routes: Sequence[Route], tag: str | None, tail_mm: int
    ) -> tuple[list[int], list[Limit]]:
        """Where each route of a chain ends, and its limits, which hold until the tail is clear."""
        known = self._known.setdefault(tag, {})
        profiles = [
            known.get(route.id)
            or known.setdefault(
                route.id, (route_length_mm(route), tuple(_limits(route, self._tracks, tag)))
            )
            for route in routes
        ]
        entries_mm = list(accumulate((route_mm for route_mm, _ in profiles), initial=0))
        limits = [
            (entry_mm + from_mm, entry_mm + to_mm + tail_mm, speed_kmh)
            for entry_mm, (_, own) in zip(entries_mm, profiles, strict=False)
            for from_mm, to_mm, speed_kmh in own
        ]
        return entries_mm[1:], limits


def _limits(route: Route, tracks: Sequence[Track], tag: str | None) -> Iterator[Limit]:
    begin_mm = 0
    for track, from_mm, to_mm, _ in route.stretches:
        low, high = sorted((from_mm, to_mm))
        for limit in tracks[track].speed_limits:
            ends = max(low, limit.from_mm), min(high, limit.to_mm)
            if (
                ends[0] < ends[1]
                and SIGN[limit.direction] * (to_mm - from_mm) >= 0
                and (limit.tag in (None, tag) or tag in limit.other_tags)
                and tag not in limit.except_tags
                and (limit.routes is None or route.id in limit.routes)
                and (limit.within is None or _keeps_to(route, tracks, limit.within, track))
            ):
                near_mm, far_mm = sorted(abs(end - from_mm) for end in ends)
                yield begin_mm + near_mm, begin_mm + far_mm, limit.speed_kmh
        begin_mm += high - low


class TopSpeeds:
    """Works out `top_speeds` for many routes, which share most of their stretches."""

    def __init__(self, tracks: Sequence[Track]) -> None:
        self._tracks = tracks
        self._known: dict[Stretch, tuple[tuple[str | None, int], ...]] = {}
        self._is_particular = cache(lambda n: any(map(_is_particular, tracks[n].speed_limits)))
        """Whether a track has a limit for certain trains or routes."""

    def of(self, route: Route) -> tuple[tuple[str | None, int], ...]:
        """Where limits hold for all, a route's top speed is that of its fastest stretch."""
        if any(self._is_particular(it.track) for it in route.stretches):
            return top_speeds(route, self._tracks)
        for stretch in set(route.stretches).difference(self._known):
            self._known[stretch] = top_speeds(route._replace(stretches=(stretch,)), self._tracks)
        tops = set(map(self._known.__getitem__, route.stretches))
        return ((None, UNLIMITED_KMH),) if () in tops and len(tops) > 1 else max(tops)


def _is_particular(limit: SpeedLimit) -> bool:
    is_bound = (limit.tag, limit.routes, limit.within) != (None, None, None)
    return is_bound or bool(limit.other_tags or limit.except_tags)


def top_speeds(route: Route, tracks: Sequence[Track]) -> tuple[tuple[str | None, int], ...]:
    """The highest speed that is allowed anywhere on a route: with no tag, and with each."""
    limits = (limit for it in route.stretches for limit in tracks[it.track].speed_limits)
    tags = {tag for limit in limits for tag in (limit.tag, *limit.other_tags, *limit.except_tags)}
    route_mm = route_length_mm(route)
    return tuple(
        (tag, _top_kmh(list(_limits(route, tracks, tag)), route_mm))
        for tag in sorted(tags, key=lambda tag: tag or "")
    )


def _top_kmh(limits: list[Limit], route_mm: int) -> int:
    """The limit that, with those below it, first covers the whole route."""
    free = [(0, route_mm)]
    for from_mm, to_mm, speed_kmh in sorted(limits, key=itemgetter(2)):
        parts = (((a, min(b, from_mm)), (max(a, to_mm), b)) for a, b in free)
        free = [(a, b) for pair in parts for a, b in pair if a < b]
        if not free:
            return whole_kmh(speed_kmh)
    return UNLIMITED_KMH


def whole_kmh(speed_kmh: float) -> int:
    """A speed as plans write it: rounded up to whole km/h, and at least 1."""
    return max(1, math.ceil(speed_kmh - _ROUNDING_KMH))


def _keeps_to(route: Route, tracks: Sequence[Track], names: Sequence[str], track: int) -> bool:
    """Whether the route uses only these tracks within the operating point of `track`."""
    point = tracks[track].operating_point
    used = (tracks[it.track] for it in route.stretches)
    return all(it.id in names for it in used if it.operating_point == point)


def route_length_mm(route: Route) -> int:
    """The length of a route from its entry to its exit."""
    return sum(map(length_mm, route.stretches))
