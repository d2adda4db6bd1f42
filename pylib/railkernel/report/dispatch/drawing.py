"""A picture as plain shapes, in points from its top left corner, and its SVG, PNG or PDF.

SVG is written directly: loading a plotting library takes longer than a dispatcher can spare.
"""

from collections.abc import Iterator, Sequence
from html import escape
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railkernel.report.common.charts import INK, chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Points = NDArray[np.float64]
Frame = tuple[float, float, float, float]
"""The left, top, right and bottom of a rectangle."""

_POINTS_PER_INCH = 72
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


class Line(NamedTuple):
    """A line through rows of x and y. It breaks at a row that is not a number."""

    points: Points
    colour: str
    width: float = 1
    is_dotted: bool = False


class Boxes(NamedTuple):
    """Rectangles, as rows of left, top, right and bottom."""

    frames: Points
    colour: str
    fill: float
    """The opacity of their insides, and with `edge` that of their outlines."""
    edge: float
    is_hatched: bool = False


class Label(NamedTuple):
    """Text, with its baseline at `y`."""

    x: float
    y: float
    text: str
    colour: str = INK
    size: float = 9
    anchor: Literal["start", "middle", "end"] = "start"
    stands_out: bool = False
    """Whether it is bold, on a white ground."""
    is_upright: bool = False


Shape = Line | Boxes | Label


class Layer(NamedTuple):
    """Shapes, each over those before it, and the frame at which they are cut off."""

    shapes: Sequence[Shape]
    frame: Frame | None = None


def drawn(layers: Sequence[Layer], size: tuple[float, float], suffix: str) -> bytes:
    """The picture in the format that a file with this suffix has."""
    if suffix.lower() == ".svg":
        return "\n".join(_svg(layers, *size)).encode()
    inches = size[0] / _POINTS_PER_INCH, size[1] / _POINTS_PER_INCH
    return chart(lambda figure: _plot(figure, layers, *size), inches, suffix)


def _svg(layers: Sequence[Layer], width: float, height: float) -> Iterator[str]:
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}pt" height="{height:g}pt" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="DejaVu Sans, Verdana, sans-serif">'
    )
    yield f'<rect width="{width:g}" height="{height:g}" fill="white"/>'
    shapes = (shape for layer in layers for shape in layer.shapes)
    for colour in sorted({it.colour for it in shapes if isinstance(it, Boxes) and it.is_hatched}):
        yield (
            f'<pattern id="hatch{colour[1:]}" width="3" height="3" patternUnits="userSpaceOnUse" '
            f'patternTransform="rotate(45)"><path d="M1 0V3" stroke="{colour}" stroke-width=".6" '
            'stroke-opacity=".6"/></pattern>'
        )
    for number, (own, frame) in enumerate(layers):
        outline = _outlines(np.array([frame or (0, 0, width, height)]))
        yield f'<clipPath id="frame{number}"><path d="{outline}"/></clipPath>'
        yield f'<g clip-path="url(#frame{number})">'
        yield from map(_element, own)
        yield "</g>"
    yield "</svg>\n"


def _element(shape: Shape) -> str:
    colour = shape.colour
    if isinstance(shape, Line):
        is_known = np.isfinite(shape.points).all(axis=1)
        ends = np.flatnonzero(np.diff(is_known, prepend=False, append=False)).reshape(-1, 2)
        known = (shape.points[first:until].ravel().tolist() for first, until in ends.tolist())
        path = "".join("M" + "%.1f,%.1f " * (len(it) // 2) % tuple(it) for it in known if it[2:])
        dashes = ' stroke-dasharray="1.4 2.3"' if shape.is_dotted else ""
        return (
            f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{shape.width}"{dashes}/>'
        )
    if isinstance(shape, Boxes):
        fill = f'"url(#hatch{colour[1:]})"'
        fill = fill if shape.is_hatched else f'"{colour}" fill-opacity="{shape.fill}"'
        edge = f'stroke="{colour}" stroke-opacity="{shape.edge}" stroke-width="{shape.edge:.1f}"'
        return f'<path d="{_outlines(shape.frames)}" fill={fill} {edge}/>'
    place = f"translate({shape.x:.1f} {shape.y:.1f}){' rotate(-90)' * shape.is_upright}"
    style = f'fill="{colour}" font-size="{shape.size}" text-anchor="{shape.anchor}"'
    if shape.stands_out:
        style += ' font-weight="bold" stroke="white" stroke-width="2.5" paint-order="stroke"'
    return f'<text transform="{place}" {style}>{escape(shape.text)}</text>'


def _outlines(frames: Points) -> str:
    corners: list[float] = frames[:, [0, 1, 2, 3, 0]].ravel().tolist()
    return "M%.1f %.1fH%.1fV%.1fH%.1fZ" * len(frames) % tuple(corners)


def _plot(figure: "Figure", layers: Sequence[Layer], width: float, height: float) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    figure.set_layout_engine("none")
    for shapes, frame in layers:
        left, top, right, bottom = frame or (0, 0, width, height)
        place = left / width, 1 - bottom / height, (right - left) / width, (bottom - top) / height
        axes = figure.add_axes(place, xlim=(left, right), ylim=(bottom, top))
        axes.set_axis_off()
        for shape in shapes:
            if isinstance(shape, Line):
                dashes = ":" if shape.is_dotted else "-"
                axes.plot(*shape.points.T, color=shape.colour, lw=shape.width, ls=dashes, zorder=1)
            elif isinstance(shape, Boxes):
                corners = shape.frames[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 4, 2)
                patch = PathPatch(
                    Path.make_compound_path_from_polys(corners),
                    facecolor=(shape.colour, shape.fill),
                    edgecolor=(shape.colour, shape.edge),
                    linewidth=shape.edge,
                    hatch="/////" * shape.is_hatched,
                )
                axes.add_artist(patch)
            else:
                ground = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 0.8}
                axes.text(
                    *shape[:3],
                    color=shape.colour,
                    size=shape.size,
                    ha=_ALIGNMENTS[shape.anchor],
                    rotation=90 * shape.is_upright,
                    rotation_mode="anchor",
                    weight="bold" if shape.stands_out else "normal",
                    bbox=ground if shape.stands_out else None,
                )
