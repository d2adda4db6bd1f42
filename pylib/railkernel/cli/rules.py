"""`rules ...`."""

from typing import Annotated

import typer

app = typer.Typer(help="Work with catalogues of criteria.", no_args_is_help=True)


@app.command()
def show(
    attributes: Annotated[
        bool, typer.Option("--attributes", help="Print the standard attributes.")
    ] = False,
) -> None:
    """Print the default catalogue, as a start for your own."""
    from railkernel.criteria.statements import shipped_text

    print(shipped_text("standard" if attributes else "default"), end="")
