"""A sensor recording, and what a train at a given speed would have done about it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from railkernel._arguments import require_type
from railkernel.engine import Engine
from railkernel.errors import require_known
from railkernel.onboard.ignored import ignored_objects
from railkernel.onboard.monitor import ObstacleMonitor
from railkernel.onboard.parameters import Parameters, parameters_or_default
from railkernel.onboard.reaction import Reaction, assessment_dict, summary
from railkernel.reference.zones.frame import Detection, Frame, Point


class RecordedFrame(NamedTuple):
    """One frame of a recording, in the train's coordinates."""

    number: int
    """Its number in the file."""
    time_s: float
    """The time since the first frame."""
    path: Sequence[Point]
    """The middle of the train's track; empty if the rails do not give it."""
    objects: Sequence[Detection]
    """The labelled objects."""
    rails: Sequence[Sequence[Point]]
    """The rails of every track, for drawing."""

    def __repr__(self) -> str:
        return f"<RecordedFrame {self.number} at {self.time_s:g} s: {len(self.objects)} objects>"


class Recording(NamedTuple):
    """A sensor recording with labelled objects and rails."""

    name: str
    """The name that the file gives it."""
    snapshots: Sequence[RecordedFrame]
    """Its frames, in order."""
    types: Mapping[str, str]
    """The label of each object, by id."""
    uids: Mapping[str, str]
    """The file's own key for each object, by id."""
    unread: Mapping[str, int]
    """How many there are of each kind of thing that was not read."""
    notes: Sequence[str]
    """What was assumed, and why a path is unknown."""

    def __repr__(self) -> str:
        counts = f"{len(self.snapshots)} frames, {len(self.types)} objects"
        return f"<Recording {self.name[:100]!r}: {counts}>"


class ReplayedFrame(NamedTuple):
    """One frame of a recording, with the train's reaction to it."""

    snapshot: RecordedFrame
    """The frame as it was recorded."""
    reaction: Reaction
    """What the train does."""
    latched: bool
    """Whether the emergency brake is on only because of an earlier frame."""

    def __repr__(self) -> str:
        return f"<ReplayedFrame {self.snapshot.number}: {summary(self.reaction)}>"


class Replay(list[ReplayedFrame]):
    """The reactions to a recording: a list with one `ReplayedFrame` for each of its frames."""

    def __init__(
        self,
        frames: Iterable[ReplayedFrame],
        recording: Recording,
        speed_mps: float,
        parameters: Parameters,
    ) -> None:
        super().__init__(frames)
        self.recording = recording
        """The recording that was replayed."""
        self.speed_mps = speed_mps
        """The speed that the train was taken to keep."""
        self.parameters = parameters
        """The figures from which the zones followed."""

    @property
    def remarks(self) -> list[str]:
        """Notes for the reader: each hazard once, the zones' size, and what was not judged."""
        first: dict[str, str] = {}
        for frame in self:
            for report in (it for it in frame.reaction.reports if it.object is None):
                where = f"{report.situation}, first in frame {frame.snapshot.number}"
                first.setdefault(report.situation, f"{where}: {report.message}")
        lines = list(first.values())
        if self and (size := self[0].reaction.dimensions):
            lines.append(
                f"zone 1 is {size.zone_1_m:.0f} m long, zone 3 ends at {size.zone_3_m:.0f} m or "
                f"with the known path, and zone 2 is {size.zone_2_m:.1f} m wide on each side"
            )
        lines += self.recording.notes
        if unread := self.recording.unread:
            lines.append("not read: " + ", ".join(f"{it} ({n})" for it, n in unread.items()))
        return [*lines, "assumed: full supervision, no level crossing, no passengers"]

    def to_dict(self) -> dict[str, Any]:
        """Convert the result for JSON.

        Returns:
            What `railkernel onboard replay --json` prints for a recording, without `page`.
        """
        return {
            "frames": [_frame_dict(it, self.recording, self.parameters) for it in self],
            "remarks": self.remarks,
            "not_read": dict(self.recording.unread),
        }

    def to_records(self) -> list[dict[str, Any]]:
        """List the frames as rows for a data frame.

        Returns:
            One flat dict for each frame. `hazards` and `objects` (the ids of those in a zone)
            are text, joined by "; ".
        """
        return [
            _plain_fields(frame)
            | {
                "hazards": "; ".join(frame.reaction.hazards),
                "objects": "; ".join(it.id for it in frame.reaction.objects if it.zone),
            }
            for frame in self
        ]

    def __repr__(self) -> str:
        braked = sum(1 for it in self if it.reaction.brake != "none")
        return f"<Replay at {self.speed_mps * 3.6:g} km/h: {len(self)} frames, {braked} braked>"

    def __str__(self) -> str:
        frames = (f"frame {it.snapshot.number}: {summary(it.reaction)}" for it in self)
        return "\n".join([*frames, *self.remarks])


