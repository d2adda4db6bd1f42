import ast
import subprocess
import sys

import pytest

from proofs.claims import all_claims
from proofs.python_mutants.ledger import Journal, part_named, survivors
from proofs.python_mutants.listing import edits_of
from proofs.requirements import ROOT

SOURCE = '''"""Text."""
LIMIT = 3


def fits(a: int | None, b: int) -> bool:
    """Text."""
    return (a
        < b) & no(min(a, b))
'''


def test_every_operator_and_constant_is_changed_but_no_text_or_type():
    edits = edits_of("file.py", SOURCE)
    assert [it.name.partition(" => ")[2] for it in edits] == [
        "LIMIT = 4",
        "LIMIT = 2",
        "(a < b) | no(min(a, b))",
        "a < b",
        "no(min(a, b))",
        "a <= b",
        "a >= b",
        "min(a, b)",
        "max(a, b)",
    ]
    assert [it.function for it in edits] == [None] * 2 + ["fits"] * 7
    assert {it.source.count("\n") for it in edits} == {SOURCE.count("\n")}
    assert len({ast.dump(ast.parse(it)) for it in (SOURCE, *(it.source for it in edits))}) == 10


def test_each_listed_survivor_exists_and_has_one_account():
    listed = survivors()
    files = {file for file, _ in listed}
    source = ROOT / "pylib/railkernel"
    edits = (edit for it in files for edit in edits_of(it, (source / it).read_text()))
    assert listed.keys() - {(edit.file, edit.name) for edit in edits} == set()
    assert all(bool(it.test) != bool(it.equivalent) for it in listed.values())


def test_a_part_without_mutants_is_refused():
    with pytest.raises(LookupError, match="has no mutants"):
        part_named("reference/invented.py")


def test_the_journal_forgets_a_catch_when_the_catcher_changes(tmp_path):
    caught, other = edits_of("file.py", SOURCE)[:2]
    catcher = tmp_path / "test_it.py"
    Journal(tmp_path / "journal").note(caught, "caught", "test_it", str(catcher))
    resumed = Journal(tmp_path / "journal")
    assert resumed.outcomes([caught, other]) == {caught: ("caught", "test_it")}
    catcher.write_text("weaker")
    assert resumed.outcomes([caught, other]) == {}


def test_a_survivor_that_is_not_listed_fails_the_run(tmp_path):
    """That theorem says nothing of rejections."""
    part = "reference/gate.py::on_rejection"
    options = ["--out", tmp_path, "--claims", "gate.a_change_leaves_alone"]
    command = [sys.executable, "-m", "proofs.python_mutants", part, *options]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert "nothing catches on_rejection: plan.train == train => plan.train != train" in done.stderr


def test_each_named_fault_stays_with_a_claim():
    named = {mutant.name for claim in all_claims() for mutant in claim.mutants}
    assert named >= {
        "no emergency brake while an aborted train rolls",
        "the overlap is freed at once at the last stop",
        "zone 2 has no width",
        "a link's order within an instant is dropped",
        "a wrong passage is not looked for",
        "a wrong number is not looked for",
        "a run's digest leaves out stock that is taken on at a change",
        "a stored plan ends at its last departure",
    }
