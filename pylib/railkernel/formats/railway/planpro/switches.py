"""The nodes at which edges meet, and the speeds through them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from railkernel.formats.parsing.xml import Element, made, number_at
from railkernel.formats.railway.planpro.container import SLACK_MM, Container, key_of, value
from railkernel.model.geometry import TrackEnd
from railkernel.model.track import Switch

_JOINTS = ("verbindung", "schnitt", "meridiansprung")
_PASSABLE = ({"spitze", "links"}, {"spitze", "rechts"}, *({it} for it in _JOINTS))


class Nodes:
    """The topological nodes, with the ends of the edges that meet at each."""

    def __init__(self, container: Container) -> None:
        self._container = container
        self._ends: dict[str, list[tuple[TrackEnd, str, Element]]] = defaultdict(list)
        self._node_at: dict[tuple[str, str], str] = {}
        for edge in container.by_kind["TOP_Kante"]:
            for side, end in (("A", "begin"), ("B", "end")):
                if node := (value(edge, f"ID_TOP_Knoten_{side}") or "").upper():
                    leg = (value(edge, f"TOP_Kante_Allg/TOP_Anschluss_{side}") or "").casefold()
                    at = made(TrackEnd, edge, track=key_of(edge), end=end)
                    self._ends[node].append((at, leg, edge))
                    self._node_at[at.track, end] = node

    def switches(self) -> Iterator[Switch]:
        """A switch for each node that a train can pass."""
        for node, ends in self._ends.items():
            connections = [
                {"a": a, "b": b, "position": min(one, other)}
                for (a, one, _), (b, other, _) in combinations(ends[:4], 2)
                if {one, other} in _PASSABLE
            ]
            if connections:
                yield made(Switch, ends[0][2], id=node, connections=connections)

    def leg_speeds_kmh(self) -> dict[tuple[str, int], float]:
        """The speed on each leg, by the track and offset at which it meets its switch."""
        speeds, length_mm = {}, self._container.length_mm
        for part in self._container.by_kind["W_Kr_Gsp_Komponente"]:
            for track, offset_mm, _ in self._container.points(part)[:1]:
                near = {"begin": offset_mm, "end": length_mm[track] - offset_mm}
                nodes = (self._node_at.get((track, it), "") for it in near if near[it] <= SLACK_MM)
                for at, leg, _ in self._ends.get(next(nodes, ""), ()):
                    path = f"Zungenpaar/Geschwindigkeit_{leg[:1].upper()}/Wert"
                    if leg in ("links", "rechts") and (kmh := number_at(part, path) or 0) > 0:
                        end_mm = length_mm[at.track] if at.end == "end" else 0
                        speeds[at.track, end_mm] = float(kmh)
        return speeds
