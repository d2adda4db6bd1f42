"""A wrapper is a C function around one expression of the kernel. It takes and gives plain numbers.

Structs are built and taken apart by the names of their fields, so rustc checks every wrapper's
types, and no field can be left out or mistaken for another.
"""

from collections.abc import Callable, Iterator
from itertools import count
from types import SimpleNamespace
from typing import Any, Literal, NamedTuple, get_type_hints


class Scalar(NamedTuple):
    """A type of Rust, and what a solver takes it for.

    An integer is a whole number. A narrow one is a vector of bits, of which a claim sees the whole
    number. Of a word, the claim too sees the bits.
    """

    rust: str
    width: int
    view: Literal["truth", "double", "whole", "narrow", "word"]

    @property
    def sign(self) -> str:
        return "s" if self.rust[0] == "i" else "u"

    @property
    def range(self) -> range:
        least = -(1 << self.width - 1) if self.sign == "s" else 0
        return range(least, least + (1 << self.width))


BOOL, F64 = Scalar("bool", 1, "truth"), Scalar("f64", 64, "double")
U8, U32 = Scalar("u8", 8, "narrow"), Scalar("u32", 32, "narrow")
U64, USIZE = Scalar("u64", 64, "whole"), Scalar("usize", 64, "whole")
I64, I128 = Scalar("i64", 64, "whole"), Scalar("i128", 128, "whole")
WORD, INDEX = Scalar("u64", 64, "word"), Scalar("usize", 64, "word")


class Record(NamedTuple):
    """A value with named parts. `template` writes it in Rust, and `make` builds it in Python."""

    template: str
    parts: dict[str, Any]
    make: Callable[..., Any] = SimpleNamespace


class Maybe(NamedTuple):
    """An `Option` that a wrapper gives. In Python it is a pair: whether it is `Some`, and what."""

    kind: Any


Kind = Scalar | Record | Maybe | tuple[Any, ...]


def struct(name: str, rest: str = "", /, **fields: Kind) -> Record:
    """`rest` sets the fields that play no part."""
    listed = "".join(f"{field}: {{{field}}}, " for field in fields)
    return Record(f"{name} {{{{ {listed}{rest} }}}}", fields)


def mirror(reference: Any, whole: Scalar = I64, **fields: Kind) -> Record:
    """The struct with the same name and fields as a named tuple of the reference."""
    scalars = {bool: BOOL, float: F64, int: whole}
    for field, kind in get_type_hints(reference).items():
        fields.setdefault(field, scalars.get(kind, BOOL))
    return struct(reference.__name__, **fields)._replace(make=reference)


def built(kind: Kind, scalar: Callable[[Scalar, str], Any], name: str = "x") -> Any:
    """A value in Python. `scalar` gives each of its numbers in turn, by type and name."""
    if isinstance(kind, Scalar):
        return scalar(kind, name)
    if isinstance(kind, Record):
        return kind.make(**{key: built(it, scalar, key) for key, it in kind.parts.items()})
    parts = (BOOL, kind.kind) if isinstance(kind, Maybe) else kind
    return tuple(built(part, scalar, name) for part in parts)


def scalars_in(kind: Kind) -> list[Scalar]:
    found: list[Scalar] = []
    built(kind, lambda scalar, _: found.append(scalar))
    return found


def numbers_of(kind: Kind, value: Any) -> Iterator[Any]:
    """The numbers of a value in Python, in the order of `scalars_in`."""
    if isinstance(kind, Scalar):
        yield value
    elif isinstance(kind, Record):
        for key, part in kind.parts.items():
            yield from numbers_of(part, getattr(value, key))
    else:
        for pair in zip(kind, value, strict=True):
            yield from numbers_of(*pair)


def _written(kind: Kind, names: Iterator[str]) -> str:
    """An expression that builds the value, or a pattern that takes it apart."""
    if isinstance(kind, Scalar):
        return next(names)
    if isinstance(kind, Record):
        return kind.template.format(**{key: _written(it, names) for key, it in kind.parts.items()})
    return f"({''.join(f'{_written(part, names)}, ' for part in kind)})"


class Wrapper:
    """`expression` stands at the end of the first of `files`, which needs the others.

    The files lie under `kernel-rs/core/src`. `given` are the variables of the expression.
    """

    def __init__(self, files: tuple[str, ...], expression: str, gives: Kind, **given: Kind) -> None:
        self.files, self.expression, self.gives, self.given = files, expression, gives, given
        self.inputs, self.outputs = scalars_in(tuple(given.values())), scalars_in(gives)
        self.as_bits = all(it.view != "whole" for it in self.inputs + self.outputs)

    def source(self, name: str) -> str:
        """The function takes each input, and then a pointer to each output, which starts as 0."""
        inputs = [f"in{number}: {it.rust}" for number, it in enumerate(self.inputs)]
        outputs = [f"out{number}: &mut {it.rust}" for number, it in enumerate(self.outputs)]
        names = map("in{}".format, count())
        lines = [f"let {key} = {_written(kind, names)};" for key, kind in self.given.items()]
        names = map("got{}".format, count())
        if isinstance(self.gives, Maybe):
            lines.append(f"let {next(names)} = true;")
            pattern = f"Some({_written(self.gives.kind, names)})"
        else:
            pattern = _written(self.gives, names)
        lines.append(f"let answer = {{ {self.expression} }};")
        lines.append(f"let {pattern} = answer else {{ return }};")
        lines += [f"*out{number} = got{number};" for number in range(len(self.outputs))]
        head = f'#[unsafe(no_mangle)]\nextern "C" fn {name}({", ".join(inputs + outputs)}) {{'
        return "\n    ".join([head, *lines]) + "\n}\n"
