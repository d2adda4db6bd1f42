"""The token game, on either engine."""

import random
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle, islice
from typing import Any, NamedTuple

from railkernel._arguments import require_type
from railkernel.dependability.figures import one_line
from railkernel.dependability.petri.compiled import CompiledNet, compile_net, explaining
from railkernel.dependability.petri.net import Net
from railkernel.engine import Engine, decide
from railkernel.errors import input_error, require_known
from railkernel.reference.petri import firing, timing
from railkernel.reference.petri.dependence import rules_in

MAX_TRACED_TOKENS = 50_000_000
_MAX_STEPS_PRINTED = 40


class Firing(NamedTuple):
    """One step of a run."""

    time: float
    """When it happened, counted from the start of the run."""
    transition: str
    """The transition that fired."""
    marking: dict[str, int]
    """The tokens on each place afterwards. Empty places are left out."""

    def __repr__(self) -> str:
        return one_line("Firing", str(self))

    def __str__(self) -> str:
        return f"{self.transition} at {self.time:.6g}, leaving {marking_text(self.marking)}"


class Trace(list[Firing]):
    """The firings of one run, in order. It is a list of `Firing`."""

    def __repr__(self) -> str:
        return one_line("Trace", f"{len(self)} firings")

    def __str__(self) -> str:
        return "\n".join(map(str, self)) or "no firing"

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `petri trace --json` prints."""
        return {"firings": [it._asdict() for it in self]}

    def to_records(self) -> list[dict[str, Any]]:
        """Return a row for each firing: `time`, `transition`, and `tokens.PLACE` after it.

        Places that are empty in every row have no column.
        """
        places = dict.fromkeys(place for step in self for place in step.marking)
        return [
            {"time": step.time, "transition": step.transition}
            | {f"tokens.{place}": step.marking.get(place, 0) for place in places}
            for step in self
        ]


class Witness(NamedTuple):
    """A sequence of firings that shows how a marking is reached.

    The firing rule has replayed it, so it does not rest on the search that found it.
    """

    trace: tuple[str, ...]
    """The transitions in the order of their firing, from the initial marking."""
    marking: dict[str, int]
    """The tokens on each place at the end. Empty places are left out."""

    def __repr__(self) -> str:
        return one_line("Witness", f"{len(self.trace)} firings to {marking_text(self.marking)}")

    def __str__(self) -> str:
        steps, more = self.trace[:_MAX_STEPS_PRINTED], len(self.trace) - _MAX_STEPS_PRINTED
        rest = f" and {more} more (see --json)" if more > 0 else ""
        firings = ", ".join(steps) or "no firing"
        return f"after: {firings}{rest}\nmarking: {marking_text(self.marking)}"

    def to_dict(self) -> dict[str, Any]:
        """Return the `trace` and the `marking` as plain values."""
        return {"trace": list(self.trace), "marking": dict(self.marking)}


def marking_text(marking: Mapping[str, int]) -> str:
    """A marking as it is printed, such as "up = 1, down = 1"."""
    return ", ".join(f"{place} = {tokens}" for place, tokens in marking.items()) or "empty"


def enabled(
    net: Net, marking: Mapping[str, int] | None = None, *, engine: Engine = "rust"
) -> tuple[str, ...]:
    """List the transitions that may fire in a marking.

    Args:
        net: The net.
        marking: Tokens by place, where a place that is left out is empty. By default the initial
            marking.
        engine: Which firing rule decides: "rust" (the kernel), "python" (the reference), or "both",
            which must agree.

    Returns:
        Their names. Priorities count and delays do not.

    Raises:
        InputError: If the net or the marking is faulty.
    """
    compiled = compile_net(net)
    return compiled.named(enabled_in(compiled, _tokens(compiled, marking), engine))


def fire(
    net: Net, *transitions: str, marking: Mapping[str, int] | None = None, engine: Engine = "rust"
) -> dict[str, int]:
    """Fire transitions one after another, whatever their delays.

    Args:
        net: The net.
        *transitions: Their names, in order.
        marking: Where to start; by default the initial marking.
        engine: Which firing rule decides: "rust" (the kernel), "python" (the reference), or "both",
            which must agree.

    Returns:
        The tokens on each place afterwards. Empty places are left out.

    Raises:
        InputError: If a transition is unknown, or may not fire in its turn.
        Undecided: If a place would overflow.
    """
    compiled = compile_net(net)
    numbers = {name: number for number, name in enumerate(compiled.transitions)}
    for name in transitions:
        require_type("a transition", name, str, help="give each name as an argument of its own")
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
) -> Trace:
    """Simulate one run, and return every firing.

    Args:
        net: The net.
        firings: How many firings to simulate. A deadlock ends the run earlier.
        seed: The seed of the random numbers.
        numbers: Numbers from 0 to below 1 to use in turn, in place of random ones.
        engine: Which firing rule decides: "rust" (the kernel), "python" (the reference), or "both",
            which must agree.

    Returns:
        The firings, with their times and markings.

    Raises:
        InputError: If a transition has no delay, or the trace would be too large.
        Undecided: If a place would overflow, or a transition would run too many clocks.
    """
    compiled = compile_net(net, needs_time=True)
    if not 0 <= firings <= (limit := MAX_TRACED_TOKENS // (len(compiled.places) + 50)):
        raise input_error("limit", f"a trace of this net may have from 0 to {limit} firings")
    if numbers is None:
        source = random.Random(seed)
        # Enough for every firing to start a few clocks; past them, the numbers repeat.
        stages = max(
            (int(it.values[0]) for it in compiled.timings if it.kind == "erlang"), default=0
        )
        count = 8 * firings + min(4 * stages * firings, MAX_TRACED_TOKENS // 5)
        numbers = [source.random() for _ in range(count + 4 * timing.MAX_CLOCKS // 100)]
    tape = [it + 0.0 for it in numbers]
    if not tape or not all(0 <= it < 1 for it in tape):
        raise input_error("bad-value", "random numbers lie from 0 up to, but without, 1")
    transitions = list(zip(compiled.rules, compiled.timings, compiled.dependences, strict=True))
    steps = timing.run(transitions, compiled.initial, cycle(tape).__next__)
    with explaining(compiled):
        found = decide(
            engine,
            lambda: compiled.kernel().trace(tape, firings),
            lambda: list(islice(steps, firings)),
        )
    now, result = 0.0, Trace()
    for waited, fired, marking in found:
        now += waited
        result.append(Firing(now, compiled.transitions[fired], compiled.marked(marking)))
    return result


def enabled_in(net: CompiledNet, marking: Sequence[int], engine: Engine) -> list[int]:
    """The numbers of the transitions that may fire in a marking."""
    with explaining(net):
        return decide(
            engine,
            lambda: net.kernel().enabled(marking),
            lambda: firing.enabled(rules_in(net.rules, net.dependences, marking), marking),
        )


def replay(
    net: CompiledNet, fired: Iterable[int], engine: Engine, start: Sequence[int] | None = None
) -> list[int]:
    """The marking after these firings, from `start` or else the initial marking."""
    steps, first = list(fired), list(net.initial if start is None else start)

    def by_reference() -> list[int]:
        marking = first
        for index in steps:
            marking = firing.fire(rules_in(net.rules, net.dependences, marking), index, marking)
        return marking

    with explaining(net):
        return decide(engine, lambda: net.kernel().fire(steps, first), by_reference)


def witness(net: CompiledNet, fired: Sequence[int], engine: Engine) -> Witness:
    """Replay a search's firings with the firing rule, and name them."""
    return Witness(net.named(fired), net.marked(replay(net, fired, engine)))


def _tokens(net: CompiledNet, marking: Mapping[str, int] | None) -> Sequence[int]:
    if marking is None:
        return net.initial
    known = set(net.places)
    for place, tokens in marking.items():
        require_known("place", place, known)
        if not (isinstance(tokens, int) and 0 <= tokens <= firing.MAX_TOKENS):
            raise input_error("bad-value", f"place {place} cannot hold {tokens} tokens")
    return [marking.get(place, 0) for place in net.places]
