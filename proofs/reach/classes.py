"""Puts each line on the way from file to verdict into its class.

A file is on the way if a validation calls a function in it, with either engine. All its lines of
code then count. Calls cannot be noted in Rust, so its folders are listed here, and one that is not
listed fails the run.

| Class | Lines |
|---|---|
| proved | Functions of the reference that a theorem for all inputs runs on symbols |
| proved equal | Functions of the kernel that the wrappers of a proof for all inputs reach |
| compared | What only one of the two engines runs, or a bounded theorem covers |
| trusted | What both engines run, so that they share its faults |
"""

import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from proofs.reach import way
from proofs.reach.calls import PACKAGE, Call
from proofs.reach.lines import code_lines, functions
from proofs.runner import Result
from proofs.rust import crate

CLASSES = PROVED, PROVED_EQUAL, COMPARED, TRUSTED = "proved", "proved equal", "compared", "trusted"

RUST = crate.ROOT / "kernel-rs"
RUST_ON_THE_WAY = {
    "core/src": ("criteria", "error.rs", "lib.rs", "steering"),
    "python/src": ("batch.rs", "criteria.rs", "distinct.rs", "lib.rs", "steering.rs"),
}
RUST_ELSEWHERE = {
    "core/src": ("occupation", "petri", "zones"),
    "python/src": ("bookings.rs", "dispatch", "onboard", "petri", "running_time.rs"),
}

Reach = dict[str, Counter[str]]
"""For each file, its lines by class."""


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
        reach[PACKAGE / file] = in_python(file, rust & python, bounded, proved)
    equal = _proved_equal(unbounded)
    for path in _rust_files():
        lines = code_lines(path)
        reach[path] = Counter(PROVED_EQUAL if (path, it) in equal else COMPARED for it in lines)
    return {path.relative_to(crate.ROOT).as_posix(): lines for path, lines in reach.items()}


def in_python(file: str, shared: set[Call], bounded: set[Call], proved: set[Call]) -> Counter[str]:
    """Outside the reference, one function that both engines run makes the whole file trusted."""
    lines = code_lines(PACKAGE / file)
    if not file.startswith("reference/"):
        return Counter({TRUSTED if any(it == file for it, _ in shared) else COMPARED: len(lines)})
    classes = dict.fromkeys(lines, COMPARED)
    for extent in functions(PACKAGE / file):
        for name, calls in ((TRUSTED, shared), (COMPARED, bounded), (PROVED, proved)):
            if any((file, line) in calls for line in extent):
                classes.update(dict.fromkeys(lines.intersection(extent), name))
    return Counter(classes.values())


def problems() -> Iterator[str]:
    for folder, names in RUST_ON_THE_WAY.items():
        found = {path.name for path in (RUST / folder).iterdir() if path.name[0] != "."}
        for name in sorted(found ^ {*names, *RUST_ELSEWHERE[folder]}):
            yield f"proofs/reach/classes.py must list kernel-rs/{folder}/{name} just if it exists"


def _rust_files() -> Iterator[Path]:
    for folder, names in RUST_ON_THE_WAY.items():
        for path in (RUST / folder / name for name in names):
            yield from sorted(path.rglob("*.rs")) if path.is_dir() else [path]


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
