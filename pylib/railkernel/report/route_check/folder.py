"""The output folder of `compatibility`: the page, the tables and the facts to fill in."""

from collections.abc import Sequence
from pathlib import Path

from railkernel._io import remove_file, write_file
from railkernel.formats.parsing.spreadsheet import write_csv
from railkernel.model.facts import EVERY
from railkernel.report.common.unfilled import unfilled
from railkernel.report.route_check import records
from railkernel.report.route_check.page import check_page
from railkernel.route_check.missing import MissingAttribute
from railkernel.workflows.compatibility import Check


def write_folder(check: Check, folder: Path) -> dict[str, Path]:
    """Write the files. A table of an earlier run that has no rows in this one is removed."""
    tables = {
        "tracks": records.track_rows(check),
        "points": records.point_rows(check),
        "way": records.way_rows(check),
        "changes": records.change_rows(check),
    }
    contents = {"report": (folder / "report.html", check_page(check).encode())}
    for name, rows in tables.items():
        table = write_csv([list(rows[0]), *(list(it.values()) for it in rows)]) if rows else b""
        contents[name] = folder / f"compatibility-{name}.csv", table
    contents["missing_facts"] = unfilled(folder, "missing-facts"), _to_fill_in(check.missing)
    for path, content in contents.values():
        if content:
            write_file(path, content)
        else:
            remove_file(path)
    return {name: path for name, (path, content) in contents.items() if content}


def _to_fill_in(missing: Sequence[MissingAttribute]) -> bytes:
    """A facts file without values. One row with `*` stands for all tracks that it would fill."""
    rows: list[tuple[object, ...]] = []
    for fact in missing:
        kind, _, name = fact.attribute.partition(".")
        note = f"{records.km_text(fact.length_mm)} km wait for this attribute"
        own = set(fact.needs_own_fact)
        silent = [it for it in fact.ids if it not in own]
        if kind == "track" and len(silent) > 1:
            silent = [EVERY]
        rows += [(kind, it, name, None, fact.expects, 1, note) for it in silent]
        note += "; * does not fill this"
        rows += [(kind, it, name, None, fact.expects, 1, note) for it in fact.needs_own_fact]
    heading = ("object", "id", "attribute", "value", "expects", "version", "note")
    return write_csv([heading, *rows]) if rows else b""
