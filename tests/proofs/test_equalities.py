"""Claims about the Rust that must not pass."""

import operator

import pytest
import z3

from proofs.claims import Mutant, Obligation, equality
from proofs.jobs import Failure
from proofs.rust import crate, integers, jobs
from proofs.rust.wrappers import BOOL, INDEX, WORD, Wrapper

FILES = ("criteria/truth.rs",)
HOLDS = Wrapper(
    FILES, "Lanes { holds, fails: 0 }.lane(lane) == Truth::True", BOOL, holds=WORD, lane=INDEX
)
WRONG = Mutant(*FILES, "self.holds >> lane & 1 == 1", "self.holds >> lane & 1 == 0")
PANICS = Mutant(*FILES, "self.holds >> lane & 1 == 1", "self.holds >> (lane | 64) == 0")


@pytest.fixture(autouse=True)
def folder(tmp_path_factory, monkeypatch):
    """All claims here have one name and one text, so rustc runs once."""
    monkeypatch.setattr(crate, "FOLDER", tmp_path_factory.getbasetemp() / "rust")


def stated(lanes=64, bit=1, is_called=True, mutants=(WRONG, PANICS)):
    @equality([HOLDS], *mutants)
    def lane(rust):
        holds, lane = rust.any_for(HOLDS)
        wanted = z3.LShR(holds, lane) & 1 == bit
        claim = rust(HOLDS, holds, lane).term == wanted if is_called else True
        yield Obligation("a lane", claim, [z3.ULT(lane, lanes)])

    return lane


def test_a_sound_claim_passes(tmp_path):
    assert jobs.establish(stated(), tmp_path) == "1 obligation"
    assert jobs.calibrate(stated()) == "translated rightly"
    assert jobs.refute(stated(), WRONG) == "a lane"
    assert "(check-sat)" in (tmp_path / "test_equalities.lane.1.smt2").read_text()


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"bit": 0}, "finds a counterexample"),
        ({"lanes": 65}, "finds a counterexample"),
        ({"lanes": 0}, "no example"),
        ({"is_called": False}, "nothing is proved of"),
        ({"mutants": [WRONG._replace(file="reference/logic.py")]}, "needs a mutant of the Rust"),
    ],
    ids=["false", "panics", "vacuous", "idle", "no mutant"],
)
def test_what_proves_nothing_of_the_rust_fails(tmp_path, change, why):
    with pytest.raises(Failure, match=why):
        jobs.establish(stated(**change), tmp_path)


def test_a_mutant_that_only_panics_is_not_refuted():
    with pytest.raises(Failure, match="it still holds"):
        jobs.refute(stated(), PANICS)


def test_a_wrong_translation_is_caught_by_the_machine_code(monkeypatch):
    monkeypatch.setitem(integers._SHIFTS, "lshr", operator.lshift)
    monkeypatch.setitem(integers._SHIFTS, "shl", z3.LShR)
    with pytest.raises(Failure, match="its terms do not"):
        jobs.calibrate(stated())
