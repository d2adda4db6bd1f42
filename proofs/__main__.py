"""`make prove`: checks every claim, writes the report, and fails unless all of them hold."""

import argparse
import shutil
import sys
from pathlib import Path

from proofs import report, requirements, runner
from proofs.claims import all_claims
from proofs.reach import classes


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m proofs", description=__doc__)
    parser.add_argument("only", nargs="*", help="check only the claims whose name has one of these")
    parser.add_argument("--out", type=Path, default=Path("build/proofs"))
    parser.add_argument("--write-table", action="store_true", help="rewrite docs/assurance.md")
    options = parser.parse_args()

    claims, required = all_claims(), requirements.read()
    problems = [*requirements.problems(required, claims), *classes.problems()]
    if not problems and not options.only:
        page = requirements.page_with_table(required, claims)
        if options.write_table:
            requirements.PAGE.write_text(page, encoding="utf-8")
            return 0
        if page != requirements.PAGE.read_text("utf-8"):
            problems.append("docs/assurance.md is out of date; run python -m proofs --write-table")
    chosen = [it for it in claims if any(part in it.name for part in options.only or [""])]
    if not chosen:
        problems.append("no claim has such a name")
    if not options.write_table:
        shutil.rmtree(options.out / "smt-lib", ignore_errors=True)
        results = []
        for result in runner.check(chosen, options.out / "smt-lib"):
            how = f"{report.strength(result)}; {result.outcome}"
            print(f"{result.claim.name:62} {result.seconds:5.1f} s  {how}", flush=True)
            problems += [f"{result.claim.name}: {why}" for why in result.failures]
            results.append(result)
        results.sort(key=lambda result: chosen.index(result.claim))
        reach = None if options.only else classes.measure(results)
        report.write(results, options.out, reach)
        print(f"\n{report.summary(results)}")
        if reach:
            print(report.reach_summary(reach))
        print(f"report: {options.out / 'report.md'}")
    for problem in problems:
        print(f"error: {problem}", file=sys.stderr)
    return 1 if problems else 0


sys.exit(main())
