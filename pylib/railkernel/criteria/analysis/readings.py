"""How two catalogues read the same input, where only one of them interprets an attribute."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from railkernel.criteria.analysis.values import Codes, Text, choice
from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.criteria.interpretations import EXCEPTIONAL
from railkernel.errors import InputError
from railkernel.reference.criteria.evaluation import Datum
from railkernel.reference.criteria.expression import Typed, tests_in
from railkernel.reference.criteria.words import Words, spelt
from railkernel.reference.logic import no
from railkernel.symbolic.symbols import any_true

PLAIN_CLASS = "401"
SAMPLE_CLASSES = (PLAIN_CLASS, f"BR {PLAIN_CLASS}")
"""The classes that samples have even if no rule names one."""


class _Effect(NamedTuple):
    """All that an interpretation may do to a value, and spellings on which it does."""

    samples: tuple[str, ...]
    """`{}` stands for a code or phrase of the rules."""
    doubts: bool = True
    empties: bool = False
    adds: bool = False


EFFECTS = {
    "train.remarks": _Effect(("kein {}", "kein KV, {}")),
    "train.carriage_order_text": _Effect(("nein", "{} beantragt", "nicht {}"), empties=True),
    "train.carriage_order_ids": _Effect(("nein", "folgt", "{}; folgt"), empties=True),
    "train.category": _Effect(("Linie {}", "{} Linie A", "Linie A")),
    "train.number": _Effect(("AS {}",)),
    "train.classes": _Effect(("BR {}", "ICE 1", "{}; ICE 1"), adds=True),
    "track.permitted_classes": _Effect(("BR {}",), doubts=False, adds=True),
    "train.coach_types": _Effect(("{}pza", "Dosto", "{}; Dosto"), adds=True),
}


class _Emptied(NamedTuple):
    """A text that may have been emptied."""

    text: Text
    stays: Any

    def has_words(self) -> Any:
        return self.stays & self.text.has_words()

    def contains(self, phrase: Words) -> Any:
        return self.stays & self.text.contains(phrase)

    def has_suffix(self, phrase: Words) -> Any:
        return self.stays & self.text.has_suffix(phrase)


def read_differently(a: Catalogue, b: Catalogue) -> list[str]:
    """The attributes that both catalogues read, and only one interprets."""
    one, other = compiled_catalogue(a), compiled_catalogue(b)
    return [
        name
        for name in one.columns
        if name in other.columns and is_interpreted(a, name) != is_interpreted(b, name)
    ]


def is_interpreted(rules: Catalogue, name: str) -> bool:
    """Whether a catalogue interprets an attribute."""
    return compiled_catalogue(rules).vocabulary.attributes[name].interpreted


def any_reading(name: str, written: Datum) -> Datum:
    """Whatever interpreting may make of a symbolic value. It covers more than can happen."""
    known, applies, value = written
    if name == EXCEPTIONAL:
        is_consignment = choice()
        yes = is_consignment.pick(1, value)
        return Datum(known | is_consignment, applies | is_consignment, yes)
    effect = EFFECTS[name]
    stays = choice() if effect.empties else True
    is_empty = no(any_true(value.has.values()) if isinstance(value, Codes) else value.has_words())
    is_understood = choice() | is_empty if effect.doubts else True
    if isinstance(value, Codes):
        has = value.has.items()
        value = Codes({code: stays & it | (effect.adds and choice()) for code, it in has})
    else:
        value = _Emptied(value, stays)
    return Datum(known & is_understood, applies, value)


def samples(name: str, *catalogues: Catalogue) -> Iterator[dict[str, str]]:
    """Values as users write them, which interpreting this attribute is likely to change."""
    if name == EXCEPTIONAL:
        for stated in ("no", "unknown"):
            yield {name: stated, "train.exceptional_consignment": "yes"}
            yield {name: stated, "train.oversize_code": "D"}
        return
    mentions = dict.fromkeys([*_mentions(name, catalogues), PLAIN_CLASS])
    texts = (form.format(it) for form in EFFECTS[name].samples for it in mentions)
    yield from ({name: text} for text in dict.fromkeys(texts))


def reading(rules: Catalogue, sample: Mapping[str, str]) -> dict[str, Datum] | None:
    """What a catalogue makes of a sample; `None` if it refuses it."""
    vocabulary = compiled_catalogue(rules).vocabulary
    row: dict[str, Typed] = {}
    for name, text in sample.items():
        try:
            row[name] = vocabulary.attributes[name].read(text)
        except InputError:
            return None
    data = {}
    for name, typed in vocabulary.completed(row).items():
        known, applies, value = vocabulary.attributes[name].datum(typed)
        data[name] = Datum(
            known, applies, Codes.of(value) if isinstance(value, frozenset) else value
        )
    return data


def _mentions(name: str, catalogues: tuple[Catalogue, ...]) -> Iterator[str]:
    """The codes and phrases that an attribute is tested against."""
    for criterion in (it for rules in catalogues for it in compiled_catalogue(rules).criteria):
        for test in tests_in(criterion.expression):
            for operand in (test.left, test.right) if name in (test.left, test.right) else ():
                if isinstance(operand, Words):
                    yield operand.spelling or " ".join(operand)
                elif isinstance(operand, frozenset):
                    yield from sorted(map(spelt, operand))
