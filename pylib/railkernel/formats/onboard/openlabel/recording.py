"""Reads frames with cuboids and rails, and says what else the file held."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from railkernel._arguments import require_type
from railkernel.errors import InputError, Problems, input_error, located, printable, quote_value
from railkernel.formats.onboard.openlabel import poses, rails, schema
from railkernel.formats.onboard.openlabel.systems import Systems
from railkernel.formats.onboard.openlabel.times import frame_times
from railkernel.formats.parsing.documents import checked, read_json
from railkernel.model.record import require_unique
from railkernel.onboard.recording import RecordedFrame, Recording
from railkernel.reference.zones.frame import Detection, Point

MAX_SHAPES = 2_000_000

_PEOPLE = {"person", "pedestrian", "crowd", "human", "worker", "child", "wheelchair"}
_PEOPLE |= {"people", "children", "trespasser", "cyclist", "bicyclist"}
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
        properties = (it.frame_properties for it in content.frames.values())
        transforms = (each for it in properties for each in it.transforms.values())
        self._systems = Systems(content.coordinate_systems, transforms)
        self._roots: set[str | None] = set()
        self._several: set[str] = set()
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
        if not (content.frames or self._static):
            raise input_error("bad-value", "it has neither frames nor static cuboids or rails")
        frames = _numbered(content.frames or {"0": schema.Frame()})
        times, note = frame_times({n: it.frame_properties.timestamp for n, it in frames.items()})
        if note:
            self._notes[note] += frames
        self._several = {
            uid
            for number, frame in frames.items()
            for uid, cuboids, _ in self._shapes(number, frame)
            if len(cuboids) > 1
        }
        for number, frame in frames.items():
            with problems.at(f"frame {number}"):
                snapshots.append(self._snapshot(number, times[number], frame))
        problems.raise_any()
        if len(roots := self._roots - {None}) > 1:
            names = " and ".join(sorted(map(str, roots)))
            raise input_error("ambiguous", f"nothing relates the coordinate systems {names}")

        for entry in content.objects.values():
            self._count_shapes(entry.object_data)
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

    def _snapshot(self, number: int, time_s: float, frame: schema.Frame) -> RecordedFrame:
        objects, drawn = [], []
        own: dict[str, list[poses.Array]] = {"left": [], "right": []}
        self._count_unread(frame)
        self._systems.enter(frame.frame_properties.transforms.values())
        for uid, cuboids, lines in self._shapes(number, frame):
            owner, name = self._content.objects[uid], self._ids[uid]
            try:
                for part, shape in self._parts(uid, cuboids):
                    box = poses.upright(shape.val, self._mount(shape, owner))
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

        An object's static shapes count too, but for those that the frame gives anew by name.
        """
        lasting = (
            uid
            for uid, entry in self._static.items()
            if not entry.frame_intervals
            or any(span.frame_start <= number <= span.frame_end for span in entry.frame_intervals)
        )
        for uid in dict.fromkeys([*frame.objects, *lasting]):
            if uid in self._ids:
                static = self._content.objects[uid].object_data
                given = frame.objects[uid].object_data if uid in frame.objects else static
                cuboids = (
                    [it for it in shapes.cuboid if not poses.is_placeholder(it.val)]
                    for shapes in (given, static)
                )
                yield uid, _merged(*cuboids), _merged(given.poly3d, static.poly3d)

    def _count_unread(self, frame: schema.Frame) -> None:
        if not self._content.coordinate_systems:
            self._unread["transforms"] += len(frame.frame_properties.transforms)
        for uid, appearance in frame.objects.items():
            if uid not in self._ids:
                raise input_error("unknown-name", f"there is no object {quote_value(uid)}")
            self._count_shapes(appearance.object_data)

    def _count_shapes(self, shapes: schema.Shapes) -> None:
        self._unread["empty cuboids"] += sum(
            1 for it in shapes.cuboid if poses.is_placeholder(it.val)
        )
        for kind, found in (shapes.model_extra or {}).items():
            self._unread[kind] += len(found) if isinstance(found, list) else 1

    def _parts(self, uid: str, cuboids: list[schema.Shape]) -> Iterator[tuple[str, schema.Shape]]:
        """Each cuboid with its id. Where an object has several, their names tell them apart."""
        counts: Counter[str] = Counter()
        for shape in cuboids:
            name = printable(shape.name[:100]) if uid in self._several else ""
            counts[name] += 1
            number = str(counts[name]) if counts[name] > 1 else ""
            yield "#".join(filter(None, (self._ids[uid], name, number))), shape

    def _mount(self, shape: schema.Shape, owner: schema.Object) -> poses.Mount:
        mount = self._systems.mount(shape.coordinate_system or owner.coordinate_system)
        self._roots.add(mount.root)
        return mount


def _merged(given: list[schema.Shape], static: list[schema.Shape]) -> list[schema.Shape]:
    names = {it.name for it in given}
    return [*given, *(it for it in static if it.name not in names)]


def _is_person(label: str) -> bool:
    """Whether a word of the label names people, as in "Person_sitting" or "TrackWorkers"."""
    words = map(str.casefold, re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", label))
    return any(it in _PEOPLE or it.removesuffix("s") in _PEOPLE for it in words)


def _numbered(frames: Mapping[str, schema.Frame]) -> dict[int, schema.Frame]:
    for key in frames:
        if not (key.strip().isdecimal() and len(key) < 19):
            raise input_error("bad-value", f"a frame has a number, not {quote_value(key)}")
    require_unique("frame", (str(int(key)) for key in frames))
    return {int(key): frames[key] for key in sorted(frames, key=int)}


def _frames(numbers: list[int]) -> str:
    if len(numbers) == 1:
        return f"frame {numbers[0]}"
    return f"{len(numbers)} frames from {numbers[0]} to {numbers[-1]}"
