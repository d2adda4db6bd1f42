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
    """Its key, unique among borders."""
    end: TrackEnd
    """The track end that lies at the border."""
    meets: Name
    """The name of the place, which both owners must give alike."""


class Kind(NamedTuple):
    """A class of objects that every register knows."""

    field: str
    model: type[Record]
    tracks: Callable[[Any], Iterable[str]]
    """The tracks on which one lies."""


def _switch_tracks(switch: Switch) -> Iterator[str]:
    return (end.track for connection in switch.connections for end in (connection.a, connection.b))


KINDS = {
    "track": Kind("tracks", Track, lambda track: [track.id]),
    "switch": Kind("switches", Switch, _switch_tracks),
    "signal": Kind("signals", Signal, lambda signal: [signal.track]),
    "detector": Kind("detectors", Detector, lambda detector: [detector.track]),
    "track_circuit": Kind(
        "track_circuits", TrackCircuit, lambda circuit: [s.track for s in circuit.spans]
    ),
    "route": Kind("routes", Route, lambda route: [span.track for span in route.path]),
    "operating_point": Kind(
        "operating_points", OperatingPoint, lambda point: [at.track for at in point.locations]
    ),
    "station_path": Kind("station_paths", StationPath, lambda path: [s.track for s in path.path]),
    "control_area": Kind("control_areas", ControlArea, lambda _: []),
    "traction_unit": Kind("traction_units", RollingStock, lambda _: []),
    "border": Kind("borders", Border, lambda border: [border.end.track]),
}
KIND_OF = {kind.model: name for name, kind in KINDS.items()}


def key_of(item: Any) -> str:
    """The logical key, which stays when an object is renamed or moved."""
    return f"{item.operating_point}/{item.id}" if isinstance(item, StationPath) else str(item.id)


class Item(NamedTuple):
    """One object of a delivery."""

    kind: str
    """Its class, such as `track` or `signal`."""
    value: Any
    """The model, or the JSON object of a class that the policy declares."""
    owner: str | None = None
    """Its owner, if the file names one."""


@dataclass(frozen=True)
class Delivery:
    """One owner's infrastructure for the register. It may refer to objects of other owners."""

    items: list[Item] = field(default_factory=list)
    """The objects."""
    left_out: list[str] = field(default_factory=list)
    """Routes and paths that the file describes wrongly, each with the cause."""
    not_read: dict[str, int] = field(default_factory=dict)
    """How many of each other kind of thing the file holds."""
    notes: list[str] = field(default_factory=list)
    """Remarks of the reader on the file."""

    def add(self, *objects: Record) -> None:
        """Append objects to the delivery.

        Args:
            *objects: Tracks, signals, borders and other models of infrastructure.
        """
        self.items.extend(Item(KIND_OF[type(it)], it) for it in objects)

    @classmethod
    def of(cls, network: Network) -> Self:
        """Make a delivery of a whole network.

        Args:
            network: The infrastructure.

        Returns:
            A delivery with all of its objects.
        """
        lists = ((name, getattr(network, kind.field, ())) for name, kind in KINDS.items())
        return cls([Item(name, it) for name, objects in lists for it in objects])

    def __repr__(self) -> str:
        return f"<Delivery: {len(self.items)} objects, {len(self.left_out)} left out>"
