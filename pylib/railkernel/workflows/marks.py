"""Keeps an operator's manual marks with the track of their routes, from version to version."""

from collections.abc import Collection, Iterable, Sequence

import sqlalchemy as sa

from railkernel.model.settings import SectionSetting
from railkernel.register.networks import Networks
from railkernel.register.placement import Placement
from railkernel.register.versions import RegisterAsOf
from railkernel.storage.arrivals import Arrival
from railkernel.workflows.railways import VersionVector


class MarkPlaces:
    """Finds the routes that a mark may concern, and keeps what it has found."""

    def __init__(self, networks: Networks, known: RegisterAsOf) -> None:
        self._networks, self._known = networks, known
        self._found: dict[tuple[str, Arrival, VersionVector], list[str] | None] = {}

    def concerned(
        self,
        connection: sa.Connection,
        route: str,
        arrival: Arrival,
        vectors: Iterable[VersionVector],
    ) -> set[str] | None:
        """The routes in the place of one, in these versions; `None` if it is as it was in all."""
        known, found = self._known, self._found
        keys = {(route, arrival, known.without_restrictions(vector)) for vector in vectors}
        for key in keys:
            if key not in found:
                placement = Placement(connection, self._networks, known, key[-1])
                found[key] = placement.of_mark(route, arrival)
        listed = [found[key] for key in keys]
        if all(routes is None for routes in listed):
            return None
        return {it for routes in listed for it in ([route] if routes is None else routes)}

    def placed(
        self,
        connection: sa.Connection,
        settings: Sequence[SectionSetting],
        arrivals: Sequence[Arrival],
        vectors: Collection[VersionVector],
    ) -> list[SectionSetting]:
        """The settings as they hold in these versions. `arrivals` go by a setting's position.

        Where a route has changed, its mark is on all that it may concern, and it lifts none.
        """
        placed = []
        for position, setting in enumerate(settings):
            routes = None
            if setting.route is not None and setting.manual is not None:
                routes = self.concerned(connection, setting.route, arrivals[position], vectors)
            if routes is None:
                placed.append(setting)
            elif setting.manual:
                mark = SectionSetting(train=setting.train, manual=True)
                placed += [
                    setting if route == setting.route else mark.model_copy(update={"route": route})
                    for route in sorted(routes)
                ]
            elif setting.route in routes:
                placed.append(setting.model_copy(update={"manual": None}))
        return placed
