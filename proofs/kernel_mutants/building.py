"""Builds a copy of the extension in which a number switches on one of many mutants.

Each function begins with a `match` that has one arm for each of its mutants, and notes that it was
reached. An arm that does not compile is taken out.
"""

import json
import os
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from proofs.kernel_mutants.listing import Change, lines_of
from proofs.rust.crate import ROOT

COPY = ROOT / "build" / "mutants" / "copy"

_LIB = Path("kernel-rs/core/src/lib.rs")
_SWITCH = """
use std::sync::atomic::{{AtomicBool, AtomicUsize, Ordering::Relaxed}};
#[unsafe(no_mangle)]
pub static ACTIVE_MUTANT: AtomicUsize = AtomicUsize::new(usize::MAX);
#[unsafe(no_mangle)]
pub static REACHED: [AtomicBool; {count}] = [const {{ AtomicBool::new(false) }}; {count}];
pub(crate) fn active_mutant(function: usize) -> usize {{
    REACHED[function].store(true, Relaxed);
    ACTIVE_MUTANT.load(Relaxed)
}}
"""


class Unviable(Exception):
    """The copy does not compile. The arguments are the file and line of each error."""


def function_numbers(changes: Mapping[int, Change]) -> dict[int, int]:
    """For each mutant, the index into `REACHED`: the number of its function's first mutant."""
    firsts: dict[tuple[Path, range], int] = {}
    return {
        number: firsts.setdefault((it.file, it.lines), number) for number, it in changes.items()
    }


def build_all(changes: Mapping[int, Change]) -> tuple[Path, dict[int, Change]]:
    """The extension, and the mutants in it."""
    viable = dict(changes)
    while True:
        texts = {_LIB: "".join(lines_of(_LIB)) + _SWITCH.format(count=max(changes) + 1)}
        owners = {}
        for file in {change.file for change in viable.values()}:
            pieces = list(_switched(file, viable))
            texts[file] = "".join(text for _, text in pieces)
            by_line = (number for number, text in pieces for _ in range(text.count("\n")))
            owners.update({(file, line): number for line, number in enumerate(by_line, start=1)})
        try:
            return _build(texts), viable
        except Unviable as error:
            if not (faulty := {owners.get(place) for place in error.args} - {None}):
                raise
            viable = {number: change for number, change in viable.items() if number not in faulty}


def build_one(change: Change) -> Path:
    """The extension with a mutant that cannot be switched."""
    return _build({change.file: change.new})


def _switched(file: Path, changes: Mapping[int, Change]) -> Iterator[tuple[int | None, str]]:
    """The file's new text in pieces, each with the mutant that it belongs to."""
    arms = defaultdict(list)
    for number, change in changes.items():
        if change.file == file:
            arms[change.lines.start].append(number)
    for index, line in enumerate(lines_of(file)):
        if index in arms:
            yield None, f"match crate::active_mutant({arms[index][0]}) {{\n"
            yield from ((it, f"{it} => return {{\n{changes[it].new}}},\n") for it in arms[index])
            yield None, "_ => {}\n}\n"
        yield None, line.replace("#[inline(always)]", "")


def _build(texts: Mapping[Path, str]) -> Path:
    """Only files that differ are written, so that cargo builds no more than it must."""
    sources = [*ROOT.glob("Cargo.*"), *(ROOT / "kernel-rs").glob("*/Cargo.toml")]
    for source in [*sources, *(ROOT / "kernel-rs").glob("*/src/**/*.rs")]:
        file = source.relative_to(ROOT)
        copy, text = COPY / file, texts.get(file) or source.read_text("utf-8")
        if not copy.exists() or copy.read_text("utf-8") != text:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(text, encoding="utf-8")
    settings = {
        "CARGO_PROFILE_DEV_DEBUG": "0",
        "CARGO_TARGET_DIR": str(COPY / "target"),
        "PYO3_BUILD_EXTENSION_MODULE": "1",
        "RUSTFLAGS": "--cap-lints=allow",
    }
    command = ["cargo", "build", "--quiet", "--package=railkernel-python", "--message-format=json"]
    run = subprocess.run(
        command, cwd=COPY, env=os.environ | settings, capture_output=True, check=False
    )
    reports = [json.loads(line) for line in run.stdout.splitlines()]
    if run.returncode:
        errors = [it["message"] for it in reports if it.get("message", {}).get("level") == "error"]
        spans = [span for error in errors for span in error["spans"] if span["is_primary"]]
        if not spans:
            raise RuntimeError(run.stderr.decode())
        raise Unviable(*map(_place, spans))
    (built,) = [it for it in reports if "cdylib" in it.get("target", {}).get("kind", ())]
    return Path(shutil.copy(built["filenames"][0], COPY / "_kernel.so"))


def _place(span: dict[str, Any]) -> tuple[Path, int]:
    """An error inside a macro lies where the macro is used."""
    if span["expansion"]:
        return _place(span["expansion"]["span"])
    return Path(span["file_name"]), span["line_start"]
