"""Counts how often rare-event intervals hold the truth: `python -m tests.dependability.coverage`.

Its arguments are the number of nets in each family, and the first seed. Ctrl-C ends it early, with
the counts so far.
"""

import random
import sys
import time
from collections import Counter
from contextlib import suppress
from itertools import product

from scipy import stats

import railkernel.dependability as dp
from railkernel import Undecided
from tests.dependability.families import FAMILIES, disturbed

CONFIDENCE, PRECISION, MAX_EVENTS = 0.95, 0.1, 2e7


def trial(family, seed, confidence=CONFIDENCE, precision=PRECISION):
    """The outcome for one generated net, and how far off the interval is as a factor."""
    source = random.Random(f"{family.__name__} {seed}")
    net, question, truth = family(source)
    effort = {"confidence": confidence, "precision": precision, "max_events": MAX_EVENTS}
    try:
        answer = dp.simulate(
            disturbed(source, net, question),
            question,
            method="rare",
            seed=seed,
            threads=1,
            **effort,
        )
    except Undecided:
        return "undecided", 1
    low, high = answer.interval
    if low <= truth <= high:
        return "held" if answer.is_precise else "wide", 1
    return "missed", low / truth if truth < low else truth / high


def main(count=100, first_seed=0):
    total, outcomes, seconds = Counter(), {it: [] for it in FAMILIES}, Counter()
    with suppress(KeyboardInterrupt):
        for seed, family in product(range(first_seed, first_seed + count), FAMILIES):
            start = time.process_time()
            outcomes[family].append(trial(family, seed))
            seconds[family] += time.process_time() - start
    print(f"{'family':20} held  wide  undecided  missed  worst miss  CPU s")
    for family, trials in outcomes.items():
        found, worst = Counter(it for it, _ in trials), max((it for _, it in trials), default=1)
        total += found
        counts = "{:4}  {:4}  {:9}  {:6}".format(
            *(found[it] for it in ("held", "wide", "undecided", "missed"))
        )
        print(f"{family.__name__:20} {counts}  {worst - 1:10.1%}  {seconds[family]:5.0f}")
    # Wide intervals hold almost by construction, so they must not excuse misses of narrow ones.
    narrow = total["held"] + total["missed"]
    allowed = stats.binom.ppf(0.999, narrow, 1 - CONFIDENCE)
    print(f"{total['missed']} of {narrow} missed at {CONFIDENCE:.0%}; {allowed:.0f} are allowed")
    return int(total["missed"] > allowed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
