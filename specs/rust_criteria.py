"""The kernel's connectives and comparisons are the reference's, singly and in packed words."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple
from unittest.mock import patch

import z3

from proofs.claims import Mutant, Obligation, equality
from proofs.rust.kernel import Kernel, same
from proofs.rust.wrappers import BOOL, I64, INDEX, WORD, Record, Wrapper, struct
from railkernel.reference.criteria import evaluation
from railkernel.reference.criteria.evaluation import Datum, Evidence
from railkernel.reference.criteria.expression import Test
from railkernel.reference.logic import no
from railkernel.symbolic.symbols import Symbol

FLAGS = {"holds": BOOL, "fails": BOOL}
TRUTH = Record(
    "if {fails} {{ Truth::False }} else if {holds} {{ Truth::True }} else {{ Truth::Unknown }}",
    FLAGS,
    Evidence,
)
EVIDENCE = Record("({holds}, {fails})", FLAGS, Evidence)
LANES = struct("Lanes", holds=WORD, fails=WORD)


def verdict_of(files: tuple[str, ...], expression: str, **given: Any) -> Wrapper:
    """A wrapper around an expression whose value is a `Truth`."""
    both = f"let truth = {expression}; (truth == Truth::True, truth == Truth::False)"
    return Wrapper(files, both, EVIDENCE, **given)


def any_truth(rust: Kernel) -> Any:
    value = rust.any(TRUTH)
    rust.assume(no(value.holds & value.fails))
    return value


def tested(a: Datum, b: Datum, outcome: Evidence) -> Evidence:
    """The reference's value of any test that has this outcome on values that are present."""
    with patch.dict(evaluation.TESTS, any=lambda *_: outcome):
        return evaluation.tested(Test("any", "a", "b"), a, b)


def is_set(word: Any, bit: Any) -> Any:
    return Symbol(z3.Extract(0, 0, z3.LShR(word, bit)) == 1)


TRUTH_RS = ("criteria/truth.rs",)
truth_fault = partial(Mutant, *TRUTH_RS)
SINGLE = {
    "of": verdict_of(TRUTH_RS, "Truth::of(holds, fails)", **FLAGS),
    "from": verdict_of(TRUTH_RS, "Truth::from(holds)", holds=BOOL),
    "not": verdict_of(TRUTH_RS, "a.negate()", a=TRUTH),
    "and": verdict_of(TRUTH_RS, "a.and(b)", a=TRUTH, b=TRUTH),
}


@equality(
    SINGLE.values(),
    truth_fault("(false, false) => Self::Unknown", "(false, false) => Self::True"),
    truth_fault("self == Self::True && other == Self::True", "self == Self::True"),
)
def single_truth_values(rust: Kernel) -> Iterator[Obligation]:
    """`Truth` is negated and joined as the reference's evidence is, and failure wins over a
    contradiction.
    """
    a, b, (holds, fails) = any_truth(rust), any_truth(rust), rust.any((BOOL, BOOL))
    yield Obligation("of", same(rust(SINGLE["of"], holds, fails), (holds & no(fails), fails)))
    yield Obligation("from", same(rust(SINGLE["from"], holds), evaluation.settled(holds)))
    yield Obligation("not", same(rust(SINGLE["not"], a), evaluation.negation(a)))
    yield Obligation("and", same(rust(SINGLE["and"], a, b), evaluation.conjunction(a, b)))


PACKED = {
    "true": Wrapper(TRUTH_RS, "Lanes::TRUE", LANES),
    "not": Wrapper(TRUTH_RS, "a.negate()", LANES, a=LANES),
    "and": Wrapper(TRUTH_RS, "a.and(b)", LANES, a=LANES, b=LANES),
    "or": Wrapper(TRUTH_RS, "a.or(b)", LANES, a=LANES, b=LANES),
    "test": Wrapper(
        TRUTH_RS,
        "let (a, b) = (lacking(a), lacking(b));"
        "completed(Lanes { holds: a.holds | b.holds, fails: a.fails | b.fails }, outcome)",
        LANES,
        a=LANES,
        b=LANES,
        outcome=LANES,
    ),
    "lane": verdict_of(TRUTH_RS, "a.lane(lane)", a=LANES, lane=INDEX),
}


