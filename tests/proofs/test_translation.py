"""The translator of LLVM IR, against a plain account of each instruction on three bits."""

import math
import operator
from itertools import product

import pytest
import z3

from proofs.rust import easing, floats, translation
from proofs.rust.integers import Bits, Wholes
from proofs.rust.ir import Untranslatable, read_function

NUMBERS = range(-4, 4)


def unsigned(number):
    return number % 8


def within(number, sign):
    """The number, or `None` for poison."""
    return number if number in (NUMBERS if sign == "s" else range(8)) else None


def clamped(number, least):
    return max(least, min(least + 7, number))


def meanings():
    """Each instruction, and its result from the signed values `a` and `b` and the unsigned ones."""
    for name in ("add", "sub", "mul"):
        do = getattr(operator, name)
        yield f"{name} i3 %a, B", lambda a, b, x, y, do=do: do(a, b)
        yield f"{name} nsw i3 %a, B", lambda a, b, x, y, do=do: within(do(a, b), "s")
        yield f"{name} nuw i3 %a, B", lambda a, b, x, y, do=do: within(do(x, y), "u")
    yield from {
        "and i3 %a, B": lambda a, b, x, y: x & y,
        "or i3 %a, B": lambda a, b, x, y: x | y,
        "xor i3 %a, B": lambda a, b, x, y: x ^ y,
        "or disjoint i3 %a, B": lambda a, b, x, y: None if x & y else x | y,
        "shl i3 %a, B": lambda a, b, x, y: x << y if y < 3 else None,
        "shl nuw i3 %a, B": lambda a, b, x, y: within(x << y, "u") if y < 3 else None,
        "shl nsw i3 %a, B": lambda a, b, x, y: within(a << y, "s") if y < 3 else None,
        "lshr i3 %a, B": lambda a, b, x, y: x >> y if y < 3 else None,
        "ashr i3 %a, B": lambda a, b, x, y: a >> y if y < 3 else None,
        "lshr exact i3 %a, B": lambda a, b, x, y: x >> y if y < 3 and x % 2**y == 0 else None,
        "udiv i3 %a, B": lambda a, b, x, y: x // y if y else None,
        "urem i3 %a, B": lambda a, b, x, y: x % y if y else None,
        "udiv exact i3 %a, B": lambda a, b, x, y: x // y if y and x % y == 0 else None,
        "sdiv i3 %a, B": lambda a, b, x, y: within(int(a / b), "s") if b else None,
        "srem i3 %a, B": lambda a, b, x, y: int(math.fmod(a, b)) if b and a / b < 4 else None,
    }.items()
    for name, meaning in {
        "smin": lambda a, b, x, y: min(a, b),
        "smax": lambda a, b, x, y: max(a, b),
        "umin": lambda a, b, x, y: min(x, y),
        "umax": lambda a, b, x, y: max(x, y),
        "sadd.sat": lambda a, b, x, y: clamped(a + b, -4),
        "ssub.sat": lambda a, b, x, y: clamped(a - b, -4),
        "uadd.sat": lambda a, b, x, y: clamped(x + y, 0),
        "usub.sat": lambda a, b, x, y: clamped(x - y, 0),
    }.items():
        yield f"call i3 @llvm.{name}.i3(i3 %a, i3 %b)", meaning
    yield from {
        "call i3 @llvm.abs.i3(i3 %a, i1 false)": lambda a, b, x, y: abs(a),
        "call i3 @llvm.abs.i3(i3 %a, i1 true)": lambda a, b, x, y: within(abs(a), "s"),
        "call i3 @llvm.ctpop.i3(i3 %a)": lambda a, b, x, y: x.bit_count(),
        "call i3 @llvm.ctlz.i3(i3 %a, i1 false)": lambda a, b, x, y: 3 - x.bit_length(),
        "call i3 @llvm.cttz.i3(i3 %a, i1 true)": lambda a, b, x, y: (
            (x & -x).bit_length() - 1 if x else None
        ),
        "call range(i3 3, -2) i3 @llvm.umin.i3(i3 %a, i3 %a)": lambda a, b, x, y: (
            x if 3 <= x < 6 else None
        ),
        "trunc i3 %a to i2; zext i2 %t to i3": lambda a, b, x, y: x % 4,
        "trunc nuw i3 %a to i2; sext i2 %t to i3": lambda a, b, x, y: (
            (x + 2) % 4 - 2 if x < 4 else None
        ),
        "trunc nsw i3 %a to i2; zext nneg i2 %t to i3": lambda a, b, x, y: x if x < 2 else None,
        "trunc i3 %a to i1; sext i1 %t to i3": lambda a, b, x, y: -(x % 2),
        "icmp samesign ult i3 %a, %b; zext i1 %t to i3": lambda a, b, x, y: (
            x < y if (a < 0) == (b < 0) else None
        ),
    }.items()
    for sign, name in product("su", ("lt", "le", "gt", "ge")):
        do = getattr(operator, name)
        text = f"icmp {sign}{name} i3 %a, %b; zext i1 %t to i3"
        yield text, lambda a, b, x, y, do=do, sign=sign: do(a, b) if sign == "s" else do(x, y)
    for sign, name in product("su", ("add", "sub", "mul")):
        call = f"call {{ i3, i1 }} @llvm.{sign}{name}.with.overflow.i3(i3 %a, i3 %b)"

        def exact(a, b, x, y, name=name, sign=sign):
            return getattr(operator, name)(*((a, b) if sign == "s" else (x, y)))

        yield f"{call}; extractvalue {{ i3, i1 }} %t, 0", exact
        text = f"{call}; extractvalue {{ i3, i1 }} %t, 1; zext i1 %t to i3"
        yield text, lambda *numbers, exact=exact, sign=sign: within(exact(*numbers), sign) is None


