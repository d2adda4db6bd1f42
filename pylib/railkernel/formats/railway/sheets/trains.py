"""Trains or rolling stock that somebody typed into a spreadsheet: one row for each."""

import re
from collections.abc import Collection
from typing import Any

from railkernel.criteria.attributes import Attribute
from railkernel.errors import Problems, input_error, quote_value
from railkernel.formats.parsing import cells
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.parsing.archive import is_zip
from railkernel.formats.parsing.documents import checked
from railkernel.formats.parsing.spreadsheet import Row, has_header, read_rows
from railkernel.model.train import RollingStock

_HEADINGS = {
    "id": "name train train_number rolling_stock stock zug zugnummer fahrzeug zugbildung",
    "version": "",
    "used_for": "route routes line lines linie linien categories",
}
_COLUMNS = cells.columns(_HEADINGS)
_ELSEWHERE = dict.fromkeys((*cells.DEPARTURE.split(), "attribute", "attribut"), "another table")
_GERMAN = {
    "länge": "length",
    "laenge": "length",
    "zuglänge": "length",
    "gewicht": "mass",
    "masse": "mass",
    "weight": "mass",
    "traktion": "traction",
    "stromsystem": "power_systems",
    "baureihe": "classes",
    "spurweite": "track_gauges",
    "lademass": "loading_gauge",
    "streckenklasse": "line_category",
    "achslast": "axle_load",
    "meterlast": "mass_per_metre",
    "zugbeeinflussung": "protection",
    "reisezug": "carries_passengers",
    "güterzug": "freight",
    "gattung": "category",
    "zuggattung": "category",
    "neigetechnik": "tilting",
    "beschleunigung": "acceleration",
    "bremsverzögerung": "braking",
    "vmax": "max_speed",
    "höchstgeschwindigkeit": "max_speed",
}
_TRACTION = {
    "elektrisch": "electric",
    "diesel": "thermal",
    "zweikraft": "dual-mode",
    "akku": "battery",
}
_RATE = re.compile("(acceleration|braking)(_m_(per_)?s_?[2²])?")
_SPEED = Attribute("max_speed", "quantity", "speed", positive=True, rounding="down")


def has_trains(data: bytes, *, beside_timetable: bool = False) -> bool:
    """Whether there is a table of trains. Beside a timetable, it needs a sheet of its own."""
    if beside_timetable and not is_zip(data):
        return False
    return has_header(data, _COLUMNS | _ELSEWHERE, ("id",), unless="another table")


def read_trains(data: bytes, account: Account) -> list[RollingStock]:
    """Read each row of a table of trains as rolling stock."""
    rows = read_rows(
        data, _COLUMNS | _ELSEWHERE, ("id",), others=True, unless="another table", account=account
    )
    cells.require_version(rows)
    stock, problems = [], Problems()
    for row in rows:
        with problems.at(row.place):
            named: dict[str, Any] = {"id": str(row.cells["id"])} if "id" in row.cells else {}
            if "used_for" in row.cells:
                uses = re.split("[;,]", str(row.cells["used_for"]))
                named["used_for"] = [it for it in uses if it.strip()]
            stock.append(checked(RollingStock, named | attributes_in(row, _HEADINGS)))
    problems.raise_any()
    return stock


def attributes_in(row: Row, others: Collection[str]) -> dict[str, Any]:
    """The fields `attributes` and `dynamics`, from all columns but these."""
    fields: dict[str, Any] = {"attributes": {}}
    for heading, cell in (it for it in row.cells.items() if it[0] not in others):
        word, separator, unit = heading.replace("_in_", "_").partition("_")
        name = _GERMAN.get(word, word) + separator + unit
        name = heading if name in fields["attributes"] else name
        if name in ("max_speed", "max_speed_kmh", "max_speed_km_per_h"):
            if isinstance(speed := _SPEED.read(cell, "km/h"), int):
                fields.setdefault("dynamics", {})["max_speed_kmh"] = speed / 1000
        elif rate := _RATE.fullmatch(name):
            fields.setdefault("dynamics", {})[f"{rate[1]}_m_s2"] = _rate(rate[1], cell)
        elif name == "traction":
            fields["attributes"][name] = _TRACTION.get(str(cell).casefold(), cell)
        else:
            fields["attributes"][name] = cell
    return fields


def _rate(name: str, cell: Any) -> float:
    if not (match := re.fullmatch(r"([0-9]{1,2}(?:[.,][0-9]+)?) ?(m/s\^?[2²])?", str(cell))):
        raise input_error(
            "bad-value", f"{name} is {quote_value(cell)}, not a rate such as 0.5 m/s²"
        )
    return float(match[1].replace(",", "."))
