"""Runs tests against the mutants of one extension, each mutant in a fork of one pytest session."""

import ctypes
import os
import resource
import signal
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

import railkernel

_MOST_BYTES = 4 << 30


def load(library: Path) -> None:
    """Make this file the extension of this process, which must not have loaded one yet."""
    spec = spec_from_file_location("railkernel._kernel", library)
    if spec is None or spec.loader is None or spec.name in sys.modules:
        raise RuntimeError(f"{library} cannot take the place of the extension")
    vars(railkernel)["_kernel"] = sys.modules[spec.name] = module = module_from_spec(spec)
    spec.loader.exec_module(module)


def in_a_fork(work: Callable[[], int]) -> int:
    """The exit status of the work; negative if a signal ended it."""
    sys.stdout.flush()
    if not (child := os.fork()):
        status = 70
        try:
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
            status = work()
        finally:
            sys.stdout.flush()
            os._exit(status)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def run_tests(tests: Sequence[str], plugins: Iterable[object] = ()) -> int:
    options = ["--exitfirst", "--capture=sys", "-p", "no:schemathesis", "-p", "no:cacheprovider"]
    return int(pytest.main([*options, "--no-header", "-qq", "--tb=line", *tests], list(plugins)))


class Judge:
    """A plugin that runs each test once, to learn what it costs and which functions it reaches.

    A mutant then meets only the tests that reach its function, until one fails: first those that
    have caught most in that function and its part for their cost.
    """

    def __init__(
        self, library: Path, functions: dict[int, int], report: Callable[[int, bool], None]
    ) -> None:
        symbols = ctypes.CDLL(str(library))
        self._active = ctypes.c_size_t.in_dll(symbols, "ACTIVE_MUTANT")
        self._reached = (ctypes.c_bool * (max(functions) + 1)).in_dll(symbols, "REACHED")
        self._functions, self._report = functions, report
        self._seconds: dict[pytest.Item, float] = {}
        self._reaching: dict[int, list[pytest.Item]] = defaultdict(list)
        self._catches: Counter[tuple[int | None, pytest.Item]] = Counter()

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed or not session.items:
            raise session.Failed("the tests cannot be collected")
        for test in session.items:
            self._survey(test)
        for mutant, function in self._functions.items():
            self._report(mutant, self._is_caught(mutant, function))
        return True

    def _survey(self, test: pytest.Item) -> None:
        ctypes.memset(self._reached, 0, len(self._reached))
        start = time.process_time()
        if not passes(test):
            raise test.session.Failed(f"{test.nodeid} fails without a mutant")
        self._seconds[test] = time.process_time() - start
        for function in set(self._functions.values()):
            self._reaching[function] += [test] * self._reached[function]

    def _is_caught(self, mutant: int, function: int) -> bool:
        def promise(test: pytest.Item) -> float:
            catches = 0.1 + 10 * self._catches[function, test] + self._catches[None, test]
            return catches / (self._seconds[test] + 0.02)

        tests = sorted(self._reaching[function], key=promise, reverse=True)
        reader, writer = os.pipe()

        def work() -> int:
            self._active.value = mutant
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            for test in tests:
                os.write(writer, b".")
                # A mutant that never ends is caught by this signal.
                signal.setitimer(signal.ITIMER_PROF, 2 + 5 * self._seconds[test])
                if not passes(test):
                    return 1
            return 0

        is_caught = in_a_fork(work) != 0
        os.close(writer)
        with os.fdopen(reader, "rb") as begun:
            if is_caught:
                catching = tests[len(begun.read()) - 1]
                self._catches.update([(function, catching), (None, catching)])
        return is_caught


def passes(test: pytest.Item) -> bool:
    """With no next test all fixtures are torn down, so nothing of one run is left for another."""
    return not any(report.failed for report in runtestprotocol(test, log=False, nextitem=None))
