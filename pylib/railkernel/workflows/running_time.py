"""The shortest running time of one train over one path."""

import os
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple, TypeVar

import railkernel._kernel as _kernel
from railkernel._io import PathLike, read_file
from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.errors import InputError, input_error, located, require_known
from railkernel.formats.railway import inputs
from railkernel.formats.railway.railtoolkit.paths import RunningPath
from railkernel.model.days import OperatingDays
from railkernel.model.network import Network
from railkernel.model.timetable import Call, Margin, Run
from railkernel.model.track import Track
from railkernel.model.train import RollingStock
from railkernel.steering.compile.slopes import RouteSlopes, Slopes
from railkernel.steering.compile.sources import NetworkSource
from railkernel.steering.compile.trains import Formation, formations
from railkernel.steering.routing.running_time import margin_terms
from railkernel.steering.routing.vehicle import Assumption, Vehicle, vehicle_of

_Choice = TypeVar("_Choice")
_SHARE_BEHIND_HEAD = {"front": 0, "middle": 0.5, "rear": 1}


class Sample(NamedTuple):
    """The head of the train at one moment."""

    position_m: float
    time_s: float
    speed_kmh: float


class Passing(NamedTuple):
    """When a part of the train passes a named point. Without a time, it never does."""

    name: str
    position_m: float
    part: str
    time_s: float | None
    speed_kmh: float | None


class Drive(NamedTuple):
    """One train's fastest run over one path. Positions are the path's own."""

    train: str
    path: RunningPath
    samples: list[Sample]
    passings: list[Passing]
    margin_s: float
    stall_m: float | None
    assumptions: list[str]


def stock_of(source: PathLike | RollingStock, name: str | None) -> RollingStock:
    """The rolling stock that an argument stands for; of a file with several, the one named."""
    if isinstance(source, RollingStock):
        return _chosen("train", {source.id: source}, name)
    return read_file(
        source,
        lambda data: _chosen("train", {it.id: it for it in inputs.rolling_stock_from(data)}, name),
    )


def path_of(source: PathLike | Track, name: str | None) -> RunningPath:
    """The path that an argument stands for; of a file with several, the one named."""
    if isinstance(source, Track):
        return _chosen("path", {source.id: RunningPath(source)}, name)
    return read_file(
        source,
        lambda data: _chosen("path", {it.track.id: it for it in inputs.paths_from(data)}, name),
    )


def _chosen(kind: str, known: Mapping[str, _Choice], name: str | None) -> _Choice:
    if name is not None:
        require_known(kind, name, known)
        return known[name]
    if len(known) != 1:
        option = "--train" if kind == "train" else "--path-id"
        help = f"choose with {option}: {', '.join(list(known)[:20])}" if known else None
        raise input_error("bad-value", f"it holds {len(known)} {kind}s, not one", help=help)
    return next(iter(known.values()))


def formation_of(stock: RollingStock, source: PathLike | RollingStock) -> Formation:
    """The rolling stock as a train, with its attributes read."""
    call = Call(track="path", offset_mm=0, departure=timedelta())
    run = Run(train=stock.id, days=OperatingDays(first=date(2000, 1, 1)), calls=(call, call))
    vocabulary = compiled_catalogue(Catalogue.default()).vocabulary
    try:
        return next(iter(formations(run, {stock.id: stock}, {}, vocabulary)))
    except InputError as error:
        file = None if isinstance(source, RollingStock) else os.fspath(source)
        raise located(error, file=file) from None


def drive(formation: Formation, path: RunningPath, initial_kmh: float, margin: Margin) -> Drive:
    """Drive as fast as the train can, to a stop at the end of the path."""
    track, vehicle, length_mm = path.track, vehicle_of(formation), formation.length_mm or 0
    slopes = Slopes(NetworkSource.of(Network.model_construct(tracks=(track,)))).along(
        [(0, 0, track.length_mm)]
    )
    limits = [(from_mm, to_mm + length_mm, kmh) for from_mm, to_mm, kmh in limits_of(track)]
    heads_mm = [
        round(
            1000 * (point.position - path.start_m) + _SHARE_BEHIND_HEAD[point.measure] * length_mm
        )
        for point in path.points
    ]
    end_mm, no_margin = track.length_mm, (0.0, 0.0)
    calls = [
        (0, initial_kmh == 0, None, 0.0, 0.0, vehicle.train, no_margin),
        (end_mm, True, None, None, 0.0, vehicle.train, no_margin),
    ]
    marks_mm, leaving_s, speeds_kmh, _, _, _, _, stall_mm, trace = _kernel.time_run(
        calls, limits, [(0, 0, end_mm, slopes.compiled)], [], heads_mm, initial_kmh, True
    )
    if speeds_kmh[0] < initial_kmh - 1e-6:
        message = f"the train may start with at most {speeds_kmh[0]:.1f} km/h, not {initial_kmh:g}"
        raise input_error("bad-value", message, help="it must keep the limits and brake in time")
    reached_mm = end_mm if stall_mm is None else stall_mm
    samples = [
        Sample(path.start_m + metres, time_s, speed_kmh)
        for metres, time_s, speed_kmh in [(0, 0, initial_kmh), *trace]
        if 1000 * metres <= reached_mm + 1
    ]
    passings = []
    for point, head_mm in zip(path.points, heads_mm, strict=True):
        index, is_reached = bisect_left(marks_mm, head_mm), 0 <= head_mm <= reached_mm
        figures = (leaving_s[index], speeds_kmh[index]) if is_reached else (None, None)
        passings.append(Passing(point.label, point.position, point.measure, *figures))
    share, s_per_m = margin_terms(margin)
    return Drive(
        formation.number,
        path,
        samples,
        passings,
        share * leaving_s[-1] + s_per_m * end_mm / 1000,
        None if stall_mm is None else path.start_m + stall_mm / 1000,
        list(_assumptions(formation, vehicle, track, slopes)),
    )


def limits_of(track: Track) -> list[tuple[int, int, float]]:
    """The speed limits for any train that runs up the track: from, to and km/h."""
    return [
        (limit.from_mm, limit.to_mm, limit.speed_kmh)
        for limit in track.speed_limits
        if limit.direction != "down" and limit.tag is None and limit.routes is None
    ]


def _assumptions(
    formation: Formation, vehicle: Vehicle, track: Track, slopes: RouteSlopes
) -> Iterator[str]:
    train, path = f"train {formation.number}", f"path {track.id}"
    yield from (str(Assumption(figure, train, text)) for figure, text in vehicle.stand_ins)
    if formation.length_mm is None:
        yield str(Assumption("length", train, "a point"))
    if vehicle.has_forces and slopes.unknown:
        yield str(Assumption("gradient", path, "level track"))
    if not vehicle.has_forces and not slopes.is_level:
        yield str(Assumption("climbing", train, "a constant rate"))
    for unread in (*formation.unread, *track.unread_fields):
        if unread.times:
            yield f"{unread.field} is not read, and is taken not to matter"
    if any(it.direction != "down" and (it.tag or it.routes) for it in track.speed_limits):
        yield f"{path} has speed limits for certain trains or routes; they are taken not to apply"
    if not _covers(limits_of(track), track.length_mm):
        yield f"{path} has no speed limit in places; the train's top speed is taken"


def _covers(limits: Sequence[tuple[int, int, float]], length_mm: int) -> bool:
    known_mm = 0
    for from_mm, to_mm, _ in sorted(limits):
        known_mm = max(known_mm, to_mm) if from_mm <= known_mm else known_mm
    return known_mm >= length_mm
