"""The nodes at which edges meet, with the speeds, clearance points and locked legs of switches."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from railkernel.errors import InputError
from railkernel.formats.parsing.accounting import at_point, unread
from railkernel.formats.parsing.xml import Element, made
from railkernel.formats.railway.planpro.container import (
    SLACK_MM,
    Container,
    key_of,
    speed_of,
    value,
)
from railkernel.formats.railway.planpro.unread import Unread
from railkernel.model.geometry import Span, TrackEnd
from railkernel.model.track import Switch

SIDES = ("links", "rechts")

_JOINTS = {"verbindung", "schnitt", "meridiansprung", "rb_grenze", "streckenwechsel"}
_KINDS = {"ende", "ende_bestdig", "spitze", *SIDES, *_JOINTS}
_MOVABLE = (
    *("betrieb", "elektrisch_ferngestellt", "elektrisch_ortsgestellt", "mechanisch_ferngestellt"),
    *("mechanisch_ortsgestellt", "nicht_stellbar", "rueckfallweiche"),
)
_WORKING = ("W_Kr_Gsp_Element_Allg/W_Kr_Gsp_Stellart", "Weiche_Element/Weiche_Betriebsart")
_MAX_CLEARANCE_MM = 1_000_000


class _Leg(NamedTuple):
    end: TrackEnd
    offset_mm: int
    kind: str
    """Its TOP_Anschluss, in lower case."""
    edge: Element


class Nodes:
    """The topological nodes, with the ends of the edges that meet at each."""

    def __init__(self, container: Container, found: Unread) -> None:
        self._container = container
        self._legs: dict[str, list[_Leg]] = defaultdict(list)
        self._at: dict[tuple[str, int], tuple[str, str]] = {}
        for edge in container.by_kind["TOP_Kante"]:
            length_mm = container.length_mm[track := key_of(edge)]
            for side, end, offset_mm in (("A", "begin", 0), ("B", "end", length_mm)):
                text = value(edge, f"TOP_Kante_Allg/TOP_Anschluss_{side}") or "nothing"
                if (kind := text.casefold()) not in _KINDS:
                    treatment = unread("no train is led over it")
                    fields = found.account.enter(f"TOP_Kante.TOP_Anschluss = {text}", treatment)
                    found.of_track[track] += at_point(fields, offset_mm, length_mm)
                if node := (value(edge, f"ID_TOP_Knoten_{side}") or "").upper():
                    at = made(TrackEnd, edge, track=track, end=end)
                    self._legs[node].append(_Leg(at, offset_mm, kind, edge))
                    self._at[track, offset_mm] = node, kind
        self.parts: dict[Element | None, list[tuple[Element, str | None]]] = defaultdict(list)
        """For each switch or crossing (W_Kr_Gsp_Element), its parts, with their nodes if any."""
        for part in container.by_kind["W_Kr_Gsp_Komponente"]:
            self.parts[container.get(part, "ID_W_Kr_Gsp_Element")].append(
                (part, self._node_of(part))
            )

    def switches(self) -> Iterator[Switch]:
        """A switch for each node that a train can pass."""
        clearances = dict(self._clearances())
        for node, legs in self._legs.items():
            connections = [
                {"a": one.end, "b": other.end, "position": min(one.kind, other.kind)}
                for one, other in combinations(legs[:4], 2)
                if _is_passable({one.kind, other.kind})
            ]
            if connections:
                points = clearances.get(node, ())
                yield made(
                    Switch, legs[0].edge, id=node, connections=connections, clearance_points=points
                )

    def passed(self, path: Sequence[Span]) -> list[tuple[str, str]]:
        """Each node that a path runs over, once with each of the two legs that it uses."""
        steps = (((a.track, a.to_mm), (b.track, b.from_mm)) for a, b in pairwise(path))
        return [self._at[end] for ends in steps for end in ends if end in self._at]

    def leg_speeds_kmh(self) -> dict[tuple[str, str], float]:
        """The speed on each leg, by its node and side."""
        return {
            (node, side): speed_kmh
            for parts in self.parts.values()
            for part, node in parts
            for side in SIDES
            if node
            and (speed_kmh := speed_of(part, f"Zungenpaar/Geschwindigkeit_{side[0].upper()}"))
        }

    def barred_legs(self, found: Unread) -> Iterator[tuple[str, int, int]]:
        """The first millimetre of each leg whose switch is fixed in the other position."""
        for switch, parts in self.parts.items():
            for field in () if switch is None else _WORKING:
                assert switch is not None
                text = value(switch, field) or "Betrieb"
                if (side := text.casefold().removeprefix("stillgelegt_")) in SIDES:
                    legs = (leg for _, node in parts for leg in self._legs.get(node or "", ()))
                    for leg in (it for it in legs if it.kind in SIDES and it.kind != side):
                        yield leg.end.track, max(leg.offset_mm - 1, 0), max(leg.offset_mm, 1)
                elif side not in _MOVABLE:
                    treatment = unread(
                        "it does not say whether it can be set", "closed", times=False
                    )
                    for part, _ in parts:
                        found.enter(part, f"{field.rpartition('/')[2]} = {text}", treatment)

    def _node_of(self, part: Element) -> str | None:
        if part.find("Zungenpaar") is None:
            return None
        for track, offset_mm, _ in self._container.points(part):
            for end_mm in (0, self._container.length_mm[track]):
                node, kind = self._at.get((track, end_mm), (None, ""))
                if abs(end_mm - offset_mm) <= SLACK_MM and kind in ("spitze", *SIDES):
                    return node
        return None

    def _clearances(self) -> Iterator[tuple[str, list[dict[str, Any]]]]:
        """The marker (Grenzzeichen) of a switch is a signal that stands beside both its legs."""
        for switch, parts in self.parts.items():
            places: dict[str, int] = {}
            for name in () if switch is None else ("ID_Grenzzeichen", "ID_Signal"):
                assert switch is not None
                # A faulty marker is reported with the other signals.
                with suppress(InputError):
                    marker = self._container.referred(switch, f"Weiche_Element/{name}")
                    places |= {it.track: it.offset_mm for it in self._container.points(marker)}
            for node in (node for _, node in parts if node):
                legs = (
                    it for it in self._legs[node] if it.kind in SIDES and it.end.track in places
                )
                distances = ((it.end, abs(places[it.end.track] - it.offset_mm)) for it in legs)
                yield (
                    node,
                    [
                        dict(end) | {"distance_mm": mm}
                        for end, mm in distances
                        if mm <= _MAX_CLEARANCE_MM
                    ],
                )


def _is_passable(kinds: set[str]) -> bool:
    return kinds <= _JOINTS or kinds in ({"spitze", "links"}, {"spitze", "rechts"})
