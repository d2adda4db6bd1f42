"""`demo`."""

from pathlib import Path
from typing import Annotated

import typer

from railkernel.cli.contract import AsJson, print_json, reporting


def demo(
    out: Annotated[Path, typer.Option(help="The folder for inputs and results.")] = Path(
        "railkernel-demo"
    ),
    as_json: AsJson = False,
) -> None:
    """Tell one story from a delivery of data to a hazard rate, and write it as a page."""
    with reporting(as_json):
        from railkernel import write_demo

        written = write_demo(out, progress=None if as_json else print)
        if as_json:
            print_json(written)
        else:
            print(f"The story with its charts, and the commands to try: {written['report']}")
