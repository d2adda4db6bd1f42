"""Finds the track that each unread element of an operating point touches."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from railkernel.formats.parsing.accounting import Account, at_point, on_track, unread
from railkernel.formats.parsing.xml import Element, number_at, text_at
from railkernel.formats.railway import interlocking
from railkernel.formats.railway.iss.declared import ISS
from railkernel.formats.railway.iss.layout import Layout, Node
from railkernel.model.geometry import Span, direction_of
from railkernel.model.unread import UnreadField

_TIMES_S = {
    "FstrBildezeit": interlocking.SETTING_S,
    "Fahrstrassenbildezeit": interlocking.SETTING_S,
    "FstrAufloesezeit": interlocking.RELEASE_S,
    "DwegAufloesezeit": interlocking.OVERLAP_S,
}
_APART = ("Spurplanabschnitt", "Betriebsstellenfahrweg")


class Unread:
    """The unread elements of one operating point, by track."""

    def __init__(self, layout: Layout, account: Account) -> None:
        self.account, self._layout = account, layout
        self.of_track: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.everywhere: list[UnreadField] = []
        """Those that reach beyond the operating point."""
        whole = account.of_xml(ISS, layout.element, "Spurplanbetriebsstelle", without=_APART)
        for track, nodes in layout.tracks.items():
            section = next(nodes[0].element.iterancestors("Spurplanabschnitt"))
            own = account.of_xml(ISS, section, "Spurplanabschnitt", without=["Spurplanknoten"])
            self.of_track[track] += on_track(whole + own)
        for track, name, _ in layout.faulty:
            self.of_track[track] += on_track(account.enter(name, unread("it is faulty")))
        for node in layout.nodes.values():
            fields = [*account.of_xml(ISS, node.element, node.kind), *self._by_value(node)]
            if node.kind == "Streckenklasse":
                self.everywhere += fields
            else:
                self.at(node, fields)

    def at(self, node: Node, fields: Sequence[UnreadField]) -> None:
        """Put unread fields at the place of a node."""
        length_mm = self._layout.tracks[node.track][-1].offset_mm
        direction = node.direction if node.kind.endswith(("S", "F")) else None
        self.of_track[node.track] += at_point(fields, node.offset_mm, length_mm, direction)

    def along(self, spans: Sequence[Span], fields: Sequence[UnreadField]) -> None:
        """Put unread fields on a path, in its direction."""
        for span in spans if fields else ():
            low, high = sorted((span.from_mm, span.to_mm))
            direction = "up" if direction_of(span) > 0 else "down"
            self.of_track[span.track] += on_track(fields, low, high, direction)

    def _by_value(self, node: Node) -> Iterator[UnreadField]:
        yield from slow_times(node.element, self.account)
        if (count := text_at(node.element, "AnzahlVSigBisRelevant")) not in (None, "1"):
            treatment = unread("the approach starts at the nearest distant signal", "")
            yield from self.account.enter(f"{node.kind}.AnzahlVSigBisRelevant = {count}", treatment)


def slow_times(element: Element, account: Account) -> Iterator[UnreadField]:
    """The times of the interlocking in this element that are longer than dispatching takes."""
    for child in element.iterchildren(*_TIMES_S):
        name, is_in_seconds = str(child.tag), child.get("Einheit", "s").strip() == "s"
        if not is_in_seconds or (number_at(element, name) or 0) > _TIMES_S[name]:
            yield from account.enter(f"{element.tag!s}.{name}", interlocking.SLOW_INTERLOCKING)
