"""The public face of inspection: `inspect` and its result."""

import json
import os
from pathlib import Path
from typing import Any

from railkernel._arguments import require_type
from railkernel._io import PathLike
from railkernel.criteria.catalogue import Catalogue
from railkernel.errors import require_known
from railkernel.formats.railway.planpro.states import State
from railkernel.inspection.summary import Summary, summarise
from railkernel.loading import read_rules


class Inspection:
    """What a file is and holds, as `inspect` found it."""

    def __init__(self, summary: Summary) -> None:
        self._json = json.dumps(summary)

    @property
    def format(self) -> str:
        """The name of the file's format."""
        return str(self.to_dict()["format"])

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            The object that `inspect --json` prints. Its keys besides `format` depend on the format.
        """
        summary: dict[str, Any] = json.loads(self._json)
        return summary

    def to_records(self) -> list[dict[str, Any]]:
        """List the attributes that the criteria read and the file lacks, as rows for a data frame.

        Returns:
            One dict for each `attribute`: it is `unknown` in so many `of` the routes, runs or
            trains that `in` names.
        """
        return list(self.to_dict().get("missing_facts", ()))

    def __repr__(self) -> str:
        return f"<Inspection: {self.format}>"

    def __str__(self) -> str:
        summary = self.to_dict()
        summary["irrelevant_fields"] = len(summary.get("irrelevant_fields", ())) or []
        fields = ((name, it) for name, it in summary.items() if it not in ([], {}))
        return "\n".join(f"{name.replace('_', ' ')}: {value_text(value)}" for name, value in fields)


def inspect(
    path: PathLike, *, rules: Catalogue | PathLike | None = None, state: State | None = None
) -> Inspection:
    """Read a file in full, and say what it is, what it holds and which facts it lacks.

    Args:
        path: A file in any format that railkernel reads, or a folder of XML-ISS.
        rules: The criteria whose attributes to look for, or their file; the default ones if left
            out.
        state: Of a PlanPro file, `"start"` or `"target"`; the target if left out.

    Returns:
        What was found, including what was left out or not read.

    Raises:
        InputError: The file is in no known format, or has a mistake.
        TypeError: An argument is of another type, such as bytes.
    """
    require_type("path", path, str, os.PathLike, help="give the file's name, not its content")
    require_type("rules", rules, Catalogue, str, os.PathLike, None)
    if state is not None:
        require_known("state", state, ("start", "target"))
    catalogue = read_rules(rules) if isinstance(rules, str | os.PathLike) else rules
    return Inspection(summarise(Path(path), catalogue, state))


def value_text(value: Any) -> str:
    """A value of a summary as text. A list of objects takes one line for each."""
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', ' ')}: {value_text(it)}" for key, it in value.items())
    if isinstance(value, list):
        separator = "\n" if value and isinstance(value[0], dict) else ", "
        return separator.join(map(value_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value)
