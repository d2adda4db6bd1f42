"""Labels in rows above a picture, each with a line to its object, so that none covers another."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patches import ConnectionPatch
from matplotlib.textpath import text_to_path

_WIDTH_PT = 620.0
"""A little less than the width of the axes, so that a label's share of it is not underrated."""
_GAP = 0.015


class Label(NamedTuple):
    """A text, its colour, and the place in the picture that it is about."""

    text: str
    colour: str
    x: float
    y: float


class Placed(NamedTuple):
    """A label, its row from the bottom, and its middle as a share of the picture's width."""

    label: Label
    row: int
    middle: float


def arrange(labels: Sequence[Label], from_x: float, to_x: float) -> list[Placed]:
    """Put each label above its object, in the lowest row that has room."""
    placed: list[Placed] = []
    taken: list[tuple[int, float, float]] = []
    for label in labels:
        font = FontProperties(size=9)
        width_pt, _, _ = text_to_path.get_text_width_height_descent(label.text, font, ismath=False)
        half = width_pt / _WIDTH_PT / 2
        middle = min(max((label.x - from_x) / (to_x - from_x), half), 1 - half)
        full = {row for row, at, reach in taken if abs(at - middle) < reach + half + _GAP}
        row = min(set(range(len(full) + 1)) - full)
        taken.append((row, middle, half))
        placed.append(Placed(label, row, middle))
    return placed


def draw_labels(strip: Axes, picture: Axes, placed: Sequence[Placed], rows: int) -> None:
    """Write the labels into a strip of their own above the picture."""
    strip.set(xlim=(0, 1), ylim=(0, rows), zorder=picture.get_zorder() + 1)
    strip.set_axis_off()
    paper = {"facecolor": "white", "linewidth": 0, "pad": 1}
    for label, row, middle in placed:
        at = middle, row + 0.5
        text = strip.text(*at, label.text, color=label.colour, ha="center", va="center", bbox=paper)
        line = ConnectionPatch(at, (label.x, label.y), "data", "data", axesA=strip, axesB=picture)
        line.set(color=label.colour, linewidth=0.5, alpha=0.6, zorder=1, in_layout=False)
        text.set_in_layout(False)
        strip.add_artist(line)
