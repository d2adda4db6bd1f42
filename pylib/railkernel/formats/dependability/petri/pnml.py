"""Reads place/transition nets in PNML (ISO/IEC 15909-2), and PIPE's dialect of it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress

from railkernel.dependability.petri.compiled import parameter_values
from railkernel.dependability.petri.definition import Link, Transition
from railkernel.dependability.petri.expression import amount, evaluate
from railkernel.dependability.petri.net import Net, definition_of
from railkernel.errors import InputError, Problems, input_error, located, require_known
from railkernel.formats.dependability.petri import labels
from railkernel.formats.dependability.petri.elements import (
    assemble,
    attribute,
    chosen,
    link,
    parts,
    position,
    quantity,
    unsupported,
)
from railkernel.formats.dependability.petri.labels import text_of
from railkernel.formats.parsing.xml import Element, name_of, place_of

_NODES = ("place", "transition", "referencePlace", "referenceTransition")
_SKIPPED = (*labels.COMMON, "labels", "stategroup", "finalmarkings")
_COLOURED = re.compile(r"(?i)symmetric|high-?level|hlpn|hlcore|colou?r")


def nets_in(root: Element) -> list[tuple[Element, list[str]]]:
    """Each net of a PNML file, with the names that it goes by."""
    nets = root.iterchildren("{*}net")
    return [(it, [*filter(None, (_label(it), it.get("id"))), "net"]) for it in nets]


def is_pipe(root: Element) -> bool:
    """Whether the file is in PIPE's dialect."""
    marks = ("{*}timed", "{*}arcpath", "{*}token")
    return next(root.iter(*marks), None) is not None


def read_pnml(root: Element, wanted: str | None) -> Net:
    """Read the wanted net of a PNML file, or its only one."""
    element = chosen(nets_in(root), wanted)
    if _COLOURED.search(kind := element.get("type", "")):
        error = unsupported(f"a net of type {kind}", "unfold it into a place/transition net")
        raise located(error, place=place_of(element))
    net, problems = Net(_label(element) or element.get("id") or "net"), Problems()
    found: dict[str, list[Element]] = defaultdict(list)
    for child in _contents(element):
        with problems.at(place_of(child)):
            if name_of(child) not in (*_NODES, *_SKIPPED, "arc", "token", "definition"):
                raise unsupported(f"<{name_of(child)}>")
            found[name_of(child)].append(child)
    with problems.at(place_of(element)):
        if (
            len(colours := [child for child in found["token"] if child.get("enabled") != "false"])
            > 1
        ):
            raise unsupported("a net with tokens of several colours")
        for child in labels.own(element, "parameter"):
            value = child.get("value")
            net.parameter(attribute(child, "name"), value and quantity("value", value))
    for child in found["definition"]:
        with problems.at(place_of(child)):
            name = child.get("id") or attribute(child, "name")
            net.parameter(name, quantity("definition", attribute(child, "expression")))
    nodes: dict[str, Element] = {}
    for child in (node for kind in _NODES for node in found[kind]):
        with problems.at(place_of(child)):
            if nodes.setdefault(key := attribute(child, "id"), child) is not child:
                raise input_error("duplicate", f"id {key} is given more than once")
    problems.raise_any()
    _Reading(net, nodes, colours[0].get("id", "") if colours else "Default").read(found)
    return net


def _contents(element: Element) -> Iterator[Element]:
    for child in element:
        yield from _contents(child) if name_of(child) == "page" else (child,)


def _label(element: Element) -> str:
    texts = (element.findtext(f"{{*}}name/{{*}}{it}") for it in ("text", "value"))
    return " ".join((next(filter(None, texts), "")).split())


def _names(elements: list[Element]) -> dict[str, str]:
    """The nodes' names by id. Their labels serve if each has its own, and their ids otherwise."""
    names = {attribute(it, "id"): _label(it) for it in elements}
    are_usable = all(it and it.isprintable() for it in names.values())
    return (
        names if are_usable and len({*names.values()}) == len(names) else {it: it for it in names}
    )


