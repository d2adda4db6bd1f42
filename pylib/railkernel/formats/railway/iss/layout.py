"""One operating point's sections as tracks, with their nodes and the links between their ends."""

import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from railkernel.errors import InputError, Problems, quote_value
from railkernel.formats.parsing.xml import Element, child_at, complaint, made, needed_at, text_at
from railkernel.model.delivery import Border
from railkernel.model.geometry import Direction, Point, TrackEnd
from railkernel.model.track import Switch

SIGNALS = {"Hauptsignal": "main", "Vorsignal": "distant", "Schutzsignal": "shunting"}

_KM = r"(-?[0-9]{1,5}(?:[.,][0-9]{1,9})?)"
_KILOMETRAGE = re.compile(rf"{_KM}(?: ?\+ ?{_KM})?")
_POSITIONS = {
    "Stamm": "Stamm",
    "Abzweig": "Abzweig",
    "NachbarGeradeaus": "Stamm",
    "NachbarAbzweig": "Abzweig",
    "Partnerknoten": None,
    "Partner": None,
}


class Node(NamedTuple):
    """A node of the track plan (Spurplanknoten), placed on its track."""

    id: str
    track: str
    offset_mm: int
    element: Element

    @property
    def kind(self) -> str:
        """The node's tag, such as HauptsignalS."""
        return str(self.element.tag)

    @property
    def direction(self) -> Direction:
        """The direction that it applies to: its kind ends in S for up, or F for down."""
        return "up" if self.kind.endswith("S") else "down"


class Link(NamedTuple):
    """A connection from the end of one section to the end of another."""

    onward: Node
    position: str | None
    """Stamm or Abzweig; `None` at a plain joint."""


class _Placed(NamedTuple):
    at_mm: int
    element: Element


