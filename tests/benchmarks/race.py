"""Times two sides in turn, after checking that they give the same answer."""

import operator
import subprocess
import sys
import time
from statistics import median

from tests.public import ABSENT, DATA

# A child's peak memory starts at its parent's, so a small process stands between.
_WATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
done = subprocess.run([sys.executable, *sys.argv[1:]])
peak_kb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - start, peak_kb, file=sys.stderr)
sys.exit(done.returncode)
"""


def seconds(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def race(name, peer, ours, theirs, *, same=operator.eq, rounds=7, unit=None):
    """A ratio above 1 means that we are faster. `unit` is (count, noun) of the work in one job."""
    if not same(ours(), theirs()):
        raise SystemExit(f"{name}: railkernel and {peer} give different answers")
    times = [(seconds(ours), seconds(theirs)) for _ in range(rounds)]
    ours_s, theirs_s = map(median, zip(*times, strict=True))
    note = f"{ours_s * 1000:.1f} ms against {theirs_s * 1000:.1f} ms"
    if unit:
        note += f"; {unit[0] / ours_s:,.0f} {unit[1]}/s"
    return {"name": name, "peer": peer, "ratio": round(theirs_s / ours_s, 2), "note": note}


def growth(name, usual, tenfold, rounds=7):
    times = [(seconds(usual), seconds(tenfold)) for _ in range(rounds)]
    return tenfold_result(name, *map(median, zip(*times, strict=True)))


def tenfold_result(name, usual_s, tenfold_s):
    """A ratio of 1 means that ten times the job costs ten times as much."""
    note = f"{tenfold_s / usual_s:.1f} times the time: {tenfold_s:.3g} s against {usual_s:.3g} s"
    ratio = round(10 * usual_s / tenfold_s, 2)
    return {"name": name, "peer": "ten jobs of a tenth", "ratio": ratio, "note": note}


def command(*arguments, status=0):
    """The seconds and the peak memory in MiB of a Python command, and what it printed."""
    done = subprocess.run(
        [sys.executable, "-c", _WATCH, *map(str, arguments)], capture_output=True, text=True
    )
    if done.returncode != status:
        raise SystemExit(done.stderr)
    elapsed_s, peak_kb = map(float, done.stderr.split()[-2:])
    return elapsed_s, peak_kb / 1024, done.stdout


def public_data():
    if DATA.is_dir():
        return DATA
    print(f"skipped: {ABSENT}")
    return None
