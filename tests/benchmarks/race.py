"""Times two sides in turn, after checking that they give the same answer."""

import operator
import time
from statistics import median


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
