"""`hazard` and `integrity`."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from railkernel.cli import simulating as shared
from railkernel.cli.contract import AsJson, Exit, print_json, reporting
from railkernel.cli.options import Seed, Threads
from railkernel.cli.simulating import MethodName, say
from railkernel.errors import InputError, input_error, located

_MANY = "Repeat it for a sweep."


def _tolerable(rate: float | None, sil: int | None) -> float | None:
    from railkernel.dependability.hazards import SIL_RATES, check_tolerable

    if rate is not None and sil is not None:
        raise input_error("ambiguous", "give --tolerable or --sil, not both")
    if rate is not None:
        check_tolerable(rate)
    return rate if sil is None else SIL_RATES[sil]


def hazard(
    lambda_s: Annotated[
        list[float] | None, typer.Option(help=f"Rate of a measurement turning hazardous. {_MANY}")
    ] = None,
    lambda_v: Annotated[list[float] | None, typer.Option(help=f"Rate of alarms. {_MANY}")] = None,
    mu_s: Annotated[float, typer.Option(help="Rate of its turning safe again.")] = 36000,
    mu_v: Annotated[float, typer.Option(help="Rate at which an alarm ends.")] = 36000,
    interlocking: Annotated[float, typer.Option(help="Rate of a wrong authority.")] = 1e-9,
    trains_per_hour: Annotated[float, typer.Option(help="In each direction.")] = 4,
    method: shared.MethodOption = MethodName.EXACT,
    tolerable: Annotated[float | None, typer.Option(help="The hazard rate to keep.")] = None,
    sil: Annotated[
        int | None, typer.Option(min=1, max=4, help="Keep this level's rate: 1e-9 for SIL 4.")
    ] = None,
    exposure: Annotated[
        float | None, typer.Option(help="The probability that a hazard leads to damage.")
    ] = None,
    severity: Annotated[float | None, typer.Option(help="The damage that it then does.")] = None,
    sweep: Annotated[
        bool, typer.Option("--sweep", help="Vary the rates that are not given as the article does.")
    ] = False,
    solve: Annotated[
        bool, typer.Option("--solve", help="Find the greatest λS that keeps the tolerable rate.")
    ] = False,
    chart: shared.Chart = None,
    net: Annotated[
        Path | None, typer.Option("--write-net", help="Write the net: .pnml, or a drawing.")
    ] = None,
    confidence: shared.Confidence = 0.999,
    precision: shared.Precision = None,
    max_events: shared.MaxEvents = 4e8,
    seed: Seed = 0,
    threads: Threads = None,
    cluster: shared.Cluster = None,
    as_json: AsJson = False,
) -> None:
    """The hazard rate of two opposing trains that locate themselves. All rates are per hour.

    With --tolerable or --sil, exits with 1 if the rate is higher, and 3 if it may be.
    """
    with reporting(as_json):
        from railkernel._io import write_file
        from railkernel.dependability import hazards
        from railkernel.report.common.console import counting
        from railkernel.report.dependability import hazards as told
        from railkernel.report.dependability.net_file import write_net

        shared.check_chart(chart)
        limit = _tolerable(tolerable, sil)
        if severity is not None and exposure is None:
            raise input_error("missing-field", "--severity needs --exposure")
        demands = told.Demands(limit, exposure, 1 if severity is None else severity)
        hazards.check_damage(exposure or 0, demands.severity)
        if solve and (limit is None or lambda_s or sweep or len(lambda_v or ()) != 1):
            message = "--solve takes one --lambda-v, --tolerable or --sil, and no --lambda-s"
            raise input_error("bad-value", message)
        along = [0.0] if solve else lambda_s or list(hazards.TABLE_3_LAMBDA_S if sweep else ())
        across = lambda_v or list(hazards.TABLE_3_LAMBDA_V if sweep else ())
        if not (along and across):
            raise input_error("missing-field", "give --lambda-s and --lambda-v, or --sweep")
        scenario = hazards.Scenario(along[0], across[0], mu_s, mu_v, interlocking, trains_per_hour)
        if solve and limit:
            required = hazards.required_lambda_s(scenario, limit)
            scenario = replace(scenario, lambda_s=min(required or 0, hazards.GREATEST_RATE))
        options: dict[str, Any] = {"method": method.value, "threads": threads, "executor": cluster}
        options |= {"confidence": confidence, "precision": precision, "seed": seed}
        is_sweep = sweep or len(along) * len(across) > 1
        with counting("points" if is_sweep else "events") as progress:
            options |= {"most_events": max_events, "progress": progress}
            if is_sweep:
                found = hazards.hazard_sweep(scenario, along, across, **options)
            else:
                found = [hazards.hazard(scenario, **options)]
        if net:
            write_net(scenario.net(), net)
        if chart:
            from railkernel.report.dependability.charts import hazard_chart

            write_file(chart, hazard_chart(found, limit, chart.suffix))
        results = [told.hazard_json(it, demands) for it in found]
        if solve:
            results[0]["required_lambda_s"] = None if required == math.inf else required
        if as_json:
            print_json({"points": results} if is_sweep else results[0])
        elif is_sweep:
            from railkernel.report.common.console import print_table

            headings, *rows = told.sweep_table(found, demands)
            print_table(headings, rows)
        else:
            if solve and limit:
                say([told.required_line(required, limit, found[0].rate_per_hour)])
            say(told.hazard_lines(found[0], demands))
        verdicts = {it.meets(limit) for it in found} if limit else set()
        is_open = None in verdicts or (precision and not all(it.answer.is_precise for it in found))
        raise typer.Exit(Exit.NO if False in verdicts else Exit.UNDECIDED if is_open else Exit.YES)


def integrity(
    file: Annotated[
        Path, typer.Argument(help="CSV or xlsx with position_error, protection_level and time_s.")
    ],
    alarm_limit: Annotated[float, typer.Option(help="In metres.")],
    step: Annotated[
        float | None, typer.Option(help="Seconds between epochs, if the file has no times.")
    ] = None,
    window: Annotated[float, typer.Option(help="Seconds over which continuity is asked.")] = 15,
    confidence: shared.Confidence = 0.999,
    chart: shared.Chart = None,
    as_json: AsJson = False,
) -> None:
    """Sort recorded positions into the Stanford diagram, and estimate the rates for hazard."""
    with reporting(as_json):
        from railkernel._io import write_file
        from railkernel.dependability.integrity import assess_integrity
        from railkernel.formats.dependability.positions import read_positions
        from railkernel.report.common.console import print_table
        from railkernel.report.dependability import hazards as told

        shared.check_chart(chart)
        positions = read_positions(file)
        try:
            found = assess_integrity(
                positions, alarm_limit, step_s=step, window_s=window, confidence=confidence
            )
        except InputError as error:
            raise located(error, file=str(file)) from None
        if chart:
            from railkernel.report.dependability.charts import stanford_chart

            write_file(chart, stanford_chart(found, chart.suffix))
        if as_json:
            print_json(told.integrity_json(found))
        else:
            for headings, *rows in told.integrity_tables(found):
                print_table(headings, rows)
            say(told.integrity_lines(found))
