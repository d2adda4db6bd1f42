"""Writes a net as PNML. Its timing and parameters go into elements that other tools skip."""

import re
from collections.abc import Iterable, Mapping

from lxml import etree

from railkernel.dependability.petri.compiled import compile_net, parameter_values
from railkernel.dependability.petri.definition import DELAYS, Transition
from railkernel.dependability.petri.expression import Expression, evaluate
from railkernel.dependability.petri.net import Net, definition_of
from railkernel.errors import printable
from railkernel.formats.dependability.petri.labels import TOOL, VARYING_VERSION, VERSION
from railkernel.formats.parsing.xml import Element

_GRAMMAR = "http://www.pnml.org/version-2009/grammar/"
_ARC_TYPES = {"tests": "test", "unless": "inhibitor"}
_FIRST_TERMS = ("number", "name", "+", "-", "*", "/")
"""All that expressions can have in version 1."""
_ID = re.compile(r"[A-Za-z][A-Za-z0-9_.-]*")


def write_pnml(net: Net) -> bytes:
    """The bytes of a net's PNML file."""
    compile_net(net)
    values = parameter_values(net)
    root = etree.Element(f"{{{_GRAMMAR}pnml}}pnml", nsmap={None: f"{_GRAMMAR}pnml"})
    element = _add(root, "net", id="_net", type=f"{_GRAMMAR}ptnet")
    _label(element, "name", printable(net.name))
    if net.parameters:
        tool = _tool(element, *net.parameters.values())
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
        else:
            _add_timing(node, _with_places(net.transitions[name], net))
    links = (
        (name, link)
        for name, transition in net.transitions.items()
        for link in _with_places(transition, net).links
    )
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


def _tool(parent: Element, *amounts: Expression | str | None, is_new: bool = False) -> Element:
    """An element of our own, of the lowest version that can hold these amounts."""
    kinds = {kind for it in amounts if isinstance(it, Expression) for kind, _ in it.terms}
    version = VARYING_VERSION if is_new or kinds.difference(_FIRST_TERMS) else VERSION
    return _add(parent, "toolspecific", tool=TOOL, version=version)


def _with_places(transition: Transition, net: Net) -> Transition:
    """The transition with each place in its amounts marked as one."""

    def marked(amount: Expression) -> Expression:
        return amount.with_places(net.places, net.parameters)

    return transition._replace(
        values=tuple(map(marked, transition.values)),
        links=tuple(link._replace(weight=marked(link.weight)) for link in transition.links),
        weight=marked(transition.weight),
    )


def _add_timing(node: Element, transition: Transition) -> None:
    if transition.delay != "untimed" or transition.guard:
        amounts = *transition.values, transition.weight, transition.priority, transition.servers
        tool = _tool(node, *amounts, is_new=bool(transition.guard) or transition.delay == "erlang")
        _add(tool, "timing", **_timing(transition))


def _amount(
    parent: Element, name: str, amount: Expression, usual: int, values: Mapping[str, float]
) -> None:
    if amount.has_places:
        _add(_tool(parent, amount), "varying").text = str(amount)
        return
    if (number := int(evaluate(amount, values))) != usual:
        _label(parent, name, str(number))
    if any(amount.names()):
        _add(_tool(parent, amount), "amount").text = str(amount)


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
    given |= {"guard": str(transition.guard)} if transition.guard else {}
    is_clocked = transition.delay not in ("immediate", "exponential")
    return given | ({"memory": transition.memory} if is_clocked else {})
