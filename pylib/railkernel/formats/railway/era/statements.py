"""What a register states about one object: attributes, and what was not understood."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from railkernel.formats.parsing.accounting import Account, Treatment, irrelevant, unread
from railkernel.model.record import Value
from railkernel.model.unread import UnreadField

NOT_UNDERSTOOD = "the value is not understood"
SPEED = ""
"""In place of an attribute's name: what is in doubt is a speed."""

_NUMBER = re.compile(r"[+-]?[0-9]{1,12}([.,][0-9]{1,18})?")
_THOUSANDS = re.compile(r"\+?[1-9][0-9]{0,2}[.,][0-9]{3}")
_STANDARD = frozenset(
    {"*", "track_gauges", "loading_gauge", "loading_gauges", "line_category", "power_systems"}
    | {"neutral_section", "protection", "length", "mass", "axle_load", "mass_per_metre"}
    | {"traction", "carries_passengers", "freight", "tilting"}
    | {"min_platform_height", "max_platform_height"}
)
"""Of the attributes that these readers state, those that every catalogue has."""


class NotUnderstood(Exception):
    """A field, with its value, from which no attribute follows."""

    def __init__(self, field: str, reason: str = NOT_UNDERSTOOD) -> None:
        super().__init__(field, reason)


@dataclass
class Statements:
    """The attributes of one object, and the fields that leave some of them unknown."""

    attributes: dict[str, Value] = field(default_factory=dict)
    doubts: list[tuple[str, Treatment]] = field(default_factory=list)

    def state(self, **values: Value) -> None:
        """Add attributes. `None` states nothing."""
        self.attributes.update({name: it for name, it in values.items() if it is not None})

    @contextmanager
    def about(self, names: str) -> Iterator[None]:
        """A block that reads these attributes. They are unknown if it raises `NotUnderstood`."""
        try:
            yield
        except NotUnderstood as error:
            self.doubt(error.args[0], error.args[1], names)

    def doubt(self, field: str, reason: str, names: str) -> None:
        """Note that a field leaves these attributes unknown."""
        self.doubts.append((field, unread(reason, names, times=not names)))

    def add(self, other: "Statements") -> None:
        """Take over what another part of the same object states."""
        self.attributes.update(other.attributes)
        self.doubts += other.doubts

    def fields(self, account: Account) -> dict[str, Any]:
        """Enter the doubts, and give everything as the fields of one model."""
        doubts = sorted(set(self.doubts)) if self.doubts else ()
        found = tuple(it for doubt in doubts for it in account.enter(*doubt))
        return {"attributes": self.attributes, "unread_fields": found}

    def divided(self, account: Account) -> tuple[dict[str, Any], dict[str, Any]]:
        """The same for two models: what every catalogue can read, and the rest."""
        found: tuple[UnreadField, ...] = self.fields(account)["unread_fields"]

        def part(is_standard: bool) -> dict[str, Any]:
            values = self.attributes.items()
            kept = []
            for entry in found:
                names = tuple(it for it in entry.attributes if (it in _STANDARD) == is_standard)
                if names or (is_standard and entry.times):
                    kept.append(entry.model_copy(update={"attributes": names}))
            own = {name: it for name, it in values if (name in _STANDARD) == is_standard}
            return {"attributes": own, "unread_fields": tuple(kept)}

        return part(True), part(False)


def for_a_person(item: str) -> Treatment:
    """The treatment of a field that no criterion reads, and one of the checks by hand does."""
    return irrelevant(f"no criterion reads it; a person checks it under {item}")


def number_in(text: str, field: str, *, has_decimals: bool = False) -> Fraction:
    """A number with a decimal point or comma. 1.435 is one only where decimals are expected."""
    if not _NUMBER.fullmatch(text) or (not has_decimals and _THOUSANDS.fullmatch(text)):
        raise NotUnderstood(f"{field}={text}")
    return Fraction(text.replace(",", "."))


def label(text: str) -> str:
    """Text as a name of the model: printable, on one line, and not too long."""
    text = " ".join(text.split())
    return (text if text.isprintable() else "".join(filter(str.isprintable, text)))[:200].strip()


def members(codes: Iterable[str]) -> tuple[str, ...]:
    """Codes as the value of a set."""
    return tuple(sorted(set(codes)))
