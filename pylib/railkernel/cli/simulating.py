"""What the commands on nets and hazards share: options of a simulation, and their output."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from railkernel.errors import input_error, printable, quote_value


class MethodName(StrEnum):
    EXACT = "exact"
    SIMULATE = "simulate"
    RARE = "rare"


MethodOption = Annotated[
    MethodName, typer.Option(help="Solve exactly, by plain Monte Carlo, or as a rare event.")
]
Confidence = Annotated[float, typer.Option(help="Of the intervals.")]
Precision = Annotated[
    float | None,
    typer.Option(
        help="Stop at this relative half-width, and exit with 3 if it is not reached. "
        "Without it, aim at 0.01, or 0.05 for rare events."
    ),
]
MaxEvents = Annotated[float, typer.Option(help="Stop simulating after about this many events.")]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Simulate on this Dask scheduler's workers.")
]
Chart = Annotated[Path | None, typer.Option(help="Write a chart: .svg, .png or .pdf.")]


def say(lines: Iterable[str]) -> None:
    print(printable("\n".join(lines)))


def numbers(text: str) -> list[float]:
    try:
        return [float(it) for it in text.split(",")]
    except ValueError:
        help = "write them like 1e-5,1e-4,0.001"
        raise input_error(
            "bad-value", f"{quote_value(text)} is not a list of numbers", help=help
        ) from None


def check_chart(path: Path | None) -> None:
    """Before the work, which a wrong name would otherwise waste."""
    if path and path.suffix.lower() not in (".svg", ".png", ".pdf"):
        raise input_error("unknown-format", f"a chart is .svg, .png or .pdf, not {path.name}")
