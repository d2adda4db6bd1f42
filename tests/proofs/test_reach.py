"""The count of lines by class."""

import inspect

import pytest

from proofs import jobs, report
from proofs.reach import classes
from proofs.reach.calls import PACKAGE, noted
from proofs.reach.lines import code_lines, functions
from proofs.world import World
from railkernel import engine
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
    ("callers", "wanted"),
    [
        (["python"], {}),
        (["rust", "python"], {"trusted": 2}),
        (["rust", "python", "bounded"], {}),
        (["rust", "python", "bounded", "proved"], {"proved": 2}),
    ],
)
def test_the_reference_is_classed_by_function(callers, wanted):
    calls = classes.Calls(*(NEGATION if it in callers else set() for it in classes.Calls._fields))
    rest = len(code_lines(PACKAGE / FILE)) - sum(wanted.values())
    assert classes.in_python(FILE, calls) == {"compared": rest, **wanted}


def test_a_file_that_both_engines_call_is_trusted_but_for_what_one_alone_calls():
    checks, decides = (
        {("engine.py", inspect.getsourcelines(function)[1])}
        for function in (engine.check_engine, engine.decide)
    )
    lines = len(code_lines(PACKAGE / "engine.py"))
    found = classes.in_python("engine.py", classes.Calls(decides | checks, decides, checks, checks))
    assert found == {"trusted": lines - 3, "compared": 3}
    assert "0 proved (0%)" in report.reach_summary({"engine.py": found})
    alone = classes.in_python("engine.py", classes.Calls(set(), decides, set(), set()))
    assert alone == {"compared": lines}


def test_rust_that_is_not_classed_fails_the_run(monkeypatch):
    assert list(classes.problems()) == []
    monkeypatch.delitem(classes.RUST_CLASSES, classes.RUST / "core/src/error.rs")
    (problem,) = classes.problems()
    assert "core/src/error.rs" in problem
