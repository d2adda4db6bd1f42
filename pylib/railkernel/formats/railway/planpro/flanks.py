"""Flank protection: the switches that a route locks beside it, and the track that must be clear."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from railkernel.formats.parsing.accounting import unread
from railkernel.formats.parsing.xml import Element
from railkernel.formats.railway.planpro.container import Container, value
from railkernel.formats.railway.planpro.switches import SIDES, Nodes
from railkernel.formats.railway.planpro.unread import Unread
from railkernel.model.geometry import Location, Span, lies_on

_LEGS = ("", "spitze", *SIDES)
_REFERENCES = (
    *("ID_Anforderer_Element", "ID_Fla_W_Gsp_Element"),
    *("ID_Fla_Weitergabe_L", "ID_Fla_Weitergabe_R"),
)


class Flanks:
    """The measures (Fla_Schutz) that each switch and crossing asks for when a train passes it."""

    def __init__(self, container: Container, nodes: Nodes, found: Unread) -> None:
        self._container, self._nodes = container, nodes
        self._of_leg: dict[tuple[str, str], list[Element]] = defaultdict(list)
        self._of_crossing: dict[str, list[tuple[Location, Element]]] = defaultdict(list)
        for measure in container.by_kind["Fla_Schutz"]:
            for field in self._faults(measure):
                found.enter(measure, field, unread("the flank protection cannot be followed", ""))
            side = (value(measure, "Fla_Schutz_Anforderer/Fahrt_Ueber") or "").casefold()
            for part, node in self._parts(measure, "Fla_Schutz_Anforderer/ID_Anforderer_Element"):
                if node:
                    self._of_leg[node, side] += [measure] if side in SIDES else []
                elif part.find("Kreuzung") is not None:
                    for track, offset_mm, _ in container.points(part):
                        self._of_crossing[track].append(
                            (Location(track=track, offset_mm=offset_mm), measure)
                        )
        self._shared = {
            container.get(it, "ID_W_Element"): it for it in container.by_kind["Fla_Zwieschutz"]
        }
        self._sections: dict[Element | None, list[Element]] = defaultdict(list)
        for link in container.by_kind["Fla_Freimelde_Zuordnung"]:
            detection = container.get(link, "ID_FMA_Anlage")
            section = None if detection is None else container.get(detection, "ID_Gleis_Abschnitt")
            if section is not None and value(link, "Fla_Raum_Freimeldung") not in ("false", "0"):
                self._sections[container.get(link, "ID_Fla_Schutz")].append(section)

    def of_route(self, path: Sequence[Span]) -> dict[str, Any]:
        """The fields `flank_switches` and `flank_areas` of the route along this path.

        A crossing does not say which of its tracks is left, so the measures for both count.
        """
        passed = self._nodes.passed(path)
        waiting = [measure for leg in passed for measure in self._of_leg.get(leg, ())]
        for span in path:
            waiting += (it for at, it in self._of_crossing.get(span.track, ()) if lies_on(at, span))
        measures: dict[Element, None] = {}
        locks: set[tuple[str, str]] = set()
        while waiting:
            if (measure := waiting.pop()) not in measures:
                measures[measure] = None
                own, onward = self._demands(measure)
                locks.update(own)
                waiting += (it for it in onward if it is not None)
        sections = (section for it in measures for section in self._sections.get(it, ()))
        areas = sorted({extent for it in sections for extent in self._container.extents(it)})
        on_route = {node for node, _ in passed}
        return {
            "flank_switches": [
                {"switch": node, "position": side}
                for node, side in sorted(locks)
                if node not in on_route
            ],
            "flank_areas": [{"track": it, "from_mm": a, "to_mm": b} for a, b, it in areas],
        }

    def _demands(self, measure: Element) -> tuple[list[tuple[str, str]], list[Element | None]]:
        """The nodes that a measure locks, with their sides, and those that it hands on to."""
        get, reference = self._container.get, "Fla_Schutz_W_Gsp/ID_Fla_W_Gsp_Element"
        onward = [get(measure, f"Fla_Schutz_Weitergabe/ID_Fla_Weitergabe_{it}") for it in "LR"]
        side = (value(measure, "Fla_Schutz_W_Gsp/Fla_W_Lage") or "").casefold()
        if side not in SIDES or (switch := get(measure, reference)) is None:
            return [], onward
        # A switch that two routes may want in opposite positions says which of them gets it.
        if (shared := self._shared.get(switch)) is not None:
            letter = side[0].upper()
            onward.append(get(shared, f"Fla_Zwieschutz_Element/ID_Fla_Schutz_{letter}"))
            action = value(shared, f"Fla_Zwieschutz_Element/Massnahme_{letter}") or ""
            if action.casefold() in ("fernschutz", "verzicht"):
                return [], onward
        return [(node, side) for _, node in self._parts(measure, reference) if node], onward

    def _faults(self, measure: Element) -> Iterator[str]:
        """The fields of a measure that name no side, or something that the file lacks."""
        for field in measure.iter("Fahrt_Ueber", "Fla_W_Lage"):
            if (text := (field.findtext("Wert") or "").strip()).casefold() not in _LEGS:
                yield f"{field.tag!s} = {text}"
        for field in measure.iter(*_REFERENCES):
            path = f"*/{field.tag!s}"
            if value(measure, path) and self._container.get(measure, path) is None:
                yield str(field.tag)

    def _parts(self, measure: Element, reference: str) -> Iterator[tuple[Element, str | None]]:
        if (switch := self._container.get(measure, reference)) is not None:
            yield from self._nodes.parts.get(switch, ())