def run(body, model):
    """A function of `%a` and `%b`, with `%out` for its output."""
    text = f"define void @f(i3 %a, i3 %b, ptr %out) {{\nstart:\n{body}\n}}"
    inputs = z3.BitVecs("a b", 3) if isinstance(model, Bits) else z3.Ints("a b")
    (output,), trouble = translation.run(
        read_function(text, "f"), model, inputs, [model.constant(0, 3)]
    )
    return inputs, output, trouble


def stored(instructions):
    lines = [f"  %t = {instruction}" for instruction in instructions.split("; ")]
    return "\n".join([*lines, "  store i3 %t, ptr %out, align 1", "  ret void"])


@pytest.mark.parametrize("model", [Wholes(), Bits()], ids=["wholes", "bits"])
def test_each_instruction_means_what_llvm_says(model):
    inputs, cases = run("  ret void", model)[0], {}
    for pair in product(NUMBERS, repeat=2):
        cases[pair] = z3.Model()
        for term, number in zip(inputs, pair, strict=True):
            cases[pair].update_value(term, model.constant(number, 3))
    for text, meaning in meanings():
        # Shifts and masks by a constant have a translation of their own.
        fixed = NUMBERS if text.split()[0] in ("and", "xor", "shl", "lshr", "ashr") else ()
        for second in ("%b", *fixed):
            _, output, trouble = run(stored(text.replace("B", str(second))), model)
            result = z3.If(trouble, 99, output if z3.is_int(output) else z3.BV2Int(output, True))
            for (a, b), case in cases.items():
                if second in ("%b", b):
                    wanted = meaning(a, b, unsigned(a), unsigned(b))
                    wanted = 99 if wanted is None else (wanted + 4) % 8 - 4
                    assert case.eval(result).as_long() == wanted, (text, second, a, b)


def is_valid(claim, *given):
    return z3.Solver().check(*given, z3.Not(claim)) == z3.unsat


POISON = "  %p = add nsw i3 %a, 1\n  %c = icmp eq i3 %b, 0\n"
BRANCH = "  br i1 %c, label %yes, label %no\nyes:\n{}\nno:\n  ret void"


