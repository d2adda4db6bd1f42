"""The highest speed that a plan may name for each of its sections."""

from collections.abc import Sequence

from railkernel.reference.steering.compiled import UNLIMITED_KMH, Route, Run
from railkernel.reference.steering.journey import CheckpointMatch, Journey


def top_speeds_kmh(
    journey: Journey, routes: Sequence[Route], run: Run, matches: Sequence[CheckpointMatch]
) -> list[int]:
    """For each section, the lower of the top speeds of its route and of the train on it."""
    phases: list[list[int]] = [[] for _ in routes]
    for match in matches:
        phases[journey.section_at(match.position_mm)].append(match.checkpoint.phase)
    speeds_kmh, entering = [], matches[0].checkpoint.phase
    for route, later in zip(routes, phases, strict=True):
        train_kmh = max(run.phases[phase].top_kmh for phase in (entering, *later))
        by_tag = dict(route.top_speeds)
        route_kmh = by_tag.get(run.speed_tag, by_tag.get(None, UNLIMITED_KMH))
        speeds_kmh.append(min(train_kmh, route_kmh))
        entering = later[-1] if later else entering
    return speeds_kmh
