"""RINF's elements as plain objects, with every field accounted for.

A country has some hundred thousand elements, and few different ones, so each is read only once.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, lru_cache
from typing import NamedTuple

from railkernel.errors import InputError
from railkernel.formats.parsing.accounting import (
    UNHEARD_OF,
    USED,
    Account,
    Treatment,
    irrelevant,
    unread,
)
from railkernel.formats.parsing.xml import Element, name_of
from railkernel.formats.railway.era.statements import NOT_UNDERSTOOD, label
from railkernel.formats.railway.rinf import fields
from railkernel.formats.railway.rinf.folding import RUN, is_folded
from railkernel.formats.railway.rinf.given import Parameter
from railkernel.model.dates import read_date

Doubt = tuple[str, Treatment]
_BAD_DATE = UNHEARD_OF._replace(reason=NOT_UNDERSTOOD)
_SILENT = irrelevant("railkernel does not know it, and it has no value")
_DATES = ("ValidityDateStart", "ValidityDateEnd")


class Validity(NamedTuple):
    """The first and the last day on which something holds."""

    first: date = date.min
    last: date = date.max

    def has(self, day: date) -> bool:
        """Whether it holds on this day."""
        return self.first <= day <= self.last


ALWAYS = Validity()


@dataclass(eq=False, slots=True)
class Leaf:
    """An element without what it holds. Those that are spelt alike share one."""

    name: str
    validity: Validity = ALWAYS
    values: Mapping[str, str] | None = None
    """Its XML attributes, if it is used and no parameter."""
    parameter: Parameter | None = None
    """If it is a parameter from which an attribute is read."""
    doubts: tuple[Doubt, ...] = ()
    ignored: tuple[Doubt, ...] = ()
    run: tuple["Leaf", ...] = ()
    """The parameters for which it stands, in a folded document."""


_OF_TUNNELS = unread(
    "no version of it is valid on the day", "tunnel_category thermal_traction_allowed", times=False
)
_LAPSED_TUNNEL = Leaf("Tunnel", doubts=(("a tunnel", _OF_TUNNELS),))
"""A tunnel outlasts the validity of its record."""


class Node(NamedTuple):
    """An operational point, a section of line, a track, a platform or a tunnel."""

    own: Leaf
    line: int | None
    elements: list[Leaf]
    """Those of its elements that give values."""
    stated: tuple[Leaf, ...]
    """Those that are parameters in use, or have something unread."""
    parts: list["Node"]

    def value(self, name: str) -> str:
        """The value of one of its elements; empty if it has none, or two that differ."""
        found = {
            it.values.get("Value", "") for it in self.elements if it.name == name and it.values
        }
        return label(found.pop()) if len(found) == 1 else ""

    def doubts(self) -> list[Doubt]:
        """Its unread fields, without those of its parts."""
        return [it for leaf in (self.own, *self.stated) if leaf.doubts for it in leaf.doubts]

    def within(self, name: str) -> Iterator["Node"]:
        """Its parts of one kind."""
        return (it for it in self.parts if it.own.name == name)

    def tunnel_names(self) -> list[str]:
        """The names of its tunnels."""
        tunnels = (it for it in self.parts if it.own.name.endswith("Tunnel"))
        return sorted(it.value(f"{it.own.name}Identification") or "unnamed" for it in tunnels)


class Tree:
    """Reads documents into nodes. `used` has, by the name of an object, its parameters' keys."""

    def __init__(self, used: Mapping[str, Collection[str]]) -> None:
        self._used = used
        self._leaves: dict[str, dict[object, Leaf]] = {}
        self._table: dict[str, Element] = {}
        self._counts = Counter[Leaf]()
        self._has_dated_leaves = False
        self._stated_in = cache(_stated)
        self._attributes = cache(_attributes)

    def read(self, root: Element) -> Node:
        """One document. Its parts are the operational points and the sections of line."""
        self._leaves, self._table = {}, {}
        children = list(root)
        if is_folded(root):
            self._table = {str(number): it for number, it in enumerate(children.pop())}
        return self._node(root, children, "", self._leaf(root, ""))

    def first_days(self) -> set[date]:
        """The days on which something that was read starts to be valid."""
        return {leaf.validity.first for leaf in self._totals()} - {date.min}

    def on(self, node: Node, day: date) -> Node:
        """An object with only what is valid on a day."""
        parts = [self.on(it, day) for it in node.parts if it.own.validity.has(day)]
        own, line, elements, stated, _ = node
        if self._has_dated_leaves:
            elements = [it for it in elements if it.validity.has(day)]
            stated = tuple(it for it in stated if it.validity.has(day))
        kept = Node(own, line, elements, stated, parts)
        if len(parts) < len(node.parts) and set(node.tunnel_names()) - set(kept.tunnel_names()):
            return kept._replace(stated=(*stated, _LAPSED_TUNNEL))
        return kept

    def enter_irrelevant(self, account: Account) -> None:
        """Account for all that was read and has no bearing."""
        counts = Counter[Doubt]()
        for leaf, count in self._totals().items():
            for entry in leaf.ignored:
                counts[entry] += count
        for (name, treatment), count in counts.items():
            account.enter(name, treatment, count=count)

    def _totals(self) -> Counter[Leaf]:
        """How often each leaf occurs, with the runs taken apart."""
        for leaf in [it for it in self._counts if it.run]:
            self._counts.update(leaf.run * self._counts.pop(leaf))
        return self._counts

    def _node(self, element: Element, children: Iterable[Element], path: str, own: Leaf) -> Node:
        known = self._leaves.setdefault(path, {})
        leaves, parts = [], []
        for child in children:
            if (leaf := known.get(key := (child.tag, *child.items()))) is None:
                leaf = known[key] = self._new(child, path)
            if len(child):
                if (inner := f"{path}.{leaf.name}".lstrip(".")) in fields.OBJECTS:
                    parts.append(self._node(child, child, inner, leaf))
                    continue
                leaf = _with_children(leaf, child, inner)
            leaves.append(leaf)
        self._counts.update((own, *leaves))
        elements = [it for it in leaves if it.values]
        stated = self._stated_in(*[it for it in leaves if it.run or it.parameter or it.doubts])
        return Node(own, element.sourceline, elements, stated, parts)

    def _new(self, element: Element, within: str) -> Leaf:
        name, known = name_of(element), self._leaves[within]
        if name == RUN and (numbers := element.get("of", "").split()):
            for number in set(numbers).difference(known) & self._table.keys():
                known[number] = self._new(self._table[number], within)
            if all(map(known.__contains__, numbers)):
                return Leaf(name, run=tuple(map(known.__getitem__, numbers)))
        path = f"{within}.{name}".lstrip(".")
        leaf = self._leaf(element, path)
        if leaf.validity is not ALWAYS and path not in fields.OBJECTS:
            self._has_dated_leaves |= bool(leaf.values or leaf.parameter or leaf.doubts)
        return leaf

    def _leaf(self, element: Element, path: str) -> Leaf:
        values = {str(name): str(value).strip() for name, value in element.items()}
        is_used, doubts, ignored = self._attributes(path, *values)
        leaf = Leaf(name_of(element), doubts=doubts, ignored=ignored)
        if _DATES[0] in values or _DATES[1] in values:
            leaf.validity, faults = _validity(*map(values.get, _DATES))
            leaf.doubts += faults if is_used else ()
        if is_used and leaf.name.endswith("Parameter"):
            self._add_parameter(leaf, values)
        elif is_used:
            leaf.values = values
        return leaf

    def _add_parameter(self, leaf: Leaf, values: Mapping[str, str]) -> None:
        name, value = values.get("ID", ""), " ".join(values.get("Value", "").split())
        key = fields.MISSPELT.get(name.lower(), name.lower())
        applies = values.get("IsApplicable", "Y").upper()
        applies = "NYA" if applies == "Y" and not value else applies
        if key in self._used.get(leaf.name.removesuffix("Parameter"), ()):
            leaf.parameter = Parameter(key, applies, value, values.get("Set", ""))
            return
        treatment = fields.OTHER_PARAMETERS.treatment_of(key.replace(".", " ") or "?")
        name = name or "a parameter without an ID"
        if treatment.kind == "irrelevant":
            leaf.ignored += ((name, treatment),)
        elif applies in ("N", "NYA"):
            leaf.ignored += ((name, _SILENT),)
        else:
            leaf.doubts += ((name, treatment),)


