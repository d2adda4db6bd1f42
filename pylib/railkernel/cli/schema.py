"""`schema`."""

from typing import Annotated, Literal

import typer


def schema(
    name: Annotated[
        Literal["network", "timetable", "settings", "plan", "plan-xml"],
        typer.Argument(help="Which format."),
    ],
) -> None:
    """Print the JSON Schema of a format, or the XSD of plan XML."""
    from railkernel.formats.railway import native
    from railkernel.formats.steering import plan_xml

    print(plan_xml.schema_text() if name == "plan-xml" else native.schema_text(name), end="")
