"""Compiles the files that a claim is about, as they ship and with each of its faults, in one go.

The crate has the folders and files of `kernel-rs/core/src`, each file with its text unchanged and
its wrappers appended. A mutant is a second module beside the file that it changes.
"""

import fcntl
import json
import subprocess
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from proofs.claims import Claim, Mutant

ROOT = Path(__file__).parents[2]
SOURCE = ROOT / "kernel-rs" / "core" / "src"
FOLDER = ROOT / "build" / "proofs" / "rust"

# As for a release, except that an overflow panics, and that all calls, tables, vectors and loops
# of a fixed length are spelt out.
_OPTIONS = (
    "--edition=2024 --crate-type=cdylib --emit=llvm-ir,link --error-format=json"
    " -Copt-level=3 -Ccodegen-units=1 -Cstrip=symbols -Cpanic=abort -Coverflow-checks=on"
    " -Cno-vectorize-loops -Cno-vectorize-slp -Cllvm-args=-switch-to-lookup=false"
    " -Cllvm-args=-inline-threshold=100000 -Cllvm-args=-unroll-threshold=100000"
)


class Compiled(NamedTuple):
    ir: str
    library: Path
    unused: set[tuple[str, int]]
    """The file and line of each item that no wrapper reaches."""


@cache
def version() -> str:
    return subprocess.check_output(["rustc", "--version"], text=True, cwd=ROOT).split()[1]


def function_name(claim: Claim, wrapper: int, mutant: Mutant | None = None) -> str:
    """A fault in a file changes only the wrappers in that file."""
    if mutant and mutant.file == claim.wrappers[wrapper].files[0]:
        return f"mutant_{claim.mutants.index(mutant)}_wrapper_{wrapper}"
    return f"wrapper_{wrapper}"


def compiled(claim: Claim) -> Compiled:
    """The first job of a claim runs rustc, and the others find its output."""
    folder = FOLDER / claim.name
    folder.mkdir(parents=True, exist_ok=True)
    text = f"// rustc {version()} {_OPTIONS}\n{''.join(_crate(claim))}"
    source, messages = folder / "proved.rs", folder / "messages.json"
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not messages.exists() or source.read_text("utf-8") != text:
            messages.unlink(missing_ok=True)
            source.write_text(text, encoding="utf-8")
            messages.write_text(json.dumps(_compile(source)), encoding="utf-8")
    (library,) = folder.glob("libproved.*")
    origins = dict(_origins(text))
    unused = {origins[line] for line in json.loads(messages.read_text("utf-8")) if line in origins}
    return Compiled((folder / "proved.ll").read_text("utf-8"), library, unused)


def _compile(source: Path) -> list[int]:
    """The lines that rustc reports as dead code."""
    command = ["rustc", *_OPTIONS.split(), f"--out-dir={source.parent}", str(source)]
    run = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)
    messages = [json.loads(line) for line in run.stderr.splitlines() if line.startswith("{")]
    if run.returncode:
        errors = [it["rendered"] for it in messages if it["level"] == "error"]
        raise RuntimeError("".join(errors) or run.stderr)
    dead = [it for it in messages if it["code"] and it["code"]["code"] == "dead_code"]
    return [span["line_start"] for it in dead for span in it["spans"] if span["is_primary"]]


def _crate(claim: Claim) -> Iterator[str]:
    files = sorted({Path(file) for wrapper in claim.wrappers for file in wrapper.files})
    for folder in sorted({file.parent for file in files}):
        yield f"mod {folder} {{\n"
        for file in (it for it in files if it.parent == folder):
            yield f"pub(crate) use {file.stem}::*;\n"
            yield from _module(claim, file.as_posix(), None)
            for number, mutant in enumerate(claim.mutants):
                if mutant.file == file.as_posix():
                    yield f"mod mutant_{number} {{\nuse super::*;\n"
                    yield from _module(claim, mutant.file, mutant)
                    yield "}\n"
        yield "}\n"


def _module(claim: Claim, file: str, mutant: Mutant | None) -> Iterator[str]:
    text = (SOURCE / file).read_text("utf-8")
    yield f"mod {Path(file).stem} {{\n"
    yield mutant.applied_to(text) if mutant else f"// ships as {file}\n{text}// ends\n"
    for number, wrapper in enumerate(claim.wrappers):
        if wrapper.files[0] == file:
            yield wrapper.source(function_name(claim, number, mutant))
    yield "}\n"


def _origins(text: str) -> Iterator[tuple[int, tuple[str, int]]]:
    """For each line of the crate that ships, its file and its line there."""
    file, start = "", 0
    for number, line in enumerate(text.split("\n"), start=1):
        if line.startswith("// ships as "):
            file, start = line.split()[-1], number
        elif line == "// ends":
            file = ""
        elif file:
            yield number, (file, number - start)
