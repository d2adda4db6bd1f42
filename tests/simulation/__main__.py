"""Runs seeded histories until so many steps have passed. See `make simulate`."""

import argparse
import gc
import logging
import sys
import tempfile
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from itertools import repeat
from pathlib import Path

from tests.simulation.simulator import Simulator
from tests.support import postgresql

STEPS_PER_SEED = 50


def history(seed, db):
    logging.getLogger("railkernel").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        try:
            return Simulator(seed, Path(folder), db).run(STEPS_PER_SEED)
        except Exception as error:
            error.add_note(f"To replay it: make simulate SEED={seed} STEPS={STEPS_PER_SEED}")
            raise


def outcome(seed, db):
    """What a history counted, or else why it failed. One failure does not hide the others."""
    try:
        return history(seed, db)
    except Exception:
        print(traceback.format_exc(), file=sys.stderr, flush=True)
        return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the first history")
    parser.add_argument("--steps", type=int, default=100_000)
    parser.add_argument("--db", choices=["sqlite", "postgresql"], default="sqlite")
    parser.add_argument("--processes", type=int)
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + -(-options.steps // STEPS_PER_SEED))
    total, failed = Counter(), []
    with ExitStack() as stack:
        databases = repeat(None)
        if options.db == "postgresql":
            create = stack.enter_context(postgresql.running())
            databases = (create() for _ in seeds)
        pool = ProcessPoolExecutor(
            options.processes, initializer=gc.set_threshold, initargs=[50_000]
        )
        stack.callback(pool.shutdown, cancel_futures=True)
        for seed, counts in zip(seeds, pool.map(outcome, seeds, databases), strict=True):
            total += counts or Counter()
            failed += [] if counts else [seed]
            if seed % 20 == 19:
                print(f"{total['steps']} steps, to seed {seed}", file=sys.stderr, flush=True)
    print(
        f"{total['steps']} steps passed. They judged {total['served']} plans in service, "
        f"{total['automatic']} of them wholly automatic. Of the edited plans, "
        f"{total['accepted']} were accepted and {total['rejected']} rejected."
    )
    if failed:
        sys.exit(f"These seeds failed: {failed}")


if __name__ == "__main__":
    main()
