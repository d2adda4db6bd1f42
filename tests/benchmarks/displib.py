"""`make displib`: every method on every instance, as the table of docs/dispatch.md.

`INSTANCES=nor2_1,swi_1` takes only those. The limits are wall-clock time, so each row also says how
much processor time its first method got.
"""

import csv
import os
import sys
import time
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
        "| Instance | Operations | Best known | Limit | CPU | First | Bound |",
        " | ".join(methods),
        "|",
    )
    for row in csv.DictReader((folder / "best_known.tsv").read_text().splitlines(), delimiter="\t"):
        name, best = row["instance"], int(row["best_known"])
        if name not in os.environ.get("INSTANCES", name).split(","):
            continue
        problem = problem_from_json((folder / "problems" / f"{name}.json").read_bytes())
        limit_s = next((it for start, it in LIMITS_S.items() if name.startswith(start)), LONGEST_S)
        found, spent_s = [], [time.process_time()]
        for method in methods:
            own_s = limit_s if method == "search" else OTHERS_S
            found.append(solve(problem, method, time_limit_s=own_s))
            spent_s.append(time.process_time())
        for method, it in zip(methods, found, strict=True):
            if it.objective is not None:
                (file := Path(out, method, f"{name}.json")).parent.mkdir(
                    parents=True, exist_ok=True
                )
                file.write_bytes(solution_to_json(it))
        times = (
            f"{limit_s} s",
            f"{spent_s[1] - spent_s[0]:.0f} s",
            f"{found[0].first_seconds or 0:.2f} s",
        )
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
