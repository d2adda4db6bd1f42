"""The way from files to "accepted": the functions that one validation of the demo's plans calls.

`python -m proofs.reach.way FOLDER ENGINE` prints them. It is a process of its own, so that nothing
has been worked out before.
"""

import json
import subprocess
import sys
import traceback
from pathlib import Path
from types import FrameType
from typing import Any

import railkernel as rk
from proofs.reach.calls import PACKAGE, Call, noted


def prepare(folder: Path) -> None:
    """Write the plans, and the default criteria as a user's own file, which has to be parsed."""
    rules = (PACKAGE / "criteria" / "default.rules").read_text("utf-8")
    (folder / "own.rules").write_text(f"{rules}\n# A copy.\n", encoding="utf-8")
    for number, proposal in enumerate(rk.generate(_railway(folder)).proposals):
        (folder / f"{number}.xml").write_bytes(rk.plan_to_xml(proposal))


def calls_with(folder: Path, engine: str) -> set[Call]:
    command = [sys.executable, "-m", "proofs.reach.way", str(folder), engine]
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[2])
    return {(file, line) for file, line in json.loads(printed)}


def _railway(folder: Path) -> rk.Railway:
    examples = PACKAGE / "examples"
    network, timetable = examples / "network.json", examples / "timetable.json"
    return rk.load(network, timetable, facts=examples / "facts.csv", rules=folder / "own.rules")


def _is_no_import(frame: FrameType) -> bool:
    callers = (caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame))
    return not any(file.startswith("<frozen importlib") for file in callers)


def _main(folder: str, engine: Any) -> None:
    documents = [file.read_bytes() for file in sorted(Path(folder).glob("*.xml"))]
    with noted(_is_no_import) as calls:
        # What is not plain XML takes the full parser with either engine.
        plans: list[Any] = [*documents, rk.plan_from_xml(documents[0])]
        decisions = rk.validate_many(_railway(Path(folder)), plans, engine=engine)
    if not decisions or not all(decisions):
        sys.exit(f"the demo's plans are not all accepted: {decisions}")
    print(json.dumps(sorted(calls)))


if __name__ == "__main__":
    _main(*sys.argv[1:])
