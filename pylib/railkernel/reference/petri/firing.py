"""The firing rule: which transitions may fire in a marking, and what firing does.

`arc.rs` and `net.rs` in the kernel are the same in Rust. `specs/petri.py` says what holds of it.
"""

from collections.abc import Sequence
from typing import NamedTuple

from railkernel.reference.logic import every, no, some

MAX_TOKENS = 2**31 - 1
NO_INHIBITOR = MAX_TOKENS + 1

Marking = Sequence[int]


class Arc(NamedTuple):
    """All arcs between one transition and one place."""

    place: int
    takes: int = 0
    gives: int = 0
    tests: int = 0
    below: int = NO_INHIBITOR


class Rule(NamedTuple):
    """What decides whether a transition may fire: its arcs, its priority and its guard."""

    arcs: Sequence[Arc]
    """Each place at most once."""
    priority: int
    """0 for a timed transition, and at least 1 for an immediate one."""
    guard: bool = True
    """Whether its guard holds in the marking at hand; `dependence.resolve` works that out."""


class Halt(Exception):
    """A firing that cannot be done. Its arguments are the cause, and the place or transition."""


def allows(arc: Arc, tokens: int) -> bool:
    """Whether a place has enough tokens to take and to test, and fewer than inhibit."""
    return (tokens >= arc.takes) & (tokens >= arc.tests) & (tokens < arc.below)


def after(arc: Arc, tokens: int) -> int:
    """The tokens on a place once the transition has fired."""
    return tokens - arc.takes + arc.gives


def is_allowed(rule: Rule, marking: Marking) -> bool:
    """Whether a transition's guard and all of its arcs allow it to fire, priorities aside."""
    return every(rule.arcs, lambda arc: allows(arc, marking[arc.place])) & rule.guard


def is_enabled(rules: Sequence[Rule], rule: Rule, marking: Marking) -> bool:
    """Whether a transition may fire: it is allowed, and none of higher priority is."""
    overruled = some(
        rules, lambda rival: (rival.priority > rule.priority) & is_allowed(rival, marking)
    )
    return is_allowed(rule, marking) & no(overruled)


def fits(rule: Rule, marking: Marking) -> bool:
    """Whether firing leaves every place within `MAX_TOKENS`."""
    return every(rule.arcs, lambda arc: after(arc, marking[arc.place]) <= MAX_TOKENS)


def moved(rule: Rule, marking: Marking) -> list[int]:
    """The marking once the transition's tokens have moved, without any check."""
    tokens = list(marking)
    for arc in rule.arcs:
        tokens[arc.place] = after(arc, marking[arc.place])
    return tokens


def enabled(rules: Sequence[Rule], marking: Marking) -> list[int]:
    """The numbers of the transitions that may fire."""
    return [index for index, rule in enumerate(rules) if is_enabled(rules, rule, marking)]


def fire(rules: Sequence[Rule], index: int, marking: Marking) -> list[int]:
    """The marking after one firing. Halts if the transition is not enabled or a place overflows."""
    rule = rules[index]
    if not is_enabled(rules, rule, marking):
        raise Halt("not-enabled", index)
    tokens = moved(rule, marking)
    if not fits(rule, marking):
        raise Halt("overflow", tokens.index(next(it for it in tokens if it > MAX_TOKENS)))
    return tokens
