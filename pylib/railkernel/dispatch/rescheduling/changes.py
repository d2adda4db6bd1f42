"""What rescheduling has changed for each train, in a dispatcher's words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.conflicts.trip import Trip
from railkernel.dispatch.rescheduling.objective import arrival_s, whole_s
from railkernel.dispatch.rescheduling.to_timetable import Hold, Revision
from railkernel.model.network import Network
from railkernel.model.signalling import Signal

_MainSignals = Mapping[tuple[str, str], Sequence[Signal]]
"""By their track and direction."""


@dataclass(frozen=True)
class Change:
    """What rescheduling has changed for one train on one day."""

    train: str
    """The train's name."""
    day: date
    """The day on which it starts."""
    primary_s: int
    """How late it would reach its destination with the line to itself."""
    secondary_s: int
    """How much later than that it arrives, because of other trains."""
    holds: tuple[tuple[str, int], ...]
    """Each place at which it loses time to another train, and the seconds."""
    routes_left: tuple[str, ...]
    """The planned routes that it no longer takes."""
    routes_taken: tuple[str, ...]
    """The routes that it takes instead."""
    cancelled: bool = False
    """Whether it ends short of its destination, or does not run at all."""

    def to_dict(self) -> dict[str, Any]:
        """The change as `railkernel dispatch reschedule --json` lists it."""
        return vars(self) | {
            "day": str(self.day),
            "holds": [{"place": place, "seconds": seconds} for place, seconds in self.holds],
            "routes_left": list(self.routes_left),
            "routes_taken": list(self.routes_taken),
        }

    def __repr__(self) -> str:
        return f"<Change: {self}>"

    def __str__(self) -> str:
        rerouted = ", rerouted" if self.routes_taken else ""
        rerouted += ", cancelled" if self.cancelled else ""
        delays = f"own delay {self.primary_s} s, added delay {self.secondary_s} s"
        return f"{self.train} on {self.day}: {delays}{rerouted}"


def changes_of(revisions: Iterable[Revision], network: Network) -> list[Change]:
    """How revised runs differ from the timetable's, and from what was expected of their trips."""
    signals = defaultdict(list)
    for signal in network.signals:
        if signal.kind == "main":
            signals[signal.track, str(signal.direction)].append(signal)
    return [_change(it, signals) for it in revisions if it.differs]


def _change(revision: Revision, signals: _MainSignals) -> Change:
    trip, path = revision.trip, revision.path
    planned_s, expected_s = arrival_s(trip, -1)
    old, new = ([it.id for it in each.routes] for each in (trip.booked.path, path))
    return Change(
        trip.train,
        trip.day,
        max(expected_s - planned_s, 0),
        max(whole_s(revision.arrivals_s[-1]) - expected_s, 0),
        tuple((_place(path, it, signals), it.seconds) for it in revision.holds),
        tuple(it for it in old if it not in new),
        tuple(it for it in new if it not in old),
        trip.ends_short,
    )


def cancellation_of(trip: Trip) -> Change:
    """The change of a trip that does not run at all."""
    routes = tuple(route.id for route in trip.booked.path.routes)
    return Change(trip.train, trip.day, 0, 0, (), routes, (), True)


def _place(path: TrainPath, hold: Hold, signals: _MainSignals) -> str:
    call = None if hold.call is None else path.run.calls[hold.call]
    if call and call.operating_point:
        points = (
            it for it in path.railway.network.operating_points if it.id == call.operating_point
        )
        return "at " + next((it.name for it in points if it.name), call.operating_point)
    offset_mm, track = path.place(hold.position_mm).offset_mm, path.track(hold.position_mm)
    if hold.call == 0 and not path.stops[0]:
        return f"entering {track}"
    named = iter(() if call else _signals(path, hold, signals))
    return next(named, f"on {track} at {offset_mm // 1000} m")


def _signals(path: TrainPath, hold: Hold, signals: _MainSignals) -> Iterator[str]:
    place = path.place(hold.position_mm)
    track, direction = path.track(hold.position_mm), "up" if place.direction > 0 else "down"
    for signal in signals.get((track, direction), ()):
        if 0 <= (place.offset_mm - signal.offset_mm) * place.direction <= 100_000:
            yield f"at signal {signal.name or signal.id}"
    if hold.position_mm in path.entries_mm:
        yield f"before route {path.routes[path.entries_mm.index(hold.position_mm)].id}"
