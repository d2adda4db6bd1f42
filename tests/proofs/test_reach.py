"""The count of lines by class."""

import inspect

import pytest

from proofs import jobs, report
from proofs.reach import classes
from proofs.reach.calls import PACKAGE, noted
from proofs.reach.lines import code_lines, functions
from proofs.world import World
from railkernel.reference.criteria import evaluation

PYTHON = '''"""A module."""

LIMIT = 1  # code


class Thing:
    """Two lines
    of prose."""

    @property
    def size(self):
        # a comment
        return LIMIT
'''
RUST = """//! A module.

impl Thing {
    /// Prose.
    pub(super) fn size(&self) -> u8 {
        if true {
            1
        }
    }
}

#[cfg(test)]
mod tests {}
"""


@pytest.mark.parametrize(
    ("name", "text", "lines", "extent"),
    [
        ("a.py", PYTHON, {3, 6, 10, 11, 13}, range(10, 14)),
        ("a.rs", RUST, {3, 5, 6, 7, 8, 9, 10}, range(5, 10)),
    ],
    ids=["python", "rust"],
)
def test_only_code_counts(tmp_path, name, text, lines, extent):
    (tmp_path / name).write_text(text)
    assert code_lines(tmp_path / name) == lines
    assert functions(tmp_path / name) == [extent]


FILE = "reference/criteria/evaluation.py"
NEGATION = {(FILE, inspect.getsourcelines(evaluation.negation)[1])}


def test_a_theorem_covers_only_what_it_runs_on_symbols():
    unknown, plain = World().any(evaluation.Evidence), evaluation.Evidence(True, False)
    with noted(jobs._has_symbols) as calls:
        evaluation.negation(unknown)
        evaluation.conjunction(plain, plain)
    assert calls == NEGATION


@pytest.mark.parametrize(
    ("shared", "bounded", "proved", "wanted"),
    [
        (set(), set(), set(), {}),
        (NEGATION, set(), set(), {"trusted": 2}),
        (NEGATION, NEGATION, set(), {}),
        (NEGATION, NEGATION, NEGATION, {"proved": 2}),
    ],
)
def test_the_reference_is_classed_by_function(shared, bounded, proved, wanted):
    rest = len(code_lines(PACKAGE / FILE)) - sum(wanted.values())
    assert classes.in_python(FILE, shared, bounded, proved) == {"compared": rest, **wanted}


def test_one_shared_function_makes_any_other_file_trusted():
    found = classes.in_python("engine.py", {("engine.py", 1)}, set(), {("engine.py", 1)})
    assert found == {"trusted": len(code_lines(PACKAGE / "engine.py"))}
    assert "0 compared (0%)" in report.reach_summary({"engine.py": found})


def test_rust_that_is_not_classed_fails_the_run(monkeypatch):
    assert list(classes.problems()) == []
    monkeypatch.setitem(classes.RUST_ELSEWHERE, "core/src", ("petri", "zones"))
    (problem,) = classes.problems()
    assert "core/src/occupation" in problem
