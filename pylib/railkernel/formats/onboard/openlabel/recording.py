"""Reads frames with cuboids and rails, and says what else the file held."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from railkernel._arguments import require_type
from railkernel.errors import InputError, Problems, input_error, located, quote_value
from railkernel.formats.onboard.openlabel import poses, rails, schema
from railkernel.formats.parsing.documents import checked, read_json
from railkernel.model.record import require_unique
from railkernel.onboard.recording import RecordedFrame, Recording
from railkernel.reference.zones.frame import Detection, Point

FRAME_S = Decimal("0.1")
MAX_SHAPES = 2_000_000

_PEOPLE = {"person", "pedestrian", "crowd", "human", "worker", "child", "wheelchair"}
_SIDES = {"leftrail": "left", "left": "left", "rightrail": "right", "right": "right"}


def is_openlabel(document: Any) -> bool:
    """Whether a JSON document is OpenLABEL."""
    return isinstance(document, dict) and "openlabel" in document


def recording_from(data: bytes, track: str = "0") -> Recording:
    """Read a sensor recording from bytes. `read_recording` takes a path.

    Args:
        data: ASAM OpenLABEL 1.0 with cuboids, and rails as in OSDaR23.
        track: The `trackID` of the train's own rails.

    Returns:
        The recording, with a count of what was not read.

    Raises:
        InputError: If it is not sound OpenLABEL.
        TypeError: If `data` is not bytes.
    """
    require_type("data", data, bytes, bytearray, help="read_recording takes a path")
    require_type("track", track, str, help='write the trackID as text, such as "0"')
    document = read_json(data)
    if not is_openlabel(document):
        raise input_error(
            "unknown-format", "this JSON is not OpenLABEL", help="see docs/onboard.md"
        )
    content = checked(schema.Document, document).openlabel
    if not (version := content.metadata.schema_version).startswith("1."):
        raise input_error(
            "version", f"OpenLABEL {quote_value(version)} cannot be read, only version 1"
        )
    return _Reader(content, track).recording()


class _Reader:
    def __init__(self, content: schema.Content, track: str) -> None:
        self._content, self._track = content, track
        names = Counter(it.name for it in content.objects.values())
        self._ids = {
            uid: entry.name
            if entry.name and names[entry.name] == 1 and entry.name not in content.objects
            else uid
            for uid, entry in content.objects.items()
        }
        self._static = {
            uid: entry
            for uid, entry in content.objects.items()
            if entry.object_data.cuboid or entry.object_data.poly3d
        }
        self._uids = {name: uid for uid, name in self._ids.items()}
        self._mounts: dict[str | None, poses.Mount] = {}
        self._unread: Counter[str] = Counter()
        self._notes: dict[str, list[int]] = defaultdict(list)
        self._located: set[str] = set()

    def recording(self) -> Recording:
        content, problems, snapshots = self._content, Problems(), []
        fixed = (it.object_data for it in self._static.values())
        if sum(len(it.cuboid + it.poly3d) for it in fixed) * len(content.frames) > MAX_SHAPES:
            raise input_error(
                "limit", f"static shapes may appear at most {MAX_SHAPES} times in all"
            )
        frames = _numbered(content.frames)
        times = self._times(frames)
        for number, frame in frames.items():
            with problems.at(f"frame {number}"):
                snapshots.append(self._snapshot(number, times[number], frame))
        problems.raise_any()
        if len(roots := {it.root for it in self._mounts.values()} - {None}) > 1:
            names = " and ".join(sorted(map(str, roots)))
            raise input_error("ambiguous", f"nothing relates the coordinate systems {names}")

        for kind in ("actions", "events", "contexts", "relations", "tags"):
            if isinstance(found := (content.model_extra or {}).get(kind), dict):
                self._unread[kind] += len(found)
        notes = [f"{note} ({_frames(it)})" for note, it in self._notes.items()]
        types = {name: content.objects[uid].type for name, uid in self._uids.items()}
        unseen = [self._ids[uid] for uid in content.objects if uid not in self._located]
        self._unread["objects without a cuboid"] += len(unseen)
        if people := sorted(it for it in unseen if _is_person(types[it])):
            notes.append(f"people without a cuboid are not judged: {', '.join(people)}")
        unread = dict(sorted((+self._unread).items()))
        return Recording(content.metadata.name, snapshots, types, self._uids, unread, notes)

    def _times(self, frames: Mapping[int, schema.Frame]) -> dict[int, float]:
        stamps = {number: it.frame_properties.timestamp for number, it in frames.items()}
        if all(it is None for it in stamps.values()):
            self._notes[f"without timestamps, frames are taken to be {FRAME_S} s apart"] += frames
            stamps = {number: number * FRAME_S for number in frames}
        seconds = {number: _seconds(number, it) for number, it in stamps.items()}
        first = next(iter(seconds.values()))
        return {number: float(it - first) for number, it in seconds.items()}

    def _snapshot(self, number: int, time_s: float, frame: schema.Frame) -> RecordedFrame:
        objects, drawn = [], []
        own: dict[str, list[poses.Array]] = {"left": [], "right": []}
        self._unread["transforms"] += len(frame.frame_properties.transforms)
        for uid, cuboids, lines in self._shapes(number, frame):
            owner, name = self._content.objects[uid], self._ids[uid]
            try:
                for index, shape in enumerate(cuboids, start=1):
                    box = poses.upright(shape.val, self._mount(shape, owner))
                    part = name if index == 1 else f"{name}#{index}"
                    objects.append(Detection(part, box, _is_person(owner.type)))
                    self._uids[part] = uid
                    self._located.add(uid)
                for shape in lines:
                    if not (side := _SIDES.get((shape.attribute("railSide") or "").casefold())):
                        self._unread["poly3d that is no rail"] += 1
                        continue
                    drawn.append(poses.line(shape.val, self._mount(shape, owner)))
                    self._located.add(uid)
                    if shape.attribute("trackID") == self._track:
                        own[side].append(drawn[-1])
            except InputError as error:
                raise located(error, place=f"object {name}") from None
        path: list[Point] = []
        try:
            path = rails.centreline(own["left"], own["right"])
        except rails.NoPath as error:
            self._notes[f"track {self._track} gives no path: {error}"].append(number)
        return RecordedFrame(number, time_s, path, objects, [it.tolist() for it in drawn])

    def _shapes(
        self, number: int, frame: schema.Frame
    ) -> Iterator[tuple[str, list[schema.Shape], list[schema.Shape]]]:
        """The cuboids and lines of each object in one frame.

        An object's static shapes stand in wherever the frame gives it none of that kind.
        """
        lasting = (
            uid
            for uid, entry in self._static.items()
            if not entry.frame_intervals
            or any(span.frame_start <= number <= span.frame_end for span in entry.frame_intervals)
        )
        for uid in dict.fromkeys([*frame.objects, *lasting]):
            if uid not in self._ids:
                raise input_error("unknown-name", f"there is no object {quote_value(uid)}")
            static = self._content.objects[uid].object_data
            given = frame.objects[uid].object_data if uid in frame.objects else static
            for kind, found in (given.model_extra or {}).items():
                self._unread[kind] += len(found) if isinstance(found, list) else 1
            yield uid, given.cuboid or static.cuboid, given.poly3d or static.poly3d

    def _mount(self, shape: schema.Shape, owner: schema.Object) -> poses.Mount:
        name = shape.coordinate_system or owner.coordinate_system
        if name not in self._mounts:
            self._mounts[name] = poses.mount(self._content.coordinate_systems, name)
        return self._mounts[name]


def _is_person(label: str) -> bool:
    return not _PEOPLE.isdisjoint(label.casefold().replace(".", "_").split("_"))


def _numbered(frames: Mapping[str, schema.Frame]) -> dict[int, schema.Frame]:
    for key in frames:
        if not (key.strip().isdecimal() and len(key) < 19):
            raise input_error("bad-value", f"a frame has a number, not {quote_value(key)}")
    require_unique("frame", (str(int(key)) for key in frames))
    return {int(key): frames[key] for key in sorted(frames, key=int)}


def _seconds(number: int, stamp: Decimal | str | None) -> Decimal:
    place = f"frame {number}"
    if stamp is None:
        raise input_error("missing-field", "it has no timestamp, though others do", place=place)
    if isinstance(stamp, Decimal):
        if not -(10**11) < stamp < 10**11:
            raise input_error(
                "bad-value", f"the timestamp {stamp:.3e} is not in seconds", place=place
            )
        return stamp
    try:
        instant = datetime.fromisoformat(stamp.strip())
    except ValueError:
        message = f"a timestamp is seconds or an ISO 8601 time, not {quote_value(stamp)}"
        raise input_error("bad-value", message, place=place) from None
    return Decimal(f"{instant.replace(tzinfo=instant.tzinfo or UTC).timestamp():.6f}")


def _frames(numbers: list[int]) -> str:
    if len(numbers) == 1:
        return f"frame {numbers[0]}"
    return f"{len(numbers)} frames from {numbers[0]} to {numbers[-1]}"
