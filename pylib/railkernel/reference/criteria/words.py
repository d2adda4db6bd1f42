"""Text and codes, compared whatever their case, spacing and punctuation."""

import re
import unicodedata
from typing import Self

_WORD = re.compile(r"[^\W_]+")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def _folded(text: str) -> str:
    """Accents, soft hyphens and zero-width marks neither count nor end a word."""
    lower = unicodedata.normalize("NFKC", text).casefold().translate(_UMLAUTS)
    chars = unicodedata.normalize("NFD", lower)
    return "".join(char for char in chars if unicodedata.category(char) not in ("Mn", "Cf"))


class Words(tuple[str, ...]):
    """Text as its runs of letters and digits."""

    spelling = ""

    @classmethod
    def of(cls, text: str) -> Self:
        """Split a text into its words, in lower case and without accents."""
        plain = text.lower() if text.isascii() else _folded(text)
        words = cls((plain,) if plain.isalnum() else _WORD.findall(plain))
        words.spelling = text
        return words

    def has_words(self) -> bool:
        """Whether the text has any word."""
        return len(self) > 0

    def contains(self, phrase: "Words") -> bool:
        """Whether the phrase occurs anywhere in the text."""
        return any(self._end_of(phrase, start) is not None for start in range(len(self)))

    def has_suffix(self, phrase: "Words") -> bool:
        """Whether the phrase ends the text, and something comes before it."""
        return any(self._end_of(phrase, start) == len(self) for start in range(1, len(self)))

    def _end_of(self, phrase: "Words", start: int) -> int | None:
        """Where the phrase ends if it starts at this word; `None` if it does not start there.

        The text may run words of the phrase together, but neither split nor extend one.
        """
        position, unread = start, ""
        for wanted in phrase:
            if not unread:
                if position == len(self):
                    return None
                position, unread = position + 1, self[position]
            if not unread.startswith(wanted):
                return None
            unread = unread[len(wanted) :]
        return None if unread else position


class Code(str):
    """A code in upper case and without spaces, which remembers how it was written."""

    spelling = ""

    @classmethod
    def of(cls, text: str) -> Self:
        """The code that a text spells."""
        visible = (
            "-" if unicodedata.category(char) == "Pd" else char
            for char in unicodedata.normalize("NFKC", text)
            if not char.isspace() and unicodedata.category(char) != "Cf"
        )
        plain = "".join(visible).upper()
        # A spreadsheet drops the leading zero of class 0401.
        code = cls(plain.lstrip("0") or "0" if plain.isdecimal() else plain)
        code.spelling = " ".join(text.split())
        return code


def spelt(code: str) -> str:
    """A code as it was written."""
    return getattr(code, "spelling", "") or code