class Layout:
    """The track plan of one operating point (Spurplanbetriebsstelle)."""

    def __init__(self, element: Element) -> None:
        self.element, self.name = element, needed_at(element, "Betriebsstelle")
        self.nodes: dict[str, Node] = {}
        self.tracks: dict[str, list[Node]] = {}
        """The nodes of each, by rising kilometres."""
        self.links: dict[str, list[Link]] = defaultdict(list)
        self.faulty: list[tuple[str, str, InputError]] = []
        """The signals that are left out, each with its track, its name and the cause."""
        problems = Problems()
        for section in element.iter("Spurplanabschnitt"):
            with problems.at():
                self._add(section)
        problems.raise_any()
        for nodes in self.tracks.values():
            for end in (nodes[0], nodes[-1]):
                with problems.at():
                    self._link(end)
        problems.raise_any()

    def key(self, node: Node) -> str:
        """The node's id in the network, where ids are unique across operating points."""
        return f"{self.name}/{node.id}"

    def of_kind(self, *beginnings: str) -> list[Node]:
        """The nodes whose kind begins with one of these."""
        return [it for it in self.nodes.values() if it.kind.startswith(beginnings)]

    def referred(self, reference: Element) -> Node:
        """The node that an element names by its ID."""
        node = self.nodes.get(name := reference.get("ID", "").strip())
        if node is None:
            raise complaint(
                "unknown-name", f"{self.name} has no node {quote_value(name)}", reference
            )
        return node

    def leaving(self, end: Node) -> Point:
        """The point at which a train runs off a track by this end node."""
        return Point(end.track, end.offset_mm, 1 if end is self.tracks[end.track][-1] else -1)

    def track_end(self, end: Node) -> TrackEnd:
        """The model's name for the track end at this node."""
        return TrackEnd(track=end.track, end="end" if self.leaving(end).direction > 0 else "begin")

    def switches(self) -> Iterator[Switch]:
        """The switches of this operating point.

        A switch is a group of linked ends. The two straights of a crossing are one switch.
        """
        seen: set[str] = set()
        for first in list(self.links):
            members, waiting = [], [self.nodes[first]]
            while waiting:
                if (node := waiting.pop()).id not in seen:
                    seen.add(node.id)
                    members.append(node)
                    waiting += [link.onward for link in self.links[node.id]]
                    main = node.element.iterchildren("HauptknotenAnfang", "HauptknotenEnde")
                    waiting += map(self.referred, main)
            if members:
                connections = [
                    {"a": self.track_end(member), "b": self.track_end(onward), "position": position}
                    for member in sorted(members, key=lambda member: member.id)
                    for onward, position in sorted(
                        self.links[member.id], key=lambda link: link.onward.id
                    )
                    if member.id < onward.id
                ]
                key = self.key(min(members, key=lambda member: member.id))
                yield made(Switch, members[0].element, id=key, connections=connections)

    def borders(self) -> Iterator[Border]:
        """The borders to neighbouring operating points.

        Two meet if they name each other, and agree on line, track and kilometre.
        """
        for nodes in self.tracks.values():
            for end in (it for it in (nodes[0], nodes[-1]) if it.kind == "Betriebsstellengrenze"):
                sides = "-".join(sorted((self.name, text_at(end.element, "PartnerBtrst") or "")))
                section = next(end.element.iterancestors("Spurplanabschnitt"))
                track = f"{text_at(section, 'Strecke')}-{text_at(end.element, 'Gleiskennzeichen')}"
                meets = f"{sides} {track} at {_kilometrage_mm(end.element) / 1000:.10g} m".upper()
                yield made(
                    Border, end.element, id=self.key(end), end=self.track_end(end), meets=meets
                )

    def _add(self, section: Element) -> None:
        listed = child_at(section, "Spurplanknoten")
        elements = [] if listed is None else list(listed)
        if len(elements) < 2:
            raise complaint("missing-field", "a section needs a node at each end", section)
        if _kilometrage_mm(elements[0]) > _kilometrage_mm(elements[-1]):
            elements.reverse()
        first, last = (_Placed(_kilometrage_mm(it), it) for it in (elements[0], elements[-1]))
        track, nodes = f"{self.name}/{needed_at(first.element, 'ID')}", []
        inner = self._placed(track, elements[1:-1], range(first.at_mm, last.at_mm + 1))
        for at_mm, element in (first, *sorted(inner, key=lambda node: node.at_mm), last):
            # A section of no length gets a millimetre, since a span needs one.
            offset_mm = max(at_mm - first.at_mm, 1 if element is last.element else 0)
            nodes.append(node := Node(needed_at(element, "ID"), track, offset_mm, element))
            if self.nodes.setdefault(node.id, node) is not node:
                raise complaint("duplicate", f"node {node.id} is given more than once", element)
        self.tracks[track] = nodes

    def _placed(self, track: str, elements: list[Element], extent_mm: range) -> Iterator[_Placed]:
        for element in elements:
            try:
                needed_at(element, "ID")
                if (at_mm := _kilometrage_mm(element)) not in extent_mm:
                    raise complaint("off-track", "it lies beyond the ends of its section", element)
                yield _Placed(at_mm, element)
            except InputError as error:
                if not str(element.tag).startswith(tuple(SIGNALS)):
                    raise
                name = element.findtext("Name") or element.findtext("ID") or ""
                self.faulty.append((track, f"signal {name.strip()} of {self.name}", error))

    def _link(self, end: Node) -> None:
        for reference in end.element.iterchildren(*_POSITIONS):
            other, position = self.referred(reference), _POSITIONS[str(reference.tag)]
            nodes = self.tracks[other.track]
            if other is end or other not in (nodes[0], nodes[-1]):
                message = f"node {other.id} is not the end of a section"
                raise complaint("broken-path", message, reference)
            # The toe of a switch says which of its legs is which.
            if position or not end.kind.startswith("Weiche"):
                for near, far in ((end, other), (other, end)):
                    if not any(link.onward is far for link in self.links[near.id]):
                        self.links[near.id].append(Link(far, position))


def _kilometrage_mm(node: Element) -> int:
    """The node's position on its line.

    Such as 36,930, or 36,9+0,130 where the line is longer than its posts say.
    """
    match = _KILOMETRAGE.fullmatch(text := needed_at(node, "Kilometrierung"))
    if match is None:
        raise complaint("bad-value", f"{quote_value(text)} is not a kilometre such as 36,930", node)
    return round(sum(Fraction(it.replace(",", ".")) for it in match.groups("0")) * 10**6)
