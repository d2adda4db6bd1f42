"""The results of `rules check`, `rules diff` and `rules test` as text."""

from collections.abc import Sequence

from railkernel.criteria.analysis.cases import Results
from railkernel.criteria.analysis.check import Flaw
from railkernel.criteria.analysis.diff import Comparison
from railkernel.errors import printable
from railkernel.report.common.console import print_table

_RELATIONS = {
    "equivalent": "both permit exactly the same",
    "stricter": "the new rules permit nothing that the old ones did not",
    "looser": "the new rules permit all that the old ones did, and more",
    "incomparable": "each permits something that the other does not",
}


def print_flaws(flaws: Sequence[Flaw], criteria: int) -> None:
    for flaw in flaws:
        print(f"{flaw.kind}: {flaw.message}")
    if not flaws:
        print(f"{criteria} criteria: each can hold and can fail, none follows from the others,")
        print("and together they permit some train")
    print("the kernel's program is proved equivalent to the source")


def print_comparison(comparison: Comparison) -> None:
    print(f"{comparison.relation}: {_RELATIONS[comparison.relation]}")
    for it in comparison.differences:
        other = "old" if it.permitted_by == "new" else "new"
        lead = f"only the {it.permitted_by} rules permit this; under the {other} ones"
        print(printable(f"\n{lead}, {it.reason}"))
        for side, values in (("train", it.train), ("track", it.track)):
            listed = ", ".join(f"{name} = {value}" for name, value in values.items())
            print(printable(f"  {side}: {listed or 'nothing known'}"))


def print_results(results: Results) -> None:
    for name, causes in results.failures.items():
        print(printable("\n  ".join([f"failed: {name}", *causes])) + "\n")
    rows = (
        (it.criterion, ", ".join(it.verdicts), "\n".join(it.untried)) for it in results.coverage
    )
    print_table(("criterion", "verdicts covered", "tests not tried both ways"), rows)
    passed = results.cases - len(results.failures)
    covered = f"they cover {int(results.percent)}% of the verdicts"
    print(f"{passed} of {results.cases} cases passed; {covered}")
