"""The charts of a sweep, of a value over time, and of a record of positions."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import FuncFormatter, NullFormatter

from railkernel.dependability.curves import Curve
from railkernel.dependability.figures import percent
from railkernel.dependability.hazard_results import SIL_RATES, Hazard
from railkernel.dependability.integrity import Integrity
from railkernel.dependability.questions import Answer
from railkernel.dependability.sweeps import Point
from railkernel.report.common.charts import AMBER, BLUE, FAINT, GREEN, RED, chart

_MARKERS = "osD^vP"
_BINS = 120

Series = list[tuple[float, float, float, float]]
"""Position, value, and the ends of the interval."""


def _power(value: float, _position: int | None = None) -> str:
    mantissa, _, exponent = f"{value:.0e}".partition("e")
    is_power = value > 0 and math.isclose(float(f"{value:.0e}"), value)
    return f"{mantissa}e{int(exponent)}" if is_power and not 0.01 <= value < 1e4 else f"{value:g}"


def _scale(axes: Any, which: str, values: Sequence[float]) -> None:
    """Logarithmic if the values span two powers of ten; 0 then gets a place beside the least."""
    positive = [it for it in values if 0 < it < math.inf]
    if not positive or min(values) < 0 or max(positive) < 30 * min(positive):
        return
    if which == "x" and 0 in values:
        axes.set_xscale("symlog", linthresh=10 ** math.floor(math.log10(min(positive))))
    else:
        getattr(axes, f"set_{which}scale")("log")
    axis = getattr(axes, f"{which}axis")
    axis.set_major_formatter(FuncFormatter(_power))
    axis.set_minor_formatter(NullFormatter())


def _plot(axes: Any, lines: dict[str, Series], also_included: Sequence[float] = ()) -> None:
    """A value of 0 on a logarithmic scale shows as its upper bound, with an arrow down."""
    points = [point for line in lines.values() for point in line]
    heights = [it for _, value, _, high in points for it in (value, high)] + [*also_included]
    _scale(axes, "x", [it[0] for it in points])
    _scale(axes, "y", heights)
    is_log = axes.get_yscale() == "log"
    floor = min(it for it in heights if it > 0) / 5 if is_log else -math.inf
    for number, (label, line) in enumerate(lines.items()):
        x, value, low, high = np.array(sorted(line)).T
        is_unseen = is_log & (value == 0)
        (drawn,) = axes.plot(
            x,
            np.where(is_unseen, np.nan, value),
            marker=_MARKERS[number % len(_MARKERS)],
            markersize=max(9 - 1.5 * number, 3) if len(lines) > 1 else 4,
            markerfacecolor="none",
            linewidth=1,
            label=label,
        )
        tone = drawn.get_color()
        axes.fill_between(x, np.maximum(low, floor), high, color=tone, alpha=0.15, linewidth=0)
        axes.plot(x[is_unseen], high[is_unseen], ls="", marker="v", color=tone)
    axes.grid()


def _bands(answer: Answer) -> str:
    if answer.confidence is None:
        return "solved exactly"
    how = "rare-event simulation" if answer.method == "rare" else "Monte Carlo"
    return f"{how}, with {percent(answer.confidence)} bands"


def hazard_chart(hazards: Sequence[Hazard], suffix: str = ".svg") -> bytes:
    """Plot hazard rates against λS and λV, with the tolerable rate or else that of SIL 4."""
    limit = hazards[0].tolerable_per_hour or SIL_RATES[4]
    level = next((f"SIL {it}" for it in SIL_RATES if SIL_RATES[it] == limit), "tolerable")

    def draw(figure: Figure) -> None:
        left, right = figure.subplots(1, 2, sharey=True)
        for axes, along, across in (
            (left, "lambda_s", "lambda_v"),
            (right, "lambda_v", "lambda_s"),
        ):
            lines: dict[str, Series] = {}
            for found in hazards:
                label = f"λ{across[-1].upper()} = {_power(getattr(found.scenario, across))}"
                point = getattr(found.scenario, along), found.rate_per_hour, *found.interval
                lines.setdefault(label, []).append(point)
            _plot(axes, lines, [limit])
            axes.axhline(
                limit, color=RED, linestyle="--", linewidth=1, label=f"{level}: {_power(limit)}"
            )
            meaning = "measurement turns hazardous" if axes is left else "an alarm is raised"
            axes.set_xlabel(f"λ{along[-1].upper()} per hour ({meaning})")
            if len(lines) <= 11:
                axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, fontsize=8)
        left.set_ylabel("hazards per hour")
        is_unseen = any(not it.rate_per_hour and it.interval[1] for it in hazards)
        note = "; ▼ none seen, upper bound" if is_unseen else ""
        figure.suptitle(
            f"{hazards[0].scenario.title}: {_bands(hazards[0].answer)}{note}", x=0.01, ha="left"
        )

    return chart(draw, (9, 4.6), suffix)


def sweep_chart(points: Sequence[Point], suffix: str = ".svg") -> bytes:
    """Plot a sweep along its first parameter, with a line for each combination of the others."""
    question = str(points[0].answer.question or "value")
    along, *others = points[0].parameters
    lines: dict[str, Series] = {}
    for values, answer in points:
        label = ", ".join(f"{name} = {values[name]:g}" for name in others)
        lines.setdefault(label, []).append((values[along], answer.value, *answer.interval))

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        _plot(axes, lines)
        axes.set(xlabel=along, title=f"{question[:70]}: {_bands(points[0].answer)}")
        if others and len(lines) <= 16:
            figure.legend(axes.lines[::2], list(lines), loc="outside right center", fontsize=8)

    return chart(draw, (7.5, 4.4), suffix)


def curve_chart(found: Curve, suffix: str = ".svg") -> bytes:
    """Plot a value against time, with its average over the period."""
    values = [it.value for it in found.answers]
    low, high = np.array([it.interval for it in found.answers]).T

    def draw(figure: Figure) -> None:
        axes, average = figure.subplots(), found.average.value
        marker = "" if found.average.confidence is None else "o"
        axes.plot(found.times, values, color=BLUE, marker=marker, markersize=3, label="at the time")
        axes.fill_between(found.times, low, high, color=BLUE, alpha=0.15, linewidth=0)
        axes.axhline(
            average, color=RED, linestyle="--", linewidth=1, label=f"average: {average:.4g}"
        )
        title = f"{found.expression[:70]}: {_bands(found.average)}"
        axes.set(
            xlabel="time", ylabel="probability or mean", title=title, xlim=(0, found.times[-1])
        )
        axes.set_ylim(bottom=min(0, *low))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.3g}"))
        axes.grid()
        figure.legend(loc="outside lower center", ncols=2, fontsize=8)

    return chart(draw, (7.5, 4.4), suffix)


def stanford_chart(found: Integrity, suffix: str = ".svg") -> bytes:
    """Draw the Stanford diagram. Epochs beyond the axes are drawn at their edge."""
    limit, has_position = found.alarm_limit_m, np.isfinite(found.protection_levels_m)
    errors, levels = found.errors_m[has_position], found.protection_levels_m[has_position]
    end = min(1.05 * max(errors.max(initial=0), levels.max(initial=0), 1.5 * limit), 3 * limit)
    regions = {
        "nominal": (GREEN, 0.12, [(0, 0), (limit, limit), (0, limit)]),
        "misleading": (AMBER, 0.25, [(0, 0), (limit, 0), (limit, limit)]),
        "hazardously_misleading": (RED, 0.22, [(limit, 0), (end, 0), (end, limit), (limit, limit)]),
        "unavailable": (BLUE, 0.1, [(0, limit), (limit, limit), (end, end), (0, end)]),
        "unavailable_and_misleading": (FAINT, 0.25, [(limit, limit), (end, limit), (end, end)]),
    }

    def draw(figure: Figure) -> None:
        axes, handles = figure.subplots(), []
        for state, (tone, alpha, corners) in regions.items():
            axes.add_patch(Polygon(corners, facecolor=tone, alpha=alpha))
            count = found.stanford[state]
            label = f"{state.replace('_', ' ')}: {count:,} ({percent(count / found.epochs, 3)})"
            handles.append(Patch(facecolor=tone, alpha=alpha, label=label))
        edges = np.linspace(0, end, _BINS + 1)
        counts, *_ = np.histogram2d(
            np.minimum(levels, end), np.minimum(errors, end), [edges, edges]
        )
        image = axes.imshow(
            np.where(counts > 0, counts, np.nan),
            origin="lower",
            extent=(0, end, 0, end),
            norm=LogNorm(1, max(counts.max(), 10)),
            interpolation="none",
            zorder=2,
        )
        figure.colorbar(
            image, label="epochs", shrink=0.7, format=FuncFormatter(_power)
        ).minorticks_off()
        for x, y in (
            ((0, end), (0, end)),
            ((0, end), (limit, limit)),
            ((limit, limit), (0, limit)),
        ):
            axes.plot(x, y, color=FAINT, linewidth=0.8)
        title = f"Stanford diagram: {found.epochs:,} epochs, alarm limit {limit:g} m"
        axes.set(xlabel="position error (m)", ylabel="protection level (m)", title=title)
        if without := found.epochs - len(levels):
            handles.append(
                Patch(alpha=0, label=f"of the unavailable, {without:,} have no position")
            )
        figure.legend(handles=handles, loc="outside lower center", ncols=2, fontsize=8)

    return chart(draw, (6.6, 6.4), suffix)
