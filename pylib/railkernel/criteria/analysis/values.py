"""Sets and texts whose content a solver chooses."""

from collections.abc import Callable, Iterable, Mapping
from itertools import count, product
from typing import Any

import z3

from railkernel.errors import input_error
from railkernel.reference.criteria.words import Words
from railkernel.symbolic.symbols import Symbol, all_true, any_true, implies

MAX_PHRASE_WORDS = 8

Holds = Callable[[Any], bool]
"""Whether a claim is true in a solver's model."""


def choice() -> Any:
    """A new truth value for the solver to choose."""
    return Symbol(z3.FreshBool())


def at_most_one(claims: Iterable[Any]) -> Any:
    """The claim that no two of these hold."""
    seen, rules = False, []
    for claim in claims:
        rules.append((seen & claim) ^ True)
        seen = seen | claim
    return all_true(rules)


class Codes:
    """A set, by whether it has each of the codes that it could have."""

    def __init__(self, has: Mapping[str, Any]) -> None:
        self.has = has

    @staticmethod
    def of(value: "Codes | Iterable[str]") -> "Codes":
        """A plain set as `Codes`; `Codes` stay as they are."""
        return value if isinstance(value, Codes) else Codes(dict.fromkeys(sorted(value), True))

    def isdisjoint(self, other: "Codes | Iterable[str]") -> Any:
        """The claim that the sets share no code."""
        theirs = Codes.of(other).has.items()
        return any_true(self.has[code] & it for code, it in theirs if code in self.has) ^ True

    def issubset(self, other: "Codes | Iterable[str]") -> Any:
        """The claim that the other set has every code of this one."""
        theirs = Codes.of(other).has
        return all_true(implies(it, theirs.get(code, False)) for code, it in self.has.items())

    def value(self, holds: Holds) -> frozenset[str]:
        """The set that a solver's model has chosen."""
        return frozenset(code for code, it in self.has.items() if holds(it))


class Text:
    """Any text, as far as some phrases can tell texts apart.

    It is a choice of those phrases, each spelt with some of its words run together, with a foreign
    word between them and at most one of them at the very end. Every text answers the phrases as one
    of these does, and the real `Words` says how each piece answers.
    """

    def __init__(self, phrases: Iterable[Words]) -> None:
        spellings = sorted({it for phrase in phrases for it in _spellings(phrase)})
        fillers = (f"x{number}" for number in count())
        self._filler = next(it for it in fillers if not any(it in "".join(s) for s in spellings))
        self._pieces = {Words(it): choice() for it in spellings}
        self._endings = {Words((self._filler, *it)): choice() for it in spellings}
        self._has_filler = choice()
        self.is_sound = at_most_one(self._endings.values())

    def has_words(self) -> Any:
        """The claim that the text is not empty."""
        return any_true([self._has_filler, *self._pieces.values(), *self._endings.values()])

    def contains(self, phrase: Words) -> Any:
        """The claim that the phrase occurs in the text."""
        parts = (*self._pieces.items(), *self._endings.items())
        return any_true(chosen for words, chosen in parts if words.contains(phrase))

    def has_suffix(self, phrase: Words) -> Any:
        """The claim that the phrase ends the text, after other words."""
        return any_true(it for words, it in self._endings.items() if words.has_suffix(phrase))

    def value(self, holds: Holds) -> Words:
        """The text that a solver's model has chosen."""
        words = [
            word
            for piece, chosen in self._pieces.items()
            if holds(chosen)
            for word in (*piece, self._filler)
        ]
        words += [it for ending, chosen in self._endings.items() if holds(chosen) for it in ending]
        # A lone word such as "none" would be read as a keyword; the filler keeps it text.
        if not words and holds(self._has_filler):
            words = [self._filler]
        return Words(words)


def _spellings(phrase: Words) -> Iterable[tuple[str, ...]]:
    if len(phrase) > MAX_PHRASE_WORDS:
        raise input_error(
            "limit", f"rules with a phrase of more than {MAX_PHRASE_WORDS} words cannot be analysed"
        )
    for gaps in product((" ", ""), repeat=len(phrase) - 1):
        yield tuple(
            "".join(gap + word for gap, word in zip(("", *gaps), phrase, strict=True)).split()
        )