@equality(
    PACKED.values(),
    truth_fault("fails: self.fails & other.fails", "fails: self.fails | other.fails"),
    truth_fault("holds: self.fails, fails: self.holds", "holds: !self.holds, fails: self.holds"),
    truth_fault("holds: present & outcome.holds", "holds: outcome.holds"),
    truth_fault("self.fails >> lane & 1", "self.fails & 1"),
)
def connectives_on_packed_words(rust: Kernel) -> Iterator[Obligation]:
    """In each of the 64 lanes of a word, not, and and or are the reference's, and so is the value
    of a test whose operands may be unknown or may not apply.
    """
    (a, b, outcome), lane = rust.any((LANES, LANES, LANES)), rust.any(INDEX, "lane")
    rust.assume(z3.ULT(lane, 64))

    def at(lanes: Any) -> Evidence:
        return Evidence(is_set(lanes.holds, lane), is_set(lanes.fails, lane))

    yield Obligation("true", same(at(rust(PACKED["true"])), evaluation.all_of(())))
    yield Obligation("not", same(at(rust(PACKED["not"], a)), evaluation.negation(at(a))))
    for name, join in (("and", evaluation.conjunction), ("or", evaluation.disjunction)):
        yield Obligation(name, same(at(rust(PACKED[name], a, b)), join(at(a), at(b))))
    data = [Datum(rust.any(BOOL), rust.any(BOOL), None) for _ in "ab"]
    applies = [evaluation.tested(Test("applies", "a", "a"), it, it) for it in data]
    answer, given = at(rust(PACKED["test"], a, b, outcome)), same((at(a), at(b)), applies)
    yield Obligation("test", same(answer, tested(data[0], data[1], at(outcome))), [given])
    is_sound = no(at(a).holds & at(a).fails)
    yield Obligation("lane", same(rust(PACKED["lane"], a, lane), at(a)), [is_sound])


PREDICATE_RS = ("criteria/predicate.rs", *TRUTH_RS)
VALUE = Record(
    "std::mem::ManuallyDrop::new(match ({known}, {applies}) {{"
    " (false, _) => Value::Unknown, (_, false) => Value::NotApplicable, _ => Value::Number(0) }})",
    {"known": BOOL, "applies": BOOL},
    partial(Datum, value=None),
)
TESTED = verdict_of(PREDICATE_RS, "tested(&a, &b, || outcome)", a=VALUE, b=VALUE, outcome=TRUTH)
ON_NUMBERS = {
    name: verdict_of(PREDICATE_RS, f"Test::{variant}.on_numbers(a, b)", a=I64, b=I64)
    for name in ("applies", "less", "at-most", "equal")
    for variant in [name.title().replace("-", "")]
}


@equality(
    [TESTED, *ON_NUMBERS.values()],
    Mutant(PREDICATE_RS[0], "(Value::Unknown, _) | (_, Value::Unknown)", "(Value::Unknown, _)"),
    Mutant(PREDICATE_RS[0], "(a < b).into()", "(a <= b).into()"),
)
def tests_of_single_values(rust: Kernel) -> Iterator[Obligation]:
    """Every test treats a value that is unknown or does not apply as the reference does, and the
    tests of numbers have the reference's outcome.
    """
    (a, b), outcome = rust.any((VALUE, VALUE)), any_truth(rust)
    yield Obligation("any test", same(rust(TESTED, a, b, outcome), tested(a, b, outcome)))
    x, y = rust.any((I64, I64))
    for name, wrapper in ON_NUMBERS.items():
        yield Obligation(name, same(rust(wrapper, x, y), evaluation.TESTS[name](x, y, ())))


SWAR_RS = ("criteria/swar.rs", *TRUTH_RS)
swar_fault = partial(Mutant, SWAR_RS[0])
LAYOUT = struct("Layout", ones=WORD, meeting=WORD, overflowing=WORD, taken=WORD)
EMPTY = Wrapper(SWAR_RS, "Layout::default()", LAYOUT)
ONES = Wrapper(SWAR_RS, "ones_for(most)", WORD, most=WORD)
LOWER_KEY = Wrapper(SWAR_RS, "lower_key(ones, rank)", WORD, ones=WORD, rank=WORD)
ANSWERS = Wrapper(SWAR_RS, "layout.answers(a, b)", WORD, layout=LAYOUT, a=WORD, b=WORD)
ROOM = Wrapper(SWAR_RS, "layout.has_room(ones)", BOOL, layout=LAYOUT, ones=WORD)
WITH_KEY = Wrapper(SWAR_RS, "layout.with_key(row, key)", WORD, layout=LAYOUT, row=WORD, key=WORD)
WITH_FIELD = Wrapper(
    SWAR_RS,
    "layout.with_field(if meets { Question::Meet } else { Question::Overflow }, ones)",
    (LAYOUT, INDEX),
    layout=LAYOUT,
    meets=BOOL,
    ones=WORD,
)


