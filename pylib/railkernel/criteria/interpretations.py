"""What people mean by the free text and the codes that they write about a train.

A catalogue asks for each of these with `interpret`. Each takes a value as it was read, and returns
it, what it stands for, or `None` if it is not understood.
"""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

from railkernel.reference.criteria.expression import Typed
from railkernel.reference.criteria.words import Code, Words, spelt

EXCEPTIONAL = "train.exceptional"
CONSIGNMENT = ("train.exceptional_consignment", "train.oversize_code")
"""The attributes by which a train is exceptional, whatever `train.exceptional` says."""

_DENIALS = frozenset(
    {"nein", "no", "kein", "keine", "keiner", "keinen", "keines", "nicht", "not", "non", "ohne"}
    | {"without", "none", "never", "nie", "entfaellt", "false", "falsch"}
)
_RESERVATIONS = frozenset(
    {"beantragt", "abgelehnt", "abgelaufen", "aufgehoben", "widerrufen", "storniert", "fehlt"}
    | {"folgt", "offen", "ungueltig", "ausstehend", "unbekannt", "unklar", "evtl", "ggf"}
    | {"requested", "refused", "rejected", "expired", "cancelled", "revoked", "withdrawn"}
    | {"missing", "pending", "invalid", "unknown", "maybe", "tbd"}
    | {"gestrichen", "entfallen", "abgesagt", "zurueckgezogen", "erloschen", "verboten", "geplant"}
    | {"erforderlich", "noetig", "beantragen", "angefragt", "nachgereicht", "nachreichen"}
    | {"canceled", "deleted", "denied", "forbidden", "planned", "required", "needed", "awaited"}
)
_MARKS = {
    Words.of("KV"): re.compile(r"kv( zug)?(( ?[pc])+ ?[0-9]{2,3})*"),
    Words.of("AK-Zug"): re.compile(r"ak ?zug"),
    Words.of("AK-Schwerwagenzug"): re.compile(r"ak ?schwerwagenzug"),
}
_HARMLESS = re.compile(r"(ersatz|sonder|gueter|leer|ganz)zug|(lok )?(nur )?[0-9]+ ?kv|")
"""The clauses that are known to take nothing from a mark beside them."""
_ORDER_NAMES = frozenset({"bza", "bef", "befo", "befoerderungsanordnung", "order", "nr"})
_AFFIRMATION = re.compile(
    r"\b(ja|yes|liegt vor|vorhanden|erteilt|genehmigt|gemaess|gem|laut|siehe|carriage order"
    r"|issued|granted|approved|see|as (agreed|ordered|per))\b"
)
_SEPARATORS = frozenset(",;.:/_#")
_CLASS_PREFIX = r"(?:BR|BAUREIHE|REIHE|CLASS)[.:-]?"
_CLASS = re.compile(
    rf"(?:{_CLASS_PREFIX}|DB|ET|VT)?[05]?([0-9]{{3}})(?:[./-][0-9]{{1,3}}|[0-9]{{3}}(?:-[0-9])?)?"
)
_OTHER_CLASS = re.compile(rf"(?:{_CLASS_PREFIX}|(?!TZ)[A-Z]{{1,2}})?[0-9]{{2,5}}")
_COACH = re.compile(r"[A-CE-Z][A-Z]{0,3}[a-z]{0,9}( ?[0-9.]+)?|[a-z]{1,3}|Dm?[a-z]?")


def _is_in_doubt(text: Words) -> bool:
    return "?" in text.spelling or not (_DENIALS | _RESERVATIONS).isdisjoint(text)


def _has_signs(text: Words) -> bool:
    """Whether a text has a sign that may qualify it, such as a bracket, an asterisk or a cross."""
    kinds = (unicodedata.category(it) for it in text.spelling if it not in _SEPARATORS)
    return any(kind[0] in "PS" and kind != "Pd" for kind in kinds)


def _remarks(text: Words) -> Words | None:
    """A mark such as KV counts only as a clause of its own, and if every clause is understood."""
    marks = [pattern for mark, pattern in _MARKS.items() if text.contains(mark)]
    if not marks:
        return text
    written = [it.strip() for it in re.split(r"[;,.\n]", text.spelling)]
    clauses = [" ".join(Words.of(it)) for it in written]
    has_marks = all(any(map(pattern.fullmatch, clauses)) for pattern in marks)
    is_understood = all(
        any(it.fullmatch(clause) for it in (*marks, _HARMLESS)) for clause in clauses
    )
    # Spelt so, it is the unit of a voltage whose number stands before a comma or a line's end.
    is_unit = "kV" in written
    return text if has_marks and is_understood and not (is_unit or _has_signs(text)) else None


