"""The characteristics of a record as numbers, flags and names, under one power system or any."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from railkernel.formats.railway.era.statements import NotUnderstood, number_in
from railkernel.formats.railway.eratv import wording
from railkernel.formats.railway.eratv.record import Entry, Record

_Meaning = TypeVar("_Meaning")
_UNITS = {
    "mm": {"mm": 1, "m": 1000},
    "kg": {"kg": 1, "t": 1000, "tonnes": 1000},
    "A": {"A": 1, "kA": 1000},
    "km/h": {"km/h": 1},
    "mm/s2": {"m/s²": 1000, "m/s2": 1000},
}
"""For each unit in which values are given out, the units that a record may have."""
_ANY = re.compile(r"([0-9]+ ?mm)?")
"""A configuration that holds under any power system."""
_QUANTITY = re.compile(r"([0-9.,]+) ?(.*)")


class Values:
    """What a record gives. With `system`, values for other power systems are passed over."""

    def __init__(self, record: Record, system: str | None = None) -> None:
        self._record, self._system = record, system

    def entries(self, code: str) -> list[Entry]:
        """The values of a characteristic."""
        entries = self._record.entries(code)
        if self._system is None:
            return entries
        found = [it for it in entries if system_of(it) in (None, self._system)]
        # A configuration that is not understood may be this one, but it need not be.
        if found and not any(system_of(it) or _ANY.fullmatch(it.configuration) for it in found):
            raise NotUnderstood(f"{code} for {found[0].configuration}")
        return found

    def meanings(self, code: str, read: Callable[[str], _Meaning | None]) -> list[_Meaning]:
        """What each distinct value means, but for one that says "none"."""
        found = []
        for text in dict.fromkeys(it.text for it in self.entries(code)):
            if (meaning := read(text)) is not None:
                found.append(meaning)
            elif not wording.is_nothing(text):
                raise NotUnderstood(f"{code}={text}")
        return found

    def names(self, code: str, read: Callable[[str], str | None]) -> set[str] | None:
        """The things that the vehicle has in each of its configurations; `None` if not stated."""
        self.meanings(code, read)
        entries = self.entries(code)
        by_configuration = [
            {read(it.text) for it in entries if it.configuration == configuration}
            for configuration in {it.configuration for it in entries}
        ]
        return set(filter(None, set.intersection(*by_configuration))) if entries else None

    def flag(self, code: str, *, worst: bool) -> bool | None:
        """A flag; `worst` if its configurations differ."""
        flags = self.meanings(code, wording.flag)
        return None if not flags else worst if worst in flags else not worst

    def amounts(self, code: str, unit: str, *, is_small: bool = False) -> list[Fraction]:
        """Its quantities in one unit. Zero states nothing. `is_small` says that 1.435 is near 1."""
        entries = (it for it in self.entries(code) if not wording.is_nothing(it.text))
        return list(filter(None, (amount(code, it, unit, is_small) for it in entries)))

    def greatest(self, code: str, unit: str, *, is_small: bool = False) -> str | None:
        """The largest of its quantities, rounded up."""
        amounts = self.amounts(code, unit, is_small=is_small)
        return f"{math.ceil(max(amounts))} {unit}" if amounts else None

    def least(self, code: str, unit: str) -> str | None:
        """The smallest of its quantities, rounded down."""
        amounts = self.amounts(code, unit)
        return f"{math.floor(min(amounts))} {unit}" if amounts else None


def amount(code: str, entry: Entry, unit: str, is_small: bool = False) -> Fraction:
    """One quantity in this unit. Its own stands beside it, or within its text."""
    match = _QUANTITY.fullmatch(entry.text)
    written = {match[2], entry.unit} - {""} if match else set()
    if not match or len(written) != 1 or (own := written.pop()) not in _UNITS[unit]:
        raise NotUnderstood(f"{code}={entry.text} {entry.unit}".strip())
    factor = _UNITS[unit][own]
    return number_in(match[1], code, has_decimals=is_small and factor > 1) * factor


def system_of(entry: Entry) -> str | None:
    """The power system that an entry's configuration names, such as "1435mm / DC 3kV / SCMT"."""
    systems = map(wording.power_system, entry.configuration.split(" / "))
    return next(filter(None, systems), None)
