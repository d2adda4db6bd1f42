"""Mutates Python files, and fails unless every mutant is caught or accounted for."""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from proofs.claims import all_claims
from proofs.python_mutants import by_tests
from proofs.python_mutants.by_claims import ClaimJudge
from proofs.python_mutants.ledger import Journal, Part, Survivor, part_named, survivors
from proofs.python_mutants.listing import Edit, edits_of
from proofs.subject import SOURCE

REFUTED, ENUMERATED, CAUGHT = (
    "refuted by a theorem",
    "refuted by a run or contract",
    "caught by a test",
)
EQUIVALENT, MISSED = "equivalent", "missed"
Listed = dict[tuple[str, str], Survivor]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m proofs.python_mutants", description=__doc__)
    parser.add_argument("parts", nargs="*", default=["reference"], help="see docs/assurance.md")
    parser.add_argument("--out", type=Path, default=Path("build/python-mutants"))
    parser.add_argument("--claims", nargs="+", default=[""], help="only those with such a name")
    parser.add_argument("--tests", nargs="+", help="look among these for tests to list")
    parser.add_argument("--count", action="store_true", help="only count the mutants")
    options = parser.parse_args()
    try:
        parts = {name: part_named(name) for name in options.parts}
    except LookupError as error:
        parser.error(str(error))
    if options.count:
        print(*(f"{name}: {len(part.edits)} mutants" for name, part in parts.items()), sep="\n")
        return 0

    journal, listed = Journal(options.out / "journal.jsonl"), survivors()
    of_reference = [edit for part in parts.values() if not part.tests for edit in part.edits]
    unlisted = [edit for edit in of_reference if (edit.file, edit.name) not in listed]
    _try_claims(unlisted, options.claims, journal)
    problems = list(_outdated(listed))
    for name, part in parts.items():
        _try_tests(part, listed, journal)
        outcomes = _outcomes(part, listed, journal)
        lines = [f"{how}\t{it.file}\t{it.name}\t{by}\n" for it, (how, by) in outcomes.items()]
        (options.out / f"{name.replace('/', '.')}.tsv").write_text("".join(lines), encoding="utf-8")
        counts = Counter(how for how, _ in outcomes.values())
        shares = ", ".join(f"{count} {how}" for how, count in counts.most_common())
        print(f"{name}: {len(outcomes)} mutants; {shares}")
        missed = [edit for edit, (how, _) in outcomes.items() if how == MISSED]
        if missed and options.tests:
            by_tests.judge(missed, options.tests, _suggest)
        problems += [f"{edit.file}: nothing catches {edit.name}" for edit in missed]
    for problem in problems:
        print(f"error: {problem}", file=sys.stderr)
    return 1 if problems else 0


def _suggest(edit: Edit, test: str) -> None:
    """Print an entry for `survivors.toml`."""
    print(f'\n[["{edit.file}"]]\nmutants = [{json.dumps(edit.name)}]\ntest = {json.dumps(test)}')


def _open(edits: list[Edit], journal: Journal) -> list[Edit]:
    done = journal.outcomes(edits)
    return [edit for edit in edits if edit not in done]


def _try_claims(edits: list[Edit], names: list[str], journal: Journal) -> None:
    if edits := _open(edits, journal):
        claims = [claim for claim in all_claims() if any(it in claim.name for it in names)]
        judge = ClaimJudge(claims, {edit.file for edit in edits})
        for number, edit in enumerate(edits, start=1):
            if claim := judge.refuting(edit):
                file = claim.function.__module__.replace(".", "/") + ".py"
                how = REFUTED if claim.kind == "theorem" else ENUMERATED
                journal.note(edit, how, claim.name, file)
            if number % 25 == 0:
                print(f"{number} of {len(edits)} mutants", file=sys.stderr, flush=True)


def _try_tests(part: Part, listed: Listed, journal: Journal) -> None:
    """A mutant that is listed with a test must be caught by that very test."""
    groups: dict[tuple[str, ...], list[Edit]] = {}
    for edit in _open(part.edits, journal):
        entry = listed.get((edit.file, edit.name), Survivor())
        if not entry.equivalent and (tests := [entry.test] if entry.test else part.tests):
            groups.setdefault(tuple(tests), []).append(edit)

    def report(edit: Edit, test: str) -> None:
        journal.note(edit, CAUGHT, test, test.partition("::")[0])

    for group, edits in groups.items():
        by_tests.judge(edits, group, report)


def _outcomes(part: Part, listed: Listed, journal: Journal) -> dict[Edit, tuple[str, str]]:
    caught, outcomes = journal.outcomes(part.edits), {}
    for edit in part.edits:
        reason = listed.get((edit.file, edit.name), Survivor()).equivalent
        outcomes[edit] = caught.get(edit, (EQUIVALENT if reason else MISSED, reason))
    return outcomes


def _outdated(listed: Listed) -> Iterator[str]:
    for file in sorted({file for file, _ in listed}):
        names = {edit.name for edit in edits_of(file, (SOURCE / file).read_text("utf-8"))}
        gone = (name for other, name in listed if other == file and name not in names)
        yield from (f"survivors.toml lists {name}, which {file} does not have" for name in gone)


sys.exit(main())
