"""Finds the track that each unread field of a PlanPro object touches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from railkernel.errors import InputError
from railkernel.formats.parsing.accounting import Account, Treatment, at_point, on_track
from railkernel.formats.parsing.xml import Element
from railkernel.formats.railway.planpro.container import Container, key_of
from railkernel.formats.railway.planpro.declared import PLANPRO
from railkernel.model.unread import UnreadField

_OF_ROUTES = ("Fstr_Zug_Rangier", "Fstr_Fahrweg", "Fstr_DWeg")
_MAX_STEPS = 3


class Unread:
    """The unread fields of one state, by track, and by GUID for the parts of routes."""

    def __init__(self, container: Container, account: Account) -> None:
        self.account, self._container = account, container
        self.of_track: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.of_route_part: dict[str, list[UnreadField]] = defaultdict(list)
        everywhere: dict[UnreadField, None] = {}
        for kind, elements in list(container.by_kind.items()):
            for element in elements:
                fields = account.of_xml(PLANPRO, element, kind)
                if kind in _OF_ROUTES:
                    self.of_route_part[key_of(element)] += fields
                elif fields and not self.place(element, fields) and not PLANPRO.is_used(kind):
                    everywhere |= dict.fromkeys(fields)
        for track in container.length_mm if everywhere else ():
            self.of_track[track] += on_track(everywhere)

    def enter(self, element: Element, field: str, treatment: Treatment) -> None:
        """Enter a field of this object whose value is not understood."""
        self.place(element, self.account.enter(f"{element.tag!s}.{field}", treatment))

    def place(self, element: Element, fields: Sequence[UnreadField]) -> bool:
        """Put fields where an object lies, or else the nearest objects that it is linked with.

        Returns whether there is such a place.
        """
        nearest, seen = [element], {element}
        for _ in range(_MAX_STEPS):
            if places := [place for it in nearest for place in self._places(it, fields)]:
                for track, ranges in places:
                    self.of_track[track] += ranges
                return True
            nearest = list(dict.fromkeys(it for it in self._linked(nearest) if it not in seen))
            seen.update(nearest)
        return False

    def _places(
        self, element: Element, fields: Sequence[UnreadField]
    ) -> list[tuple[str, list[dict[str, Any]]]]:
        container = self._container
        if element.tag == "TOP_Kante":
            return [(key_of(element), on_track(fields))]
        try:
            extents, points = container.extents(element), container.points(element)
        except InputError:
            extents, points = [], []
        return [(it.value, on_track(fields, it.from_mm, it.to_mm)) for it in extents] + [
            (track, at_point(fields, offset_mm, container.length_mm[track]))
            for track, offset_mm, _ in points
        ]

    def _linked(self, elements: Iterable[Element]) -> Iterator[Element]:
        for element in elements:
            yield from self._container.references(element)
            yield from self._referring.get(element, ())

    @cached_property
    def _referring(self) -> dict[Element, list[Element]]:
        referring = defaultdict(list)
        for elements in self._container.by_kind.values():
            for element in elements:
                for target in self._container.references(element):
                    referring[target].append(element)
        return referring
