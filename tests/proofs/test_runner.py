import json
import subprocess
import sys

import pytest

from proofs import requirements
from proofs.claims import all_claims

# The runner forks, which a process with the threads of other tests must not.
SCRIPT = """
import sys
from pathlib import Path
from proofs import claims, report, runner, solvers
from tests.proofs import unsound
solvers.LIMIT_MS = 1500
stated = [it for it in vars(unsound).values() if isinstance(it, claims.Claim)]
report.write(list(runner.check(stated, Path(sys.argv[1]))), Path(sys.argv[1]))
"""


def test_what_proves_nothing_fails(tmp_path):
    subprocess.run([sys.executable, "-c", SCRIPT, tmp_path], check=True, cwd=requirements.ROOT)
    rows = {it["name"]: it for it in json.loads((tmp_path / "report.json").read_text())["claims"]}
    sound = rows.pop("unsound.sound")
    assert (sound["strength"], sound["mutants_refuted"]) == ("all inputs", 1)
    assert "(check-sat)" in (tmp_path / "unsound.sound.1.smt2").read_text()
    assert len(rows) == 11
    for row in rows.values():
        assert row["strength"] == "FAILED"
        assert row["statement"] in "\n".join(row["failures"]), row


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"claims": ["criteria.invented"]}, "does not exist"),
        ({"tests": ["tests/proofs/test_runner.py::test_invented"]}, "does not exist"),
        ({"claims": [], "tests": []}, "neither a claim nor a test"),
        ({"claims": []}, "no requirement cites"),
        ({"id": "CRI-2"}, "defined twice"),
    ],
)
def test_the_table_of_requirements_cannot_drift(change, problem):
    required, claims = requirements.read(), all_claims()
    assert list(requirements.problems(required, claims)) == []
    next(it for it in required if it["id"] == "CRI-1").update(change)
    assert problem in "\n".join(requirements.problems(required, claims))
