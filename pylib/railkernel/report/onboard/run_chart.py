"""A run over time: the speed, and how far the zones and the objects in them lie ahead."""

import math
from collections.abc import Sequence
from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railkernel.onboard.interface import Commands, Inputs
from railkernel.onboard.monitor import ObstacleMonitor
from railkernel.onboard.parameters import Parameters
from railkernel.report.common.charts import INK, RULE, chart
from railkernel.report.onboard.top_view import COLOURS, TINTS
from railkernel.report.onboard.words import clock_start_s

_STATES = {"service brake": TINTS[2], "emergency brake": TINTS[1], "paused": RULE}

_Cycles = Sequence[tuple[Inputs, Commands]]


def run_chart(cycles: _Cycles, p: Parameters, suffix: str = ".svg") -> bytes:
    """Draw a run's speed and zones over time, from the departure on if there was one."""
    start = next((index for index, (_, it) in enumerate(cycles) if it.step == "run"), 0)
    drawn = [(inputs, it) for inputs, it in cycles[start:] if math.isfinite(inputs.now_s)]
    start_s = clock_start_s(cycles)
    times = [inputs.now_s - start_s for inputs, _ in drawn]

    def draw(figure: Figure) -> None:
        above, below = figure.subplots(2, sharex=True, height_ratios=(2, 3))
        _speed(above, times, drawn)
        _zones(below, times, drawn, p)
        below.set(xlabel="seconds since the first cycle", ylabel="metres ahead")
        for axes in (above, below):
            axes.margins(x=0)
            axes.set_ylim(bottom=0)
            if axes.get_legend_handles_labels()[0]:
                axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    return chart(draw, (10, 5), suffix)


def _state(inputs: Inputs, commands: Commands) -> str:
    return "paused" if commands.paused and inputs.speed_mps == 0 else f"{commands.brake} brake"


def _speed(axes: Axes, times: Sequence[float], cycles: _Cycles) -> None:
    axes.plot(times, [inputs.speed_mps * 3.6 for inputs, _ in cycles], color=INK)
    axes.set(ylabel="km/h", title="Speed")
    named = set()
    for state, group in groupby(range(len(cycles)), lambda index: _state(*cycles[index])):
        if state in _STATES:
            indices = list(group)
            span = times[indices[0]], times[min(indices[-1] + 1, len(times) - 1)]
            label = None if state in named else state
            axes.axvspan(*span, color=_STATES[state], linewidth=0, label=label)
            named.add(state)


def _zones(axes: Axes, times: Sequence[float], cycles: _Cycles, p: Parameters) -> None:
    monitor = ObstacleMonitor(p)
    reactions = [monitor.update(inputs.frame, inputs.now_s) for inputs, _ in cycles]
    near = [it.dimensions.zone_1_m if it.dimensions else math.nan for it in reactions]
    far = [it.dimensions.zone_3_m if it.dimensions else math.nan for it in reactions]
    axes.fill_between(times, near, far, color=TINTS[3], linewidth=0, label="zone 3")
    axes.fill_between(times, near, color=TINTS[1], linewidth=0, label="zone 1")
    points = [
        math.nan if commands.stop_at_m is None else commands.stop_at_m - inputs.position_m
        for inputs, commands in cycles
    ]
    axes.plot(times, points, "--", color=INK, linewidth=1, label="braking point", scaley=False)
    axes.set_title("Zones, and objects in them")
    for zone, colour in COLOURS.items():
        dots = [
            (time_s, each.ahead_m)
            for time_s, reaction, (_, commands) in zip(times, reactions, cycles, strict=True)
            for each in reaction.objects
            if (each.id, zone) in commands.zones
            and each.zone == zone
            and each.ahead_m is not None
            and each.ahead_m >= 0
        ]
        if dots:
            label = f"object in zone {zone}"
            axes.plot(*zip(*dots, strict=True), ".", markersize=3, color=colour, label=label)
    axes.set_ylim(top=1.08 * max((it for it in far if it > 0), default=100.0))
