"""Keeps the table in docs/assurance.md true to `specs/requirements`, the claims and the tests."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from proofs.claims import Claim

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "assurance.md"
_TABLE = re.compile(r"^\| Id \| Requirement \|.*\n(\|.*\n)*", flags=re.MULTILINE)

Requirement = dict[str, Any]
"""`id`, `text`, and lists of `claims` ("module.name") and `tests` ("tests/FILE.py::NAME")."""


def read() -> list[Requirement]:
    files = sorted(ROOT.glob("specs/requirements/*.toml"))
    return [it for file in files for it in tomllib.loads(file.read_text("utf-8"))["requirement"]]


def problems(requirements: Sequence[Requirement], claims: Sequence[Claim]) -> Iterator[str]:
    names, ids = [claim.name for claim in claims], [it["id"] for it in requirements]
    for given in (names, ids):
        yield from (f"{it} is defined twice" for it in set(given) if given.count(it) > 1)
    for requirement in requirements:
        if not requirement.get("claims") and not requirement.get("tests"):
            yield f"{requirement['id']} has neither a claim nor a test"
        absent = [name for name in requirement.get("claims", ()) if name not in names]
        absent += [test for test in requirement.get("tests", ()) if not _exists(test)]
        yield from (f"{requirement['id']} cites {name}, which does not exist" for name in absent)
    cited = {name for requirement in requirements for name in requirement.get("claims", ())}
    yield from (f"no requirement cites {name}" for name in names if name not in cited)


def page_with_table(requirements: Sequence[Requirement], claims: Sequence[Claim]) -> str:
    by_name = {claim.name: claim for claim in claims}
    lines = ["| Id | Requirement | Shown by |", "|---|---|---|"]
    for requirement in requirements:
        shown = [f"`{name}` ({_how(by_name[name])})" for name in requirement.get("claims", ())]
        tests = (test.partition("::") for test in requirement.get("tests", ()))
        shown += [f"[{name}](../{file}) (tested)" for file, _, name in tests]
        lines.append(f"| {requirement['id']} | {requirement['text']} | {'<br>'.join(shown)} |")
    page, count = _TABLE.subn(lambda _: "\n".join(lines) + "\n", PAGE.read_text("utf-8"))
    if count != 1:
        raise LookupError(f"{PAGE} must have one table of requirements")
    return page


def _how(claim: Claim) -> str:
    if claim.kind == "contract":
        return "CrossHair"
    verb = {"theorem": "proved", "equality": "proved equal", "comparison": "run"}[claim.kind]
    return f"{verb}, {claim.strength}"


def _exists(test: str) -> bool:
    file, _, name = test.partition("::")
    path = ROOT / file
    return path.is_file() and name.startswith("test_") and f"def {name}(" in path.read_text("utf-8")
