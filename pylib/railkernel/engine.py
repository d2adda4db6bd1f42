"""Which form of a decision runs: the Rust kernel, the Python reference, or both."""

from collections.abc import Callable
from typing import Literal, TypeVar, get_args

Engine = Literal["rust", "python", "both"]
_Result = TypeVar("_Result")


class EngineDisagreement(RuntimeError):
    """The kernel and the reference gave different answers, so neither is used."""


def check_engine(engine: str) -> None:
    if engine not in get_args(Engine):
        raise ValueError(f'engine must be "rust", "python" or "both", not {engine!r}')


def decide(engine: Engine, rust: Callable[[], _Result], python: Callable[[], _Result]) -> _Result:
    check_engine(engine)
    if engine == "python":
        return python()
    answer = rust()
    if engine == "both" and answer != python():
        raise EngineDisagreement("the kernel and the reference disagree")
    return answer
