"""Settles which of several namesakes a trip calls at, by the track that joins up its stops.

In a city, the suburban and the main-line station of one name are often two operating points on
separate lines, and one stop of the feed.
"""

from collections.abc import Sequence

from railkernel.formats.railway.gtfs.courses import REVERSAL_MM, Courses
from railkernel.formats.railway.gtfs.matching import Match

_CUT_MM = 10**10
"""What it costs if no track leads from one stop to the next."""
_NAMESAKE_MM = REVERSAL_MM + 1_000_000
"""What it costs to pass over a stop's own match. So one clear stop settles those in doubt."""


def settled(matches: Sequence[Match], courses: Courses) -> list[Match]:
    """The stops of one trip. An option counts as out of the way by the rule for a reversal."""
    if not any(match.options for match in matches):
        return list(matches)

    def cost_mm(here: Match, there: Match) -> float:
        if here.point is None or there.point is None:
            return 0
        ends = (here.point.id, here.track), (there.point.id, there.track)
        return min(courses.distance_mm(*ends), _CUT_MM)

    # For each stop, its options with the least cost from there to the trip's end.
    onward: list[list[tuple[Match, float]]] = [[(Match(), 0)]]
    for match in reversed(matches):
        options, following = match.options or (match,), onward[-1]
        onward.append([])
        for here in options:
            least_mm = min(cost_mm(here, there) + rest_mm for there, rest_mm in following)
            is_namesake = match.point is not None and here.point is not match.point
            onward[-1].append((here, least_mm + (_NAMESAKE_MM if is_namesake else 0)))
    chosen = [Match()]
    for match, own in zip(matches, reversed(onward[1:]), strict=True):
        totals = [(option, cost_mm(chosen[-1], option) + rest_mm) for option, rest_mm in own]
        most_mm = min(total_mm for _, total_mm in totals) + REVERSAL_MM
        chosen.append(_one(match, [option for option, total_mm in totals if total_mm <= most_mm]))
    return chosen[1:]


def _one(match: Match, on_the_way: list[Match]) -> Match:
    """The stop's own match if that is on the way, or else the only point that is."""
    first = on_the_way[0]
    is_clear = first.point is match.point or all(it.point is first.point for it in on_the_way)
    return first if is_clear else match
