"""The results of `rules check`, `rules diff` and `rules test` as text."""

from collections.abc import Sequence

from railkernel.criteria.analysis.cases import RuleTestResults
from railkernel.criteria.analysis.check import Flaw
from railkernel.criteria.analysis.diff import Comparison
from railkernel.errors import printable
from railkernel.report.common.console import print_table


def print_flaws(flaws: Sequence[Flaw], criteria: int) -> None:
    """Print the flaws of a catalogue with so many criteria, or that it has none."""
    for flaw in flaws:
        print(flaw)
    if not flaws:
        print(f"{criteria} criteria: each can hold and can fail, none follows from the others,")
        print("and together they permit some train")
    print("the kernel's program is proved equivalent to the source")


def print_comparison(comparison: Comparison) -> None:
    """Print how two catalogues relate, with an example of each difference."""
    print(printable(str(comparison)))


def print_results(results: RuleTestResults) -> None:
    """Print the failed cases, and what the others cover."""
    for name, causes in results.failures.items():
        print(printable("\n  ".join([f"failed: {name}", *causes])) + "\n")
    rows = (
        (it.criterion, ", ".join(it.verdicts), "\n".join(it.untried)) for it in results.coverage
    )
    print_table(("criterion", "verdicts covered", "tests not tried both ways"), rows)
    print(results.summary)
