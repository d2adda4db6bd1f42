"""`rules ...`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from railkernel.cli.contract import AsJson, Exit, print_json, reporting

app = typer.Typer(help="Prove and test catalogues of criteria.", no_args_is_help=True)

RulesFile = Annotated[
    Path, typer.Argument(help='A rules file, or a shipped one: "default" or "compatibility".')
]
TimeLimit = Annotated[
    float, typer.Option(min=0, max=1e6, help="Seconds for the solver; past them, exit with 3.")
]


class Shipped(StrEnum):
    """The catalogues that come with the package."""

    DEFAULT = "default"
    COMPATIBILITY = "compatibility"


@app.command()
def show(
    catalogue: Annotated[Shipped, typer.Argument(help="Which one.")] = Shipped.DEFAULT,
    attributes: Annotated[
        bool, typer.Option("--attributes", help="Print the standard attributes.")
    ] = False,
    cases: Annotated[bool, typer.Option("--cases", help="Print its example cases.")] = False,
) -> None:
    """Print a shipped catalogue, as a start for your own."""
    from railkernel.criteria.language.statements import shipped

    name = "standard.rules" if attributes else f"{catalogue}.{'cases.toml' if cases else 'rules'}"
    print(shipped(name).read_text(encoding="utf-8"), end="")


@app.command()
def check(file: RulesFile, time_limit: TimeLimit = 60, as_json: AsJson = False) -> None:
    """Find criteria that never hold, never fail or follow from others.

    Exits with 1 if there is one, or if the catalogue permits no train at all.
    """
    with reporting(as_json):
        from railkernel.criteria.analysis.check import check_rules
        from railkernel.loading import read_rules
        from railkernel.report.criteria.text import print_flaws

        rules = read_rules(_rules_path(file))
        flaws = check_rules(rules, time_limit_s=time_limit)
        if as_json:
            print_json({"criteria": rules.criteria, "flaws": [it.to_dict() for it in flaws]})
        else:
            print_flaws(flaws, len(rules.criteria))
        raise typer.Exit(Exit.NO if flaws else Exit.YES)


@app.command()
def diff(
    old: RulesFile, new: RulesFile, time_limit: TimeLimit = 60, as_json: AsJson = False
) -> None:
    """Compare what two catalogues permit.

    Exits with 1 if NEW permits anything that OLD did not.
    """
    with reporting(as_json):
        from railkernel.criteria.analysis.diff import diff_rules
        from railkernel.loading import read_rules
        from railkernel.report.criteria.text import print_comparison

        before, after = (read_rules(_rules_path(file)) for file in (old, new))
        comparison = diff_rules(before, after, time_limit_s=time_limit)
        if as_json:
            print_json(comparison.to_dict())
        else:
            print_comparison(comparison)
        raise typer.Exit(Exit.YES if comparison else Exit.NO)


@app.command()
def test(
    file: RulesFile,
    cases: Annotated[
        Path | None, typer.Option(help="By default NAME.cases.toml beside NAME.rules.")
    ] = None,
    min_coverage: Annotated[
        float, typer.Option(min=0, max=100, help="Percent of verdicts to cover.")
    ] = 0,
    as_json: AsJson = False,
) -> None:
    """Run example cases on both engines, and show what they cover.

    Exits with 1 if a case fails or the coverage is too low.
    """
    with reporting(as_json):
        from railkernel.report.criteria.text import print_results
        from railkernel.workflows.rule_tests import run_rule_tests

        results = run_rule_tests(_rules_path(file), cases, min_coverage=min_coverage)
        if as_json:
            print_json(results.to_dict())
        else:
            print_results(results)
        raise typer.Exit(Exit.YES if results else Exit.NO)


def _rules_path(path: Path) -> Path:
    """The file that an argument names: a shipped catalogue, unless a file is so named."""
    from railkernel.criteria.language.statements import shipped

    return shipped(f"{path}.rules") if str(path) in list(Shipped) and not path.is_file() else path
