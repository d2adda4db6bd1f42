"""Writes a net as PNML. Its timing and parameters go into elements that other tools skip."""

import re
from collections.abc import Iterable, Mapping

from lxml import etree

from railkernel.dependability.petri.compiled import compile_net, parameter_values
from railkernel.dependability.petri.expression import Expression, evaluate
from railkernel.dependability.petri.net import DELAYS, Net, Transition, definition_of
from railkernel.errors import printable
from railkernel.formats.dependability.petri.labels import TOOL, VERSION
from railkernel.formats.parsing.xml import Element

_GRAMMAR = "http://www.pnml.org/version-2009/grammar/"
_ARC_TYPES = {"tests": "test", "unless": "inhibitor"}
_ID = re.compile(r"[A-Za-z][A-Za-z0-9_.-]*")


def write_pnml(net: Net) -> bytes:
    """The bytes of a net's PNML file."""
    compile_net(net)
    values = parameter_values(net)
    root = etree.Element(f"{{{_GRAMMAR}pnml}}pnml", nsmap={None: f"{_GRAMMAR}pnml"})
    element = _add(root, "net", id="_net", type=f"{_GRAMMAR}ptnet")
    _label(element, "name", printable(net.name))
    if net.parameters:
        tool = _tool(element)
        for name, value in net.parameters.items():
            _add(tool, "parameter", name=name, value=str(value))
    page, ids = _add(element, "page", id="_page"), _ids(net.places, net.transitions)
    for (kind, name), key in ids.items():
        node = _add(page, kind, id=key)
        _label(node, "name", name)
        if at := definition_of(net).coordinates.get((kind, name)):
            _add(_add(node, "graphics"), "position", x=f"{at[0]:.1f}", y=f"{at[1]:.1f}")
        if kind == "place":
            _amount(node, "initialMarking", net.places[name], 0, values)
        elif net.transitions[name].delay != "untimed":
            _add(_tool(node), "timing", **_timing(net.transitions[name]))
    links = ((name, link) for name, it in net.transitions.items() for link in it.links)
    for number, (name, link) in enumerate(links):
        ends = ids["place", link.place], ids["transition", name]
        source, target = ends[::-1] if link.kind == "gives" else ends
        arc = _add(page, "arc", id=f"_arc{number}", source=source, target=target)
        _amount(arc, "inscription", link.weight, 1, values)
        if link.kind in _ARC_TYPES:
            _add(arc, "type", value=_ARC_TYPES[link.kind])
    return etree.tostring(root, xml_declaration=True, encoding="utf-8", pretty_print=True)


def _ids(places: Iterable[str], transitions: Iterable[str]) -> dict[tuple[str, str], str]:
    nodes = [("place", it) for it in places] + [("transition", it) for it in transitions]
    ids, used = {}, set[str]()
    for number, (kind, name) in enumerate(nodes):
        ids[kind, name] = name if _ID.fullmatch(name) and name not in used else f"_{kind}{number}"
        used.add(name)
    return ids


def _add(parent: Element, tag: str, /, **attributes: str) -> Element:
    return etree.SubElement(parent, f"{{{_GRAMMAR}pnml}}{tag}", attributes)


def _label(parent: Element, name: str, text: str) -> None:
    _add(_add(parent, name), "text").text = text


def _tool(parent: Element) -> Element:
    return _add(parent, "toolspecific", tool=TOOL, version=VERSION)


def _amount(
    parent: Element, name: str, amount: Expression, usual: int, values: Mapping[str, float]
) -> None:
    if (number := int(evaluate(amount, values))) != usual:
        _label(parent, name, str(number))
    if any(amount.names()):
        _add(_tool(parent), "amount").text = str(amount)


def _timing(transition: Transition) -> dict[str, str]:
    given = {
        "kind": transition.delay,
        **dict(zip(DELAYS[transition.delay], map(str, transition.values), strict=True)),
    }
    options = {
        "weight": transition.weight,
        "priority": transition.priority,
        "servers": transition.servers,
    }
    given |= {name: str(value) for name, value in options.items() if str(value) != "1"}
    is_clocked = transition.delay not in ("immediate", "exponential")
    return given | ({"memory": transition.memory} if is_clocked else {})
