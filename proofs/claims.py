"""How a module of `specs` states what must hold.

The first paragraph of a claim's docstring is its statement in the report.
"""

import inspect
import pkgutil
import re
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import Any, Literal, NamedTuple

from proofs.rust.wrappers import Wrapper

Kind = Literal["theorem", "equality", "contract", "comparison"]
PACKAGES = ("specs", "proofs.harnesses")


class Mutant(NamedTuple):
    """A fault in a file under `pylib/railkernel`, or in one of Rust under `kernel-rs/core/src`.

    `old` occurs there once, spacing aside. A `name` says in the report what then goes wrong.
    """

    file: str
    old: str
    new: str
    name: str = ""

    def applied_to(self, source: str) -> str:
        found = list(re.finditer(r"\s*".join(map(re.escape, self.old.split())), source))
        if len(found) != 1:
            raise LookupError(f"{self.old!r} occurs {len(found)} times in {self.file}, not once")
        return source[: found[0].start()] + self.new + source[found[0].end() :]


class Obligation(NamedTuple):
    """`claim` must follow from `given`, which must itself be possible."""

    case: str
    claim: Any
    given: Sequence[Any] = ()


class Claim(NamedTuple):
    kind: Kind
    function: Callable[..., Any]
    strength: str
    mutants: tuple[Mutant, ...]
    wrappers: tuple[Wrapper, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.function.__module__.rpartition('.')[2]}.{self.function.__name__}"

    @property
    def statement(self) -> str:
        return " ".join((inspect.getdoc(self.function) or "").partition("\n\n")[0].split())


Stating = Callable[[Callable[..., Any]], Claim]


def theorem(*mutants: Mutant, bound: str | None = None) -> Stating:
    """For a function that takes a `World` and yields obligations. `bound` is like "4 trains"."""
    strength = f"bounded to {bound}" if bound else "all inputs"
    return lambda function: Claim("theorem", function, strength, mutants)


def equality(wrappers: Iterable[Wrapper], *mutants: Mutant, bound: str | None = None) -> Stating:
    """For a function that takes a `Kernel`, calls these wrappers on it, and yields obligations."""
    strength = f"bounded to {bound}" if bound else "all inputs"
    return lambda function: Claim("equality", function, strength, mutants, tuple(wrappers))


def contract(*mutants: Mutant, bound: str | None = None) -> Stating:
    """For a typed function with `pre:` and `post:` lines, which CrossHair explores."""
    strength = f"bounded to {bound}" if bound else "all inputs"
    return lambda function: Claim("contract", function, strength, mutants)


def comparison(*mutants: Mutant, exhaustive: bool = False, bound: str | None = None) -> Stating:
    """For a function that yields (input, one answer, another answer); the two must be equal.

    With a `bound`, it goes through every input within that.
    """
    strength = f"bounded to {bound}" if bound else "all inputs" if exhaustive else "tested"
    return lambda function: Claim("comparison", function, strength, mutants)


def all_claims(packages: Iterable[str] = PACKAGES) -> list[Claim]:
    modules = [
        import_module(found.name)
        for package in packages
        for found in pkgutil.iter_modules(import_module(package).__path__, f"{package}.")
    ]
    return [
        value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, Claim) and value.function.__module__ == module.__name__
    ]
