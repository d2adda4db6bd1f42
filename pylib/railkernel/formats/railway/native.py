"""railkernel's own JSON, which is the model as it stands. docs/schemas has its JSON Schemas."""

import json
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from railkernel.errors import InputError
from railkernel.formats.parsing.documents import checked
from railkernel.model.network import Network
from railkernel.model.plan import Plan
from railkernel.model.record import Record
from railkernel.model.settings import Settings
from railkernel.model.timetable import Run, Timetable, UnreadRun

SCHEMAS: dict[str, type[Record]] = {
    "network": Network,
    "timetable": Timetable,
    "plan": Plan,
    "settings": Settings,
}


def schema_text(name: str) -> str:
    """The JSON Schema of one of `SCHEMAS`."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(dialect | SCHEMAS[name].model_json_schema(), indent=1) + "\n"


def read_timetable(document: dict[str, Any]) -> Timetable:
    """Read a timetable's JSON. A faulty run is listed as unread."""
    if not isinstance(document.get("runs"), list):
        return checked(Timetable, document)
    rest = checked(Timetable, document | {"runs": []})
    runs, unread = read_runs(document["runs"], "train", partial(checked, Run))
    return rest.model_copy(update={"runs": runs, "unread": rest.unread + unread})


def read_runs(
    entries: Iterable[Any], name_key: str, read: Callable[[Any], Run]
) -> tuple[tuple[Run, ...], tuple[UnreadRun, ...]]:
    """Reads each run by itself, so that a bad one does not stop the others."""
    outcomes = [
        read_run(entry, position, name_key, read) for position, entry in enumerate(entries, 1)
    ]
    runs = tuple(it for it in outcomes if isinstance(it, Run))
    return runs, tuple(it for it in outcomes if isinstance(it, UnreadRun))


def read_run(
    entry: Any, position: int, name_key: str = "train", read: Callable[[Any], Run] | None = None
) -> Run | UnreadRun:
    """One entry of a list of runs; in railkernel's own format, unless `read` reads another."""
    try:
        return read(entry) if read else checked(Run, entry)
    except InputError as error:
        return unread_run(entry.get(name_key) if isinstance(entry, dict) else None, position, error)


def unread_run(name: object, position: int, error: InputError) -> UnreadRun:
    """A run that could not be read, under its name or else its position in the file."""
    try:
        return checked(UnreadRun, {"train": name, "reason": str(error)})
    except InputError:
        return UnreadRun(train=f"run {position}", reason=str(error))
