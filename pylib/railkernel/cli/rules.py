"""`rules ...`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from railkernel.cli.contract import AsJson, Exit, print_json, reporting

app = typer.Typer(help="Prove and test catalogues of criteria.", no_args_is_help=True)

RulesFile = Annotated[Path, typer.Argument(help='A rules file, or "default" for the shipped one.')]
TimeLimit = Annotated[
    float, typer.Option(min=0, max=1e6, help="Seconds for the solver; past them, exit with 3.")
]


@app.command()
def show(
    attributes: Annotated[
        bool, typer.Option("--attributes", help="Print the standard attributes.")
    ] = False,
    cases: Annotated[bool, typer.Option("--cases", help="Print its example cases.")] = False,
) -> None:
    """Print the default catalogue, as a start for your own."""
    from railkernel.criteria.language.statements import shipped

    name = "standard.rules" if attributes else "default.cases.toml" if cases else "default.rules"
    print(shipped(name).read_text(encoding="utf-8"), end="")


@app.command()
def check(file: RulesFile, time_limit: TimeLimit = 60, as_json: AsJson = False) -> None:
    """Find criteria that never hold, never fail or follow from others.

    Exits with 1 if there is one, or if the catalogue permits no train at all.
    """
    with reporting(as_json):
        from railkernel.criteria.analysis.check import check_rules
        from railkernel.loading import read_rules, rules_path
        from railkernel.report.criteria.text import print_flaws

        rules = read_rules(rules_path(file))
        flaws = check_rules(rules, time_limit_s=time_limit)
        if as_json:
            print_json({"criteria": rules.criteria, "flaws": list(map(asdict, flaws))})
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
        from railkernel.loading import read_rules, rules_path
        from railkernel.report.criteria.text import print_comparison

        before, after = (read_rules(rules_path(file)) for file in (old, new))
        comparison = diff_rules(before, after, time_limit_s=time_limit)
        if as_json:
            print_json(asdict(comparison))
        else:
            print_comparison(comparison)
        raise typer.Exit(Exit.NO if comparison.permits_more else Exit.YES)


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
        from railkernel._io import read_file
        from railkernel.criteria.analysis.cases import Cases, run_cases
        from railkernel.formats.parsing.documents import checked, read_toml
        from railkernel.loading import read_rules, rules_path
        from railkernel.report.criteria.text import print_results

        rules = read_rules(file := rules_path(file))
        results = read_file(
            cases or file.with_suffix(".cases.toml"),
            lambda data: run_cases(rules, checked(Cases, read_toml(data))),
        )
        if as_json:
            print_json(asdict(results) | {"percent": results.percent})
        else:
            print_results(results)
        raise typer.Exit(
            Exit.NO if results.failures or results.percent < min_coverage else Exit.YES
        )
