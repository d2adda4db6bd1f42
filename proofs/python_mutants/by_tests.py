"""Sets mutants against tests. Each meets those that reach it, in a fork of one pytest session."""

import gc
import os
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from types import CodeType, FunctionType

import pytest

from proofs.kernel_mutants.judging import in_a_fork, passes, run_tests
from proofs.python_mutants.forks import answer_of
from proofs.python_mutants.listing import Edit
from proofs.reach.calls import Call, noted
from proofs.subject import SOURCE, forget, install

Report = Callable[[Edit, str], None]
"""Takes a mutant and the test that caught it. It is called in a fork, so it must write a file."""

_MOST_S = 600
_CACHE = type(cache(print))


def judge(edits: Sequence[Edit], tests: Sequence[str], report: Report) -> None:
    """Raises `RuntimeError` if the tests fail without a mutant."""
    os.environ["RAILKERNEL_MUTANT_TESTS"] = "1"
    session = _Session([edit for edit in edits if edit.function], report)
    if in_a_fork(partial(run_tests, tests, [session])) != 0:
        raise RuntimeError(f"{' '.join(tests)} cannot be run, or fail without a mutant")
    for edit in (it for it in edits if not it.function):
        failed = answer_of(partial(_on_import, edit, tests), _MOST_S)
        if failed != "":
            report(edit, failed or tests[0])


class _Session:
    """A plugin that runs each test once, to learn its cost and its calls, and then the mutants."""

    def __init__(self, edits: Sequence[Edit], report: Report) -> None:
        self._edits, self._report = edits, report
        self._surveys: dict[pytest.Item, tuple[set[Call], float]] = {}
        self._catches: Counter[tuple[str | None, str]] = Counter()

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed or not session.items:
            raise session.Failed("the tests cannot be collected")
        for test in session.items:
            _clear_caches()
            start = time.process_time()
            with noted(lambda frame: True) as calls:
                if not passes(test):
                    raise session.Failed(f"{test.nodeid} fails without a mutant")
            self._surveys[test] = calls, time.process_time() - start
        _clear_caches()
        gc.unfreeze()
        functions = [it for it in gc.get_objects() if type(it) is FunctionType]
        for edit in self._edits:
            self._judge(edit, functions)
        return True

    def _judge(self, edit: Edit, functions: Sequence[FunctionType]) -> None:
        def promise(test: pytest.Item) -> float:
            return (0.1 + self._catches[edit.function, test.nodeid]) / self._surveys[test][1]

        path = str(SOURCE / edit.file)
        codes = {it.co_qualname: it for it in _codes(compile(edit.source, path, "exec"))}
        own = [it for it in functions if it.__code__.co_filename == path]
        own = [it for it in own if it.__code__.co_qualname == edit.function]

        def survives(test: pytest.Item) -> bool:
            for function in own:
                exec(edit.needs, function.__globals__)
                function.__code__ = codes[function.__code__.co_qualname]
            return passes(test)

        for test in sorted(self._surveys, key=promise, reverse=True):
            calls, seconds = self._surveys[test]
            is_reached = any((edit.file, line) in calls for line in edit.lines)
            if is_reached and not answer_of(partial(survives, test), 5 + 5 * seconds):
                self._catches[edit.function, test.nodeid] += 1
                self._report(edit, test.nodeid)
                return


def _codes(code: CodeType) -> Iterator[CodeType]:
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield inner
            yield from _codes(inner)


def _clear_caches() -> None:
    """A remembered answer would hide both a call and a mutant."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("railkernel.") else ():
            if type(value) is _CACHE:
                value.cache_clear()


def _on_import(edit: Edit, tests: Sequence[str]) -> str:
    """The first test that fails, if any. What runs on import needs a session of its own."""
    failed: list[str] = []

    class Noting:
        def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
            failed.extend([report.nodeid] * report.failed)

    forget()
    install(edit.mutant)
    return "" if run_tests(tests, [Noting()]) == 0 else [*failed, tests[0]][0]
