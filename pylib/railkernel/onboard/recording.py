"""A sensor recording, and what a train at a given speed would have done about it."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from railkernel.engine import Engine
from railkernel.errors import require_known
from railkernel.onboard.monitor import Lookout
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.reaction import Reaction
from railkernel.reference.zones.frame import Detection, Frame, Point


class Snapshot(NamedTuple):
    number: int
    time_s: float
    """Since the first frame."""
    path: Sequence[Point]
    objects: Sequence[Detection]
    rails: Sequence[Sequence[Point]]
    """Of every track, for drawing."""


class Recording(NamedTuple):
    name: str
    snapshots: Sequence[Snapshot]
    types: Mapping[str, str]
    """The label of each object, by id."""
    uids: Mapping[str, str]
    unread: Mapping[str, int]
    """How many there are of each kind of thing that was not read."""
    notes: Sequence[str]
    """What was assumed, and why a path is unknown."""


class Replayed(NamedTuple):
    snapshot: Snapshot
    reaction: Reaction
    latched: bool
    """The emergency brake is on only because of an earlier frame."""


def replay(
    recording: Recording,
    speed_mps: float,
    parameters: Parameters | None = None,
    *,
    gradient_permille: float = 0.0,
    authorised: Collection[str] = (),
    without: Collection[str] = (),
    engine: Engine = "rust",
) -> list[Replayed]:
    """The train keeps its speed, so an emergency brake stays on to the end. A recording says
    nothing of supervision, level crossings and passengers, which are taken to be in order.
    """
    for name in (*authorised, *without):
        require_known("object", name, recording.types)
    lookout, replayed = Lookout(parameters, engine=engine), []
    is_tripped = False
    for snapshot in recording.snapshots:
        frame = Frame(
            time_s=snapshot.time_s,
            position_m=speed_mps * snapshot.time_s,
            speed_mps=speed_mps,
            gradient_permille=gradient_permille,
            path=snapshot.path,
            objects=[
                it._replace(authorised=True) if it.id in authorised else it
                for it in snapshot.objects
                if it.id not in without
            ],
            full_supervision=True,
            level_crossing=False,
            passengers=False,
        )
        reaction = lookout.see(frame, frame.time_s)
        if latched := is_tripped and reaction.brake != "emergency":
            reaction = reaction._replace(brake="emergency", report=True)
        is_tripped = reaction.brake == "emergency"
        replayed.append(Replayed(snapshot, reaction, latched))
    return replayed
