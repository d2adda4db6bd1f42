"""One frame from above and from the side: rails, zones, objects and the braking point."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon, Rectangle

from railkernel.errors import printable
from railkernel.onboard.ignored import ignored_objects
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.reaction import summary
from railkernel.onboard.recording import ReplayedFrame
from railkernel.reference.zones import corridor
from railkernel.reference.zones.frame import Box, ObjectAssessment
from railkernel.reference.zones.geometry import Piece, height_error_m
from railkernel.report.common.charts import AMBER, BLUE, FAINT, INK, RED, chart
from railkernel.report.onboard.labels import Label, arrange, draw_labels

COLOURS = {1: RED, 2: AMBER, 3: BLUE, 4: "#7b4fa6"}
TINTS = {1: "#f2c4c0", 2: "#fbeec8", 3: "#c9dcf2"}
_MAX_LABELS = 12
_FARTHEST_M = 400.0
_BEHIND_M = 8.0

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
    """Draw one frame from above and from the side, in the format of a file with this suffix."""
    reaction, path = frame.reaction, frame.snapshot.path
    pieces = corridor.lay(p, path) if reaction.dimensions and reaction.path_m else []
    ignored = ignored_objects(p, path, reaction)
    labels = _labels(reaction.objects, ignored, view)
    stop = None
    if pieces and reaction.stop_at_m is not None and reaction.position_m is not None:
        within_m = reaction.stop_at_m - reaction.position_m
        stop = corridor.place(pieces, within_m, 0.0)[:2]
        labels.append(Label(f"braking point, {within_m:.0f} m", INK, *stop))
    placed = arrange(labels, -_BEHIND_M, view.ahead_m)
    rows = max((it.row + 1 for it in placed), default=1)
    causes = [it.message for it in reaction.reports if it.object is None]
    inches = (0.2 * rows, 2.7, 1.5)

    def draw(figure: Figure) -> None:
        strip, above, side = figure.subplots(3, height_ratios=inches)
        strip.set_title(f"Frame {frame.snapshot.number}: {summary(reaction)}")
        above.set(xlim=(-_BEHIND_M, view.ahead_m), ylim=(view.right_m, view.left_m))
        above.set(ylabel="metres to the left")
        side.set(xlim=above.get_xlim(), xlabel="metres ahead", ylabel="metres up")
        _from_above(above, frame, p, pieces)
        _from_the_side(side, frame, p, pieces, ignored)
        if stop:
            above.plot(*stop, "|", color=INK, markersize=22, markeredgewidth=1.5, zorder=4)
            side.axvline(stop[0], color=INK, linewidth=1.5)
        draw_labels(strip, above, placed, rows)
        keys: list[Patch | Line2D] = [Patch(color=it, label=f"zone {n}") for n, it in TINTS.items()]
        keys.append(Patch(fill=False, edgecolor=FAINT, label="object in no zone"))
        keys.append(Line2D([], [], color=FAINT, marker="_", label="error of its top"))
        figure.legend(handles=keys, loc="outside upper right", ncols=5)
        if causes:
            figure.supxlabel("\n".join(causes), color=RED, fontsize=9, x=0.01, ha="left")

    return chart(draw, (10, 1.3 + sum(inches) + 0.16 * len(causes)), suffix)


def _labels(
    objects: Sequence[ObjectAssessment], ignored: Mapping[str, str], view: Window
) -> list[Label]:
    labels = []
    for each in sorted(objects, key=lambda assessment: assessment.zone or 5):
        box, words = each.box, [f"zone {each.zone}"] if each.zone else []
        words += ["held"] if each.held and each.zone else []
        words += [f"ignored, {ignored[each.id]}"] if each.id in ignored else []
        if (
            box
            and words
            and -_BEHIND_M <= box.x <= view.ahead_m
            and view.right_m <= box.y <= view.left_m
        ):
            text = f"{printable(each.id[:30])}: {', '.join(words)}"
            labels.append(Label(text, COLOURS.get(each.zone or 0, FAINT), box.x, box.y))
    return labels[:_MAX_LABELS]


def _from_above(axes: Axes, frame: ReplayedFrame, p: Parameters, pieces: Sequence[Piece]) -> None:
    if pieces and (size := frame.reaction.dimensions):
        half_m = p.half_width_m + size.widening_m
        for zone, until_m, reach_m in (
            (2, size.zone_3_m, half_m + size.zone_2_m),
            (3, size.zone_3_m, half_m),
            (1, size.zone_1_m, half_m),
        ):
            outline = _outline([each for each in pieces if each.start_m <= until_m], reach_m)
            axes.add_patch(Polygon(outline, color=TINTS[zone], linewidth=0))
    for rail in frame.snapshot.rails:
        axes.plot([at[0] for at in rail], [at[1] for at in rail], color=FAINT, linewidth=0.5)
    axes.add_patch(Polygon(_corners(Box(-10, 0, 0, 20, 2 * p.half_width_m, 0)), color=INK))
    for each in frame.reaction.objects:
        if each.box:
            _add_object(axes, each, _corners(each.box))


def _from_the_side(
    axes: Axes,
    frame: ReplayedFrame,
    p: Parameters,
    pieces: Sequence[Piece],
    ignored: Mapping[str, str],
) -> None:
    """The path's height, and the objects that are in it or call for the brake."""
    rails = [it.low_m for it in pieces] or [0.0]
    axes.set_ylim(min(rails) - 1, max(rails) + p.overhead_m + 0.5)
    axes.add_patch(Rectangle((-20, 0), 20, p.roof_m, color=INK))
    if pieces and (size := frame.reaction.dimensions):
        for zone, until_m in ((3, size.zone_3_m), (1, size.zone_1_m)):
            near = [it for it in pieces if it.start_m <= until_m]
            xs, tint = [it.x for it in near], TINTS[zone]
            for top_m, alpha in ((p.overhead_m, 0.45), (p.roof_m, 1.0)):
                low = [it.low_m + p.least_height_m for it in near]
                high = [it.high_m + top_m for it in near]
                axes.fill_between(xs, low, high, color=tint, alpha=alpha, linewidth=0)
        axes.plot([it.x for it in pieces], rails, color=FAINT, linewidth=0.5)
    for each in frame.reaction.objects:
        if (box := each.box) and (each.zone in (1, 2, 3) or each.id in ignored):
            xs, top_m = [x for x, _ in _corners(box)], box.z + box.height / 2
            near_m, far_m, bottom_m = min(xs), max(xs), top_m - box.height
            corners = [(near_m, bottom_m), (far_m, bottom_m), (far_m, top_m), (near_m, top_m)]
            _add_object(axes, each, corners)
            axes.errorbar(box.x, top_m, height_error_m(p, box), color=FAINT, capsize=2, zorder=4)


def _add_object(axes: Axes, assessment: ObjectAssessment, corners: _Outline) -> None:
    colour = COLOURS.get(assessment.zone or 0, FAINT)
    is_solid, dashes = (
        bool(assessment.zone) and not assessment.held,
        ":" if assessment.held else "-",
    )
    axes.add_patch(Polygon(corners, color=colour, fill=is_solid, linestyle=dashes, zorder=3))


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


def _corners(box: Box) -> _Outline:
    cos, sin, long, wide = math.cos(box.yaw), math.sin(box.yaw), box.length / 2, box.width / 2
    return [
        (box.x + a * cos - b * sin, box.y + a * sin + b * cos)
        for a, b in ((long, wide), (-long, wide), (-long, -wide), (long, -wide))
    ]
