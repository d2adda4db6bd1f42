"""The short simulation. `make simulate` is the long one."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from tests.simulation.__main__ import history
from tests.simulation.faults import FAULTS, SHORT_RUN

FOLDER = Path(__file__).parent


@pytest.mark.parametrize("seed", SHORT_RUN)
def test_what_is_served_fits_and_what_is_untouched_stays(seed):
    assert history(seed, None)["served"] > 0


def test_a_history_on_postgresql(postgres):
    assert history(0, postgres())["automatic"] > 0


@pytest.mark.parametrize("fault", FAULTS)
def test_the_short_run_catches_a_fault_that_both_engines_share(fault):
    command = [sys.executable, "-m", "tests.simulation.faults", fault]
    done = subprocess.run(command, cwd=FOLDER.parents[1], capture_output=True, text=True)
    assert done.stdout.startswith("caught"), done.stderr


@pytest.mark.parametrize("name", ["judge", "archive", "checks", "railways"])
def test_the_judge_shares_no_code_with_the_product(name):
    tree = ast.parse((FOLDER / f"{name}.py").read_text())
    imports = [it for it in ast.walk(tree) if isinstance(it, ast.Import | ast.ImportFrom)]
    assert imports and not [it for it in imports if "railkernel" in ast.unparse(it)]
