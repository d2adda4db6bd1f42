"""The commands `hazard`, `hazard-sweep`, `hazard-limit` and `integrity`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from railkernel import dependability as dp
from railkernel.cli import simulating as shared
from railkernel.cli.contract import AsJson, Exit, print_json, reporting
from railkernel.cli.option_groups import with_option_groups
from railkernel.cli.simulating import MethodName, SimulationOptions
from railkernel.errors import InputError, input_error, located, printable

_LAMBDA_S = "λS: how often a position starts to mislead."
_LAMBDA_V = "λV: how often an alarm is raised."
_EXITS = {True: Exit.YES, False: Exit.NO, None: Exit.UNDECIDED}


@dataclass(frozen=True)
class HazardOptions:
    """What the three hazard commands share: the scenario's other rates, demands and outputs."""

    mu_s: Annotated[float, typer.Option(help="μS: the rate at which it stops misleading.")] = 36000
    mu_v: Annotated[float, typer.Option(help="μV: the rate at which an alarm ends.")] = 36000
    interlocking: Annotated[float, typer.Option(help="The rate of wrong movement authorities.")] = (
        1e-9
    )
    trains_per_hour: Annotated[float, typer.Option(help="Trains in each direction.")] = 4
    method: shared.MethodOption = MethodName.EXACT
    tolerable: Annotated[float | None, typer.Option(help="The hazard rate to keep.")] = None
    sil: Annotated[
        int | None, typer.Option(min=1, max=4, help="Keep this level's rate: 1e-9 for SIL 4.")
    ] = None
    balise: Annotated[
        str | None,
        typer.Option(
            metavar="onboard|trackside", help="Keep this rate of a balise group: 1e-7 or 1e-9."
        ),
    ] = None
    restart: Annotated[float, typer.Option(help="Seconds that a stopped train needs to go on.")] = (
        60
    )
    traffic: Annotated[
        str, typer.Option(metavar="opposing|following|NET", help="The module of each train.")
    ] = "opposing"
    localisation: Annotated[
        Path | None, typer.Option(metavar="NET", help="Your own module of each train's position.")
    ] = None
    exposure: Annotated[
        float | None, typer.Option(help="The probability that a hazard leads to damage.")
    ] = None
    severity: Annotated[float | None, typer.Option(help="The damage that it then does.")] = None
    chart: shared.Chart = None
    net: Annotated[
        Path | None, typer.Option("--write-net", help="Write the net: .pnml, or a drawing.")
    ] = None
    as_json: AsJson = False

    def scenario(self, lambda_s: float, lambda_v: float) -> "dp.HazardScenario":
        """The scenario with these two rates."""
        ready = {"opposing": None, "following": dp.profund.following_traffic()}
        return dp.HazardScenario(
            lambda_s,
            lambda_v,
            self.mu_s,
            self.mu_v,
            self.interlocking,
            self.trains_per_hour,
            restart_s=self.restart,
            traffic=ready[self.traffic] if self.traffic in ready else dp.read_net(self.traffic),
            localisation=dp.read_net(self.localisation) if self.localisation else None,
        )

    def keywords(self) -> dict[str, Any]:
        """The method and the demands, under the names that the public functions give them."""
        return {
            "method": self.method.value,
            "tolerable_per_hour": self.tolerable,
            "sil": self.sil,
            "balise": self.balise,
            "exposure": self.exposure,
            "severity": self.severity,
        }


@with_option_groups
def hazard(
    *,
    lambda_s: Annotated[list[float] | None, typer.Option(help=_LAMBDA_S)] = None,
    lambda_v: Annotated[list[float] | None, typer.Option(help=_LAMBDA_V)] = None,
    options: HazardOptions,
    simulation: SimulationOptions,
    sweep: Annotated[
        bool, typer.Option("--sweep", help="Do as hazard-sweep does. So does a repeated rate.")
    ] = False,
    solve: Annotated[bool, typer.Option("--solve", help="Do as hazard-limit does.")] = False,
) -> None:
    """The hazard rate of two trains that locate themselves. All rates are per hour.

    With --tolerable, --sil or --balise, exits with 1 if the rate is higher, and 3 if it may be.
    """
    with reporting(options.as_json):
        if solve:
            has_limit = (options.tolerable, options.sil, options.balise) != (None, None, None)
            if lambda_s or sweep or not (has_limit and lambda_v and len(lambda_v) == 1):
                message = "--solve takes one --lambda-v, --tolerable or --sil, and no --lambda-s"
                raise input_error("bad-value", message)
            _limit(lambda_v[0], options, simulation)
        elif sweep:
            _sweep(lambda_s, lambda_v, options, simulation)
        elif not (lambda_s and lambda_v):
            raise input_error(
                "missing-field", "give --lambda-s and --lambda-v, or use hazard-sweep"
            )
        elif len(lambda_s) > 1 or len(lambda_v) > 1:
            _sweep(lambda_s, lambda_v, options, simulation)
        else:
            _rate(lambda_s[0], lambda_v[0], options, simulation)


