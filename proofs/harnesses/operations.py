"""Each operation of the kernel's program against the reference, wherever its operands stand."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations, product
from typing import Any

import numpy as np

from proofs.claims import Mutant, comparison
from railkernel import _kernel
from railkernel.criteria.program import compile_criteria
from railkernel.criteria.tables import table_of
from railkernel.criteria.truth import truth_of
from railkernel.reference.criteria import evaluation
from railkernel.reference.criteria.expression import (
    And,
    Expression,
    Implies,
    Not,
    Or,
    OrderRow,
    Test,
)
from railkernel.reference.criteria.words import Words

fault = partial(Mutant, "reference/criteria/evaluation.py")
Compared = Iterator[tuple[Any, Any, Any]]
ABSENT = [None, ...]
_COLUMNS = {
    f"{side}.{it}": (side, "ab".index(it)) for side in ("train", "track") for it in ("a", "b")
}


def compared(expression: Expression, trains: Sequence[Any], tracks: Sequence[Any]) -> Compared:
    """Rows are values of the attributes a and b. Each train meets each track, in one batch."""
    program = _kernel.Program(*compile_criteria([expression], _COLUMNS))
    tables = (
        table_of([dict(zip("ab", row, strict=True)) for row in rows], "ab")
        for rows in (trains, tracks)
    )
    pairs = _kernel.Pairs(program, *tables)
    left, right = np.indices((len(trains), len(tracks)), np.uintp).reshape(2, -1)
    for train, track, answer in zip(
        left, right, pairs._verdicts(left, right, False, 1), strict=True
    ):
        values = (*trains[train], *tracks[track])
        data = {name: _datum(it) for name, it in zip(_COLUMNS, values, strict=True)}
        wanted = truth_of(*evaluation.evaluate(expression, data))
        yield (expression, values), (answer, pairs.verdict(train, track)), (wanted, wanted)


class _Anything:
    """Stands where a value is absent. It answers yes to all, so it must never be listened to."""

    def _yes(self, *_: object) -> bool:
        return True

    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = _yes
    isdisjoint = issubset = has_words = contains = has_suffix = _yes

    def __iter__(self) -> Iterator[Any]:
        return iter(())


def _datum(value: Any) -> evaluation.Datum:
    if value is None or value is ...:
        return evaluation.Datum(value is ..., value is None, _Anything())
    return evaluation.Datum(True, True, value)


def placed(name: str, lefts: Sequence[Any], rights: Sequence[Any], order: Any = ()) -> Compared:
    """With the operands across the sides either way, on one side, and against a literal."""
    a, b = ([(it, it) for it in (*values, *ABSENT)] for values in (lefts, rights))
    both, blank = [(x, y) for (x, _), (y, _) in product(a, b)], [(None, None)]
    yield from compared(Test(name, "train.a", "track.a", order), a, b)
    yield from compared(Test(name, "track.a", "train.a", order), b, a)
    yield from compared(Test(name, "train.a", "train.b", order), both, blank)
    yield from compared(Test(name, "track.a", "track.b", order), blank, both)
    for literal in rights:
        yield from compared(Test(name, "track.a", literal, order), blank, a)
    for literal in lefts:
        yield from compared(Test(name, literal, "train.a", order), b, blank)


def subsets(codes: Iterable[str]) -> list[frozenset[str]]:
    listed = list(codes)
    return [frozenset(it) for size in range(len(listed) + 1) for it in combinations(listed, size)]


@comparison(
    fault("fails=a.fails & b.fails", "fails=a.fails | b.fails"),
    fault("holds=a.fails, fails=a.holds", "holds=no(a.holds), fails=a.holds"),
    exhaustive=True,
)
def connectives() -> Compared:
    """The kernel's connectives agree with the reference's on all truth values, whether their
    parts are about the train, the track or both.
    """
    rows = list(product([0, 1, None], repeat=2))

    def parts(name: str) -> list[Test]:
        train, track = f"train.{name}", f"track.{name}"
        return [Test("equal", train, 1), Test("equal", track, 1), Test("equal", train, track)]

    for a in parts("a"):
        yield from compared(Not(a), rows, rows)
        for b in parts("b"):
            for joined in (And(a, b), Or(a, b), Implies(a, b)):
                yield from compared(joined, rows, rows)


@comparison(fault("settled(a < b)", "settled(a <= b)"), fault("settled(a == b)", "settled(a >= b)"))
def numbers() -> Compared:
    """Comparisons agree around zero and at the edges of 8, 16, 32, 53 and 64 bits."""
    edges = {2**bits + step for bits in (0, 7, 8, 15, 16, 31, 32, 53) for step in (-1, 0, 1)}
    values = sorted({*edges, *(-it for it in edges), 2**63 - 1, -(2**63)})
    for name in ("less", "at-most", "equal"):
        yield from placed(name, values, values)
    for side in ("train.a", "track.a"):
        rows = [(it, it) for it in (0, 1, *ABSENT)]
        yield from compared(Test("applies", side, side), rows, rows)


@comparison(
    fault("settled(a.issubset(b))", "settled(b.issubset(a))"),
    fault("offered.issubset(row.exceeds)", "no(offered.isdisjoint(row.exceeds))"),
)
def sets() -> Compared:
    """Tests of sets agree on all sets of four codes, and `fits` on every way in which an order
    can settle a code against three others.
    """
    for name in ("intersects", "subset"):
        yield from placed(name, subsets("ABCD"), subsets("ABCD"))
    for fits, exceeds in product(subsets("ABC"), repeat=2):
        if fits.isdisjoint(exceeds):
            order = (OrderRow("A", fits, exceeds), OrderRow("B", exceeds, fits))
            yield from placed("fits", [frozenset(it) for it in "ABD"], subsets("ABCD"), order)


@comparison(
    Mutant("reference/criteria/words.py", "None if unread else position", "position"),
    Mutant("reference/criteria/words.py", "range(1, len(self))", "range(len(self))"),
)
def texts() -> Compared:
    """Tests of text agree on all texts and phrases of up to three words that overlap each other."""
    words = ("a", "ß", "aß", "ßa")
    samples = [Words(it) for size in range(4) for it in product(words, repeat=size)]
    rows, blank = [(it, it) for it in (*samples, *ABSENT)], [(None, None)]
    tests = [Test("has-words", "track.a", "track.a")]
    tests += [
        Test(name, "track.a", it) for name in ("contains", "has-suffix") for it in samples[1:]
    ]
    for test in tests:
        yield from compared(test, blank, rows)
