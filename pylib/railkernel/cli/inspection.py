"""`inspect`."""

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
        from railkernel.inspection.summary import summarise
        from railkernel.loading import read_rules
        from railkernel.report.inspection.text import print_summary

        catalogue = read_rules(rules) if rules else None
        summary = summarise(path, catalogue, state.value if state else None)
        (print_json if as_json else print_summary)(summary)
