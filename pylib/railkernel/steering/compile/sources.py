"""Networks and timetables as the kernel holds them. Their models are built only when asked for."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Any, Self, TypeVar

from railkernel._kernel import railway as _railway
from railkernel.errors import input_error
from railkernel.model.days import OperatingDays
from railkernel.model.network import Network, network_digest
from railkernel.model.record import Record
from railkernel.model.signalling import OperatingPoint, Route, StationPath
from railkernel.model.sketch import Sketch, Station, TrackSketch
from railkernel.model.timetable import Change, Run, Timetable, UnreadRun
from railkernel.model.track import Track
from railkernel.model.train import Dynamics, RollingStock

_Record = TypeVar("_Record", bound=Record)
_NOT_COMPILED: dict[str, Any] = {
    "track_circuits": True,
    "detectors": True,
    "station_paths": True,
    "tracks": {"__all__": {"section"}},
}


def stated_json(record: Network | Run | RollingStock) -> bytes:
    """A record as JSON, with the values that its fields hold, however they got them.

    pydantic counts a field as unset if a subclass gave its default, or if its dict was filled in
    place. So only figures of dynamics are left out for being unset: those count as assumed.
    """
    # JSON would have null, which `*` may fill in. Only `model_copy` lets such a value through.
    for values in _attributes_in(record):
        if math.inf in values.values() or -math.inf in values.values():
            raise input_error("bad-value", "an attribute has an infinite value")
    without: dict[str, Any]
    if isinstance(record, Network):
        units = dict(enumerate(map(_assumed, record.traction_units)))
        without = _NOT_COMPILED | {"traction_units": units}
    else:
        without, calls = _assumed(record), record.calls if isinstance(record, Run) else ()
        changes = {at: {"change": _assumed(it.change)} for at, it in enumerate(calls) if it.change}
        without |= {"calls": changes} if changes else {}
    return record.__pydantic_serializer__.to_json(
        record, exclude_none=True, exclude=without or None, warnings=False
    )


def _attributes_in(record: Network | Run | RollingStock) -> Iterator[Mapping[str, object]]:
    if isinstance(record, Network):
        yield from (track.attributes for track in record.tracks)
        yield from (extent.attributes for track in record.tracks for extent in track.ranges)
        yield from (unit.attributes for unit in record.traction_units)
        return
    yield record.attributes
    if isinstance(record, Run):
        yield from (call.change.attributes for call in record.calls if call.change)


def _unread(run: Run) -> UnreadRun | None:
    """Why the kernel cannot take a run, if it cannot: `model_copy` skips the model's checks."""
    try:
        _railway.Timetable([stated_json(run)])
    except ValueError as error:
        return UnreadRun(train=run.train, reason=str(error), days=run.days)
    return None


def _assumed(owner: Run | Change | RollingStock) -> dict[str, Any]:
    """The figures of its dynamics that nobody gave, as pydantic's `exclude` takes them."""
    if owner.dynamics is None:
        return {}
    figures, stated = vars(owner.dynamics), owner.dynamics.model_fields_set
    usual = (
        name for name, field in Dynamics.model_fields.items() if figures[name] == field.default
    )
    return {"dynamics": set(usual) - stated}


