"""The operator's settings for sections, by train and route."""

from collections.abc import Sequence
from typing import Any

from railkernel.errors import Problems, require_known
from railkernel.model.settings import SectionSetting
from railkernel.steering.compile.railway import CompiledRailway


def settings_by_train(
    railway: CompiledRailway, settings: Sequence[SectionSetting]
) -> list[tuple[Any, ...]]:
    """The settings in order, as the kernel takes them: one for each train that a setting reaches.

    Raises `InputError` if one names a train or route that the railway lacks.
    """
    if not settings:
        return []
    trains = {*railway.by_train, *(train for train, _ in railway.unusable)}
    trains.update(railway.source.heading.other_trains)
    problems, listed = Problems(), []
    for position, it in enumerate(settings):
        with problems.at(f"section setting {position + 1}"):
            if it.train is not None and not renumbered(railway, it):
                require_known("train", it.train, trains)
            if it.route is not None:
                require_known("route", it.route, railway.routes.index)
        values = it.route, it.wait_s, it.priority_trains, it.speed_kmh, it.manual
        listed += [(train, *values) for train in {it.train, *renumbered(railway, it)}]
    problems.raise_any()
    return listed


def renumbered(railway: CompiledRailway, setting: SectionSetting) -> list[str]:
    """The trains that a manual mark reaches because they take its train's number on the way."""
    return railway.takers.get(setting.train, []) if setting.manual and setting.train else []
