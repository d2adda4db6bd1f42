"""Puts each line on the way from file to verdict into its class.

A file is on the way if a validation calls a function in it, with either engine. All its lines of
code then count. Calls cannot be noted in Rust, so `rust.toml` lists its files, and one that
is not listed fails the run.

| Class | Lines |
|---|---|
| proved | Functions of the reference that a theorem for all inputs runs on symbols |
| proved equal | Functions of the kernel that the wrappers of a proof for all inputs reach |
| compared | What only one of the two engines runs, or a bounded theorem covers |
| trusted | What both engines run, so that they share its faults |
"""

import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from proofs.reach import way
from proofs.reach.calls import PACKAGE, Call
from proofs.reach.lines import code_lines, functions
from proofs.runner import Result
from proofs.rust import crate

CLASSES = PROVED, PROVED_EQUAL, COMPARED, TRUSTED = "proved", "proved equal", "compared", "trusted"

RUST = crate.ROOT / "kernel-rs"
_LISTED = tomllib.loads(Path(__file__).with_name("rust.toml").read_text("utf-8"))
RUST_CLASSES = {RUST / path: name for name, paths in _LISTED.items() for path in paths}

Reach = dict[str, Counter[str]]
"""For each file, its lines by class."""


class Calls(NamedTuple):
    """The functions that each engine calls, and those that theorems run on symbols."""

    rust: set[Call]
    python: set[Call]
    bounded: set[Call]
    proved: set[Call]


def measure(results: Sequence[Result]) -> Reach:
    """Only the claims that hold count."""
    passed = [result for result in results if not result.failures]
    with tempfile.TemporaryDirectory() as name:
        way.prepare(Path(name))
        rust, python = (way.calls_with(Path(name), engine) for engine in ("rust", "python"))
    unbounded = [result for result in passed if result.claim.strength == "all inputs"]
    proved, bounded = ({call for it in some for call in it.calls} for some in (unbounded, passed))
    reach = {}
    for file in sorted({file for file, _ in rust | python}):
        reach[PACKAGE / file] = in_python(file, Calls(rust, python, bounded, proved))
    equal = _proved_equal(unbounded)
    for path, listed in _rust_files():
        if listed in CLASSES:
            lines = code_lines(path)
            reach[path] = Counter(PROVED_EQUAL if (path, it) in equal else listed for it in lines)
    return {path.relative_to(crate.ROOT).as_posix(): lines for path, lines in reach.items()}


def in_python(file: str, calls: Calls) -> Counter[str]:
    """Lines that nobody calls are trusted if both engines call into their file.

    In the reference they are compared, since all of it has a counterpart in the kernel.
    """
    lines, extents = code_lines(PACKAGE / file), functions(PACKAGE / file)
    rust, python, bounded, proved = (
        {extent for extent in extents if any((file, line) in some for line in extent)}
        for some in calls
    )
    is_reference = file.startswith("reference/")
    classes = dict.fromkeys(lines, TRUSTED if rust and python and not is_reference else COMPARED)
    ranked = [(COMPARED, rust ^ python), (TRUSTED, rust & python)]
    for name, chosen in ranked + [(COMPARED, bounded), (PROVED, proved)] * is_reference:
        classes.update((line, name) for extent in chosen for line in extent if line in lines)
    return Counter(classes.values())


def problems() -> Iterator[str]:
    for path, listed in _rust_files():
        if listed is None:
            yield f"proofs/reach/rust.toml does not list {path.relative_to(RUST)}"


def _rust_files() -> Iterator[tuple[Path, str | None]]:
    """Each with the class of itself, or else of the nearest folder that has one."""
    for path in sorted(RUST.glob("*/src/**/*.rs")):
        yield path, next(filter(None, map(RUST_CLASSES.get, (path, *path.parents))), None)


def _proved_equal(results: Iterable[Result]) -> set[tuple[Path, int]]:
    """rustc says which functions no wrapper reaches. Only files that hold wrappers count."""
    lines: set[tuple[Path, int]] = set()
    for claim in (result.claim for result in results if result.claim.kind == "equality"):
        unused = crate.compiled(claim).unused
        for file in {wrapper.files[0] for wrapper in claim.wrappers}:
            for extent in functions(crate.SOURCE / file):
                if (file, extent.start) not in unused:
                    lines.update((crate.SOURCE / file, line) for line in extent)
    return lines


def totals(reach: Reach) -> Counter[str]:
    return sum(reach.values(), Counter())