class _Reading:
    def __init__(self, net: Net, nodes: Mapping[str, Element], colour: str) -> None:
        self._net, self._nodes, self._colour = net, nodes, colour
        self._values: dict[str, float] = {}
        self._resolved: dict[str, str] = {}
        self._capacities: dict[str, float] = {}
        with suppress(InputError):
            self._values = parameter_values(net)

    def read(self, found: Mapping[str, list[Element]]) -> None:
        net, problems = self._net, Problems()
        places, names = _names(found["place"]), _names(found["transition"])
        transitions: dict[str, Transition] = {}
        links: dict[str, list[Link]] = defaultdict(list)
        for key, name in places.items():
            with problems.at(place_of(self._nodes[key])):
                self._place(self._nodes[key], name)
        for key, name in names.items():
            with problems.at(place_of(self._nodes[key])):
                transitions[name] = labels.transition_of(self._nodes[key])
        seen: dict[str, Element] = {}
        for arc in found["arc"]:
            with problems.at(place_of(arc)):
                if (key := arc.get("id", "")) and seen.setdefault(key, arc) is not arc:
                    raise input_error("duplicate", f"arc {key} is given more than once")
                transition, joined = self._arc(arc, places)
                links[names[transition]] += joined
        for name, joined_to in links.items():
            with problems.at(f"transition {name}"):
                joined_to += self._within_capacity(joined_to)
        problems.raise_any()
        assemble(net, transitions, links)
        definition_of(net).aliases = {key: name for key, name in places.items() if key != name}
        for kind, named in (("place", places), ("transition", names)):
            for key, name in named.items():
                if at := position(self._nodes[key].find("{*}graphics/{*}position")):
                    definition_of(net).coordinates[kind, name] = at

    def _place(self, place: Element, name: str) -> None:
        labels.only_attributes(place, ("id",))
        given = parts(place, (*labels.COMMON, "initialMarking", "capacity", "tagged"))
        labels.refuse_tag(given, "place")
        marking = text_of(given.get("initialMarking")) or "0"
        self._net.place(name, labels.tokens(place, "marking", marking, self._colour, self._values))
        # Storm names the colour here too, and writes -1 where PIPE has 0 for no limit.
        limit = (text_of(given.get("capacity")) or "0").removeprefix("Default,")
        if (capacity := evaluate(quantity("capacity", limit), {})) not in (0, -1):
            if not capacity.is_integer() or evaluate(self._net.places[name], {}) > capacity:
                raise input_error(
                    "bad-value", f"a capacity of {capacity:g} cannot hold its marking"
                )
            self._capacities[name] = capacity

    def _arc(self, arc: Element, places: Mapping[str, str]) -> tuple[str, list[Link]]:
        given = labels.arc_labels(arc)
        source, target = (self._resolve(attribute(arc, it)) for it in ("source", "target"))
        place, transition = (source, target) if source in places else (target, source)
        text = text_of(given.get("inscription")) or "1"
        weight = labels.tokens(arc, "weight", text, self._colour, self._values)
        kind = labels.arc_kind(arc, given)
        joined = link(source in places, target in places, kind, places.get(place, ""), weight)
        if joined.kind == "takes" and (needed := labels.needed_tokens(text, self._colour)):
            return transition, [joined, Link("tests", joined.place, needed)]
        return transition, [joined]

    def _resolve(self, key: str) -> str:
        """The place or transition behind any references."""
        followed: dict[str, None] = {}
        while key not in self._resolved:
            require_known("place or transition", key, self._nodes)
            if key in followed:
                raise input_error("contradiction", f"reference {key} refers to itself")
            followed[key] = None
            if name_of(self._nodes[key]) in ("place", "transition"):
                self._resolved[key] = key
            else:
                parts(self._nodes[key], labels.COMMON)
                key = attribute(self._nodes[key], "ref")
        self._resolved |= dict.fromkeys(followed, self._resolved[key])
        return self._resolved[key]

    def _within_capacity(self, links: list[Link]) -> list[Link]:
        """A capacity is an inhibitor on each transition that adds to the place."""
        gains: dict[str, float] = defaultdict(float)
        for kind, place, weight in links:
            if place in self._capacities and kind in ("takes", "gives"):
                if weight.has_places:
                    raise unsupported(
                        f"a weight that depends on the marking, with the capacity of {place}"
                    )
                gains[place] += evaluate(weight, {}) * (1 if kind == "gives" else -1)
        rooms = {place: self._capacities[place] - it for place, it in gains.items() if it > 0}
        for place in (place for place, room in rooms.items() if room < 0):
            raise input_error("contradiction", f"it adds more to {place} than that can hold")
        return [Link("unless", place, amount(room + 1)) for place, room in rooms.items()]