@pytest.mark.parametrize(
    ("body", "is_trouble"),
    [
        ("  ret void", lambda a, b: False),
        (stored("select i1 %c, i3 %p, i3 0"), lambda a, b: z3.And(a == 3, b == 0)),
        (stored("freeze i3 %p"), lambda a, b: False),
        (stored("and i3 %p, 0"), lambda a, b: a == 3),
        (stored("add i3 undef, 0"), lambda a, b: True),
        ("  %c = icmp eq i3 %p, 0\n" + BRANCH.format("  ret void"), lambda a, b: a == 3),
        (BRANCH.format("  call void @panic()\n  unreachable"), lambda a, b: b == 0),
        (BRANCH.format("  %q = udiv i3 1, %a\n  ret void"), lambda a, b: z3.And(a == 0, b == 0)),
        ("  call void @llvm.assume(i1 %c)\n  ret void", lambda a, b: b != 0),
        ("  %q = call i3 @llvm.ctpop.i3(i3 noundef %p)\n  ret void", lambda a, b: a == 3),
    ],
)
def test_poison_panics_and_undefined_behaviour_are_trouble_just_where_they_count(body, is_trouble):
    inputs, _, trouble = run(POISON + body, Bits())
    assert is_valid(trouble == is_trouble(*inputs))


def test_frozen_poison_may_be_anything():
    (a, _), output, _ = run(POISON + stored("freeze i3 %p"), Bits())
    assert is_valid(output == a + 1, a != 3)
    assert not is_valid(output == a + 1)


@pytest.mark.parametrize(
    "body",
    [
        stored("load i3, ptr %out, align 1"),
        stored("call i3 @other(i3 %a)"),
        stored("call i3 @llvm.bitreverse.i3(i3 %a)"),
        stored("add novel i3 %a, %b"),
        stored("add i3 %a, %b, !range !0"),
        stored("add i3 %a, ptrtoint"),
        stored("fadd fast double 1.000000e+00, 1.000000e+00"),
        "  store i3 %a, ptr %elsewhere, align 1\n  ret void",
        "  br label %again\nagain:\n  br label %again",
        "  ret void\nlost:\n  ret void",
    ],
)
def test_what_the_translator_does_not_know_fails(body):
    with pytest.raises(Untranslatable):
        run(body, Wholes())


X, Y, Z = (floats.Double(z3.Const(name, floats.SORT)) for name in "xyz")
EDGES = (0.0, -0.0, 5e-324, 1.5e-323, 0.1, -3.0, 1.7e308, math.inf, -math.inf, math.nan)


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, pick: x / 2,
        lambda x, pick: -x * 9.81,
        lambda x, pick: pick(-x > 0, -x, 0.0) * 9.81 / 1000,
        lambda x, pick: 1 - abs(x) + x,
        lambda x, pick: pick(x != x, 1.0, x),
        lambda x, pick: pick(x == 0, 1.0, x),
    ],
)
def test_doubles_compute_as_floats_do(formula):
    term = formula(X, lambda condition, a, b: condition.pick(a, b)).term
    for number in EDGES:
        found = z3.simplify(z3.substitute(term, (X.term, floats.constant(number))))
        wanted = formula(number, lambda condition, a, b: a if condition else b)
        assert repr(floats.number_of(found)) == repr(wanted)


@pytest.mark.parametrize(
    ("claim", "holds"),
    [
        ((X + Y).term == (Y + X).term, True),
        ((-X > 0).term == (X < 0).term, True),
        (((X + Y) + Z).term == (X + (Y + Z)).term, False),
        ((X - Y).term == (Y - X).term, False),
        (((X < Y) | (X >= Y)).term, False),
        (z3.Implies((X == Y).term, X.term == Y.term), False),
        (floats.constant(0.0) == floats.constant(-0.0), False),
        (z3.Int("a") / z3.Int("b") >= 0, False),
    ],
)
def test_easing_proves_nothing_that_is_false(claim, holds):
    eased, laws = easing.loosened(claim)
    assert is_valid(eased, *laws) == holds


def test_sums_of_narrow_numbers_do_not_wrap_round():
    a, b = (z3.BV2Int(it) for it in z3.BitVecs("a b", 3))
    assert is_valid(easing.in_bits(z3.And(a + b + b >= a, a - b - 9 < 0, z3.If(a > b, -8, 8) != a)))
    assert not is_valid(easing.in_bits(a + b < 14))
