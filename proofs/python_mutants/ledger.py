"""The parts that can be mutated, the survivors that are accounted for, and what has been done."""

import hashlib
import json
import tomllib
from pathlib import Path
from typing import NamedTuple

from proofs.python_mutants.listing import Edit, edits_of
from proofs.requirements import ROOT
from proofs.subject import SOURCE

_FOLDER = Path(__file__).parent


class Part(NamedTuple):
    edits: list[Edit]
    tests: list[str]
    """Those that judge trusted code. The reference has none: claims judge it."""


class Survivor(NamedTuple):
    """Either the test that catches a mutant, or why it behaves like the original."""

    test: str = ""
    equivalent: str = ""


def part_named(name: str) -> Part:
    """A part of `trusted.toml`, or a folder, a file or a `FILE::FUNCTION` of the reference."""
    trusted = tomllib.loads((_FOLDER / "trusted.toml").read_text("utf-8"))
    entry = trusted.get(name, {"code": [name] if name.startswith("reference") else [], "tests": []})
    edits = []
    for code in entry["code"]:
        place, _, function = code.partition("::")
        for path in sorted((SOURCE / place).rglob("*.py")) or [SOURCE / place]:
            source = path.read_text("utf-8") if path.is_file() else ""
            found = edits_of(path.relative_to(SOURCE).as_posix(), source)
            edits += [edit for edit in found if function in ("", edit.function)]
    if not edits:
        known = ", ".join(trusted)
        raise LookupError(f"{name} has no mutants; name a path in reference/, or one of {known}")
    return Part(edits, entry["tests"])


def survivors() -> dict[tuple[str, str], Survivor]:
    """By file and name."""
    listed = tomllib.loads((_FOLDER / "survivors.toml").read_text("utf-8"))
    return {
        (file, name): Survivor(**{key: entry[key] for key in entry if key != "mutants"})
        for file, entries in listed.items()
        for entry in entries
        for name in entry["mutants"]
    }


class Journal:
    """What has caught each mutant. An entry holds while the mutated file and the catcher's do."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        self._path = path

    def note(self, edit: Edit, outcome: str, by: str, file: str) -> None:
        entry = [_key(edit), outcome, by, file, _digest_of(file)]
        with self._path.open("a", encoding="utf-8") as lines:
            lines.write(json.dumps(entry) + "\n")

    def outcomes(self, edits: list[Edit]) -> dict[Edit, tuple[str, str]]:
        """For those that are caught, how and by what."""
        lines = self._path.read_text("utf-8").splitlines()
        entries = (json.loads(line) for line in lines if line.endswith('"]'))
        known = {key: (how, by) for key, how, by, file, was in entries if _digest_of(file) == was}
        return {edit: known[_key(edit)] for edit in edits if _key(edit) in known}


def _key(edit: Edit) -> str:
    return hashlib.sha256(f"{edit.file}\n{edit.source}".encode()).hexdigest()[:32]


def _digest_of(file: str) -> str:
    path = ROOT / file
    return hashlib.sha256(path.read_bytes() if path.is_file() else b"").hexdigest()[:32]
