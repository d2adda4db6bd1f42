"""Reads a net from a project of the GreatSPN editor."""

import re
from collections import defaultdict
from collections.abc import Collection

from railkernel.dependability.petri.definition import Link, Transition
from railkernel.dependability.petri.expression import Expression
from railkernel.dependability.petri.net import Net, definition_of
from railkernel.errors import Problems, input_error, quote_value, require_known
from railkernel.formats.dependability.petri.elements import (
    ONE,
    UNTIMED,
    assemble,
    attribute,
    chosen,
    link,
    parts,
    position,
    unsupported,
)
from railkernel.formats.dependability.petri.greatspn import expression
from railkernel.formats.parsing.xml import Element, name_of, place_of

_ARC_KINDS = {"INPUT": "takes", "OUTPUT": "gives", "INHIBITOR": "unless", "TEST": "tests"}
_GENERAL = {("I", 1): "deterministic", ("Uniform", 2): "uniform", ("Erlang", 2): "erlang"}
_LOOKS = re.compile(
    r"(.*-)?[xy]|.*magnets?|.*-tags|mult-k|rotation|broken|partition|shown-as|alt-name-fn|.*color"
    r"|(.*-)?(width|height|size)|bold|italic|locked|shadow|shape|(horiz|vert)-(pos|align)|label"
)
_SERVERS: dict[str, Expression | str] = {"infinite": "infinite", "massaction": "mass-action"}
_PIXELS_PER_UNIT = 12


def nets_in(root: Element) -> list[tuple[Element, list[str]]]:
    """Each net of a project, with its name."""
    return [(it, [it.get("name", "net")]) for it in root if name_of(it) == "gspn"]


def read_pnpro(root: Element, wanted: str | None) -> Net:
    """Read the wanted net of a project, or its only one."""
    page = chosen(nets_in(root), wanted)
    net, problems = Net(page.get("name", "net")), Problems()
    sections = parts(page, ("nodes", "edges"))
    transitions: dict[str, Transition] = {}
    reals = {
        node.get("name", "")
        for node in sections.get("nodes", ())
        if node.get("consttype", node.get("type")) != "INTEGER"
    }
    for node in sections.get("nodes", ()):
        with problems.at(place_of(node)):
            _read_node(node, net, transitions, root, reals)
    problems.raise_any()
    links: dict[str, list[Link]] = defaultdict(list)
    nodes = {*net.places, *transitions}
    for arc in sections.get("edges", ()):
        with problems.at(place_of(arc)):
            transition, found = _read_arc(arc, net.places, nodes, reals)
            links[transition].append(found)
    problems.raise_any()
    assemble(net, transitions, links)
    return net


def _only(element: Element, *known: str) -> None:
    for name, value in element.items():
        if name not in known and value.strip() and not _LOOKS.fullmatch(name):
            raise unsupported(f"{name}={quote_value(value)}")


def _read_node(
    node: Element,
    net: Net,
    transitions: dict[str, Transition],
    root: Element,
    reals: Collection[str],
) -> None:
    if (kind := name_of(node)) == "text-box":
        return
    if kind not in ("place", "transition", "constant", "template"):
        raise unsupported(f"<{kind}>")
    name = attribute(node, "name")
    if name in net.places or name in transitions:
        raise input_error("duplicate", f"{name} is given more than once")
    parts(node, ())
    if kind == "constant":
        _only(node, "name", "consttype", "value")
        net.parameter(
            name,
            expression(
                "value", attribute(node, "value"), reals, "real" if name in reals else "whole"
            ),
        )
    elif kind == "template":
        _only(node, "name", "type", "last-binding")
        net.parameter(name, _binding(root, net.name, node, reals))
    elif kind == "place":
        discrete = ("type",) if node.get("type") == "DISCRETE" else ()
        _only(node, "name", "marking", *discrete)
        net.place(
            name, expression("marking", node.get("marking", "").strip() or "0", reals, "whole")
        )
    else:
        transitions[name] = _transition(node, reals)
        if (guard := node.get("guard", "").strip()).lower() not in ("", "true"):
            condition = expression("guard", guard, reals, "whole", may_vary=True)
            transitions[name] = transitions[name]._replace(guard=condition)
    if at := position(node):
        definition_of(net).coordinates[kind, name] = (
            at[0] * _PIXELS_PER_UNIT,
            at[1] * _PIXELS_PER_UNIT,
        )


