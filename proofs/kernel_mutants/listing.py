"""The mutants that cargo-mutants would make, each as a change to one function."""

import json
import re
import subprocess
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from proofs.reach.lines import functions
from proofs.rust.crate import ROOT


class Change(NamedTuple):
    """`new` takes the place of some lines of a file: a function's body, or else the whole file."""

    name: str
    file: Path
    lines: range
    """Counted from 0."""
    new: str
    is_body: bool
    """Whether the old and the new body can stand side by side."""


def changes(part: str, options: Sequence[str]) -> Iterator[Change]:
    command = ["cargo", "mutants", "--list", "--json", "--package", "railkernel-core"]
    command += ["--file", f"kernel-rs/core/src/{part}/**", *options]
    return map(change_of, json.loads(subprocess.check_output(command, cwd=ROOT)))


@cache
def lines_of(file: Path) -> list[str]:
    return (ROOT / file).read_text("utf-8").splitlines(keepends=True)


def change_of(mutant: dict[str, Any]) -> Change:
    file, start, end = Path(mutant["file"]), mutant["span"]["start"], mutant["span"]["end"]
    lines, first, last = lines_of(file), start["line"] - 1, end["line"] - 1
    bodies = (body for body in _bodies(file) if first in body and last in body)
    extent = (body := next(bodies, None)) or range(len(lines))
    before = [*lines[extent.start : first], lines[first][: start["column"] - 1]]
    after = [lines[last][end["column"] - 1 :], *lines[last + 1 : extent.stop]]
    new = "".join([*before, mutant["replacement"], *after])
    return Change(mutant["name"], file, extent, new, body is not None)


@cache
def _bodies(file: Path) -> list[range]:
    """A constant function cannot ask for the mutant, and an `impl` type allows only one body."""
    lines, bodies = lines_of(file), []
    for extent in functions(ROOT / file):
        start = next(number for number in extent if lines[number - 1].endswith("{\n"))
        signature = "".join(lines[extent.start - 1 : start])
        if "const fn" not in signature and not re.search(r"\) -> .*impl ", signature):
            bodies.append(range(start, extent.stop - 2))
    return bodies
