"""What the data leaves unknown. With any gap, there may be conflicts that were not found."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.train_path import ASSUMED_LENGTH_MM, TrainPath
from railkernel.dispatch.conflicts.trip import Trip
from railkernel.reference.steering.compiled import Route
from railkernel.steering.compile.profiles import Limit
from railkernel.steering.routing.layout import lay_out
from railkernel.steering.routing.running_time import Timing, too_soon_text
from railkernel.steering.routing.unread import unread_along
from railkernel.steering.routing.vehicle import Figure

_KINDS: dict[Figure, str] = {"length": "length", "gradient": "gradients"}
"""The kind of gap for each assumed figure that is not one of "dynamics"."""
_BY_BLOCKS = "it is locked block by block"
_AT_TOP_SPEED = "the train's own top speed is taken"


@dataclass(frozen=True)
class DataGap:
    """Something that the data does not say, and that could hide a conflict."""

    kind: str
    """What is lacking.

    One of the values of `Scenario.assume`, or one that cannot be assumed: "length", "stall",
    "unplaced" or "infrastructure".
    """
    message: str
    """The gap in words, with the stand-in that was taken."""
    trains: tuple[str, ...]
    """The trains that it concerns."""

    def to_dict(self) -> dict[str, Any]:
        """The gap as `--json` lists it under "doubts"."""
        return {"kind": self.kind, "message": self.message, "trains": list(self.trains)}

    def __repr__(self) -> str:
        return f"<DataGap: {self.kind}, {len(self.trains)} trains>"

    def __str__(self) -> str:
        return self.message


def data_gaps(trips: Iterable[Trip], context: BlockingContext) -> list[DataGap]:
    """The gaps along the paths of these trips, each of them taken alone."""
    found: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    complete: dict[object, set[str]] = defaultdict(set)
    for trip in {it.expected: it for it in trips}.values():
        path = trip.expected.path
        known = complete[id(path.railway), path.run.speed_tag]
        for gap in _gaps(trip, context, _doubtful_routes(path, known)):
            found[gap][trip.train] = None
    return [DataGap(*gap, tuple(trains)) for gap, trains in sorted(found.items())]


def _doubtful_routes(path: TrainPath, complete: set[str]) -> list[Route]:
    """The routes that lack a speed limit in places, or have a field that was not read.

    `complete` has the ids of routes that are known to be neither, and gets more.
    """
    railway, found = path.railway, []
    for route in [it for it in path.routes if it.id not in complete]:
        (end_mm,), limits = railway.profiles.along([route], path.run.speed_tag, 0)
        if any(_bare_mm(limits, 0, end_mm)) or any(unread_along(railway, [route], ())):
            found.append(route)
        else:
            complete.add(route.id)
    return found


def _gaps(
    trip: Trip, context: BlockingContext, doubtful: Sequence[Route]
) -> Iterator[tuple[str, str]]:
    blocking, path, circuits = trip.expected, trip.expected.path, context.circuits
    stand_ins = circuits.stand_ins.intersection(blocking.locking.circuits)
    for track in {circuits.all[it].track for it in stand_ins}:
        yield "track-circuits", f"track circuits do not cover track {track}; {_BY_BLOCKS}"
    for track in _without_speed(path) if doubtful or path.reversals else ():
        yield "speeds", f"track {track} has no speed limit in places; {_AT_TOP_SPEED}"
    for field in unread_along(path.railway, doubtful, path.compiled_run.formations):
        yield "unread", f"{field} was not read; it is taken to change no time"
    for route in path.routes if circuits.lost_flanks else ():
        for switch in circuits.lost_flanks.get(route.id, ()):
            what = f"the flank switch {switch} of route {route.id} is not in the network"
            yield "unread", f"{what}; it is taken to shut out no train"
    yield from _assumed(blocking.timing)
    yield from _not_kept(trip)


def _assumed(timing: Timing) -> Iterator[tuple[str, str]]:
    for assumption in timing.assumptions:
        if assumption.figure == "length":
            assumption = assumption._replace(stand_in=f"{ASSUMED_LENGTH_MM // 1000} m")
        # A run that gives no initial speed says by that that it enters as fast as it may.
        if assumption.figure != "initial-speed":
            yield _KINDS.get(assumption.figure, "dynamics"), str(assumption)


def _not_kept(trip: Trip) -> Iterator[tuple[str, str]]:
    """What the train cannot do of that which the timetable or the reports say."""
    path, timing = trip.expected.path, trip.expected.timing
    if timing.stall_mm is not None:
        yield "stall", f"{trip.train} stalls on track {path.track(timing.stall_mm)}"
    if timing.is_too_fast:
        yield "running-times", f"{trip.train} cannot have its initial speed; a lower one is taken"
    if too_soon := trip.booked.timing.too_soon:
        worst = too_soon_text(trip.booked.path.run, max(too_soon, key=lambda time: time.short_s))
        yield "running-times", f"{trip.train}: {worst}; it is taken to be late"
    for missed in timing.too_soon if trip.reported_mm >= 0 else ():
        what = f"by the reports of {trip.train}, {too_soon_text(path.run, missed)}"
        yield "past", f"the past contradicts itself: {what}; the later report is taken to hold"


def _without_speed(path: TrainPath) -> Iterator[str]:
    tracks = path.railway.network.tracks
    limits = lay_out(path.railway, path.compiled_run, path.routes, 0).limits
    for from_mm, to_mm in _bare_mm(limits, path.origin_mm, path.destination_mm):
        bare = (it for it in path.journey.placed if from_mm < it.end_mm and it.begin_mm < to_mm)
        yield from (tracks[it.stretch.track].id for it in bare)


def _bare_mm(limits: Iterable[Limit], begin_mm: int, end_mm: int) -> Iterator[tuple[int, int]]:
    """The parts of a range that no limit covers."""
    known_mm = begin_mm
    for from_mm, to_mm, _ in [*sorted(limits), (end_mm, end_mm, 0)]:
        if known_mm < (until_mm := min(from_mm, end_mm)):
            yield known_mm, until_mm
        known_mm = max(known_mm, to_mm)
