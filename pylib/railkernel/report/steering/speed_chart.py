"""The chart of a train's speed over distance, with the limits and the height of the line."""

import math
from collections.abc import Iterator
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railkernel.report.common.charts import BLUE, FAINT, RED, RULE, chart
from railkernel.workflows.running_time import Drive, limits_of

_POINTS_ALONG_PATH = 1000


def speed_chart(drive: Drive, title: str, suffix: str) -> bytes:
    """The chart, in the format that a file with this suffix has."""

    def draw(figure: Figure) -> None:
        speed, height = figure.subplots(2, sharex=True, height_ratios=(3, 1))
        speed.set_title(title)
        _draw_speed(speed, drive)
        _draw_height(height, drive)
        start_km = drive.path.start_m / 1000
        height.set_xlim(start_km, start_km + drive.path.track.length_mm / 1e6)
        height.set_xlabel("position of the head (km)")
        figure.legend(loc="outside lower center", ncols=3)

    return chart(draw, (9, 5), suffix)


def _draw_speed(axes: Axes, drive: Drive) -> None:
    start_km, limits = drive.path.start_m / 1000, limits_of(drive.path.track)
    if limits:
        from_mm, to_mm, speeds_kmh = zip(*limits, strict=True)
        from_km, to_km = ([start_km + mm / 1e6 for mm in ends] for ends in (from_mm, to_mm))
        axes.hlines(
            speeds_kmh, from_km, to_km, color=FAINT, linewidth=3, alpha=0.4, label="speed limit"
        )
    axes.plot(*zip(*_curve(drive), strict=True), color=BLUE, label="speed", clip_on=False)
    if drive.stall_m is not None:
        axes.plot(drive.stall_m / 1000, 0, "X", color=RED, ms=9, clip_on=False, label="stall")
    axes.set_ylim(bottom=0)
    axes.set_ylabel("speed (km/h)")
    axes.grid(axis="y")


def _curve(drive: Drive) -> Iterator[tuple[float, float]]:
    """Kilometres and km/h. Between two samples, the square of the speed changes evenly."""
    step_m = drive.path.track.length_mm / 1000 / _POINTS_ALONG_PATH
    yield drive.samples[0].position_m / 1000, drive.samples[0].speed_kmh
    for before, after in pairwise(drive.samples):
        metres = after.position_m - before.position_m
        count = 1 if before.speed_kmh == after.speed_kmh else math.ceil(metres / step_m)
        for share in (step / count for step in range(1, count + 1)):
            square = (1 - share) * before.speed_kmh**2 + share * after.speed_kmh**2
            yield (before.position_m + share * metres) / 1000, math.sqrt(square)


def _draw_height(axes: Axes, drive: Drive) -> None:
    positions_mm, heights_m = [0], [0.0]
    for gradient in sorted(drive.path.track.gradients, key=lambda gradient: gradient.from_mm):
        if (from_mm := max(gradient.from_mm, positions_mm[-1])) < gradient.to_mm:
            rise_m = gradient.per_mille * (gradient.to_mm - from_mm) / 1e6
            positions_mm += [from_mm, gradient.to_mm]
            heights_m += [heights_m[-1], heights_m[-1] + rise_m]
    positions_km = [drive.path.start_m / 1000 + it / 1e6 for it in positions_mm]
    floor_m = min(heights_m) - max(0.1 * (max(heights_m) - min(heights_m)), 1)
    axes.fill_between(positions_km, heights_m, floor_m, color=RULE)
    axes.plot(positions_km, heights_m, color=FAINT)
    axes.set_ylim(floor_m, max(heights_m) + min(heights_m) - floor_m)
    axes.set_ylabel("height (m)")
