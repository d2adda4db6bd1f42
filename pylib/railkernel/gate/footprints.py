"""The tracks and routes on which the verdict on a plan depends."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from railkernel.errors import InputError
from railkernel.register.networks import Infrastructure
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.storage.plans import subject
from railkernel.workflows.outline import Outline
from railkernel.workflows.railways import VersionVector
from railkernel.workflows.timeline import Timeline, VersionsMet

Footprint = frozenset[str] | None
"""`None` if it cannot be told, because the train or a route does not exist."""


def footprints(timeline: Timeline, plans: Sequence[tuple[Outline, VersionsMet]]) -> list[Footprint]:
    """What each plan uses in the versions that it meets, and the control areas that it names."""
    # Restrictions do not move routes, so one railway serves for all on the same infrastructure.
    waiting: dict[VersionVector, dict[int, VersionVector]] = defaultdict(dict)
    for index, (_, met) in enumerate(plans):
        for vector in met:
            waiting[timeline.known.without_restrictions(vector)][index] = vector
    areas = (plan.areas for plan, _ in plans)
    found: list[Footprint] = [frozenset(subject("area", it) for it in some) for some in areas]
    for vectors in waiting.values():
        first = next(iter(vectors.values()))
        shared = timeline.railway(first)
        network = timeline.sources.railways.infrastructure(timeline.footing(first))
        for index, vector in vectors.items():
            plan, _ = plans[index]
            more = _footprint(network, shared, plan)
            more = more or _footprint(network, timeline.railway(vector), plan)
            earlier = found[index]
            found[index] = None if earlier is None or more is None else earlier | more
    return [it and _shared(it) for it in found]


def _footprint(
    network: Infrastructure, railway: CompiledRailway | InputError, plan: Outline
) -> Footprint:
    if isinstance(railway, InputError) or not network.route_owners.keys() >= {*plan.routes}:
        return None
    # Any of the train's runs, since facts and revisions may give it another length on some days.
    runs = railway.usable.of_train(plan.train)
    if not runs:
        return None
    lengths_mm = [phase.length_mm for run in runs for phase in run.phases]
    routes, index = railway.routes.routes, railway.routes.index
    stretches = [
        rear.stretch
        for rear in routes[index[plan.routes[0]]].rear
        if any(length_mm is None or rear.behind_mm < length_mm for length_mm in lengths_mm)
    ]
    if any(it.reversal for run in runs for it in run.checkpoints):
        for route in (routes[index[name]] for name in plan.routes):
            stretches += [*route.lead_in, *(rear.stretch for rear in route.rear)]
    tracks = (railway.network.tracks[track] for track in {it.track for it in stretches})
    return network.subjects_of(plan.routes).union(subject("track", it.id) for it in tracks)


@lru_cache(maxsize=4096)
def _shared(footprint: frozenset[str]) -> frozenset[str]:
    """One set for all plans that take the same way, so that many fit into memory."""
    return footprint
