"""What the data leaves unknown. With any doubt, there may be conflicts that were not found."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.train_path import ASSUMED_LENGTH_MM, TrainPath
from railkernel.steering.compile.trains import USUAL_DYNAMICS

_STAND_INS = {
    "track-circuits": "track circuits do not cover track {}; it is locked block by block",
    "speeds": "track {} has no speed limit in places; the train's own top speed is taken",
    "dynamics": "{} has no top speed; 120 km/h is taken",
    "length": f"{{}} has no length; {ASSUMED_LENGTH_MM // 1000} m is taken",
}


@dataclass(frozen=True)
class Doubt:
    kind: str
    """"track-circuits", "speeds", "dynamics", "length", "unplaced" or "infrastructure"."""
    message: str
    trains: tuple[str, ...]


def doubts(blockings: Iterable[Blocking], rules: BlockingContext) -> list[Doubt]:
    found: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for blocking in blockings:
        for gap in _gaps(blocking, rules):
            if gap[0] not in rules.scenario.assume:
                found[gap][blocking.way.run.train] = None
    return [
        Doubt(kind, _STAND_INS[kind].format(subject), tuple(trains))
        for (kind, subject), trains in sorted(found.items())
    ]


def _gaps(blocking: Blocking, rules: BlockingContext) -> Iterator[tuple[str, str]]:
    way = blocking.way
    circuits = (rules.circuits.all[it.circuit] for it in blocking.locks)
    yield from (("track-circuits", it.track) for it in circuits if not it.is_real)
    yield from (("speeds", track) for track in _without_speed(way))
    for formation in way.schedule.formations:
        stock = formation.stock
        subject = f"rolling stock {stock.id}" if stock else f"train {way.run.train}"
        if formation.length_mm is None:
            yield "length", subject
        if formation.dynamics is USUAL_DYNAMICS:
            yield "dynamics", subject


def _without_speed(way: TrainPath) -> Iterator[str]:
    tracks = way.railway.network.tracks
    limits = sorted(way.railway.profiles.along(way.routes, way.run.speed_tag, 0)[1])
    known_mm = way.origin_mm
    for from_mm, to_mm, _ in [*limits, (way.destination_mm, way.destination_mm, 0)]:
        if known_mm < (until_mm := min(from_mm, way.destination_mm)):
            bare = (
                it for it in way.journey.laid if known_mm < it.end_mm and it.begin_mm < until_mm
            )
            yield from (tracks[it.stretch.track].id for it in bare)
        known_mm = max(known_mm, to_mm)
