"""What the commands on nets and hazards share: options of a simulation, and their output."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Protocol

import typer

from railkernel.cli.contract import print_json
from railkernel.cli.options import Seed, Threads
from railkernel.errors import input_error, printable, quote_value


class MethodName(StrEnum):
    """The values of `--method`."""

    EXACT = "exact"
    SIMULATE = "simulate"
    RARE = "rare"


MethodOption = Annotated[
    MethodName, typer.Option(help="Solve exactly, by plain Monte Carlo, or as a rare event.")
]
Confidence = Annotated[float, typer.Option(help="The confidence level of the intervals.")]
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


@dataclass(frozen=True)
class SimulationOptions:
    """How long and where a simulation runs."""

    confidence: Confidence = 0.999
    precision: Precision = None
    max_events: MaxEvents = 4e8
    seed: Seed = 0
    threads: Threads = None
    cluster: Cluster = None

    def keywords(self) -> dict[str, Any]:
        """The options under the names that the public functions give them."""
        given = dict(vars(self))
        given["executor"] = given.pop("cluster")
        return given


class _Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def print_result(result: _Result, as_json: bool) -> None:
    """Print a result's JSON object, or its text."""
    if as_json:
        print_json(result.to_dict())
    else:
        print(printable(str(result)))


def print_tabulated(table: Sequence[Sequence[str]]) -> None:
    """Print a table whose first row is its headings."""
    from railkernel.report.common.console import print_table

    headings, *rows = table
    print_table(headings, rows)


def numbers(text: str) -> list[float]:
    """The numbers of a list with commas between them."""
    try:
        return [float(it) for it in text.split(",")]
    except ValueError:
        help = "write them like 1e-5,1e-4,0.001"
        raise input_error(
            "bad-value", f"{quote_value(text)} is not a list of numbers", help=help
        ) from None


def check_chart(path: Path | None) -> None:
    """Refuse a chart's file name before the work, which a wrong one would otherwise waste."""
    if path and path.suffix.lower() not in (".svg", ".png", ".pdf"):
        raise input_error("unknown-format", f"a chart is .svg, .png or .pdf, not {path.name}")
