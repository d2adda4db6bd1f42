"""Faults that the short simulation must catch. `python -m tests.simulation.faults NAME` tries one.

Each lies in code from which both engines start, or on which the gate relies, so that comparing the
engines cannot find it.
"""

import sys

from proofs.claims import Mutant
from proofs.subject import install

SHORT_RUN = range(8)
FAULTS = {
    "a one-way restriction wipes out a two-way one": Mutant(
        "steering/compile/facts.py",
        "return found",
        "return [it for it in found if it.fact.direction] or found",
    ),
    "a run's digest leaves out stock that is taken on": Mutant(
        "steering/compile/runs.py",
        "(run.rolling_stock or run.train, *changed)",
        "(run.rolling_stock or run.train,)",
    ),
    "a stored plan ends at its last departure": Mutant(
        "gate/store.py",
        "end_ms=part.extent.end //",
        "end_ms=(booking and booking.run.calls[-2].departure or part.extent.end) //",
    ),
    "days after the 366th are ignored": Mutant(
        "reference/steering/compiled.py", "enumerate(days.mask)", "enumerate(days.mask[:366])"
    ),
}


def main(name):
    install(FAULTS[name])
    from tests.simulation.__main__ import history

    for seed in SHORT_RUN:
        try:
            history(seed, None)
        except AssertionError as error:
            print(f"caught with seed {seed}: {error}")
            return
    sys.exit("the fault was not caught")


if __name__ == "__main__":
    main(sys.argv[1])
