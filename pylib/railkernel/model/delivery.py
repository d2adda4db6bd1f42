"""What one owner hands to the register: objects that need not make a whole network."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from railkernel.model.geometry import TrackEnd
from railkernel.model.network import Network
from railkernel.model.record import Name, Record
from railkernel.model.signalling import (
    ControlArea,
    Detector,
    OperatingPoint,
    Route,
    Signal,
    StationPath,
    TrackCircuit,
)
from railkernel.model.track import Switch, Track
from railkernel.model.train import RollingStock


class Border(Record):
    """A track end that meets the one other border with the same `meets`, whoever delivers that."""

    id: Name
    end: TrackEnd
    meets: Name


class Kind(NamedTuple):
    """A class of objects that every register knows."""

    field: str
    model: type[Record]
    tracks: Callable[[Any], Iterable[str]]
    """The tracks on which one lies."""


def _switch_tracks(switch: Switch) -> Iterator[str]:
    return (end.track for way in switch.connections for end in (way.a, way.b))


KINDS = {
    "track": Kind("tracks", Track, lambda it: [it.id]),
    "switch": Kind("switches", Switch, _switch_tracks),
    "signal": Kind("signals", Signal, lambda it: [it.track]),
    "detector": Kind("detectors", Detector, lambda it: [it.track]),
    "track_circuit": Kind("track_circuits", TrackCircuit, lambda it: [s.track for s in it.spans]),
    "route": Kind("routes", Route, lambda it: [span.track for span in it.path]),
    "operating_point": Kind(
        "operating_points", OperatingPoint, lambda it: [at.track for at in it.locations]
    ),
    "station_path": Kind("station_paths", StationPath, lambda it: [s.track for s in it.path]),
    "control_area": Kind("control_areas", ControlArea, lambda it: []),
    "traction_unit": Kind("traction_units", RollingStock, lambda it: []),
    "border": Kind("borders", Border, lambda it: [it.end.track]),
}
KIND_OF = {kind.model: name for name, kind in KINDS.items()}


def key_of(item: Any) -> str:
    """The logical key, which stays when an object is renamed or moved."""
    return f"{item.operating_point}/{item.id}" if isinstance(item, StationPath) else str(item.id)


class Item(NamedTuple):
    kind: str
    value: Any
    """A model of `KINDS`, or the JSON object of a class that the policy declares."""
    owner: str | None = None
    """If the file names one."""


@dataclass(frozen=True)
class Delivery:
    items: list[Item] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    """Routes and paths that the file describes wrongly, each with the cause."""
    not_read: dict[str, int] = field(default_factory=dict)
    """How many of each other kind of thing the file holds."""
    notes: list[str] = field(default_factory=list)

    def add(self, *objects: Record) -> None:
        self.items.extend(Item(KIND_OF[type(it)], it) for it in objects)

    @classmethod
    def of(cls, network: Network) -> Self:
        lists = ((name, getattr(network, kind.field, ())) for name, kind in KINDS.items())
        return cls([Item(name, it) for name, objects in lists for it in objects])
