"""`make bench`: times railkernel and its peers in turn, and writes the ratios as JSON."""

import importlib
import json
import pkgutil
import sys
from pathlib import Path

import tests.benchmarks as benchmarks


def main(out, *only):
    """Each module named `bench_*` has a `run()` that yields its results."""
    names = [
        it.name for it in pkgutil.iter_modules(benchmarks.__path__) if it.name.startswith("bench_")
    ]
    results = []
    for name in names:
        if not only or name.removeprefix("bench_") in only:
            for result in importlib.import_module(f"tests.benchmarks.{name}").run():
                print("{name:22} {ratio:9.2f} x {peer:24} {note}".format(**result), flush=True)
                results.append(result)
    Path(out).parent.mkdir(parents=True, exist_ok=True)
    Path(out).write_text(json.dumps(results, indent=1) + "\n")


main(*sys.argv[1:])
