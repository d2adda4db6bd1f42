"""The parts of the criteria's reference that branch, and so cannot run on a solver's symbols."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from proofs.claims import Mutant, comparison, contract
from proofs.harnesses.operations import compared
from proofs.paths import inputs_by_path
from railkernel.criteria.language.orders import close_order
from railkernel.criteria.truth import Truth, truth_of
from railkernel.errors import InputError
from railkernel.reference.criteria.expression import Test
from railkernel.reference.criteria.words import Words
from railkernel.reference.logic import neighbours

fault = partial(Mutant, "reference/criteria/words.py")


@contract(Mutant("criteria/truth.py", "Truth.FALSE if fails else", ""))
def true_needs_evidence(holds: bool, fails: bool) -> bool:
    """A verdict is true, and counts as true in an `if`, only if it holds and does not fail.

    post: _
    """
    verdict = truth_of(holds, fails)
    return bool(verdict) == (verdict is Truth.TRUE) == (holds and not fails)


@contract(
    Mutant("reference/logic.py", "list(pairwise(items))", "list(pairwise(items))[1:]"),
    bound="6 items",
)
def neighbours_are_adjacent(items: list[int]) -> bool:
    """`neighbours` pairs each item with the next, as the theorems take it to.

    pre: len(items) <= 6
    post: _
    """
    return neighbours(items) == [(items[it], items[it + 1]) for it in range(len(items) - 1)]


@contract(fault("None if unread else position", "position"), bound="words of 3 letters")
def no_match_inside_a_word(word: str, other: str, wanted: str) -> bool:
    """A text contains a one-word phrase exactly if one of its words is that word.

    pre: 0 < len(word) <= 3 and 0 < len(other) <= 3 and 0 < len(wanted) <= 3
    post: _
    """
    return Words((word, other)).contains(Words((wanted,))) == (wanted in (word, other))


def _matched(a: str, b: str, first: str, second: str) -> tuple[bool, bool] | None:
    if not all(0 < len(it) <= 2 for it in (a, b, first, second)):
        return None
    text, phrase = Words((a, b)), Words((first, second))
    return text.contains(phrase), text.has_suffix(phrase)


@comparison(fault("None if unread else position", "position"))
def kernel_matches_text_along_every_path() -> Iterator[tuple[Any, Any, Any]]:
    """On one input for each path that CrossHair finds through the matching of phrases, the kernel
    gives the same answer.
    """
    for words in inputs_by_path(_matched, 150):
        if _matched(*words) and not any(0xD800 <= ord(it) < 0xE000 for it in "".join(words)):
            text, phrase = Words(words[:2]), Words(words[2:])
            for name in ("contains", "has-suffix"):
                yield from compared(Test(name, "train.a", phrase), [(text, text)], [(None, None)])


@comparison(Mutant("criteria/language/orders.py", "if other in fits[code]:", "if False:"))
def orders_never_settle_a_pair_both_ways() -> Iterator[tuple[Any, Any, Any]]:
    """Every table of three codes is refused, or gives the order that the theorems assume: one row
    for each code, and no pair that both fits and exceeds.
    """
    pairs = [(a, b) for a, b in product("ABC", repeat=2) if a != b]
    for kinds in product(range(3), repeat=len(pairs)):
        below, misfits = (
            [pair for pair, kind in zip(pairs, kinds, strict=True) if kind == it] for it in (1, 2)
        )
        try:
            order = close_order("ABC", below, misfits)
        except InputError:
            continue
        sound = [row.code for row in order if row.fits.isdisjoint(row.exceeds)]
        yield (below, misfits), sound, list("ABC")
