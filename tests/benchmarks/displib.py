"""`make displib`: every method on every instance, as the table of docs/dispatch.md."""

import csv
import sys
from pathlib import Path

from railkernel.dispatch import problem_from_json, solve
from railkernel.formats.dispatch.displib import solution_to_json
from tests.benchmarks.race import public_data

LIMITS_S = {"smi": 10, "swi": 10, "nor1_critical": 10, "nor1": 30, "nor2": 30, "nor3": 30}
OTHERS_S, LONGEST_S = 10, 60


def cell(solution, best):
    if solution.objective is None:
        return "none"
    gap = f" ({solution.objective / best - 1:+.1%})" if best and solution.objective != best else ""
    return f"{solution.objective}{'*' * (solution.status == 'optimal')}{gap}"


def main(out, *methods):
    """Writes each method's solutions under `out`."""
    folder, methods = (
        public_data() / "displib",
        methods or ("search", "milp", "fcfs", "on-time-first"),
    )
    print(
        "| Instance | Operations | Best known | Limit | First | Bound |", " | ".join(methods), "|"
    )
    for row in csv.DictReader((folder / "best_known.tsv").read_text().splitlines(), delimiter="\t"):
        name, best = row["instance"], int(row["best_known"])
        problem = problem_from_json((folder / "problems" / f"{name}.json").read_bytes())
        limit_s = next((it for start, it in LIMITS_S.items() if name.startswith(start)), LONGEST_S)
        found = [
            solve(problem, it, time_limit_s=limit_s if it == "search" else OTHERS_S)
            for it in methods
        ]
        for method, it in zip(methods, found, strict=True):
            if it.objective is not None:
                (file := Path(out, method, f"{name}.json")).parent.mkdir(
                    parents=True, exist_ok=True
                )
                file.write_bytes(solution_to_json(it))
        times = f"{limit_s} s", f"{found[0].first_seconds or 0:.2f} s"
        cells = (
            name,
            row["operations"],
            str(best),
            *times,
            str(found[0].bound),
            *(cell(it, best) for it in found),
        )
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
