"""The `inspect` command, which says what a file holds."""

from pathlib import Path
from typing import Annotated

import typer

from railkernel.cli.contract import AsJson, print_json, reporting
from railkernel.cli.options import RulesFile, StateOption


def inspect(
    path: Annotated[Path, typer.Argument(metavar="FILE_OR_DIR")],
    rules: RulesFile = None,
    state: StateOption = None,
    as_json: AsJson = False,
) -> None:
    """Say what a file is and holds, what is not read, and which facts the criteria will miss."""
    with reporting(as_json):
        import railkernel
        from railkernel.report.inspection.text import print_inspection

        inspection = railkernel.inspect(path, rules=rules, state=state.value if state else None)
        if as_json:
            print_json(inspection.to_dict())
        else:
            print_inspection(inspection)
