"""Time-distance diagrams with blocking-time stairways, along the path of one train."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import tzinfo
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from railkernel.dispatch.conflicts.circuits import Circuits
from railkernel.dispatch.conflicts.detection import ConflictCheck
from railkernel.dispatch.conflicts.occupations import BlockingInterval
from railkernel.dispatch.conflicts.scenario_clock import railway_zone
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.conflicts.trip import Trip
from railkernel.errors import require_known
from railkernel.model.clock import from_ms, time_zone
from railkernel.report.common.charts import FAINT, INK, RED, RULE, SERIES
from railkernel.report.dispatch.drawing import (
    Boxes,
    Frame,
    Label,
    Layer,
    Line,
    Points,
    Shape,
    drawn,
)

MAX_WINDOW_MS = 3 * 3_600_000
_MARGIN_MS = 60_000
_ASIDE_MM = 1_500_000
_MAX_NAMED = 40
_TICKS_MIN = (1, 2, 5, 10, 15, 30, 60)
_TICKS_KM = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200)
_HEIGHT, _TOP, _BOTTOM, _LEFT, _GAP = 540, 42, 478, 56, 16
"""The layout, in points."""

_Axis = Callable[[Any], Any]
"""From positions on a train's own path to kilometres on the diagram."""


class _Guide:
    """The path along which the diagram runs."""

    def __init__(self, path: TrainPath) -> None:
        self.path, self._on_track = path, defaultdict(list)
        for placed in path.journey.placed:
            self._on_track[placed.stretch.track].append(placed)
        self.from_mm = path.origin_mm - max(path.length_mm, 300_000)
        self.to_mm = path.destination_mm + 500_000

    def position_mm(self, track: int, offset_mm: int) -> int | None:
        """Where it first passes a place, if it does."""
        for _, begin_mm, _, (_, from_mm, to_mm, _) in self._on_track.get(track, ()):
            if from_mm <= offset_mm <= to_mm or to_mm <= offset_mm <= from_mm:
                return begin_mm + abs(offset_mm - from_mm)
        return None

    def covered_mm(self, track: str, from_mm: int, to_mm: int) -> list[tuple[int, int]]:
        """Where it runs over a range of a track, or else passes the station that this lies in."""
        if own := [it[:2] for it in self.path.over(track, from_mm, to_mm) if it[0] < it[1]]:
            return [(own[0][0], own[-1][1])]
        half_mm = min((to_mm - from_mm) // 2, _ASIDE_MM)
        return [
            (at_mm - half_mm, at_mm + half_mm)
            for point in self.path.railway.network.operating_points
            if any(it.track == track for it in point.locations)
            and (at_mm := self.stations.get(point.name or point.id)) is not None
        ]

    @cached_property
    def stations(self) -> dict[str, int]:
        """Where it passes each operating point, by name."""
        numbers, found = self.path.railway.tracks.index, dict[str, int]()
        for point in self.path.railway.network.operating_points:
            for place in point.locations:
                if (at_mm := self.position_mm(numbers[place.track], place.offset_mm)) is not None:
                    found.setdefault(point.name or point.id, at_mm)
        return found


class _Panel(NamedTuple):
    """A frame, and the distances and times that it shows."""

    frame: Frame
    guide: _Guide
    window_ms: tuple[int, int]

    def x(self, km: Any) -> Any:
        """From kilometres to points."""
        (left, _, right, _), guide = self.frame, self.guide
        return left + (right - left) * (1e6 * km - guide.from_mm) / (guide.to_mm - guide.from_mm)

    def y(self, time_ms: Any) -> Any:
        """From instants to points."""
        (_, top, _, bottom), (begin_ms, end_ms) = self.frame, self.window_ms
        return top + (bottom - top) * (time_ms - begin_ms) / (end_ms - begin_ms)

    def boxes(self, ends_km: Points, periods_ms: Points) -> Points:
        """The frames of those that can be seen."""
        xs, ys = np.sort(self.x(ends_km)), self.y(periods_ms)
        frames, (left, top, right, bottom) = np.hstack([xs, ys])[:, [0, 2, 1, 3]], self.frame
        is_seen = (frames[:, :2] < (right, bottom)) & (frames[:, 2:] > (left, top))
        seen: Points = frames[is_seen.all(axis=1)]
        return seen


def diagram(
    panels: Sequence[tuple[str, ConflictCheck]], along: str | None = None, suffix: str = ".svg"
) -> bytes:
    """Draw one titled panel for each check, in the format of a file with this suffix.

    The panels share their axes. By default these follow the train with most conflicts.
    """
    first = panels[0][1]
    trips = first.stairway.trips
    if along is not None:
        require_known("train", along, {it.train for it in trips})
    if not trips:
        return drawn([Layer([Label(230, 40, "No train could be placed.")])], (576, 72), suffix)
    involved = Counter(name for it in first.conflicts for name in it.trains)
    guide = max(trips, key=lambda trip: (trip.train == along, involved[trip.train], _run_mm(trip)))
    keys = sorted({it.train for _, found in panels for it in found.stairway.trips})
    window_ms = _window_ms([found for _, found in panels], guide, involved)
    zone = time_zone(railway_zone(guide.expected.path.railway.timetable))
    line, width = _Guide(_first_leg(guide.expected.path)), 324 + 252 * len(panels)
    pitch, layers = (width - _LEFT) / len(panels), []
    for number, (title, found) in enumerate(panels):
        left = _LEFT + number * pitch
        panel = _Panel((left, _TOP, left + pitch - _GAP, _BOTTOM), line, window_ms)
        layers.append(Layer([Label(left, 18, title, size=11), *_scales(panel, zone, not number)]))
        layers.append(Layer(_traffic(panel, found, keys), panel.frame))
    return drawn([*layers, Layer(list(_key(width / 2 - 200)))], (width, _HEIGHT), suffix)


def _first_leg(path: TrainPath) -> TrainPath:
    """The path up to its first reversal. The way back is drawn over the way there."""
    if not path.reversals:
        return path
    *calls, last = path.run.calls[: path.reversing_call(path.reversals[0]) + 1]
    return path.cut([*calls, last.model_copy(update={"reverses": False})])


def _run_mm(trip: Trip) -> int:
    return trip.expected.path.destination_mm - trip.expected.path.origin_mm


def _window_ms(
    panels: Sequence[ConflictCheck], guide: Trip, involved: Counter[str]
) -> tuple[int, int]:
    """The period to draw: the guide's run, and those of trains in conflicts while they fit."""
    trips = [it for found in panels for it in found.stairway.trips]
    own = [it.window_ms for it in trips if it.key == guide.key]
    begin_ms, end_ms = min(it[0] for it in own), max(it[1] for it in own)
    others = (it.window_ms for it in trips if involved[it.train] or not involved)
    for since_ms, until_ms in sorted(others, key=lambda window: abs(window[0] - own[0][0])):
        if max(end_ms, until_ms) - min(begin_ms, since_ms) <= MAX_WINDOW_MS:
            begin_ms, end_ms = min(begin_ms, since_ms), max(end_ms, until_ms)
    return begin_ms - _MARGIN_MS, end_ms + _MARGIN_MS


def _line(*points: tuple[float, float], colour: str, width: float = 0.8) -> Line:
    return Line(np.array(points), colour, width)


def _scales(panel: _Panel, zone: tzinfo, has_times: bool) -> Iterator[Shape]:
    (left, top, right, bottom), guide, (begin_ms, end_ms) = panel
    minutes = (end_ms - begin_ms) / 60_000
    step_ms = 60_000 * next((it for it in _TICKS_MIN if minutes <= 14 * it), 120)
    for time_ms in range(-(-begin_ms // step_ms) * step_ms, end_ms, step_ms):
        y, clock = panel.y(time_ms), f"{from_ms(time_ms).astimezone(zone):%H:%M}"
        yield _line((left - 3, y), (right, y), colour=RULE, width=0.5)
        yield from [Label(left - 6, y + 3, clock, anchor="end")] * has_times
    if has_times:
        yield Label(14, (top + bottom) / 2, f"time ({zone})", anchor="middle", is_upright=True)
    from_km, to_km = guide.from_mm / 1e6, guide.to_mm / 1e6
    step_km = next((it for it in _TICKS_KM if to_km - from_km <= 9 * it), 500)
    for count in range(math.ceil(from_km / step_km), math.floor(to_km / step_km) + 1):
        x = panel.x(count * step_km)
        yield _line((x, bottom), (x, bottom + 3), colour=FAINT)
        yield Label(x, bottom + 14, f"{count * step_km:g}", anchor="middle")
    caption = f"km along the path of {guide.path.run.train}"
    yield Label((left + right) / 2, bottom + 28, caption, anchor="middle")
    free_x = -math.inf
    for at_mm, name in sorted((at_mm, name[:18]) for name, at_mm in guide.stations.items()):
        if left <= (x := panel.x(at_mm / 1e6)) <= right:
            yield _line((x, top), (x, bottom), colour=RULE, width=1)
            half = 2.4 * len(name)
            if (x := min(max(x, left + half - 6), right - half + 6)) - half > free_x:
                yield Label(x, top - 4, name, FAINT, 8, "middle")
                free_x = x + half + 8
    yield _line((left, top), (left, bottom), (right, bottom), colour=FAINT)


def _traffic(panel: _Panel, found: ConflictCheck, names: Sequence[str]) -> list[Shape]:
    """Closures and blocking times, over them the conflicts, the trains' heads and their names."""
    stairway, window_ms, axes = found.stairway, panel.window_ms, {}
    for number, trip in enumerate(stairway.trips):
        is_visible = trip.window_ms[0] < window_ms[1] and trip.window_ms[1] > window_ms[0]
        if is_visible and (axis := _axis(trip.expected.path, panel.guide)):
            axes[number] = axis
    colours = {it: SERIES[names.index(stairway.trips[it].train) % len(SERIES)] for it in axes}
    stairs, heads, labels = list[Shape](), list[Shape](), list[Shape]()
    for number, axis in axes.items():
        trip, colour = stairway.trips[number], colours[number]
        stairs += _stairs(panel, trip, stairway.context.circuits, axis, colour)
        heads.append(head := _head(panel, trip, axis, colour))
        labels += _name(panel.frame, head, trip.train) if len(axes) <= _MAX_NAMED else ()
    for _, number, begin_ms, end_ms, *_ in stairway.standing:
        if number in axes:
            x = panel.x(axes[number](stairway.trips[number].expected.path.destination_mm))
            points = np.array([(x, panel.y(begin_ms)), (x, panel.y(end_ms))])
            heads.append(Line(points, colours[number], 1.4, is_dotted=True))
    rows = []
    for a, b in found.causes:
        if isinstance(a, BlockingInterval) and isinstance(b, BlockingInterval):
            marked = b if b.opening else a
            if marked.opening and marked.trip in axes:
                ends_km = axes[marked.trip]([marked.opening.begin_mm, marked.opening.end_mm])
                rows.append([*ends_km, b.begin_ms, min(a.end_ms, b.end_ms)])
    clashes = panel.boxes(*np.hsplit(np.reshape(rows, (-1, 4)), 2))
    closed = _closures(panel, stairway.context.circuits)
    return [*closed, *stairs, Boxes(clashes, RED, 0.45, 1), *heads, *labels]


def _stairs(panel: _Panel, trip: Trip, circuits: Circuits, axis: _Axis, colour: str) -> list[Boxes]:
    locking, periods_ms = (
        trip.expected.locking,
        trip.zero_ms + np.array(trip.expected.periods_ms, float).reshape(-1, 2),
    )
    ends_km = axis(np.column_stack([locking.column("begin_mm"), locking.column("end_mm")]))
    is_track = np.array([circuits.all[it].role == "track" for it in locking.circuits])
    is_overlap = np.array(locking.column("is_overlap"), bool)
    routes, overlaps = (
        panel.boxes(ends_km[chosen], periods_ms[chosen])
        for chosen in (is_track & ~is_overlap, is_track & is_overlap)
    )
    return [Boxes(routes, colour, 0.18, 0.45), Boxes(overlaps, colour, 0, 0.6, is_hatched=True)]


def _closures(panel: _Panel, circuits: Circuits) -> Iterator[Shape]:
    """The closed track that the guide runs over, or that lies beside it in a station."""
    guide, (begin_ms, end_ms) = panel.guide, panel.window_ms
    for track, from_mm, to_mm, _, since_ms, until_ms, _ in circuits.closures.values():
        period_ms = max(since_ms, begin_ms), min(until_ms, end_ms)
        for ends_mm in (
            guide.covered_mm(track, from_mm, to_mm) if period_ms[0] < period_ms[1] else ()
        ):
            frames = panel.boxes(np.array([ends_mm]) / 1e6, np.array([period_ms], float))
            yield Boxes(frames, INK, 0.12, 0.6)
            for left, top, right, _ in frames.tolist():
                middle = (max(left, panel.frame[0]) + min(right, panel.frame[2])) / 2
                yield Label(middle, top + 9, f"{track[:18]} closed", INK, 8, "middle")


def _head(panel: _Panel, trip: Trip, axis: _Axis, colour: str) -> Line:
    marks = np.array(trip.expected.mark_table, float).reshape(-1, 4)
    xs, ys = panel.x(axis(marks[:, 0].repeat(2))), panel.y(trip.zero_ms + marks[:, 1:3].ravel())
    return Line(np.column_stack([xs, ys]), colour, 1.5)


def _name(frame: Frame, head: Line, train: str) -> list[Label]:
    """The train's name, at the last place where its head is seen."""
    is_inside = ((head.points > frame[:2]) & (head.points < frame[2:])).all(axis=1)
    if not is_inside.any():
        return []
    x, y = head.points[is_inside][-1].tolist()
    is_right = x > (frame[0] + frame[2]) / 2
    place = x, min(y + 8, frame[3] - 2)
    return [Label(*place, train[:24], head.colour, 8, "end" if is_right else "start", True)]


def _axis(path: TrainPath, guide: _Guide) -> _Axis | None:
    """The mapping of a path onto the guide's, or `None` if they have too little in common.

    Track that both run on, or else their stations, line the two up. The rest is left out.
    """
    anchors = {}
    for placed in path.journey.placed:
        track, from_mm, to_mm, _ = placed.stretch
        for position_mm, offset_mm in ((placed.begin_mm, from_mm), (placed.end_mm, to_mm)):
            if (there_mm := guide.position_mm(track, offset_mm)) is not None:
                anchors[position_mm] = there_mm
    if len(anchors) < 2:
        there = guide.stations
        anchors = {at: there[name] for name, at in _Guide(path).stations.items() if name in there}
    if len(anchors) < 2:
        return None
    own = sorted(anchors)
    ends = [anchors[it] for it in own]
    aside_mm = _ASIDE_MM if ends[-1] > ends[0] else -_ASIDE_MM
    own = [own[0] - _ASIDE_MM, *own, own[-1] + _ASIDE_MM]
    kms = np.array([ends[0] - aside_mm, *ends, ends[-1] + aside_mm]) / 1e6
    return lambda positions_mm: np.interp(positions_mm, own, kms, np.nan, np.nan)


def _key(left: float) -> Iterator[Shape]:
    y = _HEIGHT - 14
    yield _line((left, y), (left + 18, y), colour=FAINT, width=1.5)
    yield Label(left + 24, y + 3, "head of the train")
    for offset, name, style in (
        (122, "blocking time", (FAINT, 0.18, 0.6, False)),
        (228, "overlap", (FAINT, 0, 0.6, True)),
        (310, "conflict", (RED, 0.45, 1, False)),
    ):
        yield Boxes(np.array([(left + offset, y - 4, left + offset + 18, y + 4)]), *style)
        yield Label(left + offset + 24, y + 3, name)
