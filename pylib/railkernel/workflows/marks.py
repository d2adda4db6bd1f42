"""Keeps an operator's manual marks with the track of their routes, from version to version."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache

import sqlalchemy as sa

from railkernel.model.settings import SectionSetting
from railkernel.register.contents import Contents
from railkernel.register.placement import Arrival, Placement
from railkernel.workflows.timeline import Timeline, VersionVector


class MarkPlaces:
    """Finds the routes that a mark may concern, for as long as the connection is open."""

    def __init__(self, connection: sa.Connection, timeline: Timeline) -> None:
        self._timeline, known = timeline, timeline.known
        network_of = cache(lambda vector: Contents(connection, known, vector).network)
        self._placement = cache(lambda vector: Placement(connection, known, vector, network_of))

    def concerned(
        self, route: str, arrival: Arrival, vectors: Iterable[VersionVector]
    ) -> set[str] | None:
        """The routes in the place of one, in these versions; `None` if it is as it was in all."""
        known, found = self._timeline.known, self._timeline.successors
        keys = {(route, arrival, known.without_restrictions(vector)) for vector in vectors}
        for key in keys.difference(found):
            found[key] = self._placement(key[-1]).of_mark(route, arrival)
        listed = [found[key] for key in keys]
        if all(routes is None for routes in listed):
            return None
        return {it for routes in listed for it in ([route] if routes is None else routes)}

    def placed(
        self,
        settings: Sequence[SectionSetting],
        arrivals: Mapping[int, Arrival],
        vectors: Collection[VersionVector],
    ) -> list[SectionSetting]:
        """The settings as they hold in these versions. `arrivals` go by a setting's position.

        Where a route has changed, its mark is on all that it may concern, and it lifts none.
        """
        placed = []
        for position, setting in enumerate(settings):
            routes = None
            if setting.route is not None and setting.manual is not None:
                routes = self.concerned(setting.route, arrivals[position], vectors)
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
