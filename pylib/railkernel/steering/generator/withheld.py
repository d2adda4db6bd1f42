"""Where a fact with the id `*` would not fill a gap."""

from contextlib import suppress

from railkernel.errors import InputError
from railkernel.model.facts import EVERY
from railkernel.steering.compile.facts import typed_fact
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.compile.unread import in_doubt


class Withheld:
    """The attributes that an unread field or a fact states to be unknown."""

    def __init__(self, railway: CompiledRailway) -> None:
        self._railway, self._vocabulary = railway, railway.catalogue.vocabulary
        self._stated: set[tuple[str, str]] = set()
        for fact in railway.facts:
            # On a register, a faulty fact has been reported and stops only what it is about.
            with suppress(InputError):
                if (typed := typed_fact(fact, self._vocabulary)).value is None:
                    self._stated.add((typed.attribute.name, fact.id.casefold()))

    def is_so(self, attribute: str, owner: str) -> bool:
        """Whether that holds for a train, a route, or any part of a track."""
        railway, names = self._railway, [EVERY, owner]
        if attribute.startswith("track."):
            unread = railway.network.tracks[railway.tracks.index[owner]].unread_fields
            is_doubted = attribute in in_doubt(unread, "track", self._vocabulary)
        elif attribute.startswith("train."):
            phases = [phase for run in railway.by_train[owner] for phase in run.formations]
            names += [phase.stock.id for phase in phases if phase.stock]
            is_doubted = any(attribute in phase.doubted for phase in phases)
        else:
            route = railway.network.routes[railway.routes.index[owner]]
            is_doubted = any(field.attributes for field in route.unread_fields)
        return is_doubted or any((attribute, it.casefold()) in self._stated for it in names)
