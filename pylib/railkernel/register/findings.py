"""What the register's queries return."""

import json
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from railkernel.register.results import flat, iso
from railkernel.register.versions import Version, period_text


class RegisterObject(NamedTuple):
    """One track, signal, route or other object, as the register holds it."""

    kind: str
    """Its class, such as `track`."""
    key: str
    """Its key within the class, as a rule its id."""
    owner: str
    """Who delivered it."""
    version: int
    """The number of the version that it comes from."""
    text: str
    """Its content as JSON text."""

    @property
    def content(self) -> dict[str, Any]:
        """Its fields. Those at their defaults are left out."""
        value: dict[str, Any] = json.loads(self.text)
        return value

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            Its class, key, owner, version and content.
        """
        origin = {"owner": self.owner, "version": self.version}
        return {"kind": self.kind, "key": self.key, **origin, "content": self.content}

    def __repr__(self) -> str:
        return f"<RegisterObject: {self}>"

    def __str__(self) -> str:
        return f"{self.kind} {self.key} of {self.owner}, from version {self.version}"


class Inconsistency(NamedTuple):
    """Something in the register that does not fit the rest."""

    check: str
    """`dangling`, `border`, `overlap`, `invalid`, `duplicate`, or the name of a check of yours."""
    kind: str
    """The class of the object concerned."""
    key: str
    """The key of that object."""
    message: str
    """What is wrong, in words."""

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            Its four fields, by name.
        """
        return self._asdict()

    def __str__(self) -> str:
        return f"{self.check}: {self.kind} {self.key}: {self.message}"


class Difference(NamedTuple):
    """An object that was added, removed or changed between two instants."""

    kind: str
    """Its class."""
    key: str
    """Its key."""
    before: RegisterObject | None
    """The object at the first instant; `None` if it was added."""
    after: RegisterObject | None
    """The object at the second instant; `None` if it was removed."""
    fields: tuple[str, ...]
    """The fields that changed, if it exists at both."""

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            One item of what `register diff --json` lists.
        """
        return {
            "kind": self.kind,
            "key": self.key,
            "before": self.before and self.before.to_dict(),
            "after": self.after and self.after.to_dict(),
            "fields": list(self.fields),
        }

    def __repr__(self) -> str:
        return f"<Difference: {str(self)[:180]}>"

    def __str__(self) -> str:
        return f"{self.kind} {self.key}: {change_text(self.before, self.after)}"


class ObjectState(NamedTuple):
    """What one object is during one period."""

    valid_from: datetime
    """The start of the period."""
    valid_until: datetime | None
    """Its end; `None` if it is open."""
    object: RegisterObject | None
    """The object; `None` if it does not exist then."""

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            One item of what `register history --json` lists.
        """
        period = {"valid_from": iso(self.valid_from), "valid_until": iso(self.valid_until)}
        return {**period, "object": self.object and self.object.to_dict()}

    def __repr__(self) -> str:
        return f"<ObjectState: {self}>"

    def __str__(self) -> str:
        return f"{period_text(self.valid_from, self.valid_until)}: {self.object or 'absent'}"


class VersionPeriod(NamedTuple):
    """A period during which the same versions are in force."""

    valid_from: datetime
    """The start of the period."""
    valid_until: datetime | None
    """Its end; `None` if it is open."""
    versions: tuple[Version, ...]
    """The versions and restrictions in force."""

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            The period, with the numbers of its versions.
        """
        period = {"valid_from": iso(self.valid_from), "valid_until": iso(self.valid_until)}
        return {**period, "versions": [it.number for it in self.versions]}

    def __repr__(self) -> str:
        period = period_text(self.valid_from, self.valid_until)
        return f"<VersionPeriod {period}: {len(self.versions)} versions>"

    def __str__(self) -> str:
        numbers = ", ".join(str(it.number) for it in self.versions)
        return f"{period_text(self.valid_from, self.valid_until)}: versions {numbers or 'none'}"


def differing(one: RegisterObject, other: RegisterObject) -> list[str]:
    """The names of the fields in which two objects differ."""
    left, right = one.content, other.content
    return [name for name in left | right if left.get(name) != right.get(name)]


def change_text(before: RegisterObject | None, after: RegisterObject | None) -> str:
    """What happened to an object, in a few words."""
    if before is None or after is None:
        return "removed" if before else "added"
    changes = list(_changes(before.content, after.content))
    return ", ".join(changes) or f"owner {before.owner} → {after.owner}"


def _changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    """Each field that differs, with both values if they are short, also within attributes."""
    for name in {**old, **new}:
        values = old.get(name), new.get(name)
        if values[0] == values[1]:
            continue
        if name in ("attributes", "section"):
            yield from _changes(values[0] or {}, values[1] or {})
        elif all(map(_is_short, values)):
            texts = ("; ".join(map(str, it)) or "none" if type(it) is list else it for it in values)
            yield "{} {} → {}".format(name, *texts)
        else:
            yield name


def _is_short(value: object) -> bool:
    if isinstance(value, list):
        return len(value) <= 8 and all(isinstance(it, str | int) for it in value)
    return not isinstance(value, dict)


def state_record(state: ObjectState) -> dict[str, Any]:
    """One period of an object's history as a row of a table."""
    fields = state.to_dict()
    absent = dict.fromkeys(("kind", "key", "owner", "version", "content"))
    found = fields.pop("object") or absent
    return flat(fields | found)


def difference_record(difference: Difference) -> dict[str, Any]:
    """A difference as a row of a table."""
    change = change_text(difference.before, difference.after)
    return flat(difference.to_dict()) | {"change": change}
