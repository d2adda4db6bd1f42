"""A net in time: what fires next, and when. `kernel-rs/core/src/petri/run.rs` is the same in Rust.

Immediate and exponential transitions have no memory, so they race afresh at every step. Each busy
server of any other transition runs a clock.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from railkernel.reference.petri.dependence import Dependence, resolve
from railkernel.reference.petri.firing import Halt, Marking, Rule, enabled, fire, is_allowed

MAX_CLOCKS = 100_000
SIMULTANEOUS = 1e-12
"""Clocks that run out within this part of their delay do so together, whatever rounding did."""

Uniform = Callable[[], float]
"""The next random number, from 0 up to, but without, 1."""


class Timing(NamedTuple):
    """A transition's delay: its distribution with up to two values, and how it is served."""

    kind: str
    values: tuple[float, float]
    weight: float
    servers: int
    is_mass_action: bool
    keeps_age: bool

    @property
    def has_clock(self) -> bool:
        """Whether the delay has a memory, so that it is drawn once and then counted down."""
        return self.kind not in ("immediate", "exponential")


Transition = tuple[Rule, Timing, Dependence | None]


@dataclass
class _Clock:
    transition: int
    delay: float
    age: float = 0.0
    is_running: bool = True

    @property
    def left(self) -> float:
        return max(self.delay - self.age, 0.0) if self.is_running else math.inf


def degree(rule: Rule, timing: Timing, marking: Marking) -> int:
    """How many firings the arcs allow at once, up to the number of servers."""
    times = [marking[arc.place] // arc.takes for arc in rule.arcs if arc.takes]
    return min(timing.servers, *times or [1]) if is_allowed(rule, marking) else 0


def share(rule: Rule, timing: Timing, marking: Marking) -> float:
    """A transition's weight or rate in a race."""
    busy = degree(rule, timing, marking)
    if timing.kind == "immediate":
        return timing.weight * min(busy, 1)
    if not (timing.is_mass_action and busy):
        return timing.values[0] * busy
    return math.prod((marking[it.place] for it in rule.arcs if it.takes), start=timing.values[0])


def draw(timing: Timing, uniform: Uniform) -> float:
    """Draw the delay of a new clock."""
    a, b = timing.values
    try:
        match timing.kind:
            case "uniform":
                return a + (b - a) * uniform()
            case "weibull":
                return b * math.pow(_exponential(uniform), 1 / a)
            case "lognormal":
                normal = math.sqrt(2 * _exponential(uniform)) * math.cos(math.tau * uniform())
                return math.exp(a + b * normal)
            case "erlang":
                return list(accumulate(_exponential(uniform) for _ in range(int(a))))[-1] / b
    except OverflowError:
        return math.inf
    return a


def _exponential(uniform: Uniform) -> float:
    return -math.log(1 - uniform())


def _ends(shares: Sequence[float]) -> list[float]:
    """Where each share ends. They are added in fours, since the order decides the rounding."""
    ends = [0.0]
    for first in range(0, len(shares), 4):
        ends += [ends[-1] + it for it in accumulate(shares[first : first + 4])]
    return ends


def _blocks(shares: Sequence[float]) -> list[Sequence[float]]:
    """At most 16 parts, each as long as a power of 16."""
    size = 1
    while 16 * size < len(shares):
        size *= 16
    return [shares[first : first + size] for first in range(0, len(shares), size)]


def total(shares: Sequence[float]) -> float:
    """The sum of the shares, added in the same order as in the kernel."""
    return shares[0] if len(shares) == 1 else _ends([total(it) for it in _blocks(shares)])[-1]


def winner(shares: Sequence[float], point: float) -> int:
    """The index of the share that covers this point of the total."""
    if len(shares) == 1:
        return 0
    blocks = _blocks(shares)
    ends = _ends([total(it) for it in blocks])
    block = bisect_right(ends, point) - 1
    rest = min(point - ends[block], math.nextafter(total(blocks[block]), 0))
    return block * len(blocks[0]) + winner(blocks[block], rest)


def in_marking(net: Sequence[Transition], marking: Marking) -> tuple[list[Rule], list[Timing]]:
    """The plain rules and timings that a net's transitions have in a marking."""
    rules, timings = [], []
    for index, (rule, timing, dependence) in enumerate(net):
        plain, varied = resolve(index, rule, dependence, marking)
        rules.append(plain)
        timings.append(timing._replace(values=(varied, 1.0), weight=varied) if varied else timing)
    return rules, timings


def run(
    net: Sequence[Transition], marking: Marking, uniform: Uniform
) -> Iterator[tuple[float, int, list[int]]]:
    """Run a net: yield the wait before each firing, the transition, and the marking after it."""
    rules, timings = in_marking(net, marking)
    clocks = _updated_clocks([], rules, timings, marking, uniform)
    while True:
        priority = max((rules[it].priority for it in enabled(rules, marking)), default=0)
        rivals = [
            index
            for index, rule in enumerate(rules)
            if rule.priority == priority and not timings[index].has_clock
        ]
        shares = [share(rules[it], timings[it], marking) for it in rivals]
        race_ends = 0.0 if priority else math.inf
        if not priority and total(shares) > 0:
            race_ends = _exponential(uniform) / total(shares)
        waited = min([race_ends, *(clock.left for clock in clocks)])
        if waited == math.inf:
            return
        if waited == race_ends:
            fired = rivals[winner(shares, uniform() * total(shares))]
        else:
            fired = clocks.pop(_expiring(clocks, timings, waited, uniform)).transition
        for clock in clocks:
            clock.age += waited if clock.is_running else 0.0
        marking = fire(rules, fired, marking)
        rules, timings = in_marking(net, marking)
        clocks = _updated_clocks(clocks, rules, timings, marking, uniform)
        yield waited, fired, marking


def _expiring(
    clocks: Sequence[_Clock], timings: Sequence[Timing], waited: float, uniform: Uniform
) -> int:
    """Of clocks that run out together, one is drawn by the weights of their transitions."""
    due = [
        position
        for position, clock in enumerate(clocks)
        if clock.left < math.inf and clock.left <= waited + SIMULTANEOUS * clock.delay
    ]
    weights = [timings[clocks[it].transition].weight for it in due]
    return due[winner(weights, uniform() * total(weights))] if len(due) > 1 else due[0]


def _updated_clocks(
    clocks: list[_Clock],
    rules: Sequence[Rule],
    timings: Sequence[Timing],
    marking: Marking,
    uniform: Uniform,
) -> list[_Clock]:
    """The clocks in a new marking.

    The oldest clocks of each transition run. The others are stopped or thrown away.
    """
    for index, timing in enumerate(timings):
        if timing.has_clock:
            if (busy := degree(rules[index], timing, marking)) > MAX_CLOCKS:
                raise Halt("clocks", index)
            own = [clock for clock in clocks if clock.transition == index]
            for position, clock in enumerate(own):
                clock.is_running = position < busy
            clocks = clocks + [_Clock(index, draw(timing, uniform)) for _ in range(len(own), busy)]
    return [it for it in clocks if it.is_running or timings[it.transition].keeps_age]
