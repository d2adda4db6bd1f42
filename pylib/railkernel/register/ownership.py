"""Splits a delivery into keys and contents, and says which of them the deliverer owns."""

import re
from collections.abc import Sequence
from functools import cache

from pydantic_core import to_json

from railkernel.criteria.attributes import Vocabulary
from railkernel.errors import Problems, input_error, quote_value, require_known
from railkernel.model.delivery import KINDS, Delivery, Item, key_of
from railkernel.model.policy import Policy
from railkernel.model.record import content
from railkernel.model.track import Track
from railkernel.model.train import stated_fields
from railkernel.register.records import Records, canonical


def split(delivery: Delivery, deliverer: str, policy: Policy, vocabulary: Vocabulary) -> Records:
    """The records of a delivery, each marked as the deliverer's own or a neighbour's."""
    owners = _Owners(delivery.items, policy)
    records: dict[tuple[str, str], tuple[bool, str]] = {}
    problems = Problems()
    for item in delivery.items:
        with problems.at():
            name, text = _keyed(item, policy)
            if name in records:
                raise input_error("duplicate", f"{name[0]} {name[1]} is given more than once")
            records[name] = (owners.of(item) in (None, deliverer), text)
        if isinstance(item.value, Track):
            with problems.at(f"track {item.value.id}"):
                for values in (item.value.attributes, *(it.attributes for it in item.value.ranges)):
                    vocabulary.read_row("track", values)
    problems.raise_any()
    if not any(is_own and kind != "traction_unit" for (kind, _), (is_own, _) in records.items()):
        raise input_error("not-owner", f"{deliverer} owns nothing in this delivery")
    return records


def _keyed(item: Item, policy: Policy) -> tuple[tuple[str, str], str]:
    if item.kind == "traction_unit":
        return (item.kind, key_of(item.value)), to_json(stated_fields(item.value)).decode()
    if item.kind in KINDS:
        return (item.kind, key_of(item.value)), content(item.value)
    require_known("class", item.kind, policy.classes)
    field = policy.classes[item.kind].key
    key = item.value.get(field)
    if type(key) not in (str, int) or not (0 < len(str(key)) <= 200 and str(key).isprintable()):
        raise input_error(
            "bad-value", f"each {item.kind} needs a name as its {field}, not {quote_value(key)}"
        )
    try:
        return (item.kind, str(key)), canonical(item.value)
    except (ValueError, TypeError) as error:
        raise input_error("bad-value", f"{item.kind} {key} is not JSON: {error}") from None


class _Owners:
    """Finds owners. The policy outranks the file, so that nobody can claim what is another's."""

    def __init__(self, items: Sequence[Item], policy: Policy) -> None:
        self._patterns = {
            owner: re.compile("|".join(re.escape(it).replace(r"\*", ".*") for it in names))
            for owner, names in policy.owners.items()
        }
        self._ruled = cache(self._matching)
        self._classes = policy.classes
        self._stated = {
            (it.kind, it.value.id): it.owner for it in items if it.owner and it.kind in KINDS
        }
        self._points: dict[str, str] = {}
        for item in items:
            if item.kind in ("operating_point", "station_path"):
                point = getattr(item.value, "operating_point", item.value.id)
                self._points |= dict.fromkeys(KINDS[item.kind].tracks(item.value), point)
        for item in items:
            if isinstance(item.value, Track) and item.value.operating_point:
                self._points[item.value.id] = item.value.operating_point

    def of(self, item: Item) -> str | None:
        """An object's owner. What lies on several tracks belongs with the last of them."""
        if not self._patterns and not self._stated:
            return item.owner
        names = self._places(item)
        ruled = (self._ruled(name) for _, name in names)
        return next(filter(None, (*ruled, item.owner, *map(self._stated.get, names))), None)

    def _places(self, item: Item) -> list[tuple[str, str]]:
        if item.kind in ("operating_point", "control_area"):
            return [(item.kind, item.value.id)]
        if item.kind == "traction_unit":
            return []
        if item.kind == "station_path":
            return [("operating_point", item.value.operating_point)]
        if item.kind in KINDS:
            places = [("track", list(KINDS[item.kind].tracks(item.value))[-1])]
        else:
            references = self._classes[item.kind].references.items()
            places = [
                (kind, str(item.value[field]))
                for field, kind in references
                if kind in ("track", "operating_point") and field in item.value
            ]
        tracks = (name for kind, name in places if kind == "track" and name in self._points)
        return [*places, *(("operating_point", self._points[it]) for it in tracks)]

    def _matching(self, name: str) -> str | None:
        owners = [owner for owner, pattern in self._patterns.items() if pattern.fullmatch(name)]
        if len(owners) > 1:
            raise input_error("ambiguous", f"the policy gives {name} to {' and '.join(owners)}")
        return owners[0] if owners else None
