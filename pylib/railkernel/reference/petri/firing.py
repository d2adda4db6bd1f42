"""The firing rule: which transitions may fire in a marking, and what firing does.

`kernel-rs/core/src/petri/net.rs` is the same in Rust, and `specs/petri.py` says what holds of it.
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
    arcs: Sequence[Arc]
    """Each place at most once."""
    priority: int
    """0 for a timed transition, and at least 1 for an immediate one."""


class Halt(Exception):
    """Its arguments are the cause, and the number of the place or transition."""


def allows(arc: Arc, tokens: int) -> bool:
    return (tokens >= arc.takes) & (tokens >= arc.tests) & (tokens < arc.below)


def after(arc: Arc, tokens: int) -> int:
    return tokens - arc.takes + arc.gives


def is_allowed(rule: Rule, marking: Marking) -> bool:
    """By its arcs alone."""
    return every(rule.arcs, lambda arc: allows(arc, marking[arc.place]))


def is_enabled(rules: Sequence[Rule], rule: Rule, marking: Marking) -> bool:
    overruled = some(rules, lambda it: (it.priority > rule.priority) & is_allowed(it, marking))
    return is_allowed(rule, marking) & no(overruled)


def fits(rule: Rule, marking: Marking) -> bool:
    return every(rule.arcs, lambda arc: after(arc, marking[arc.place]) <= MAX_TOKENS)


def moved(rule: Rule, marking: Marking) -> list[int]:
    tokens = list(marking)
    for arc in rule.arcs:
        tokens[arc.place] = after(arc, marking[arc.place])
    return tokens


def enabled(rules: Sequence[Rule], marking: Marking) -> list[int]:
    return [index for index, rule in enumerate(rules) if is_enabled(rules, rule, marking)]


def fire(rules: Sequence[Rule], index: int, marking: Marking) -> list[int]:
    rule = rules[index]
    if not is_enabled(rules, rule, marking):
        raise Halt("not-enabled", index)
    tokens = moved(rule, marking)
    if not fits(rule, marking):
        raise Halt("overflow", tokens.index(next(it for it in tokens if it > MAX_TOKENS)))
    return tokens
