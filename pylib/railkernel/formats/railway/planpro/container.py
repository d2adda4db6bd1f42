"""The objects of one state of a PlanPro file, and where on the track they lie."""

import re
from collections import defaultdict
from collections.abc import Iterator

from lxml import etree

from railkernel.errors import input_error, quote_value
from railkernel.formats.parsing.xml import Element, complaint, needed_at, number_at, text_at
from railkernel.formats.railway.planpro.states import State
from railkernel.formats.railway.ranges import Extent
from railkernel.model.geometry import Point

SLACK_MM = 500
"""Planners measure one place on different objects, and the figures differ by up to this."""

_CONTAINERS = {"start": "LST_Zustand_Start", "target": "LST_Zustand_Ziel"}
SIGNS = {"in": 1, "gegen": -1}


def version_of(root: Element) -> str:
    """The file's PlanPro version, which must be one that is read."""
    found = re.search(r"/PlanPro/([0-9]+\.[0-9]+)", str(root.tag))
    if found is None or found[1] not in ("1.9", "1.10"):
        name = f"PlanPro {found[1]}" if found else "PlanPro without a version"
        raise input_error("version", f"{name} cannot be read; this release reads 1.9 and 1.10")
    return found[1]


def value(element: Element, path: str) -> str | None:
    """The text of the `Wert` under this path."""
    return text_at(element, f"{path}/Wert")


def key_of(element: Element) -> str:
    """The object's GUID, in upper case."""
    return needed_at(element, "Identitaet/Wert").upper()


def label_of(element: Element) -> str | None:
    """The name that the object has in tables, or else on site."""
    names = ("Bezeichnung_Tabelle", "Bezeichnung_Aussenanlage")
    return next(filter(None, (value(element, f"Bezeichnung/{it}") for it in names)), None)


def millimetres(element: Element, path: str) -> int:
    """The length at this path, which the file gives in metres."""
    if (metres := number_at(element, f"{path}/Wert")) is None:
        raise complaint("missing-field", f"it has no {path}", element)
    return round(metres * 1000)


def speed_of(element: Element, path: str) -> float | None:
    """The speed at this path, in km/h. Zero is how the format writes "not given"."""
    speed_kmh = float(number_at(element, f"{path}/Wert") or 0)
    return speed_kmh if speed_kmh >= 1 else None


class Container:
    """The objects of one state, by kind and by GUID.

    A file has one container for each trade, and they refer to each other.
    """

    def __init__(self, root: Element, state: State) -> None:
        self._by_key: dict[str, Element] = {}
        self.by_kind: dict[str, list[Element]] = defaultdict(list)
        for holder in list(root.iter(_CONTAINERS[state])) or root.iter("LST_Zustand"):
            here: set[str] = set()
            for element in holder.iterfind("Container/*"):
                first = self._by_key.setdefault(key := key_of(element), element)
                if first is element:
                    self.by_kind[str(element.tag)].append(element)
                elif key in here or etree.tostring(first) != etree.tostring(element):
                    raise complaint("duplicate", f"{key} is given more than once", element)
                here.add(key)
        self.length_mm = {
            key_of(edge): max(1, millimetres(edge, "TOP_Kante_Allg/TOP_Laenge"))
            for edge in self.by_kind["TOP_Kante"]
        }

    def get(self, element: Element, path: str) -> Element | None:
        """The object that the reference at this path names, if the file has it."""
        return self._by_key.get((value(element, path) or "").upper())

    def referred(self, element: Element, path: str) -> Element:
        """The object that the reference at this path names, which must be in the file."""
        if (found := self.get(element, path)) is None:
            message = f"its {path} {quote_value(value(element, path) or '')} is not in the file"
            raise complaint("unknown-name", message, element)
        return found

    def references(self, element: Element) -> Iterator[Element]:
        """Every object that this one refers to."""
        for text in (it.text or "" for it in element.iter("Wert")):
            if (found := self._by_key.get(text.strip().upper(), element)) is not element:
                yield found

    def points(self, element: Element) -> list[Point]:
        """The points at which an object lies.

        One beside several tracks has a point on each. Track outside the file is passed over.
        """
        if element.tag == "Markanter_Punkt":
            element = self.referred(element, "ID_Markante_Stelle")
        found = []
        for place in element.iterchildren("Punkt_Objekt_TOP_Kante"):
            if (track := self._track(place)) and self._is_on(
                track, mm := millimetres(place, "Abstand")
            ):
                sign = SIGNS.get((value(place, "Wirkrichtung") or "").casefold(), 0)
                found.append(Point(track, self._nearest_mm(track, mm), sign))
        return found

    def extents(self, element: Element, *, whole: bool = False) -> list[Extent]:
        """The parts of tracks that an object covers.

        The value of each is its track. What lies off it is cut, unless `whole` forbids.
        """
        return [extent for extent, _ in self.directed_extents(element, whole=whole)]

    def directed_extents(
        self, element: Element, *, whole: bool = False
    ) -> list[tuple[Extent, int]]:
        """The same, each with 1 if the object runs with its track there, and -1 if against it."""
        found = []
        for part in element.iterchildren("Bereich_Objekt_Teilbereich"):
            ends = sorted(millimetres(part, it) for it in ("Begrenzung_A", "Begrenzung_B"))
            track = self._track(part)
            if whole and not (track and all(self._is_on(track, it) for it in ends)):
                raise complaint("off-track", "this does not lie on a track of the file", part)
            if track:
                a, b = (self._nearest_mm(track, it) for it in ends)
                if a != b:
                    is_against = (value(part, "Richtungsbezug") or "").casefold() == "gegen"
                    found.append((Extent(a, b, track), -1 if is_against else 1))
        return found

    def _track(self, place: Element) -> str | None:
        track = (value(place, "ID_TOP_Kante") or "").upper()
        return track if track in self.length_mm else None

    def _is_on(self, track: str, offset_mm: int) -> bool:
        return abs(self._nearest_mm(track, offset_mm) - offset_mm) <= SLACK_MM

    def _nearest_mm(self, track: str, offset_mm: int) -> int:
        return min(max(offset_mm, 0), self.length_mm[track])
