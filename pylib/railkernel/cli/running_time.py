"""The `running-time` command, which times one train on one path."""

from pathlib import Path
from typing import Annotated

import typer

from railkernel.cli.contract import AsJson, Exit, print_json, reporting


def running_time(
    rolling_stock: Annotated[
        Path, typer.Option(help="railtoolkit YAML, RailJSON or railkernel JSON.")
    ],
    path: Annotated[Path, typer.Option(help="A running path in railtoolkit's YAML.")],
    train: Annotated[str | None, typer.Option(help="Its id, if the file has several.")] = None,
    path_id: Annotated[str | None, typer.Option(help="Its id, if the file has several.")] = None,
    initial_speed_kmh: Annotated[float, typer.Option(help="The speed at the begin.")] = 0,
    margin_percent: Annotated[float, typer.Option(help="A share of the time to add.")] = 0,
    margin_min_per_100_km: Annotated[float, typer.Option(help="Time to add by distance.")] = 0,
    chart: Annotated[
        Path | None, typer.Option(help="Draw speed over distance: .svg, .png or .pdf.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Work out how long a train needs for a path. Exits with 1 if it stalls."""
    with reporting(as_json):
        import railkernel
        from railkernel.model import Margin
        from railkernel.report.steering.running_time import print_running_time

        result = railkernel.running_time(
            rolling_stock,
            path,
            train=train,
            path_id=path_id,
            initial_speed_kmh=initial_speed_kmh,
            margin=Margin(percent=margin_percent, minutes_per_100_km=margin_min_per_100_km),
        )
        if chart:
            result.write_chart(chart)
        if as_json:
            print_json(result.to_dict())
        else:
            print_running_time(str(result), result.to_dict()["points"])
        raise typer.Exit(Exit.YES if result else Exit.NO)
