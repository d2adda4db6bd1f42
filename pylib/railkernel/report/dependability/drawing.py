"""A net as a picture, or as input for Graphviz."""

from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch, Rectangle

from railkernel.dependability.petri.compiled import parameter_values
from railkernel.dependability.petri.definition import Transition
from railkernel.dependability.petri.expression import Expression, evaluate
from railkernel.dependability.petri.net import Net, definition_of
from railkernel.errors import InputError, input_error
from railkernel.report.common.charts import BLUE, FAINT, INK, RED, SERIES, chart
from railkernel.report.dependability.layout import Points, lay_out

MAX_DRAWN_NODES = 600
_INCHES_PER_UNIT = 0.8
_MAX_INCHES = 60
_RADIUS = 0.16
_FILLS = {"immediate": INK, "exponential": "white", "untimed": "white", "deterministic": INK}
_ARCS: dict[str, dict[str, Any]] = {
    "takes": {"color": FAINT},
    "gives": {"color": FAINT},
    "tests": {"color": BLUE, "linestyle": (0, (3, 2))},
    "unless": {"color": RED},
}

Node = tuple[str, str]


def drawing(net: Net, suffix: str = ".svg") -> bytes:
    """Draw a net, with the coordinates that its file gave if it gave them all."""
    nodes = [("place", it) for it in net.places] + [("transition", it) for it in net.transitions]
    if not 0 < len(nodes) <= MAX_DRAWN_NODES:
        message = f"a drawing has from 1 to {MAX_DRAWN_NODES} places and transitions"
        raise input_error("limit", message, help="write a .dot file for Graphviz")
    points = _points(net, nodes)
    points -= points.min(axis=0) - (0.9, 0.8)
    extent = np.maximum(points.max(axis=0) + np.array([0.9, 0.7]), (7, 1))
    inches = extent * _INCHES_PER_UNIT

    def draw(figure: Figure) -> None:
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, extent[0]), ylim=(0, extent[1]))
        axes.set_axis_off()
        at = dict(zip(nodes, points, strict=True))
        _draw_arcs(axes, net, at)
        _draw_nodes(axes, net, at)
        _draw_legend(figure, net)

    return chart(draw, (float(inches[0]), float(inches[1])), suffix)


def _points(net: Net, nodes: list[Node]) -> Points:
    coordinates = definition_of(net).coordinates
    if len(nodes) > 1 and len({coordinates.get(it) for it in nodes} - {None}) == len(nodes):
        points = np.array([coordinates[it] for it in nodes]) * (1, -1)
        nearest = np.sort(np.linalg.norm(points[:, None] - points, axis=2))[:, 1]
        points /= np.quantile(nearest, 0.2) / 0.8
        if np.ptp(points, axis=0).max() * _INCHES_PER_UNIT <= _MAX_INCHES:
            return np.asarray(points)
    numbers = {node: number for number, node in enumerate(nodes)}
    edges = [
        (numbers["place", link.place], numbers["transition", name])
        for name, transition in net.transitions.items()
        for link in transition.links
    ]
    points = lay_out(len(nodes), edges)
    return points / max(float(np.ptp(points)) * _INCHES_PER_UNIT / _MAX_INCHES, 1)


def _draw_arcs(axes: Any, net: Net, at: dict[Node, Any]) -> None:
    for name, transition in net.transitions.items():
        counts, drawn = Counter(it.place for it in transition.links), Counter[str]()
        for kind, place, weight in transition.links:
            start, end = at["place", place], at["transition", name]
            direction = (end - start) / max(float(np.linalg.norm(end - start)), 1e-9)
            aside = direction[::-1] * (1, -1) * 0.1 * (drawn[place] - (counts[place] - 1) / 2)
            drawn[place] += 1
            start, end = start + aside + direction * _RADIUS, end + aside - direction * _RADIUS
            axes.add_artist(
                FancyArrowPatch(
                    *((end, start) if kind == "gives" else (start, end)),
                    arrowstyle="-" if kind == "unless" else "-|>",
                    mutation_scale=8,
                    shrinkA=0,
                    shrinkB=0,
                    linewidth=0.7,
                    **_ARCS[kind],
                )
            )
            if kind == "unless":
                axes.add_artist(Circle(end, 0.04, facecolor="white", edgecolor=RED, zorder=2))
            if str(weight) != "1":
                _write(axes, (start + end) / 2 + aside, str(weight), va="center")