def _stated(*leaves: Leaf) -> tuple[Leaf, ...]:
    return tuple(it for leaf in leaves for it in leaf.run or [leaf] if it.parameter or it.doubts)


def _attributes(path: str, *names: str) -> tuple[bool, tuple[Doubt, ...], tuple[Doubt, ...]]:
    """Whether an element with these XML attributes is used, and what is unread or irrelevant."""
    is_used = fields.ELEMENTS.treatment_of(path) is USED
    own = (f"{path}.@{it}".lstrip(".") for it in names if "XMLSchema-instance" not in it)
    found = [(it, fields.ELEMENTS.treatment_of(it)) for it in (own if is_used else [path])]
    doubts = tuple(it for it in found if it[1].kind == "unread")
    return is_used, doubts, tuple(it for it in found if it[1].kind == "irrelevant")


def _with_children(leaf: Leaf, element: Element, path: str) -> Leaf:
    """Only a parameter may hold anything: the places at which its value holds."""
    if fields.ELEMENTS.treatment_of(path) is not USED:
        return leaf
    places = (f"{path}.{name_of(it)}" for it in element)
    odd = tuple((it, UNHEARD_OF) for it in places if not it.endswith("Parameter.LocationPoint"))
    local = leaf.parameter and leaf.parameter._replace(is_local=True)
    return replace(leaf, parameter=local, doubts=leaf.doubts + odd)


@lru_cache(4096)
def _validity(*texts: str | None) -> tuple[Validity, tuple[Doubt, ...]]:
    days, faults = list(ALWAYS), []
    for index, text in enumerate(texts):
        if text:
            try:
                # XML Schema lets a date carry a time zone.
                days[index] = read_date(text[:10] if text[10:11] in ("T", "Z", "+", "-") else text)
            except InputError:
                faults.append((f"{_DATES[index]}={text}", _BAD_DATE))
    return Validity(*days), tuple(faults)
