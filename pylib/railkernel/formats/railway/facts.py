"""Facts files: CSV or xlsx with the columns object, id, attribute and value."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from railkernel.criteria.attributes import Attribute
from railkernel.criteria.language.units import quantity_text
from railkernel.errors import InputError, Problems, input_error, located
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.parsing.cells import require_version
from railkernel.formats.parsing.documents import checked
from railkernel.formats.parsing.spreadsheet import (
    REMARKS,
    Cell,
    Row,
    has_header,
    read_rows,
    write_csv,
)
from railkernel.model.facts import EVERY, Fact

if TYPE_CHECKING:
    from railkernel.steering.generator.missing import MissingFact

_REQUIRED = ("object", "id", "attribute", "value")
_OFFSETS = [f"{end}{unit}" for end in ("from", "to") for unit in ("", "_mm", "_m", "_km")]
_FLAGS = ("override", "restriction")
_DAYS = ("first_day", "last_day")
_IGNORED = (*REMARKS, "sections", "expects")
_COLUMNS = {
    **{name: name for name in (*_REQUIRED, *_OFFSETS, "unit", "direction", "version")},
    **{name: name for name in (*_FLAGS, *_DAYS, "day")},
    **dict.fromkeys(_IGNORED, ""),
    "objekt": "object",
    "attribut": "attribute",
    "wert": "value",
    "einheit": "unit",
    "von": "from",
    "bis": "to",
    "richtung": "direction",
    "date": "day",
    "tag": "day",
    "datum": "day",
}
_OBJECTS = {"gleis": "track", "zug": "train", "fahrstrasse": "route"}
_OFFSET = Attribute("an offset", "quantity", "length")
_FLAG = Attribute("this column", "flag")


def is_facts(data: bytes) -> bool:
    """Whether this is a table with the columns of a facts file."""
    return has_header(data, _COLUMNS, ("attribute", "value"))


def read_facts(data: bytes, file: str | None = None, account: Account | None = None) -> list[Fact]:
    """Read the facts of a CSV or xlsx file.

    A row without a value says nothing, so a half-filled file can be used.
    """
    facts, problems = [], Problems()
    require_version(rows := read_rows(data, _COLUMNS, _REQUIRED, account=account))
    for row in rows:
        with problems.at(row.place):
            if "value" in row.cells and not str(row.cells.get("object")).startswith("#"):
                facts.append(_fact(row, file))
    problems.raise_any()
    return facts


def _fact(row: Row, file: str | None) -> Fact:
    cells = row.cells
    fields: dict[str, object] = {name: cells[name] for name in _REQUIRED if name in cells}
    if "object" in cells:
        kind = str(cells["object"]).casefold()
        fields["object"] = _OBJECTS.get(kind, kind)
    if "unit" in cells:
        fields["value"] = _with_unit(cells["value"], cells["unit"])
    direction = str(cells.get("direction", "both")).casefold()
    fields["direction"] = None if direction == "both" else direction
    for name in (*_OFFSETS, *_FLAGS):
        if name in cells:
            end, _, unit = name.partition("_")
            field = name if name in _FLAGS else f"{end}_mm"
            if field in fields:
                raise input_error("duplicate", f"{end} is given more than once")
            try:
                value = (_FLAG if name in _FLAGS else _OFFSET).read(cells[name], unit)
                if value is None:
                    raise input_error("bad-value", "this cannot be unknown")
            except InputError as error:
                raise located(error, place=name) from None
            fields[field] = value
    if "day" in cells and any(name in cells for name in _DAYS):
        raise input_error("duplicate", "give either day, or first_day and last_day")
    fields |= {name: cells.get(name, cells.get("day")) for name in _DAYS}
    return checked(Fact, fields | {"file": file, "place": row.place})


def _with_unit(value: Cell, unit: Cell) -> str:
    if isinstance(value, float):
        # A number cell is not ambiguous, so it must not look it.
        return f"{value:.12f} {unit}"
    parts = (part.strip() for part in str(value).split(";"))
    return "; ".join(f"{part} {unit}" if part[-1:].isdigit() else part for part in parts)


def write_missing(missing: Iterable["MissingFact"], *, in_detail: bool = False) -> bytes:
    """Write the missing facts as a facts file whose values are yet to be filled in.

    Unless `in_detail`, one row with the id `*` stands for all gaps that it would fill.
    """

    def offset(offset_mm: int | None) -> str | None:
        return None if offset_mm is None else quantity_text(offset_mm, "length")

    rows: list[tuple[object, ...]] = [
        (*_REQUIRED, "from", "to", "direction", "sections", "expects", "version", "note")
    ]
    for fact in sorted(missing, key=lambda fact: fact.conditional):
        kind, _, name = fact.attribute.partition(".")
        notes = ["may not be needed, depending on the rows above"] if fact.conditional else []
        gaps, owners = fact.gaps, {gap.id for gap in fact.gaps if not gap.needs_own_fact}
        if len(owners) > 1 and not in_detail:
            gaps = tuple(gap for gap in gaps if gap.needs_own_fact)
            note = "; ".join([f"for {len(owners)} {kind}s, and any other that is silent", *notes])
            rows.append((kind, EVERY, name, *[None] * 4, fact.sections, fact.expects, 1, note))
        for gap in gaps:
            extent = (offset(gap.from_mm), offset(gap.to_mm), gap.direction)
            note = "; ".join(["* does not fill this", *notes] if gap.needs_own_fact else notes)
            rows.append((kind, gap.id, name, None, *extent, gap.sections, fact.expects, 1, note))
    return write_csv(rows)