def _draw_nodes(axes: Any, net: Net, at: dict[Node, Any]) -> None:
    modules = list(dict.fromkeys(name.split(".")[0] for _, name in at if "." in name))
    tones = {it: SERIES[number % len(SERIES)] for number, it in enumerate(modules)}
    for (kind, name), point in at.items():
        module, dot, _ = name.partition(".")
        tone = tones[module] if dot else INK
        if kind == "place":
            axes.add_artist(Circle(point, _RADIUS, facecolor="white", edgecolor=tone, zorder=3))
            tokens = _tokens(net, net.places[name])
            axes.text(*point, tokens, ha="center", va="center", fontsize=8, zorder=4)
        else:
            transition = net.transitions[name]
            width = 0.05 if transition.delay == "immediate" else 0.16
            fill = _FILLS.get(transition.delay, "#c5ccd6").replace(INK, tone)
            corner = point - (width / 2, _RADIUS)
            axes.add_artist(
                Rectangle(corner, width, 2 * _RADIUS, facecolor=fill, edgecolor=tone, zorder=3)
            )
            _write(
                axes,
                point + np.array([0, _RADIUS + 0.04]),
                _timing(transition),
                va="bottom",
                color=FAINT,
            )
        label = name.replace(".", ".\n", 1) if len(name) > 14 else name
        _write(axes, point - (0, _RADIUS + 0.04), label, va="top", color=tone)


def _write(axes: Any, point: Any, text: str, **style: Any) -> None:
    paper = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.5}
    short = text if len(text) <= 48 else text[:47] + "…"
    axes.text(*point, short, ha="center", fontsize=6.5, bbox=paper, zorder=4, **style)


def _draw_legend(figure: Figure, net: Net) -> None:
    delays = {it.delay for it in net.transitions.values()}
    kinds = {link.kind for it in net.transitions.values() for link in it.links}
    shapes = {"immediate": "|", "exponential": "s", "deterministic": "s"}
    handles = [
        Line2D(
            [],
            [],
            ls="",
            marker=shapes.get(delay, "s"),
            mec=INK,
            mfc=_FILLS.get(delay, "#c5ccd6"),
            label=delay,
        )
        for delay in sorted(delays)
    ]
    for kind, label in (("tests", "test arc"), ("unless", "inhibitor arc")):
        if kind in kinds:
            handles.append(Line2D([], [], linewidth=0.9, label=label, **_ARCS[kind]))
    figure.legend(handles=handles, loc="lower left", ncols=5, fontsize=7)


def _tokens(net: Net, tokens: Expression) -> str:
    text = str(tokens)
    if len(text) > 3:
        with suppress(InputError):
            text = f"{evaluate(tokens, parameter_values(net)):.0f}"
    return {"0": "", "1": "●"}.get(text, text)


def _timing(transition: Transition) -> str:
    """The label for a transition's timing. Parameters go by the last part of their names."""
    values = ", ".join(
        str(value).rpartition(".")[2] if _is_name(value) else str(value)
        for value in transition.values
    )
    if transition.delay in ("uniform", "weibull", "lognormal", "erlang"):
        values = f"{transition.delay}({values})"
    notes = [values]
    if transition.delay == "immediate":
        if str(transition.weight) != "1":
            notes.append(f"w={transition.weight}")
        if str(transition.priority) != "1":
            notes.append(f"p={transition.priority}")
    elif str(transition.servers) != "1":
        notes.append("∞" if transition.servers == "infinite" else f"servers={transition.servers}")
    if transition.memory == "age":
        notes.append("age")
    if transition.guard:
        notes.append(f"[{transition.guard}]")
    return " ".join(notes).strip()


def _is_name(value: Expression) -> bool:
    return [kind for kind, _ in value.terms] == ["name"]


def as_dot(net: Net) -> bytes:
    """A net in Graphviz's DOT language."""

    def quoted(*lines: str) -> str:
        escaped = (it.replace("\\", "\\\\").replace('"', '\\"') for it in lines if it)
        return '"' + "\\n".join(it.replace("&", "&amp;") for it in escaped) + '"'

    places = {name: f"p{number}" for number, name in enumerate(net.places)}
    lines = ["digraph {", "rankdir=LR"]
    for name, key in places.items():
        tokens = _tokens(net, net.places[name])
        lines.append(f"{key} [shape=circle label={quoted(tokens)} xlabel={quoted(name)}]")
    styles = {"tests": " style=dashed", "unless": " arrowhead=odot"}
    for number, (name, transition) in enumerate(net.transitions.items()):
        fill = _FILLS.get(transition.delay, "#c5ccd6")
        width = 0.06 if transition.delay == "immediate" else 0.2
        lines.append(
            f't{number} [shape=box label="" width={width} '
            f'style=filled fillcolor="{fill}" xlabel={quoted(name, _timing(transition))}]'
        )
        for kind, place, weight in transition.links:
            ends = (f"t{number}", places[place])[:: 1 if kind == "gives" else -1]
            label = quoted("" if str(weight) == "1" else str(weight))
            lines.append(f"{ends[0]} -> {ends[1]} [label={label}{styles.get(kind, '')}]")
    return "\n".join([*lines, "}", ""]).encode()