def _binding(
    root: Element, net: str, template: Element, reals: Collection[str]
) -> Expression | None:
    """The value that the project gives a template, if it gives one and no other."""
    values = {template.get("last-binding", "").strip()}
    for measures in root:
        if name_of(measures) == "measures" and measures.get("gspn-name") == net:
            for given in measures.iter("{*}assignment"):
                if given.get("varname") == template.get("name"):
                    if given.get("bind-model", "SINGLE_VALUE") != "SINGLE_VALUE":
                        return None
                    values.add(given.get("single-val", "").strip())
    bound = {
        expression("binding", given, reals, "real" if template.get("name") in reals else "whole")
        for given in values
        if given
    }
    return bound.pop() if len(bound) == 1 else None


def _transition(node: Element, reals: Collection[str]) -> Transition:
    """Read a transition. The editor's defaults are a rate of 1 and infinitely many servers."""
    _only(node, "name", "type", "delay", "nservers", "weight", "priority", "guard")
    kind, delay = attribute(node, "type").upper(), node.get("delay", "1").strip()
    weight = expression("weight", node.get("weight", "1"), reals, "real", may_vary=kind == "IMM")
    if kind == "IMM":
        priority = expression("priority", node.get("priority", "1"), reals, "whole")
        return UNTIMED._replace(delay="immediate", weight=weight, priority=priority)
    if kind == "EXP":
        rate = expression("rate", delay, reals, "real", may_vary=True)
        servers = _servers(node.get("nservers", "Infinite").strip(), rate, reals)
        return UNTIMED._replace(delay="exponential", values=(rate,), servers=servers)
    if kind == "DET":
        delay = delay if delay.startswith("I[") else f"I[{delay}]"
    elif kind != "GEN":
        raise unsupported(f"a transition of type {kind}")
    function, _, inside = delay.removesuffix("]").partition("[")
    arguments = re.split(r",(?![^\[]*\])", inside)
    if (general := _GENERAL.get((function.strip(), len(arguments)))) is None:
        raise unsupported(
            f"the delay {quote_value(delay)}",
            "general delays are I[t], Uniform[a, b] and Erlang[rate, k]",
        )
    if node.get("nservers", "1").strip() != "1":
        raise unsupported("a general delay with several servers")
    if node.get("priority", "1").strip() != "1":
        raise unsupported("a general delay with a priority")
    values = tuple(expression("delay", it, reals, "real") for it in arguments)
    # GreatSPN writes the rate of a stage first.
    values = values[::-1] if general == "erlang" else values
    return UNTIMED._replace(delay=general, values=values, weight=weight)


def _servers(given: str, rate: Expression, reals: Collection[str]) -> Expression | str:
    """The servers of an exponential transition. GreatSPN's solvers give a varying rate just one."""
    if not rate.has_places:
        return _SERVERS.get(given.lower()) or expression("number of servers", given, reals, "whole")
    if given.lower() not in ("infinite", "1"):
        message = f"GreatSPN ignores nservers={quote_value(given)} beside a rate with a place in it"
        raise input_error("ambiguous", message, help="put the servers into the rate")
    return ONE


def _read_arc(
    arc: Element, places: Collection[str], nodes: Collection[str], reals: Collection[str]
) -> tuple[str, Link]:
    if name_of(arc) != "arc":
        raise unsupported(f"<{name_of(arc)}>")
    _only(arc, "head", "tail", "kind", "type", "mult")
    for child in arc:
        if name_of(child) != "point":
            raise unsupported(f"<{name_of(child)}>")
    kinds = {arc.get(it, "").strip().upper() for it in ("kind", "type")} - {""}
    if len(kinds) != 1:
        raise input_error("contradiction" if kinds else "missing-field", "an arc needs one kind")
    if (kind := kinds.pop()) not in _ARC_KINDS:
        raise unsupported(f"an arc of kind {kind}")
    tail, head = attribute(arc, "tail"), attribute(arc, "head")
    for end in (tail, head):
        require_known("place or transition", end, nodes)
    place, transition = (tail, head) if tail in places else (head, tail)
    weight = expression(
        "multiplicity", arc.get("mult", "").strip() or "1", reals, "whole", may_vary=True
    )
    return transition, link(tail in places, head in places, _ARC_KINDS[kind], place, weight)
