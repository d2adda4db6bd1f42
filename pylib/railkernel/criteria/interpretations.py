"""What people mean by the free text and the codes that they write about a train.

A catalogue asks for each of these with `interpret`. Each takes a value as it was read, and returns
it, what it stands for, or `None` if it is not understood.
"""

import re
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
_CLASS_PREFIX = r"(?:BR|BAUREIHE|REIHE|CLASS)[.:-]?"
_CLASS = re.compile(
    rf"(?:{_CLASS_PREFIX}|DB|ET|VT)?[05]?([0-9]{{3}})(?:[./-][0-9]{{1,3}}|[0-9]{{3}}(?:-[0-9])?)?"
)
_OTHER_CLASS = re.compile(rf"(?:{_CLASS_PREFIX}|(?!TZ)[A-Z]{{1,2}})?[0-9]{{2,5}}")
_COACH = re.compile(r"[A-CE-Z][A-Z]{0,3}[a-z]{0,9}( ?[0-9.]+)?|[a-z]{1,3}|Dm?[a-z]?")


def _is_in_doubt(text: Words) -> bool:
    return "?" in text.spelling or not (_DENIALS | _RESERVATIONS).isdisjoint(text)


def _remarks(text: Words) -> Words | None:
    """A mark such as KV counts only as a clause of its own, in a text that denies nothing."""
    written = re.split(r"[;,.\n]", text.spelling)
    # Spelt so, it is the unit of a voltage whose number stands before a comma or a line's end.
    clauses = [" ".join(Words.of(it)) for it in written if it.strip() != "kV"]
    for mark, pattern in _MARKS.items():
        if text.contains(mark) and (_is_in_doubt(text) or not any(map(pattern.fullmatch, clauses))):
            return None
    return text


def _order_text(text: Words) -> Words | None:
    if _DENIALS.issuperset(text) or text == ("0",):
        return Words()
    return None if _is_in_doubt(text) else text


def _order_ids(codes: frozenset[str]) -> frozenset[str] | None:
    texts = [Words.of(spelt(code)) for code in codes]
    if all(_order_text(text) == () for text in texts):
        return frozenset()
    is_numbered = all(re.search("[1-9]", code) for code in codes)
    return codes if is_numbered and not any(map(_is_in_doubt, texts)) else None


def _category(text: Words) -> Words | None:
    """A last letter announces something only after a hyphen: "Linie A" is no "-A"."""
    ends_in_letter = len(text) > 1 and len(text[-1]) == 1 and text[-1].isalpha()
    is_suffix = re.search(r"\w ?[-\u2010-\u2015] ?\w$", text.spelling.strip())
    return None if ends_in_letter and (not is_suffix or _is_in_doubt(text)) else text


def _number(text: Words) -> Words | None:
    """The mark of a consignment is spelt "aS". "AS 1402" may be anything."""
    is_marked = re.search(r"(?<![^\W_])aS(?![^\W_])", text.spelling)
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
