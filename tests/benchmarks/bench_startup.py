"""The time of a new process, beside one that only imports pydantic."""

import subprocess
import sys
from functools import partial

from tests.benchmarks.race import race


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, check=True).returncode


def run():
    for name, arguments in (
        ("import", ("-c", "import railkernel")),
        ("help", ("-m", "railkernel", "--help")),
    ):
        peer = partial(python, "-c", "import pydantic")
        yield race(name, "import pydantic", partial(python, *arguments), peer, rounds=21)
