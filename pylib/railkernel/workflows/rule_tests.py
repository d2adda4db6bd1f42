"""Runs a file of example cases on a catalogue."""

import os
from dataclasses import replace
from pathlib import Path

from railkernel._arguments import require_type
from railkernel._io import PathLike, read_file
from railkernel.criteria.analysis.cases import Cases, RuleTestResults, run_cases
from railkernel.criteria.catalogue import Catalogue
from railkernel.criteria.language.statements import SHIPPED, shipped, shipped_text
from railkernel.formats.parsing.documents import checked, read_toml
from railkernel.loading import catalogue_of


def run_rule_tests(
    rules: PathLike | Catalogue, cases: PathLike | None = None, *, min_coverage: float = 0
) -> RuleTestResults:
    """Run example cases on both engines, as `railkernel rules test` does.

    Args:
        rules: A rules file or a `Catalogue`.
        cases: A TOML file of cases. Left out, it is NAME.cases.toml beside NAME.rules, or the
            cases of a shipped catalogue.
        min_coverage: The percentage of verdicts that the cases must cover.

    Returns:
        The failures and the coverage; true only if there is no failure and enough is covered.

    Raises:
        InputError: A file cannot be read, or a case names an unknown criterion or attribute.
        TypeError: An argument is of another type, or a catalogue of your own comes without cases.
    """
    require_type("rules", rules, Catalogue, str, os.PathLike)
    catalogue = catalogue_of(rules)
    if cases is None:
        cases = _usual_cases(rules)
    results = read_file(cases, lambda data: run_cases(catalogue, checked(Cases, read_toml(data))))
    return replace(results, min_coverage=min_coverage)


def _usual_cases(rules: PathLike | Catalogue) -> Path:
    if not isinstance(rules, Catalogue):
        return Path(rules).with_suffix(".cases.toml")
    for name in SHIPPED:
        if rules.text == shipped_text(name):
            return shipped(f"{name}.cases.toml")
    raise TypeError("a Catalogue has no file beside which to look; give cases as well")
