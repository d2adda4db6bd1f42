"""Finds the tracks and routes that each unread field of RailJSON infrastructure touches."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from railkernel.formats.parsing.accounting import Account, at_point, on_track
from railkernel.formats.railway.railjson.declared import INFRASTRUCTURE
from railkernel.formats.railway.railjson.fields import Infra
from railkernel.formats.railway.railjson.layout import DIRECTIONS, SIGN, Layout
from railkernel.model.unread import UnreadField


class Unread:
    """The unread fields of an infrastructure, by track and by route."""

    def __init__(self, document: Mapping[str, Any], layout: Layout, account: Account) -> None:
        self.of_track: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.of_route: dict[str, list[UnreadField]] = defaultdict(list)
        self._length_mm = layout.length_mm
        everywhere: dict[UnreadField, None] = {}
        for kind, entries in document.items():
            for entry in entries if isinstance(entries, list) else [entries]:
                fields = account.of_json(INFRASTRUCTURE, {kind: entry})
                name = str(entry.get("id")).strip() if isinstance(entry, dict) else None
                if not fields:
                    continue
                if kind == "track_sections" and name:
                    self.of_track[name] += on_track(fields)
                elif kind == "routes" and name:
                    self.of_route[name] += fields
                elif kind == "extended_switch_types":
                    switches = (it for it in document.get("switches") or () if isinstance(it, dict))
                    self.place(fields, [it for it in switches if it.get("switch_type") == name])
                elif not self.place(fields, entry) and kind not in Infra.model_fields:
                    everywhere |= dict.fromkeys(fields)
        for track in layout.length_mm if everywhere else ():
            self.of_track[track] += on_track(everywhere)

    def place(self, fields: Sequence[UnreadField], entry: Any) -> bool:
        """Put the fields wherever a JSON object says that it lies, and tell whether it says so."""
        places = [it for it in _objects(entry) if str(it.get("track")).strip() in self._length_mm]
        for place in places:
            track = str(place["track"]).strip()
            self.of_track[track] += _located(fields, place, self._length_mm[track])
        return bool(places)


def _located(
    fields: Sequence[UnreadField], place: Mapping[str, Any], length_mm: int
) -> list[dict[str, Any]]:
    def offset_mm(name: str) -> int | None:
        metres = place.get(name)
        is_on = isinstance(metres, int | float) and 0 <= metres <= 10**7
        return min(round(place[name] * 1000), length_mm) if is_on else None

    direction = DIRECTIONS[SIGN.get(str(place.get("direction")), 0)]
    from_mm, to_mm = offset_mm("begin"), offset_mm("end")
    if from_mm is not None and to_mm is not None and from_mm < to_mm:
        return on_track(fields, from_mm, to_mm, direction)
    at_mm = {"BEGIN": 0, "END": length_mm}.get(str(place.get("endpoint")), offset_mm("position"))
    return on_track(fields) if at_mm is None else at_point(fields, at_mm, length_mm, direction)


def _objects(document: Any) -> Iterator[dict[str, Any]]:
    waiting = [document]
    while waiting:
        if isinstance(value := waiting.pop(), dict):
            yield value
            waiting += value.values()
        elif isinstance(value, list):
            waiting += value
