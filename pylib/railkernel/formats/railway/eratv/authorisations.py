"""Where a type is authorised, and with which restrictions."""

import math
import re
from collections.abc import Iterator, Mapping

from railkernel.formats.railway.era.statements import SPEED, NotUnderstood, Statements, number_in
from railkernel.formats.railway.eratv import wording
from railkernel.formats.railway.eratv.record import Entry, Record

_SHOWN = ("area of use", "status", "validity of authorisation", "restrictions", "comments")
_CODED = re.compile(r"([0-9]+(?:\.[0-9]+)*)(?:[^:]*: *(.*)|.*)")
_IN_FORCE = ("valid", "active")


def conditions(record: Record) -> Iterator[str]:
    """One line for each thing that a person must read."""
    for authority, entries in record.authorisations:
        for name, listed in entries.items():
            if heading := next((it for it in _SHOWN if it in name), None):
                heading = name if heading == "restrictions" else heading
                texts = dict.fromkeys(it.text for it in listed)
                yield from (f"{authority}, {heading}: {it}" for it in texts)


def lapses(record: Record) -> Iterator[str]:
    """A warning for each authorisation that is suspended, withdrawn or otherwise not in force."""
    for authority, entries in record.authorisations:
        for entry in entries.get("status", ()):
            if entry.text.casefold() not in _IN_FORCE:
                yield f"the authorisation of {record.id} for {authority} is: {entry.text}"


def restrict(record: Record, said: Statements) -> float | None:
    """Make attributes as strict as the coded restrictions of any authority are.

    Returns the speed to which they restrict the vehicle, if they do.
    """
    speeds_kmh = []
    for code, text in sorted({it for _, own in record.authorisations for it in _coded(own)}):
        field = f"coded restriction {code}"
        if code == "1.1":
            with said.about("min_curve_radius"):
                radius_mm = math.ceil(1000 * number_in(text, field))
                own_mm = int(str(said.attributes.get("min_curve_radius", "0")).split()[0])
                said.state(min_curve_radius=f"{max(radius_mm, own_mm)} mm")
        elif code == "1.2" and wording.flag(text) is not False:
            said.doubt(field, "it restricts the track circuits that may be used", "detection")
        elif code == "1.3":
            with said.about(SPEED):
                if not 1 <= (speed_kmh := number_in(text, field)) <= 1000:
                    raise NotUnderstood(f"{field}={text}")
                speeds_kmh.append(float(speed_kmh))
        elif code == "2.1" and said.attributes.get("loading_gauge") not in (
            None,
            *(wording.gauges(text) or ()),
        ):
            said.doubt(f"{field}={text}", "it names another gauge than 4.2.1", "loading_gauge")
    return min(speeds_kmh, default=None)


def _coded(entries: Mapping[str, list[Entry]]) -> Iterator[tuple[str, str]]:
    for name, listed in entries.items():
        for entry in listed if name.startswith("coded") else ():
            if match := _CODED.fullmatch(entry.text):
                yield match[1], match[0] if match[2] is None else match[2]