def replay(
    recording: Recording,
    speed_mps: float,
    parameters: Parameters | None = None,
    *,
    gradient_permille: float = 0.0,
    authorised: Collection[str] = (),
    without: Collection[str] = (),
    engine: Engine = "rust",
) -> Replay:
    """Decide what a train at a given speed would have done about each frame of a recording.

    The train keeps its speed, so an emergency brake stays on to the end. A recording says nothing
    of supervision, level crossings and passengers, which are taken to be in order.

    Args:
        recording: What `read_recording` returns.
        speed_mps: The speed of the train.
        parameters: The figures of the train and its sensors; the defaults if left out.
        gradient_permille: The gradient of the line; downhill is negative.
        authorised: The ids of people who may be beside the track.
        without: The ids of objects to leave out.
        engine: Who decides: the `"rust"` kernel, the `"python"` reference, or `"both"`, which must
            agree.

    Returns:
        A list of the frames, each with its reaction.

    Raises:
        InputError: If `authorised` or `without` names an object that the recording lacks.
    """
    require_type("recording", recording, Recording, help="read_recording reads a file")
    parameters = parameters_or_default(parameters)
    authorised = [authorised] if isinstance(authorised, str) else authorised
    without = [without] if isinstance(without, str) else without
    for name in (*authorised, *without):
        require_known("object", name, recording.types)
    authorised, without = _with_parts(recording, authorised), _with_parts(recording, without)
    monitor, replayed = ObstacleMonitor(parameters, engine=engine), []
    is_tripped = False
    for snapshot in recording.snapshots:
        frame = Frame(
            time_s=snapshot.time_s,
            position_m=speed_mps * snapshot.time_s,
            speed_mps=speed_mps,
            gradient_permille=gradient_permille,
            path=snapshot.path,
            objects=[
                detection._replace(authorised=True) if detection.id in authorised else detection
                for detection in snapshot.objects
                if detection.id not in without
            ],
            full_supervision=True,
            level_crossing=False,
            passengers=False,
        )
        reaction = monitor.update(frame, frame.time_s)
        if latched := is_tripped and reaction.brake != "emergency":
            reaction = reaction._replace(brake="emergency", report=True)
        is_tripped = reaction.brake == "emergency"
        replayed.append(ReplayedFrame(snapshot, reaction, latched))
    return Replay(replayed, recording, speed_mps, parameters)


def _with_parts(recording: Recording, names: Collection[str]) -> set[str]:
    """These ids, and those of the cuboids that the objects consist of."""
    return {
        part
        for name in names
        for part, uid in recording.uids.items()
        if uid == recording.uids[name] and (part == name or part.startswith(f"{name}#"))
    }


def _plain_fields(frame: ReplayedFrame) -> dict[str, Any]:
    reaction = frame.reaction
    return {
        "frame": frame.snapshot.number,
        "time_s": frame.snapshot.time_s,
        "brake": reaction.brake,
        "horn": reaction.horn,
        "report": reaction.report,
        "latched": frame.latched,
        "position_m": reaction.position_m,
        "stop_at_m": reaction.stop_at_m,
        "path_m": reaction.path_m,
    }


def _frame_dict(frame: ReplayedFrame, recording: Recording, p: Parameters) -> dict[str, Any]:
    reaction = frame.reaction
    ignored = ignored_objects(p, frame.snapshot.path, reaction)
    return _plain_fields(frame) | {
        "hazards": list(reaction.hazards),
        "dimensions": reaction.dimensions and reaction.dimensions._asdict(),
        "objects": [
            assessment_dict(each)
            | {"uid": recording.uids[each.id], "type": recording.types[each.id]}
            | {"ignored": ignored.get(each.id)}
            for each in reaction.objects
        ],
        "reports": [it.to_dict() for it in reaction.reports],
    }
