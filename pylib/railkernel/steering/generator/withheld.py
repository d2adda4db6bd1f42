"""Where a fact with the id `*` would not fill a gap."""

from contextlib import suppress
from functools import cache

from railkernel.errors import InputError
from railkernel.model.facts import EVERY
from railkernel.steering.compile.facts import typed_fact
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.compile.unread import in_doubt


class Withheld:
    """The attributes that an unread field or a fact states to be unknown."""

    def __init__(self, railway: CompiledRailway) -> None:
        self._railway, self._vocabulary = railway, railway.catalogue.vocabulary
        self._of_track = cache(self._doubted_on)
        self._stated: set[tuple[str, str]] = set()
        for fact in railway.facts:
            # On a register, a faulty fact has been reported and stops only what it is about.
            with suppress(InputError):
                if (typed := typed_fact(fact, self._vocabulary)).value is None:
                    self._stated.add((typed.attribute.name, fact.id.casefold()))

    def _doubted_on(self, track: str) -> frozenset[str]:
        network = self._railway.ground.network
        return in_doubt(
            network.track(network.track_numbers[track]).unread_fields, "track", self._vocabulary
        )

    def is_so(self, attribute: str, owner: str) -> bool:
        """Whether that holds for a train, a route, or any part of a track."""
        network, names = self._railway.ground.network, [EVERY, owner]
        if attribute.startswith("track."):
            is_doubted = attribute in self._of_track(owner)
        elif attribute.startswith("train."):
            phases = self._railway.usable.gaps(owner, attribute)
            names += [phase.stock for phase in phases if phase.stock]
            is_doubted = any(phase.is_doubted for phase in phases)
        else:
            route = network.route(network.route_numbers[owner])
            is_doubted = any(field.attributes for field in route.unread_fields)
        return is_doubted or any((attribute, it.casefold()) in self._stated for it in names)
