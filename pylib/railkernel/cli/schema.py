"""The `schema` command, which prints the schema of a format."""

from typing import Annotated, Literal

import typer


def schema(
    name: Annotated[
        Literal["network", "timetable", "settings", "plan", "plan-xml"],
        typer.Argument(help="Which format."),
    ],
) -> None:
    """Print the JSON Schema of a format, or the XSD of plan XML."""
    import railkernel

    print(railkernel.schema(name), end="")