class Codes(NamedTuple):
    """A set with one bit for each code."""

    mask: Any

    def isdisjoint(self, other: "Codes") -> Any:
        return Symbol(self.mask & other.mask == 0)


def is_full(ones: Any) -> Any:
    return ones & (ones + 1) == 0


def is_field(layout: Any, below: Any, through: Any, meets: Any) -> Any:
    """The bits above those `below`, up to the top of `through`, are a field under its guard."""
    field, guard = through & ~below, through + 1
    # The bit beneath it is no part of a field, so nothing carries into it.
    around = (guard | below) & ~z3.LShR(below, 1)
    guards = [layout.meeting & guard != 0, layout.overflowing & guard == 0]
    are_full = is_full(below), is_full(through), below & ~through == 0, guard != 0
    is_laid = layout.ones & (field | around) == field
    return z3.And(*are_full, is_laid, *(it == meets.term for it in guards))


@equality(
    [ANSWERS],
    swar_fault("(a & b).wrapping_add(self.ones)", "(a | b).wrapping_add(self.ones)"),
    swar_fault("& self.overflowing", "& self.meeting"),
)
def comparisons_on_packed_words(rust: Kernel) -> Iterator[Obligation]:
    """A field of any width, anywhere in a word, answers as the reference does whether two sets
    intersect or one rank is less than another, whatever the other fields hold.
    """
    (layout, a, b), meets = rust.any_for(ANSWERS), rust.any(BOOL)
    below, through = rust.any((WORD, WORD), "mask")
    rust.assume(is_field(layout, below, through, meets), (a | b) & ~layout.ones == 0)
    field, answer = through & ~below, Symbol(rust(ANSWERS, layout, a, b) & (through + 1) != 0)
    wanted = evaluation.TESTS["intersects"](Codes(a & field), Codes(b & field), ())
    yield Obligation("sets", answer == wanted.holds, [meets])
    lower, higher = (Symbol(z3.BV2Int(key & field)) for key in (~a, b))
    wanted = evaluation.TESTS["less"](lower, higher, ())
    yield Obligation("ranks", answer == wanted.holds, [no(meets)])


def is_filled(layout: Any) -> Any:
    """Nothing lies above the bits that are taken, and the last of them is no part of a field."""
    guards = layout.meeting | layout.overflowing
    are_inside = layout.ones & ~z3.LShR(layout.taken, 1) == 0, guards & ~layout.taken == 0
    return z3.And(is_full(layout.taken), *are_inside)


@equality(
    [EMPTY, ONES, LOWER_KEY, ROOM, WITH_KEY, WITH_FIELD],
    swar_fault("taken: below_guard | guard", "taken: below_guard"),
    swar_fault("ones & !rank", "ones & rank.wrapping_neg()"),
    swar_fault("(u64::MAX >> 1).checked_shr", "u64::MAX.checked_shr"),
)
def the_fields_of_packed_words(rust: Kernel) -> Iterator[Obligation]:
    """Each question gets a field of its own that holds its keys whole, and the earlier fields stay.

    By induction over the fields: the empty word, and one more field in any word.
    """
    most, key = rust.any((WORD, WORD), "key")
    ones = rust(ONES, most)
    yield Obligation("the width", z3.And(is_full(ones), z3.UGE(ones, most)))
    layout, meets, ones = rust.any_for(WITH_FIELD)
    yield Obligation("the lower key", ~rust(LOWER_KEY, ones, key) & ones == key & ones)
    empty = rust(EMPTY)
    yield Obligation("no field", is_filled(empty))
    yield Obligation("room for 63 bits", rust(ROOM, empty, ones), [z3.LShR(ones, 63) == 0])
    rust.assume(is_filled(layout), is_full(ones), rust(ROOM, layout, ones))
    (grown, guard), row = rust(WITH_FIELD, layout, meets, ones), rust.any(WORD, "row")
    below, through = layout.taken, z3.LShR(grown.taken, 1)
    masks = [(getattr(grown, it), getattr(layout, it)) for it in ("ones", "meeting", "overflowing")]
    others_stay = (new & below == old for new, old in masks)
    is_laid = is_filled(grown), is_field(grown, below, through, meets), 1 << guard == through + 1
    yield Obligation("one more field", z3.And(*is_laid, *others_stay))
    rust.assume(row & ~layout.ones == 0, key & ~ones == 0)
    packed = rust(WITH_KEY, layout, row, key)
    shift = rust.any(INDEX, "shift")
    is_whole = z3.LShR(packed, shift) == key, z3.LShR(grown.ones, shift) == ones
    is_placed = z3.And(*is_whole, packed & below == row)
    yield Obligation("its key", is_placed, [1 << shift == below + 1])
