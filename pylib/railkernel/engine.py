"""Which form of a decision runs: the Rust kernel, the Python reference, or both."""

from collections.abc import Callable
from typing import Literal, TypeVar, get_args

Engine = Literal["rust", "python", "both"]
"""What decides: the Rust kernel, the Python reference, or both, which must then agree."""
_ENGINES = get_args(Engine)
_Result = TypeVar("_Result")


class EngineDisagreement(RuntimeError):
    """The kernel and the reference gave different answers, so neither is used."""


def check_engine(engine: str) -> None:
    """Raise `ValueError` unless this names an engine."""
    if engine not in _ENGINES:
        raise ValueError(f'engine must be "rust", "python" or "both", not {engine!r}')


def decide(engine: Engine, rust: Callable[[], _Result], python: Callable[[], _Result]) -> _Result:
    """Run a decision on the chosen engine. With both, differing answers raise an error."""
    check_engine(engine)
    if engine == "python":
        return python()
    answer = rust()
    if engine == "both" and answer != python():
        raise EngineDisagreement("the kernel and the reference disagree")
    return answer
