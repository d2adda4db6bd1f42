"""Time-distance diagrams with blocking-time stairways, along the path of one train."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import tzinfo
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MultipleLocator

from railkernel.dispatch.conflicts.circuits import Circuits
from railkernel.dispatch.conflicts.detection import ConflictCheck
from railkernel.dispatch.conflicts.occupations import BlockingInterval
from railkernel.dispatch.conflicts.traffic import railway_zone
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.conflicts.trip import Trip
from railkernel.errors import require_known
from railkernel.model.clock import from_ms, time_zone
from railkernel.model.geometry import Location
from railkernel.report.common.charts import FAINT, RED, RULE, SERIES, chart

MAX_WINDOW_MS = 3 * 3_600_000
_MARGIN_MS = 60_000
_ASIDE_MM = 1_500_000
_MAX_NAMED = 40
_TICKS_MIN = (1, 2, 5, 10, 15, 30, 60)

_Axis = Callable[[Any], Any]
"""From positions on a train's own path to kilometres on the diagram."""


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
        return chart(
            lambda figure: figure.text(0.4, 0.5, "No train could be placed."), (8, 1), suffix
        )
    involved = Counter(name for it in first.conflicts for name in it.trains)
    guide = max(trips, key=lambda trip: (trip.train == along, involved[trip.train], _run_mm(trip)))
    keys = sorted({it.train for _, found in panels for it in found.stairway.trips})
    window_ms = _window_ms([found for _, found in panels], guide, involved)
    zone = time_zone(railway_zone(guide.expected.path.railway.timetable))
    line = _first_leg(guide.expected.path)

    def draw(figure: Figure) -> None:
        every = figure.subplots(1, len(panels), sharex=True, sharey=True, squeeze=False)[0]
        for axes, (title, found) in zip(every, panels, strict=True):
            _frame(axes, line, window_ms, zone)
            _panel(axes, found, line, window_ms, keys)
            axes.set_title(title, pad=18)
        figure.legend(handles=_key(), loc="outside lower center", ncols=4)

    return chart(draw, (4.5 + 3.5 * len(panels), 7.5), suffix)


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


def _frame(axes: Axes, guide: TrainPath, window_ms: tuple[int, int], zone: tzinfo) -> None:
    minutes = (window_ms[1] - window_ms[0]) / 60_000
    step = next((it for it in _TICKS_MIN if minutes <= 14 * it), 120)
    axes.yaxis.set_major_locator(MultipleLocator(60_000 * step))
    clock = FuncFormatter(lambda ms, _: f"{from_ms(round(ms)).astimezone(zone):%H:%M}")
    axes.yaxis.set_major_formatter(clock)
    axes.set_ylim(window_ms[1], window_ms[0])
    from_mm = min(guide.origin_mm - guide.length_mm, guide.origin_mm - 300_000)
    axes.set_xlim(from_mm / 1e6, (guide.destination_mm + 500_000) / 1e6)
    axes.set_xlabel(f"km along the path of {guide.run.train}")
    if axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
        axes.set_ylabel(f"time ({zone})")
    axes.grid(axis="y", linewidth=0.5)
    axes.set_axisbelow(True)
    last_mm, room_mm = -(2**62), (guide.destination_mm - from_mm) // 7
    for position_mm, name in sorted((at, name) for name, at in _stations(guide).items()):
        axes.axvline(position_mm / 1e6, color=RULE, linewidth=1, zorder=0)
        if position_mm - last_mm > room_mm:
            where = axes.get_xaxis_transform()
            axes.text(
                position_mm / 1e6,
                1.005,
                name[:18],
                transform=where,
                ha="center",
                va="bottom",
                color=FAINT,
                size=8,
            )
            last_mm = position_mm


def _panel(
    axes: Axes,
    found: ConflictCheck,
    guide: TrainPath,
    window_ms: tuple[int, int],
    names: Sequence[str],
) -> None:
    stairway, drawn = found.stairway, {}
    for number, trip in enumerate(stairway.trips):
        is_visible = trip.window_ms[0] < window_ms[1] and trip.window_ms[1] > window_ms[0]
        if is_visible and (axis := _axis(trip.expected.path, guide)):
            drawn[number] = axis
    for number, axis in drawn.items():
        trip = stairway.trips[number]
        colour = SERIES[names.index(trip.train) % len(SERIES)]
        _train(
            axes,
            trip,
            stairway.context.circuits,
            axis,
            colour,
            window_ms if len(drawn) <= _MAX_NAMED else None,
        )
    for interval in stairway.intervals:
        if interval.opening is None and interval.trip in drawn:
            trip = stairway.trips[interval.trip]
            at_km = drawn[interval.trip](trip.expected.path.destination_mm)
            colour = SERIES[names.index(trip.train) % len(SERIES)]
            axes.plot(
                [at_km] * 2,
                [interval.begin_ms, interval.end_ms],
                color=colour,
                linewidth=1.4,
                linestyle=":",
            )
    boxes = []
    for a, b in found.causes:
        if not (isinstance(a, BlockingInterval) and isinstance(b, BlockingInterval)):
            continue
        marked = b if b.opening else a
        if marked.opening and marked.trip in drawn and window_ms[0] < b.begin_ms < window_ms[1]:
            ends_km = drawn[marked.trip]([marked.opening.begin_mm, marked.opening.end_mm])
            boxes.append(_box(ends_km, b.begin_ms, min(a.end_ms, b.end_ms)))
    axes.add_collection(PolyCollection(boxes, facecolors=(RED, 0.45), edgecolors=RED, zorder=3))