class NetworkSource:
    """A network in the kernel, from its model or from a plain `document` of JSON."""

    def __init__(
        self, kernel: _railway.Network, document: bytes = b"", model: Network | None = None
    ) -> None:
        self.kernel, self._document, self._model = kernel, document, model

    @classmethod
    def of(cls, network: "Network | NetworkSource") -> "NetworkSource":
        """The source that a model stands for."""
        if isinstance(network, NetworkSource):
            return network
        try:
            return cls(_railway.Network(stated_json(network)), model=network)
        except ValueError as error:
            raise input_error("bad-value", f"the network cannot be used: {error}") from None

    @property
    def model(self) -> Network:
        """The whole model. For a national network that takes many seconds."""
        if self._model is None:
            self._model = Network.model_validate(json.loads(self._document))
        return self._model

    @cached_property
    def digest(self) -> str:
        """Its digest."""
        return self.kernel.digest or network_digest(self.model)

    @cached_property
    def sketch(self) -> Sketch:
        """What maps and messages need of it."""
        tracks = list(map(TrackSketch._make, self.kernel.tracks()))
        stations = list(map(Station._make, self.kernel.stations()))
        return Sketch(self.kernel.name, tracks, self.kernel.switches(), stations)

    @cached_property
    def track_ids(self) -> list[str]:
        """The id of each track."""
        return self.kernel.track_ids()

    @cached_property
    def route_ids(self) -> list[str]:
        """The id of each route."""
        return self.kernel.route_ids()

    @cached_property
    def track_numbers(self) -> dict[str, int]:
        """The position of each track, by its id."""
        return {name: number for number, name in enumerate(self.track_ids)}

    @cached_property
    def route_numbers(self) -> dict[str, int]:
        """The position of each route, by its id."""
        return {name: number for number, name in enumerate(self.route_ids)}

    @cached_property
    def stations_on(self) -> dict[int, list[tuple[int, str]]]:
        """For each track, the offsets and names of the operating points on it."""
        stations: dict[int, list[tuple[int, str]]] = {}
        for _, name, places in self.kernel.stations():
            for track, offset_mm in places:
                stations.setdefault(track, []).append((offset_mm, name))
        return stations

    def track(self, number: int) -> Track:
        """The model of one track."""
        if self._model:
            return self._model.tracks[number]
        return Track.model_validate(self._part(self.kernel.track_bytes(number)))

    def route(self, number: int) -> Route:
        """The model of one route."""
        if self._model:
            return self._model.routes[number]
        return Route.model_validate(self._part(self.kernel.route_bytes(number)))

    def operating_point(self, number: int) -> OperatingPoint:
        """The model of one operating point."""
        if self._model:
            return self._model.operating_points[number]
        return OperatingPoint.model_validate(self._part(self.kernel.point_bytes(number)))

    @cached_property
    def station_paths(self) -> Sequence[StationPath]:
        """The models of its station paths."""
        return self._model.station_paths if self._model else self._list(0, StationPath)

    @cached_property
    def traction_units(self) -> dict[str, RollingStock]:
        """The models of its traction units, by id."""
        units = self._model.traction_units if self._model else self._list(1, RollingStock)
        return {unit.id: unit for unit in units}

    def _part(self, place: tuple[int, int]) -> Any:
        return json.loads(self._document[slice(*place)] or b"[]")

    def _list(self, which: int, kind: type[_Record]) -> list[_Record]:
        return list(map(kind.model_validate, self._part(self.kernel.list_bytes()[which])))


class TimetableSource:
    """A timetable whose runs are in the kernel, each from its model or from a plain `document`.

    Attributes:
        heading: All of it but its runs.
        trains: The train of each run.
    """

    def __init__(
        self,
        heading: Timetable,
        kernel: _railway.Timetable,
        models: Mapping[int, Run],
        document: bytes = b"",
    ) -> None:
        self.heading, self.kernel, self.trains = heading, kernel, kernel.trains()
        self._models, self._document, self._places = dict(models), document, kernel.places()
        self._model: Timetable | None = None

    @classmethod
    def of(cls, timetable: "Timetable | TimetableSource") -> "TimetableSource":
        """The source that a model stands for."""
        if isinstance(timetable, TimetableSource):
            return timetable
        runs, unread = timetable.runs, timetable.unread
        try:
            kernel = _railway.Timetable(list(map(stated_json, runs)))
        except ValueError:
            refusals = list(map(_unread, runs))
            unread = (*unread, *filter(None, refusals))
            runs = tuple(run for run, refusal in zip(runs, refusals, strict=True) if not refusal)
            kernel = _railway.Timetable(list(map(stated_json, runs)))
        heading = timetable.model_copy(update={"runs": (), "unread": unread})
        source = cls(heading, kernel, dict(enumerate(runs)))
        source._model = timetable
        return source

    def under(self, heading: Timetable) -> Self:
        """The same runs under another heading."""
        other = copy(self)
        other.heading, other._model = heading, None  # noqa: SLF001
        return other

    @property
    def model(self) -> Timetable:
        """The whole model. For a national timetable that takes many seconds."""
        if self._model is None:
            runs = tuple(map(self.run, range(len(self.trains))))
            self._model = self.heading.model_copy(update={"runs": runs})
        return self._model

    def is_plain(self, index: int) -> bool:
        """Whether the kernel has read a run from the document, and so can tell its digest."""
        return self._places[index] is not None

    def run(self, index: int, *, keep: bool = True) -> Run:
        """The model of one run."""
        if (run := self._models.get(index)) is None:
            run = Run.model_validate(json.loads(self._document[slice(*self._places[index] or ())]))
        return self._models.setdefault(index, run) if keep else run

    @cached_property
    def days(self) -> list[OperatingDays]:
        """The operating days of each run."""
        if not self._document:
            return [run.days for run in self._models.values()]
        distinct, numbers = self.kernel.days()
        days = [OperatingDays.model_validate(json.loads(text)) for text in distinct]
        return [days[number] for number in numbers]

    @cached_property
    def by_train(self) -> dict[str, list[int]]:
        """The positions of each train's runs."""
        positions: dict[str, list[int]] = {}
        for index, train in enumerate(self.trains):
            positions.setdefault(train, []).append(index)
        return positions

    def names(self) -> set[str]:
        """The trains and the rolling stock that facts may be about."""
        heading, (starting, _) = self.heading, self.kernel.named_stock()
        return {
            *self.trains,
            *(run.train for run in heading.unread),
            *heading.other_trains,
            *starting,
            *(stock.id for stock in heading.rolling_stock),
        }