@with_option_groups
def hazard_sweep(
    *,
    lambda_s: Annotated[
        list[float] | None,
        typer.Option(
            help=f"{_LAMBDA_S} Repeatable. By default the powers of ten from 1e-5 to 0.1."
        ),
    ] = None,
    lambda_v: Annotated[
        list[float] | None,
        typer.Option(help=f"{_LAMBDA_V} Repeatable. By default the powers of ten from 1e-4 to 1."),
    ] = None,
    options: HazardOptions,
    simulation: SimulationOptions,
) -> None:
    """The hazard rate for every combination of several λS and λV. All rates are per hour.

    With --tolerable, --sil or --balise, exits with 1 if some rate is higher, and 3 if one may be.
    """
    with reporting(options.as_json):
        _sweep(lambda_s, lambda_v, options, simulation)


@with_option_groups
def hazard_limit(
    lambda_v: Annotated[float, typer.Option(help=_LAMBDA_V)],
    options: HazardOptions,
    simulation: SimulationOptions,
) -> None:
    """The greatest λS that keeps the rate of --tolerable or --sil. All rates are per hour.

    Exits with 1 if no λS does.
    """
    with reporting(options.as_json):
        _limit(lambda_v, options, simulation)


def _rate(
    lambda_s: float, lambda_v: float, options: HazardOptions, simulation: SimulationOptions
) -> None:
    from railkernel.report.common.console import counting

    shared.check_chart(options.chart)
    scenario, keywords = (
        options.scenario(lambda_s, lambda_v),
        options.keywords() | simulation.keywords(),
    )
    with counting("events") as progress:
        found = dp.hazard(scenario, progress=progress, **keywords)
    _report(found, options)


def _limit(lambda_v: float, options: HazardOptions, simulation: SimulationOptions) -> None:
    from railkernel.report.common.console import counting

    shared.check_chart(options.chart)
    scenario, keywords = options.scenario(0, lambda_v), options.keywords() | simulation.keywords()
    with counting("events") as progress:
        found = dp.hazard_limit(scenario, progress=progress, **keywords)
    _report(found, options)


def _sweep(
    lambda_s: list[float] | None,
    lambda_v: list[float] | None,
    options: HazardOptions,
    simulation: SimulationOptions,
) -> None:
    from railkernel.report.common.console import counting

    shared.check_chart(options.chart)
    keywords = options.keywords() | simulation.keywords()
    rates = {"lambda_s": lambda_s, "lambda_v": lambda_v}
    keywords |= {name: values for name, values in rates.items() if values}
    with counting("points") as progress:
        found = dp.hazard_sweep(options.scenario(0, 0), progress=progress, **keywords)
    _report(found, options)


def _report(found: "dp.Hazard | dp.HazardSweep", options: HazardOptions) -> None:
    """Write the files that were asked for, print the result, and exit by its verdict."""
    from railkernel.dependability.hazard_results import hazard_table

    if options.net:
        first = found if isinstance(found, dp.Hazard) else found[0]
        dp.write_net(first.scenario.net(), options.net)
    if options.chart:
        dp.write_chart(found, options.chart)
    if isinstance(found, dp.HazardSweep) and not options.as_json:
        shared.print_tabulated(hazard_table(found))
    else:
        shared.print_result(found, options.as_json)
    raise typer.Exit(_EXITS[found.verdict])


def integrity(
    file: Annotated[
        Path, typer.Argument(help="CSV or xlsx with position_error, protection_level and time_s.")
    ],
    alarm_limit: Annotated[
        float, typer.Option(help="The greatest position error that is still safe, in metres.")
    ],
    step: Annotated[
        float | None, typer.Option(help="Seconds between epochs, if the file has no times.")
    ] = None,
    window: Annotated[
        float, typer.Option(help="Seconds for which a position must stay usable.")
    ] = 15,
    confidence: shared.Confidence = 0.999,
    wanted_lambda_s: Annotated[
        float, typer.Option(help="Say how long a record this λS per hour needs.")
    ] = 1e-5,
    chart: shared.Chart = None,
    as_json: AsJson = False,
) -> None:
    """Sort recorded positions into the Stanford diagram, and estimate the rates for hazard."""
    with reporting(as_json):
        from railkernel.dependability.integrity import integrity_lines, integrity_tables

        shared.check_chart(chart)
        positions = dp.read_positions(file)
        try:
            found = dp.assess_integrity(
                positions,
                alarm_limit,
                step_s=step,
                window_s=window,
                confidence=confidence,
                wanted_lambda_s=wanted_lambda_s,
            )
        except InputError as error:
            raise located(error, file=str(file)) from None
        if chart:
            dp.write_chart(found, chart)
        if as_json:
            print_json(found.to_dict())
        else:
            for table in integrity_tables(found):
                shared.print_tabulated(table)
            print(printable("\n".join(integrity_lines(found))))
