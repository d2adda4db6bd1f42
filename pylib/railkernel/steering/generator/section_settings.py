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
    for position, setting in enumerate(settings):
        with problems.at(f"section setting {position + 1}"):
            if setting.train is not None and not renumbered(railway, setting):
                require_known("train", setting.train, trains)
            if setting.route is not None:
                require_known("route", setting.route, railway.routes.index)
        values = (
            setting.route,
            setting.wait_s,
            setting.priority_trains,
            setting.speed_kmh,
            setting.manual,
        )
        listed += [(train, *values) for train in {setting.train, *renumbered(railway, setting)}]
    problems.raise_any()
    return listed


def renumbered(railway: CompiledRailway, setting: SectionSetting) -> list[str]:
    """The trains that a manual mark reaches because they take its train's number on the way."""
    return railway.takers.get(setting.train, []) if setting.manual and setting.train else []
