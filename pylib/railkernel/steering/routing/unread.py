"""The unread fields that may change a train's times."""

from collections.abc import Iterable, Iterator

from railkernel.model.geometry import SIGN
from railkernel.reference.steering.compiled import Route
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.compile.trains import Formation


def unread_along(
    railway: CompiledRailway, routes: Iterable[Route], formations: Iterable[Formation]
) -> Iterator[str]:
    """The names of such fields of a train, of its routes and of the track under them."""
    network = railway.network
    yield from (it.field for formation in formations for it in formation.unread if it.times)
    for route in routes:
        own = network.routes[railway.routes.index[route.id]].unread_fields
        yield from (it.field for it in own if it.times)
        for track, from_mm, to_mm, _ in route.stretches:
            for unread in network.tracks[track].unread_fields:
                low, high = sorted((from_mm, to_mm))
                overlaps = unread.from_mm < high and low < (unread.to_mm or high)
                if unread.times and overlaps and SIGN[unread.direction] * (to_mm - from_mm) >= 0:
                    yield unread.field
