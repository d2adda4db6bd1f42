"""Checks claims on all cores, each job in a process of its own."""

import gc
import json
import multiprocessing
import os
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from proofs import jobs
from proofs.claims import Claim
from proofs.reach.calls import Call
from proofs.rust import jobs as rust_jobs

JOB_LIMIT_S = 240


@dataclass
class Result:
    claim: Claim
    outcome: str = ""
    refuted: int = 0
    seconds: float = 0
    failures: list[str] = field(default_factory=list)
    calls: set[Call] = field(default_factory=set)
    """The functions that a theorem runs on symbols."""


def check(claims: Sequence[Claim], folder: Path) -> Iterator[Result]:
    """Each result as soon as its last job ends. SMT-LIB files go into the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    results, work = [Result(claim) for claim in claims], []
    for index, claim in enumerate(claims):
        if not claim.mutants or not claim.statement:
            results[index].failures.append("a claim needs a docstring and at least one mutant")
        checker = rust_jobs if claim.kind == "equality" else jobs
        work.append((index, partial(checker.establish, claim, folder)))
        work += [(index, partial(rust_jobs.calibrate, claim))] * (claim.kind == "equality")
        work += [(index, partial(jobs.exemplify, claim))] * (claim.kind == "theorem")
        work += [(index, partial(checker.refute, claim, mutant)) for mutant in claim.mutants]
    left = [sum(owner == index for owner, _ in work) for index in range(len(claims))]
    for position, is_done, note, seconds in _run([job for _, job in work]):
        index, job = work[position]
        result = results[index]
        result.seconds += seconds
        if not is_done:
            result.failures.append(note)
        elif job.func in (jobs.establish, rust_jobs.establish):
            result.outcome = note
        elif job.func is jobs.exemplify:
            result.calls = {(file, line) for file, line in json.loads(note)}
        elif job.func in (jobs.refute, rust_jobs.refute):
            result.refuted += 1
        left[index] -= 1
        if not left[index]:
            yield result


def _run(work: Sequence[Callable[[], str]]) -> Iterator[tuple[int, bool, str, float]]:
    context = multiprocessing.get_context("fork")
    waiting = list(enumerate(work))[::-1]
    running: dict[Any, tuple[int, Any, float]] = {}
    while waiting or running:
        while waiting and len(running) < (os.cpu_count() or 1):
            position, job = waiting.pop()
            reader, writer = context.Pipe(duplex=False)
            process = context.Process(target=_answer, args=(job, writer), daemon=True)
            process.start()
            writer.close()
            running[reader] = position, process, time.monotonic()
        ready = wait(list(running), timeout=1)
        for reader, (position, process, start) in list(running.items()):
            seconds = time.monotonic() - start
            if reader in ready or seconds > JOB_LIMIT_S:
                try:
                    answer = reader.recv() if reader in ready else (False, "it ran out of time")
                except EOFError:
                    answer = False, "its process died"
                process.kill()
                process.join()
                del running[reader]
                yield position, answer[0], answer[1], seconds


def _answer(job: Callable[[], str], writer: Connection) -> None:
    # What the process inherits stays until it ends, so the collector need not visit it.
    gc.freeze()
    gc.set_threshold(50_000)
    try:
        writer.send((True, job()))
    except jobs.Failure as failure:
        writer.send((False, str(failure)))
    except Exception:
        writer.send((False, traceback.format_exc()))
