"""Runs work in a fork, so that a mutant leaves nothing behind."""

import gc
import os
import pickle
import signal
import tempfile
from collections.abc import Callable
from typing import TypeVar

from proofs.kernel_mutants.judging import in_a_fork

_Answer = TypeVar("_Answer")


def answer_of(work: Callable[[], _Answer], most_s: float) -> _Answer | None:
    """What the work returns; `None` if it raises, dies or takes more CPU time than this."""
    with tempfile.TemporaryFile() as file:

        def answering() -> int:
            gc.freeze()
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            signal.setitimer(signal.ITIMER_PROF, most_s)
            pickle.dump(work(), file)
            file.flush()
            return 0

        if in_a_fork(answering) != 0:
            return None
        file.seek(0)
        answer: _Answer = pickle.load(file)
        return answer
