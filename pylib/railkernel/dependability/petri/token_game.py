"""The token game, on either engine."""

import random
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle, islice
from typing import NamedTuple

from railkernel.dependability.petri.compiled import Compiled, compile_net, explaining
from railkernel.dependability.petri.net import Net
from railkernel.engine import Engine, decide
from railkernel.errors import input_error, require_known
from railkernel.reference.petri import firing, timing

MAX_TRACED_TOKENS = 50_000_000


class Firing(NamedTuple):
    time: float
    transition: str
    marking: dict[str, int]
    """After the firing; empty places are left out."""


class Witness(NamedTuple):
    """Firings from the initial marking, which the firing rule has replayed, and where they lead."""

    trace: tuple[str, ...]
    marking: dict[str, int]


def enabled(
    net: Net, marking: Mapping[str, int] | None = None, *, engine: Engine = "rust"
) -> tuple[str, ...]:
    """The transitions that may fire in a marking, by default the initial one."""
    compiled = compile_net(net)
    return compiled.named(enabled_in(compiled, _tokens(compiled, marking), engine))


def fire(
    net: Net, *transitions: str, marking: Mapping[str, int] | None = None, engine: Engine = "rust"
) -> dict[str, int]:
    """The marking after these firings. Delays play no part."""
    compiled = compile_net(net)
    numbers = {name: number for number, name in enumerate(compiled.transitions)}
    for name in transitions:
        require_known("transition", name, numbers)
    fired = [numbers[name] for name in transitions]
    return compiled.marked(replay(compiled, fired, engine, _tokens(compiled, marking)))


def trace(
    net: Net,
    firings: int,
    *,
    seed: int = 0,
    numbers: Sequence[float] | None = None,
    engine: Engine = "rust",
) -> list[Firing]:
    """One run, which ends early at a deadlock. `numbers` stand in for the random ones, in turn."""
    compiled = compile_net(net, needs_time=True)
    if not 0 <= firings <= (most := MAX_TRACED_TOKENS // (len(compiled.places) + 50)):
        raise input_error("limit", f"a trace of this net may have from 0 to {most} firings")
    if numbers is None:
        source = random.Random(seed)
        # Enough for every firing to start a few clocks; past them, the numbers repeat.
        numbers = [source.random() for _ in range(8 * firings + 4 * timing.MAX_CLOCKS // 100)]
    tape = [it + 0.0 for it in numbers]
    if not tape or not all(0 <= it < 1 for it in tape):
        raise input_error("bad-value", "random numbers lie from 0 up to, but without, 1")
    steps = timing.run(compiled.rules, compiled.timings, compiled.initial, cycle(tape).__next__)
    with explaining(compiled):
        found = decide(
            engine,
            lambda: compiled.kernel().trace(tape, firings),
            lambda: list(islice(steps, firings)),
        )
    now, result = 0.0, []
    for waited, fired, marking in found:
        now += waited
        result.append(Firing(now, compiled.transitions[fired], compiled.marked(marking)))
    return result


def enabled_in(net: Compiled, marking: Sequence[int], engine: Engine) -> list[int]:
    return decide(
        engine, lambda: net.kernel().enabled(marking), lambda: firing.enabled(net.rules, marking)
    )


def replay(
    net: Compiled, fired: Iterable[int], engine: Engine, start: Sequence[int] | None = None
) -> list[int]:
    steps, first = list(fired), list(net.initial if start is None else start)

    def by_reference() -> list[int]:
        marking = first
        for index in steps:
            marking = firing.fire(net.rules, index, marking)
        return marking

    with explaining(net):
        return decide(engine, lambda: net.kernel().fire(steps, first), by_reference)


def witness(net: Compiled, fired: Sequence[int], engine: Engine) -> Witness:
    return Witness(net.named(fired), net.marked(replay(net, fired, engine)))


def _tokens(net: Compiled, marking: Mapping[str, int] | None) -> Sequence[int]:
    if marking is None:
        return net.initial
    known = set(net.places)
    for place, tokens in marking.items():
        require_known("place", place, known)
        if not (isinstance(tokens, int) and 0 <= tokens <= firing.MAX_TOKENS):
            raise input_error("bad-value", f"place {place} cannot hold {tokens} tokens")
    return [marking.get(place, 0) for place in net.places]
