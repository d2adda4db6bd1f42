"""One frame from above: rails, zones and objects."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon

from railkernel.errors import printable
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.reaction import summary
from railkernel.onboard.recording import ReplayedFrame
from railkernel.reference.zones import corridor
from railkernel.reference.zones.frame import Box, ObjectAssessment
from railkernel.reference.zones.geometry import Piece, is_plausible
from railkernel.report.common.charts import AMBER, BLUE, FAINT, INK, RED, chart

COLOURS = {1: RED, 2: AMBER, 3: BLUE, 4: "#7b4fa6"}
TINTS = {1: "#f2c4c0", 2: "#fbeec8", 3: "#c9dcf2"}
_MAX_LABELS = 12
_FARTHEST_M = 400.0

_Outline = list[tuple[float, float]]


class Window(NamedTuple):
    """The part of the ground that a top view shows."""

    ahead_m: float
    right_m: float
    left_m: float


def window(frames: Sequence[ReplayedFrame]) -> Window:
    """One window for all frames, which holds the zones and everything that is in one."""
    points = [(40.0, -4.0), (0.0, 4.0)]
    for frame in frames:
        reach_m = frame.reaction.dimensions.zone_3_m + 20 if frame.reaction.dimensions else 0.0
        points += [(min(x, reach_m), y) for x, y, _ in frame.snapshot.path]
        points += [
            (each.box.x, each.box.y) for each in frame.reaction.objects if each.zone and each.box
        ]
        points.append(
            (frame.reaction.dimensions.zone_1_m if frame.reaction.dimensions else 0.0, 0.0)
        )
    xs, ys = zip(*(it for it in points if max(map(abs, it)) <= _FARTHEST_M), strict=True)
    return Window(max(xs) * 1.08, min(ys) - 8, max(ys) + 8)


def top_view(frame: ReplayedFrame, p: Parameters, view: Window, suffix: str = ".svg") -> bytes:
    """Draw one frame from above, in the format of a file with this suffix."""

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot(xlabel="metres ahead", ylabel="metres to the left")
        axes.set(xlim=(-8, view.ahead_m), ylim=(view.right_m, view.left_m))
        axes.set_title(f"Frame {frame.snapshot.number}: {summary(frame.reaction)}")
        _zones(axes, frame, p)
        for rail in frame.snapshot.rails:
            axes.plot([at[0] for at in rail], [at[1] for at in rail], color=FAINT, linewidth=0.5)
        axes.add_patch(Polygon(_corners(Box(-10, 0, 0, 20, 2 * p.half_width_m, 0)), color=INK))
        _objects(axes, frame.reaction.objects)
        keys = [Patch(color=tint, label=f"zone {zone}") for zone, tint in TINTS.items()]
        keys.append(Patch(fill=False, edgecolor=FAINT, label="object in no zone"))
        figure.legend(handles=keys, loc="outside upper right", ncols=4)

    return chart(draw, (10, 3.8), suffix)


def _zones(axes: Axes, frame: ReplayedFrame, p: Parameters) -> None:
    size, path = frame.reaction.dimensions, frame.snapshot.path
    if size and frame.reaction.path_m and all(map(is_plausible, path)):
        pieces, half_m = corridor.lay(p, path), p.half_width_m + size.widening_m
        for zone, until_m, reach_m in (
            (2, size.zone_3_m, half_m + size.zone_2_m),
            (3, size.zone_3_m, half_m),
            (1, size.zone_1_m, half_m),
        ):
            outline = _outline([each for each in pieces if each.start_m <= until_m], reach_m)
            axes.add_patch(Polygon(outline, color=TINTS[zone], linewidth=0))
    causes = [each.message for each in frame.reaction.reports if each.object is None]
    axes.text(0.01, 0.02, "\n".join(causes), color=RED, transform=axes.transAxes, va="bottom")


def _outline(pieces: Sequence[Piece], reach_m: float) -> _Outline:
    def around(piece: Piece, along_m: float, degrees: float) -> tuple[float, float]:
        angle, radius_m = (
            math.atan2(piece.sin, piece.cos) + math.radians(degrees),
            reach_m + piece.throw_m,
        )
        return (
            piece.x + along_m * piece.cos + radius_m * math.cos(angle),
            piece.y + along_m * piece.sin + radius_m * math.sin(angle),
        )

    first, last = pieces[0], pieces[-1]
    return [
        *(around(it, 0, 90) for it in pieces),
        *(around(last, last.length_m, it) for it in range(90, -91, -15)),
        *(around(it, 0, -90) for it in reversed(pieces)),
        *(around(first, 0, it) for it in range(-90, -271, -15)),
    ]


def _objects(axes: Axes, objects: Sequence[ObjectAssessment]) -> None:
    for rank, assessment in enumerate(sorted(objects, key=lambda each: each.zone or 5)):
        if assessment.box is None:
            continue
        colour, corners = COLOURS.get(assessment.zone or 0, FAINT), _corners(assessment.box)
        is_solid, dashes = (
            bool(assessment.zone) and not assessment.held,
            ":" if assessment.held else "-",
        )
        axes.add_patch(Polygon(corners, color=colour, fill=is_solid, linestyle=dashes, zorder=3))
        if assessment.zone and rank < _MAX_LABELS:
            held = ", held" if assessment.held else ""
            axes.annotate(
                f"{printable(assessment.id[:30])}: zone {assessment.zone}{held}",
                (assessment.box.x, max(y for _, y in corners)),
                (0, 4),
                textcoords="offset points",
                ha="center",
                color=colour,
                fontweight="bold",
                bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
            ).set_in_layout(False)


def _corners(box: Box) -> _Outline:
    cos, sin, long, wide = math.cos(box.yaw), math.sin(box.yaw), box.length / 2, box.width / 2
    return [
        (box.x + a * cos - b * sin, box.y + a * sin + b * cos)
        for a, b in ((long, wide), (-long, wide), (-long, -wide), (long, -wide))
    ]
