"""What the data leaves unknown. With any gap, there may be conflicts that were not found."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.train_path import ASSUMED_LENGTH_MM, TrainPath
from railkernel.steering.compile.trains import USUAL_DYNAMICS
from railkernel.steering.routing.unread import unread_along

_STAND_INS = {
    "track-circuits": "track circuits do not cover track {}; it is locked block by block",
    "speeds": "track {} has no speed limit in places; the train's own top speed is taken",
    "dynamics": "{} has no top speed; 120 km/h is taken",
    "length": f"{{}} has no length; {ASSUMED_LENGTH_MM // 1000} m is taken",
    "unread": "{} was not read; it is taken to change no time",
}


@dataclass(frozen=True)
class DataGap:
    """Something that the data does not say, and that could hide a conflict."""

    kind: str
    """What is lacking.

    One of "track-circuits", "speeds", "dynamics", "length", "unread", "unplaced" and
    "infrastructure".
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


def data_gaps(blockings: Iterable[Blocking], context: BlockingContext) -> list[DataGap]:
    """The gaps along these paths, except those whose stand-ins the scenario accepts."""
    found: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for blocking in blockings:
        for kind, subject in _gaps(blocking, context):
            if kind not in context.scenario.assume:
                found[kind, subject][blocking.path.run.train] = None
    return [
        DataGap(kind, _STAND_INS[kind].format(subject), tuple(trains))
        for (kind, subject), trains in sorted(found.items())
    ]


def _gaps(blocking: Blocking, context: BlockingContext) -> Iterator[tuple[str, str]]:
    path = blocking.path
    circuits = (context.circuits.all[it.circuit] for it in blocking.locks)
    yield from (("track-circuits", it.track) for it in circuits if not it.is_real)
    yield from (("speeds", track) for track in _without_speed(path))
    unread = unread_along(path.railway, path.routes, path.compiled_run.formations)
    yield from (("unread", field) for field in unread)
    for formation in path.compiled_run.formations:
        stock = formation.stock
        subject = f"rolling stock {stock.id}" if stock else f"train {path.run.train}"
        if formation.length_mm is None:
            yield "length", subject
        if formation.dynamics is USUAL_DYNAMICS:
            yield "dynamics", subject


def _without_speed(path: TrainPath) -> Iterator[str]:
    tracks = path.railway.network.tracks
    limits = sorted(path.railway.profiles.along(path.routes, path.run.speed_tag, 0)[1])
    known_mm = path.origin_mm
    for from_mm, to_mm, _ in [*limits, (path.destination_mm, path.destination_mm, 0)]:
        if known_mm < (until_mm := min(from_mm, path.destination_mm)):
            bare = (
                it for it in path.journey.placed if known_mm < it.end_mm and it.begin_mm < until_mm
            )
            yield from (tracks[it.stretch.track].id for it in bare)
        known_mm = max(known_mm, to_mm)
