"""Accounts for every field of an input: it is used, or irrelevant for a reason, or unread.

A reader declares the fields of its format as `Fields`, and shows each object to an `Account`. What
comes back are the object's unread fields, which the reader puts into the `unread_fields` of the
tracks, routes, runs or rolling stock that the object touches. An undeclared field is unread.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from railkernel.model.unread import EVERY_ATTRIBUTE, UnreadField

if TYPE_CHECKING:
    from railkernel.formats.parsing.xml import Element

_ANYWHERE, _WILDCARD = "**", re.compile(r"[*?\[]")
_SCHEMA_INSTANCE = "{http://www.w3.org/2001/XMLSchema-instance}"


class Treatment(NamedTuple):
    """What a reader does with a field."""

    kind: Literal["used", "irrelevant", "unread"]
    reason: str = ""
    attributes: tuple[str, ...] = ()
    times: bool = False


USED = Treatment("used")
UNHEARD_OF = Treatment("unread", "railkernel does not know it", EVERY_ATTRIBUTE, times=True)


def irrelevant(reason: str) -> Treatment:
    """The treatment of a field that cannot change any answer."""
    return Treatment("irrelevant", reason)


def unread(reason: str, attributes: str = "*", *, times: bool = True) -> Treatment:
    """The treatment of a field that leaves these attributes unknown, and perhaps the times."""
    return Treatment("unread", reason, tuple(attributes.split()), times)


def under(parents: str, names: str) -> str:
    """The path of each of these names within each of these parents, for `Fields`."""
    return "".join(f"{parent}.{name} " for parent in parents.split() for name in names.split())


class Fields:
    """The fields of one format, each with its treatment.

    Each treatment has its paths in one text, with spaces between them: `routes.entry_point.id`.
    Lists add no step, and an XML attribute is the step `@name`. A step may have the wildcards of
    `fnmatch`, and `**.name` is that name at any depth. An exact step wins over a wildcard.
    What lies within an irrelevant or unread field shares its treatment. What lies within a used
    one must be declared too.
    """

    def __init__(self, *declared: tuple[Treatment, str]) -> None:
        self.paths = [
            (tuple(path.split(".")), treatment)
            for treatment, paths in declared
            for path in paths.split()
        ]
        self.anywhere = {steps[1]: it for steps, it in self.paths if steps[0] == _ANYWHERE}
        self.paths = [it for it in self.paths if it[0][0] != _ANYWHERE]

    def is_used(self, name: str) -> bool:
        """Whether the objects of this name, at the top of the declarations, are read."""
        return _Place(self, "", USED, self.paths).step(name).treatment is USED

    def treatment_of(self, path: str) -> Treatment:
        """The treatment of the field at a path, for a reader that counts its fields itself."""
        return reduce(_Place.step, filter(None, path.split(".")), self._root).treatment

    @cached_property
    def _root(self) -> "_Place":
        return _Place(self, "", USED, self.paths)


class _Place:
    """A field's path, with the declarations that go on from it."""

    def __init__(
        self,
        fields: Fields,
        path: str,
        treatment: Treatment,
        onward: list[tuple[tuple[str, ...], Treatment]],
    ) -> None:
        self._fields, self._onward, self.path, self.treatment = fields, onward, path, treatment
        self._within: dict[str, _Place] = {}
        self.is_settled = treatment.kind != "used" and not onward

    def step(self, name: str) -> "_Place":
        return self._within.get(name) or self._within.setdefault(name, self._find(name))

    def _find(self, name: str) -> "_Place":
        matching = [it for it in self._onward if _fits(name, it[0][0])]
        matching.sort(key=lambda declared: declared[0][0] != name)
        onward = [(steps[1:], treatment) for steps, treatment in matching if steps[1:]]
        treatment = next((it for steps, it in matching if not steps[1:]), None)
        treatment = treatment or self._fields.anywhere.get(name)
        if treatment is None and self.treatment.kind != "used":
            treatment = self.treatment
        treatment = treatment or (USED if onward else UNHEARD_OF)
        return _Place(self._fields, f"{self.path}.{name}".removeprefix("."), treatment, onward)


def _fits(name: str, step: str) -> bool:
    """Most steps are plain names or prefixes, and need no regular expression."""
    if _WILDCARD.search(stem := step.removesuffix("*")):
        return fnmatchcase(name, step)
    return name == step if stem == step else name.startswith(stem)


@dataclass
class _Shown:
    """The names that some objects have, where they are declared, and which of them are unread."""

    places: list[_Place]
    unread: list[UnreadField]
    repeats: int = 0


