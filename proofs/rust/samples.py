"""Tests the translator: a wrapper's terms must give what its machine code gives."""

import ctypes
import math
import random
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import z3

from proofs.rust.kernel import constant, translated, variable
from proofs.rust.wrappers import BOOL, F64, Scalar, Wrapper

_EDGES = [0.0, -0.0, 1.0, -1.0, math.inf, -math.inf, math.nan, 5e-324, 1e300, -1.7e308]


def samples(scalars: Sequence[Scalar], count: int) -> Iterator[list[Any]]:
    """Small numbers, which often meet; numbers at the edges of all widths; and any. Also mixed."""
    chance = random.Random(0)
    for number in range(count):
        manners = (0, 1, 2) if number % 4 == 3 else (number % 4,)
        yield [_sample(chance, scalar, chance.choice(manners)) for scalar in scalars]


def _sample(chance: random.Random, scalar: Scalar, manner: int) -> Any:
    if scalar == BOOL:
        return chance.random() < 0.5
    if scalar == F64:
        return (chance.uniform(0.1, 3), chance.choice(_EDGES), chance.gauss(0, 50))[manner]
    least, most = scalar.range[0], scalar.range[-1]
    power = chance.choice((-1, 1)) << chance.randrange(scalar.width)
    edge = chance.choice((least, most, 0, power)) + chance.randint(-1, 1)
    small = chance.randint(0, 3 if scalar.width > 8 else chance.choice((3, 14)))
    number = (
        small,
        edge,
        chance.getrandbits(chance.randint(1, scalar.width)) * chance.choice((1, 1, -1)),
    )[manner]
    return (number - least) % (1 << scalar.width) + least


def model_of(variables: Sequence[tuple[Scalar, Any]], numbers: Sequence[Any]) -> Any:
    model = z3.Model()
    for (scalar, term), number in zip(variables, numbers, strict=True):
        model.update_value(term, constant(scalar, number))
    return model


def _c_type(scalar: Scalar) -> Any:
    if scalar in (BOOL, F64):
        return ctypes.c_bool if scalar == BOOL else ctypes.c_double
    return getattr(ctypes, f"c_{'int' if scalar.range[0] else 'uint'}{scalar.width}")


def _run(function: Any, wrapper: Wrapper, numbers: Sequence[Any]) -> Iterator[Any]:
    # An output is given room for 128 bits, aligned as those need.
    rooms = [(ctypes.c_longdouble * 2)() for _ in wrapper.outputs]
    function(
        *(_c_type(it)(number) for it, number in zip(wrapper.inputs, numbers, strict=True)), *rooms
    )
    for scalar, room in zip(wrapper.outputs, rooms, strict=True):
        if scalar.width > 64:
            yield int.from_bytes(bytes(room)[:16], "little", signed=True)
        else:
            yield _c_type(scalar).from_buffer(room).value


def differences(
    ir: str, library: Path, name: str, wrapper: Wrapper, count: int
) -> Iterator[str | None]:
    """For each sample on which the terms see no trouble, how the code differs, if it does.

    A panic that the terms do not foresee ends the process.
    """
    variables = [(it, variable(it, f"in{number}")) for number, it in enumerate(wrapper.inputs)]
    outputs, trouble = translated(ir, name, wrapper, [term for _, term in variables])
    found = [variable(it, f"out{number}") for number, it in enumerate(wrapper.outputs)]
    agree = z3.And([a == b for a, b in zip(outputs, found, strict=True)])
    function = ctypes.CDLL(str(library))[name]
    function.restype = None
    for numbers in samples(wrapper.inputs, count):
        model = model_of(variables, numbers)
        if z3.is_false(model.eval(trouble, model_completion=True)):
            answers = list(_run(function, wrapper, numbers))
            for scalar, term, answer in zip(wrapper.outputs, found, answers, strict=True):
                model.update_value(term, constant(scalar, answer))
            is_same = z3.is_true(model.eval(agree, model_completion=True))
            yield (
                None if is_same else f"for {numbers} the code gives {answers}, and its terms do not"
            )