def _names_an_order(text: Words) -> bool:
    """Whether a text has nothing but affirmations, names for an order, and references."""
    # In "NL-4711" the capitals are part of a reference, while "BIS 2026" is a reservation.
    bare = Words.of(re.sub(r"\b[A-Z]{2,4}(?=[-/]?[0-9])", "", text.spelling))
    words = re.findall(r"[^\W\d]+", _AFFIRMATION.sub("", " ".join(bare)))
    is_known = all(it in _ORDER_NAMES or (len(it) == 1 and it.isascii()) for it in words)
    return is_known and not (_is_in_doubt(text) or _has_signs(text))


def _order_text(text: Words) -> Words | None:
    if _DENIALS.issuperset(text) or text == ("0",):
        return Words()
    is_said = any(len(word) > 1 for word in text)
    return text if is_said and _names_an_order(text) else None


def _order_ids(codes: frozenset[str]) -> frozenset[str] | None:
    texts = [Words.of(spelt(code)) for code in codes]
    if all(_order_text(text) == () for text in texts):
        return frozenset()
    is_numbered = all(re.search("[1-9]", code) for code in codes)
    return codes if is_numbered and all(map(_names_an_order, texts)) else None


def _category(text: Words) -> Words | None:
    """A last letter announces something only after a category and a hyphen, as in "ICE-A"."""
    ends_in_letter = len(text) > 1 and len(text[-1]) == 1 and text[-1].isalpha()
    is_suffix = re.fullmatch(r"\w+( [0-9]{1,3})?( ?[-\u2010-\u2015] ?\w)+", text.spelling.strip())
    return None if ends_in_letter and (not is_suffix or _is_in_doubt(text)) else text


def _number(text: Words) -> Words | None:
    """The mark of a consignment is spelt "aS", beside a plain number. "AS 1402" may be anything."""
    rest, marks = re.subn(r"(?<![^\W_])aS(?![^\W_])", "", text.spelling)
    is_marked = marks and re.fullmatch(r"[-\s_/]*([A-Z]{1,4}[-\s_/]*)?([0-9]+[-\s_/]*)?", rest)
    return None if "as" in text and (not is_marked or _is_in_doubt(text)) else text


def _classes(codes: frozenset[str]) -> frozenset[str] | None:
    found = set(codes)
    for code in codes:
        if match := _CLASS.fullmatch(code):
            found.add(Code.of(match[1]))
        elif not (_OTHER_CLASS.fullmatch(code) or re.fullmatch("[0-9]", code)):
            return None
    return frozenset(found) | _class_list(codes)


def _class_list(codes: frozenset[str]) -> frozenset[str]:
    bare = (re.sub(rf"^{_CLASS_PREFIX}(?=[0-9])", "", code) for code in codes)
    return codes | {Code.of(code) for code in bare}


def _is_coach_code(text: str) -> bool:
    """Whether this is built like the letter code of a coach or a wagon, and so is no word.

    A coach's begins with A, B or W and has hardly a vowel. A wagon's index letters are in
    alphabetical order, as it happens are those of the double-deck train Kiss.
    """
    if not _COACH.fullmatch(text) or _is_in_doubt(Words.of(text)) or text.startswith("Kiss"):
        return False
    letters = text.rstrip("0123456789. ")
    if letters[0] in "ABW":
        return len(set(letters.lstrip("ABW").lower()) & set("aeiou")) <= 1
    index = letters[1:]
    return letters[0] == "D" or letters.islower() or index == "".join(sorted(index.lower()))


def _coach_types(codes: frozenset[str]) -> frozenset[str] | None:
    found = set(codes)
    for code in codes:
        if double_deck := re.match("DAB|DA|DB", code):
            found.add(Code.of(double_deck[0]))
        elif not _is_coach_code(spelt(code)):
            return None
    return frozenset(found)


def is_consignment(row: Mapping[str, Typed]) -> bool:
    """Whether a train is stated to be an exceptional or an out-of-gauge consignment."""
    is_stated, oversize_code = map(row.get, CONSIGNMENT)
    return is_stated == 1 or isinstance(oversize_code, frozenset)


INTERPRETATIONS: dict[str, Callable[[Any], Typed]] = {
    "train.remarks": _remarks,
    "train.carriage_order_text": _order_text,
    "train.carriage_order_ids": _order_ids,
    "train.category": _category,
    "train.number": _number,
    "train.classes": _classes,
    "track.permitted_classes": _class_list,
    "train.coach_types": _coach_types,
    # It depends on other attributes, so `Vocabulary.completed` settles it.
    EXCEPTIONAL: int,
}
