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
    """Plan a small shipped railway, then tamper with a plan."""
    with reporting(as_json):
        from railkernel.examples.demo import demo_json, run_demo, tell

        result = run_demo(out)
        if as_json:
            print_json(demo_json(result))
        else:
            tell(result)