class Account:
    """What became of the fields of one input that were not used, and the reader's remarks."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        """For `inspect`."""
        self.warnings: list[str] = []
        """For every command that reads the input."""
        self._counts = Counter[tuple[str, Treatment]]()
        self._roots: dict[Fields, _Place] = {}
        self._shown: dict[tuple[object, ...], _Shown] = {}

    def of_json(self, fields: Fields, value: Any, at: str = "") -> list[UnreadField]:
        """Account for a JSON value at this path. Null and empty lists state nothing."""
        return self._unread(_in_json(self._place(fields, at), value))

    def of_xml(
        self, fields: Fields, element: "Element", at: str = "", *, without: Iterable[str] = ()
    ) -> list[UnreadField]:
        """Account for an element at this path, but for descendants that are shown separately."""
        return self._unread(_in_xml(self._place(fields, at), element, frozenset(without)))

    def of_names(self, fields: Fields, names: Iterable[str], at: str = "") -> list[UnreadField]:
        """Account for the tags of an object, or for the filled columns of a row."""
        names = tuple(names)
        if shown := self._shown.get((fields, at, names)):
            shown.repeats += 1
        else:
            places = list(dict.fromkeys(map(self._place(fields, at).step, names)))
            shown = self._shown[fields, at, names] = _Shown(places, self._unread(places))
        return list(shown.unread)

    def enter(
        self, field: str, treatment: Treatment = UNHEARD_OF, *, count: int = 1
    ) -> list[UnreadField]:
        """Account for what only the reader can judge, such as a value outside an enumeration."""
        if treatment.kind == "used":
            return []
        self._counts[field := _as_name(field), treatment] += count
        if treatment.kind == "irrelevant":
            return []
        return [UnreadField(field=field, attributes=treatment.attributes, times=treatment.times)]

    def restate(self, fields: Iterable[UnreadField]) -> None:
        """Account for the unread fields that one of railkernel's own files has kept."""
        for field in fields:
            reason = "the file lists it as unread"
            self.enter(field.field, Treatment("unread", reason, field.attributes, field.times))

    def summary(self) -> dict[str, list[dict[str, Any]]]:
        """The unread and the irrelevant fields, as `inspect --json` lists them."""
        listed: dict[str, list[dict[str, Any]]] = {"unread_fields": [], "irrelevant_fields": []}
        counts = self._counts.copy()
        for shown in self._shown.values():
            for place in (it for it in shown.places if it.treatment.kind != "used"):
                counts[_as_name(place.path), place.treatment] += shown.repeats
        for (field, treatment), count in sorted(counts.items()):
            entry = {"field": field, "objects": count, "reason": treatment.reason}
            if treatment.kind == "unread":
                entry |= {"attributes": list(treatment.attributes), "times": treatment.times}
            listed[f"{treatment.kind}_fields"].append(entry)
        return listed

    def _place(self, fields: Fields, at: str) -> _Place:
        if fields not in self._roots:
            self._roots[fields] = _Place(fields, "", USED, fields.paths)
        place = self._roots[fields]
        for name in filter(None, at.split(".")):
            place = place.step(name)
        return place

    def _unread(self, places: Iterable[_Place]) -> list[UnreadField]:
        found = [it for at in dict.fromkeys(places) for it in self.enter(at.path, at.treatment)]
        return sorted(found, key=lambda entry: entry.field)


def _as_name(field: str) -> str:
    if not field.isprintable():
        field = "".join(it if it.isprintable() else "?" for it in field[:200])
    return field[:200].strip() or "a field without a name"


def unread_text(entry: Mapping[str, Any]) -> str:
    """One of the summary's unread fields, with its reason and its effect, in words."""
    names = ["every attribute" if it == "*" else it for it in entry["attributes"]]
    effect = ", ".join([*names, "times"] if entry["times"] else names)
    return (
        f"{entry['field']} is not read ({entry['reason']}); "
        f"unknown where it applies: {effect} ({entry['objects']} in the file)"
    )


def on_track(
    fields: Iterable[UnreadField],
    from_mm: int = 0,
    to_mm: int | None = None,
    direction: str | None = None,
) -> list[dict[str, Any]]:
    """Unread fields as the `unread_fields` of a track: on all of it, or between two offsets."""
    extent = {"from_mm": from_mm, "to_mm": to_mm, "direction": direction}
    return [vars(it) | extent for it in fields]


def at_point(
    fields: Iterable[UnreadField], offset_mm: int, length_mm: int, direction: str | None = None
) -> list[dict[str, Any]]:
    """The same for a point on a track. It touches what passes it, starts at it or ends at it."""
    offset_mm = min(offset_mm, length_mm)
    return on_track(fields, max(offset_mm - 1, 0), min(offset_mm + 1, length_mm), direction)


def distinct(ranges: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """The unread fields of a track without repeats."""
    return list({tuple(it.values()): it for it in ranges}.values())


def _in_json(root: _Place, document: Any) -> Iterator[_Place]:
    waiting = [(root, document)]
    while waiting:
        place, value = waiting.pop()
        if value is None or value in ([], {}):
            continue
        if place.is_settled:
            yield place
        elif isinstance(value, Mapping):
            waiting += [(place.step(name), it) for name, it in value.items()]
        elif isinstance(value, list):
            waiting += [(place, it) for it in value]
        elif place.treatment is not USED:
            yield place


def _in_xml(root: _Place, top: "Element", without: frozenset[str]) -> Iterator[_Place]:
    from railkernel.formats.parsing.xml import name_of

    waiting = [(root, top)]
    while waiting:
        place, element = waiting.pop()
        if place.is_settled:
            yield place
            continue
        if place.treatment is not USED and len(element) == 0:
            yield place
        for name in map(str, element.keys()):
            if not name.startswith(_SCHEMA_INSTANCE):
                yield place.step("@" + name.rpartition("}")[2])
        named = ((name_of(it), it) for it in element)
        waiting += [(place.step(name), it) for name, it in named if name not in without]
