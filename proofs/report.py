"""The report of a run, as Markdown and as JSON."""

import json
from collections import Counter
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from proofs import paths, solvers
from proofs.reach.classes import CLASSES, Reach, totals
from proofs.runner import Result
from proofs.rust import crate

_CHECKED_BY = {
    "theorem": "Z3 and cvc5",
    "equality": "Z3 and cvc5, on the output of rustc",
    "contract": "CrossHair",
    "comparison": "running both",
}


def strength(result: Result) -> str:
    if result.failures:
        return "FAILED"
    return "tested" if result.outcome == paths.NOT_REFUTED else result.claim.strength


def summary(results: Sequence[Result]) -> str:
    passed = [it for it in results if not it.failures]
    kinds, outcomes = Counter(it.claim.kind for it in passed), Counter(it.outcome for it in passed)
    bounded = Counter(it.claim.kind for it in passed if strength(it) != "all inputs")
    return (
        f"{kinds['theorem']} theorems proved, {bounded['theorem']} of them up to a bound. "
        f"{kinds['equality']} parts of the Rust proved equal to the reference, "
        f"{bounded['equality']} of them up to a bound. "
        f"{outcomes[paths.CONFIRMED]} contracts confirmed over all paths, and "
        f"{outcomes[paths.NOT_REFUTED]} with no counterexample found. "
        f"{kinds['comparison']} comparisons agree. "
        f"{sum(it.refuted for it in results)} of {sum(len(it.claim.mutants) for it in results)} "
        f"mutants refuted. {len(results) - len(passed)} claims failed."
    )


def reach_summary(reach: Reach) -> str:
    lines = totals(reach)
    shares = (f"{lines[it]:,} {it} ({lines[it] / lines.total():.0%})" for it in CLASSES)
    return f"Of {lines.total():,} lines on the way from file to verdict: {', '.join(shares)}."


def _reach_table(reach: Reach) -> list[str]:
    rows = [["File", *map(str.capitalize, CLASSES)], ["---"] + ["--:"] * len(CLASSES)]
    for file, lines in reach.items():
        rows.append([f"`{file}`", *(str(lines[name] or "") for name in CLASSES)])
    return [f"\n## Reach\n\n{reach_summary(reach)}\n", *(f"| {' | '.join(it)} |" for it in rows)]


def _named_faults(results: Sequence[Result]) -> list[str]:
    rows = [
        f"| {mutant.name} | `{mutant.file}` | `{result.claim.name}` |"
        for result in results
        for mutant in result.claim.mutants
        if mutant.name and not result.failures
    ]
    heading = "\n## Named faults\n\n| Fault | In | Refuted by |\n|---|---|---|"
    return [heading, *rows] if rows else []


def write(results: Sequence[Result], folder: Path, reach: Reach | None = None) -> None:
    tools = solvers.versions() | {"CrossHair": version("crosshair-tool"), "rustc": crate.version()}
    rows = [
        {
            "name": result.claim.name,
            "statement": result.claim.statement,
            "strength": strength(result),
            "checked_by": _CHECKED_BY[result.claim.kind],
            "outcome": result.outcome,
            "mutants": [mutant._asdict() for mutant in result.claim.mutants],
            "mutants_refuted": result.refuted,
            "failures": result.failures,
        }
        for result in results
    ]
    document = {"version": 1, "tools": tools, "claims": rows, "reach": reach}
    (folder / "report.json").write_text(json.dumps(document, indent=1), encoding="utf-8")
    lines = [
        f"# Proofs\n\n{summary(results)}\n",
        f"Tools: {', '.join(map(' '.join, tools.items()))}. Each obligation is in `smt-lib/`.\n",
        "| Claim | In words | Strength | Checked by | Mutants refuted |\n|---|---|---|---|---|",
    ]
    lines += [
        f"| `{result.claim.name}` | {result.claim.statement} | {strength(result)} "
        f"| {_CHECKED_BY[result.claim.kind]}: {result.outcome or 'failed'} "
        f"| {result.refuted} of {len(result.claim.mutants)} |"
        for result in results
    ]
    lines += _named_faults(results)
    lines += _reach_table(reach) if reach else []
    lines += [f"\n## {it.claim.name}\n\n```\n{why}\n```" for it in results for why in it.failures]
    (folder / "report.md").write_text("\n".join(lines) + "\n", encoding="utf-8")