def _train(
    axes: Axes,
    trip: Trip,
    circuits: Circuits,
    axis: _Axis,
    colour: str,
    window_ms: tuple[int, int] | None,
) -> None:
    blocking, zero_ms = trip.expected, trip.zero_ms
    ends_km = axis([(lock.begin_mm, lock.end_mm) for lock in blocking.locks])
    periods_ms = zero_ms + np.array(blocking.times_ms)
    corners = np.stack([ends_km[:, [0, 1, 1, 0]], periods_ms[:, [0, 0, 1, 1]]], axis=-1)
    is_drawn = np.isfinite(ends_km).all(axis=1)
    is_drawn &= [circuits.all[lock.circuit].role == "track" for lock in blocking.locks]
    overlaps = np.array([lock.claim.is_overlap for lock in blocking.locks])
    for is_overlap in (False, True):
        # As one path, since a file with an element for each box is slow to write and to show.
        outline = Path.make_compound_path_from_polys(corners[is_drawn & (overlaps == is_overlap)])
        style: dict[str, Any] = {"facecolor": (colour, 0.18), "edgecolor": (colour, 0.45)}
        if is_overlap:
            style = {"facecolor": "none", "edgecolor": (colour, 0.6), "hatch": "/////"}
        axes.add_artist(PathPatch(outline, linewidth=0.4, **style))
    kms = axis([it.position_mm for it in blocking.marks for _ in range(2)])
    times_ms = zero_ms + np.ravel([(it.arrival_ms, it.departure_ms) for it in blocking.marks])
    axes.plot(kms, times_ms, color=colour, linewidth=1.5, zorder=4)
    low, high = axes.get_xlim()
    inside = (low < kms) & (kms < high)
    if (
        window_ms
        and (inside := inside & (window_ms[0] < times_ms) & (times_ms < window_ms[1])).any()
    ):
        index = np.flatnonzero(inside)[-1]
        side = "right" if kms[index] > (low + high) / 2 else "left"
        box = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 0.8}
        axes.text(
            kms[index],
            times_ms[index],
            trip.train[:24],
            color=colour,
            ha=side,
            va="top",
            size=8,
            weight="bold",
            bbox=box,
            zorder=5,
        )


def _box(ends_km: Iterable[float], begin_ms: int, end_ms: int) -> list[tuple[float, int]]:
    from_km, to_km = ends_km
    return [(from_km, begin_ms), (to_km, begin_ms), (to_km, end_ms), (from_km, end_ms)]


def _axis(path: TrainPath, guide: TrainPath) -> _Axis | None:
    """The mapping of a path onto the guide's, or `None` if they have too little in common.

    Track that both run on, or else their stations, line the two up. The rest is left out.
    """
    anchors = {}
    for placed in path.journey.placed:
        track, from_mm, to_mm, _ = placed.stretch
        for position_mm, offset_mm in ((placed.begin_mm, from_mm), (placed.end_mm, to_mm)):
            if (there_mm := _position_mm(guide, track, offset_mm)) is not None:
                anchors[position_mm] = there_mm
    if len(anchors) < 2:
        there = _stations(guide)
        anchors = {at: there[name] for name, at in _stations(path).items() if name in there}
    if len(anchors) < 2:
        return None
    own = sorted(anchors)
    ends = [anchors[it] for it in own]
    aside_mm = _ASIDE_MM if ends[-1] > ends[0] else -_ASIDE_MM
    own = [own[0] - _ASIDE_MM, *own, own[-1] + _ASIDE_MM]
    kms = np.array([ends[0] - aside_mm, *ends, ends[-1] + aside_mm]) / 1e6
    return lambda positions_mm: np.interp(positions_mm, own, kms, np.nan, np.nan)


def _position_mm(path: TrainPath, track: int, offset_mm: int) -> int | None:
    for placed in path.journey.placed:
        stretch = placed.stretch
        low_mm, high_mm = sorted((stretch.from_mm, stretch.to_mm))
        if stretch.track == track and low_mm <= offset_mm <= high_mm:
            return placed.begin_mm + abs(offset_mm - stretch.from_mm)
    return None


def _stations(path: TrainPath) -> dict[str, int]:
    numbers, found = path.railway.tracks.index, {}
    for point in path.railway.network.operating_points:
        places: Sequence[Location] = point.locations
        positions_mm = (_position_mm(path, numbers[it.track], it.offset_mm) for it in places)
        if (position_mm := next((it for it in positions_mm if it is not None), None)) is not None:
            found[point.name or point.id] = position_mm
    return found


def _key() -> list[Any]:
    return [
        Line2D([], [], color=FAINT, label="head of the train"),
        Patch(facecolor=(FAINT, 0.18), edgecolor=FAINT, linewidth=0.4, label="blocking time"),
        Patch(facecolor="none", edgecolor=FAINT, linewidth=0.4, hatch="/////", label="overlap"),
        Patch(facecolor=(RED, 0.45), edgecolor=RED, label="conflict"),
    ]
