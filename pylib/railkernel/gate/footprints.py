"""The tracks and routes on which the verdict on a plan depends."""

from collections import defaultdict
from collections.abc import Sequence

from railkernel.errors import InputError
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.storage.plans import subject
from railkernel.workflows.outline import Outline
from railkernel.workflows.timeline import Timeline, VersionsMet, VersionVector

Footprint = frozenset[str] | None
"""`None` if it cannot be told, because the train or a route does not exist."""


def footprints(timeline: Timeline, plans: Sequence[tuple[Outline, VersionsMet]]) -> list[Footprint]:
    """What each plan uses in the versions that it meets."""
    # Restrictions do not move routes, so one railway serves for all on the same infrastructure.
    waiting: dict[VersionVector, dict[int, VersionVector]] = defaultdict(dict)
    for index, (_, met) in enumerate(plans):
        for vector in met:
            waiting[timeline.known.without_restrictions(vector)][index] = vector
    found: list[Footprint] = [frozenset() for _ in plans]
    for vectors in waiting.values():
        shared = timeline.railway(next(iter(vectors.values())))
        for index, vector in vectors.items():
            plan, _ = plans[index]
            more = _footprint(shared, plan) or _footprint(timeline.railway(vector), plan)
            earlier = found[index]
            found[index] = None if earlier is None or more is None else earlier | more
    return found


def _footprint(railway: CompiledRailway | InputError, plan: Outline) -> Footprint:
    if isinstance(railway, InputError) or not all(it in railway.routes.index for it in plan.routes):
        return None
    # Any of the train's runs, since facts and revisions may give it another length on some days.
    runs = railway.by_train.get(plan.train)
    if not runs:
        return None
    lengths_mm = [formation.length_mm for run in runs for formation in run.formations]
    routes = [railway.routes.routes[railway.routes.index[name]] for name in plan.routes]
    stretches = [stretch for route in routes for stretch in route.stretches]
    stretches += [
        rear.stretch
        for rear in routes[0].rear
        if any(length_mm is None or rear.behind_mm < length_mm for length_mm in lengths_mm)
    ]
    if any(run.course.reverses for run in runs):
        stretches += [stretch for route in routes for stretch in route.lead_in]
        stretches += [rear.stretch for route in routes for rear in route.rear]
    tracks = {stretch.track for stretch in stretches}
    names = [subject("track", railway.network.tracks[track].id) for track in tracks]
    return frozenset([*names, *(subject("route", name) for name in plan.routes)])
