"""Mutates one part of the kernel, and fails if some mutant passes both the tests and the proofs."""

import argparse
import os
import shlex
import signal
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from proofs.claims import Mutant, all_claims
from proofs.jobs import Failure
from proofs.kernel_mutants import building, judging
from proofs.kernel_mutants.listing import Change, changes, lines_of
from proofs.rust import crate, jobs
from proofs.rust.ir import Untranslatable

LIMIT_S = 600


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m proofs.kernel_mutants", description=__doc__)
    parser.add_argument("part", help="a folder of kernel-rs/core/src")
    parser.add_argument("tests", nargs="+", help="arguments for pytest")
    parser.add_argument("--options", default="", help="for cargo-mutants, such as --shard=0/8")
    options = parser.parse_args()
    os.environ["RAILKERNEL_MUTANT_TESTS"] = " ".join(options.tests)

    listed = dict(enumerate(changes(options.part, shlex.split(options.options))))
    log = building.COPY.with_name(f"{options.part}.txt")
    log.parent.mkdir(parents=True, exist_ok=True)
    log.write_text("")
    if switched := {number: change for number, change in listed.items() if change.is_body}:
        library, viable = building.build_all(switched)
        for number in sorted(switched.keys() - viable.keys()):
            _note(log, "unviable", listed[number])
        if judging.in_a_fork(partial(_judge_all, library, viable, options.tests, log)):
            sys.exit("error: the tests do not pass without a mutant")
    for change in (change for change in listed.values() if not change.is_body):
        _note(log, _judge_alone(change, options.tests), change)

    lines = log.read_text("utf-8").splitlines()
    print(*(line for line in lines if line.startswith("missed")), sep="\n")
    outcomes = Counter(line.split()[0] for line in lines)
    counts = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items())
    print(f"{options.part}: {counts}; see {log}")
    return 1 if outcomes["missed"] else 0


def _note(log: Path, outcome: str, change: Change) -> None:
    """A mutant that the tests miss still has the proofs to pass."""
    if outcome == "missed" and judging.in_a_fork(partial(_refutations, change)) == 1:
        outcome = "refuted"
    with log.open("a", encoding="utf-8") as file:
        print(outcome, change.name, file=file)


def _refutations(change: Change) -> int:
    """1 if a proof of the mutant's file finds an input on which it is wrong, and otherwise 0."""
    file, lines = (crate.ROOT / change.file).relative_to(crate.SOURCE), lines_of(change.file)
    text = [*lines[: change.lines.start], change.new, *lines[change.lines.stop :]]
    mutant = Mutant(file.as_posix(), "".join(lines), "".join(text))
    for claim in all_claims(["specs"]):
        if any(wrapper.files[0] == mutant.file for wrapper in claim.wrappers):
            with suppress(Failure, Untranslatable):
                jobs.refute(claim._replace(mutants=(mutant,)), mutant)
                return 1
    return 0


def _judge_all(library: Path, viable: dict[int, Change], tests: Sequence[str], log: Path) -> int:
    def report(number: int, is_caught: bool) -> None:
        _note(log, "caught" if is_caught else "missed", viable[number])

    judging.load(library)
    judge = judging.Judge(library, building.function_numbers(viable), report)
    return judging.run_tests(tests, [judge])


def _judge_alone(change: Change, tests: Sequence[str]) -> str:
    try:
        library = building.build_one(change)
    except building.Unviable:
        return "unviable"

    def work() -> int:
        signal.setitimer(signal.ITIMER_PROF, LIMIT_S)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        judging.load(library)
        return judging.run_tests(tests)

    return "caught" if judging.in_a_fork(work) else "missed"


sys.exit(main())
