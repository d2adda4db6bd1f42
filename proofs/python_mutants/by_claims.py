"""Sets mutants against the claims that reach them, the most promising first."""

import sys
import time
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

from proofs import jobs
from proofs.claims import Claim
from proofs.python_mutants.forks import answer_of
from proofs.python_mutants.listing import Edit
from proofs.reach.calls import Call, noted
from proofs.subject import SOURCE, reloaded
from proofs.world import World

_MOST_S = 240
_CONTRACT_S = 20.0
_SURVEYED_INPUTS = 2000


class _Survey(NamedTuple):
    files: Collection[str]
    """Those that the claim loads."""
    calls: Collection[Call] | None
    """`None` under CrossHair, where calls cannot be noted."""
    seconds: float


class ClaimJudge:
    """Proofs of the Rust are left out: they show that two texts agree, not what either means."""

    def __init__(self, claims: Sequence[Claim], files: Collection[str]) -> None:
        self._surveys: list[tuple[Claim, _Survey]] = []
        self._catches: Counter[tuple[str, str | None, str]] = Counter()
        self._sound: set[str] = set()
        loaded: dict[str, set[str]] = {}
        for claim in (it for it in claims if it.kind != "equality"):
            module = claim.function.__module__
            if module not in loaded:
                if (found_files := answer_of(partial(_loaded, claim), _MOST_S)) is None:
                    raise RuntimeError(f"{module} cannot be loaded")
                loaded[module] = found_files
            if not loaded[module].isdisjoint(files):
                found = answer_of(partial(_run, claim), _MOST_S)
                calls, seconds = found or (None, _CONTRACT_S)
                self._surveys.append((claim, _Survey(loaded[module], calls, seconds)))

    def refuting(self, edit: Edit) -> Claim | None:
        """The first claim that finds a counterexample, if any does."""

        def promise(pair: tuple[Claim, _Survey]) -> float:
            claim, survey = pair
            return (0.2 + self._catches[edit.file, edit.function, claim.name]) / survey.seconds

        reaching = [pair for pair in self._surveys if _reaches(pair[1], edit)]
        for claim, survey in sorted(reaching, key=promise, reverse=True):
            refutes = answer_of(partial(_refutes, claim, edit), 10 + 5 * survey.seconds)
            # A symbol may refuse sound code, so only a crash on real values counts.
            if refutes or (refutes is None and claim.kind == "comparison"):
                self._require_sound(claim, edit)
                self._catches[edit.file, edit.function, claim.name] += 1
                return claim
        return None

    def _require_sound(self, claim: Claim, edit: Edit) -> None:
        """A claim that fails anyway would seem to refute everything."""
        if claim.name not in self._sound:
            unchanged = edit._replace(source=(SOURCE / edit.file).read_text("utf-8"))
            if answer_of(partial(_refutes, claim, unchanged), _MOST_S) is not False:
                raise RuntimeError(f"{claim.name} fails without a mutant")
            self._sound.add(claim.name)


def _reaches(survey: _Survey, edit: Edit) -> bool:
    if survey.calls is None:
        return edit.file in survey.files
    lines = [line for file, line in survey.calls if file == edit.file]
    return any(line in edit.lines for line in lines) if edit.function else bool(lines)


def _loaded(claim: Claim) -> set[str]:
    reloaded(claim, None, None)
    files = (vars(module).get("__file__") or "" for module in list(sys.modules.values()))
    return {it.removeprefix(f"{SOURCE}/") for it in files if it.startswith(f"{SOURCE}/")}


def _run(claim: Claim) -> tuple[set[Call], float] | None:
    """What the claim calls, and roughly what it costs to try a mutant on it."""
    start, world = time.process_time(), World(jobs.EXAMPLE_BOUND)
    is_theorem = claim.kind == "theorem"
    function = reloaded(claim, world if is_theorem else None, None).function
    if claim.kind == "contract" or "inputs_by_path" in function.__code__.co_names:
        return None
    with noted(lambda frame: True) as calls:
        count = len(list(function(world) if is_theorem else islice(function(), _SURVEYED_INPUTS)))
    return calls, time.process_time() - start + 0.03 * count * is_theorem


def _refutes(claim: Claim, edit: Edit) -> bool:
    with suppress(jobs.Failure):
        jobs.refute(claim, edit.mutant)
        return True
    return False
