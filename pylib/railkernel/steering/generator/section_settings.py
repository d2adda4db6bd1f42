"""The operator's settings for sections, by train and route."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from railkernel.errors import Problems, require_known
from railkernel.model.settings import SectionSetting
from railkernel.steering.compile.railway import CompiledRailway


class SectionSettings:
    """The settings for sections, checked against the railway and filed for look-up."""

    def __init__(self, railway: CompiledRailway, settings: Sequence[SectionSetting]) -> None:
        trains = {*railway.by_train, *(train for train, _ in railway.unusable)}
        trains.update(railway.timetable.other_trains)
        self._by_key: dict[tuple[str | None, str | None], list[tuple[int, dict[str, Any]]]]
        self._by_key = defaultdict(list)
        problems = Problems()
        for position, setting in enumerate(settings):
            with problems.at(f"section setting {position + 1}"):
                if setting.train is not None and not renumbered(railway, setting):
                    require_known("train", setting.train, trains)
                if setting.route is not None:
                    require_known("route", setting.route, railway.routes.index)
            values = setting.model_dump(exclude_none=True, exclude={"train", "route"})
            for train in {setting.train, *renumbered(railway, setting)}:
                self._by_key[train, setting.route].append((position, values))
        problems.raise_any()

    def of(self, train: str, route: str) -> dict[str, Any]:
        """The values that are set for one train on one route; later settings win."""
        if not self._by_key:
            return {}
        keys = ((None, None), (train, None), (None, route), (train, route))
        matching = sorted(it for key in keys for it in self._by_key.get(key, ()))
        return {name: value for _, values in matching for name, value in values.items()}


def renumbered(railway: CompiledRailway, setting: SectionSetting) -> list[str]:
    """The trains that a manual mark reaches because they take its train's number on the way."""
    return railway.takers.get(setting.train, []) if setting.manual and setting.train else []
