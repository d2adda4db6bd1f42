"""Proves that a condition holds in every reachable marking, or finds one in which it does not."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from railkernel.dependability.petri.compiled import Compiled, Formula, compile_formula, compile_net
from railkernel.dependability.petri.expression import OPERATIONS, parse
from railkernel.dependability.petri.net import Net
from railkernel.dependability.petri.space import MAX_STATES, Progress, search
from railkernel.dependability.petri.token_game import Witness, witness
from railkernel.engine import Engine, check_engine
from railkernel.errors import Undecided
from railkernel.reference.logic import no, pick
from railkernel.reference.petri.firing import NO_INHIBITOR, is_allowed

_MAX_TRAPS = 200


class Proof(NamedTuple):
    holds: bool
    method: Literal["state equation", "state equation and traps", "enumeration"]
    counterexample: Witness | None = None
    """A shortest one. Delays play no part in it."""

    def __bool__(self) -> bool:
        return self.holds


def prove(
    net: Net,
    invariant: str,
    *,
    time_limit_s: float = 30,
    most_states: int = MAX_STATES,
    engine: Engine = "rust",
    progress: Progress | None = None,
) -> Proof:
    """Z3 tries first, which also works for unbounded nets; then the markings are enumerated."""
    check_engine(engine)
    compiled = compile_net(net)
    broken = compile_formula(parse(invariant).negated(), net)
    try:
        if (traps := _traps_that_exclude(compiled, broken, time_limit_s)) is not None:
            return Proof(True, "state equation and traps" if traps else "state equation")
        cause = "the state equation does not suffice"
    except Undecided as error:
        cause = str(error)
    try:
        space = search(compiled, most_states, progress, broken, ends_at_goal=True)
    except Undecided as error:
        raise Undecided(f"{cause}, and {error}") from None
    if space.first_goal is None:
        return Proof(True, "enumeration")
    return Proof(False, "enumeration", witness(compiled, space.trace(space.first_goal), engine))


def _traps_that_exclude(net: Compiled, broken: Formula, time_limit_s: float) -> int | None:
    """How many traps it takes until no solution of the state equation is left, if they suffice.

    Every reachable marking is the initial one plus a whole number of firings of each transition.
    """
    import z3

    from railkernel.symbolic.solver import Solver
    from railkernel.symbolic.symbols import Symbol, any_true

    marking: list[Any] = [Symbol(z3.Int(f"m{it}")) for it in range(len(net.places))]
    counts = [z3.Int(f"x{it}") for it in range(len(net.rules))]
    sums: list[list[Any]] = [[z3.IntVal(tokens)] for tokens in net.initial]
    for rule, count in zip(net.rules, counts, strict=True):
        for arc in rule.arcs:
            sums[arc.place] += [(arc.gives - arc.takes) * count] * (arc.gives != arc.takes)
    given = [Symbol(count >= 0) for count in counts] + [tokens >= 0 for tokens in marking]
    given += [it == Symbol(z3.Sum(parts)) for it, parts in zip(marking, sums, strict=True)]
    solver = Solver([*given, _value(broken, net, marking) != 0], time_limit_s)
    traps: list[Any] = []
    while (model := solver.example(*traps)) is not None:
        values = [model.eval(it.term, model_completion=True).as_long() for it in marking]
        trap = _largest_trap(net, {place for place, it in enumerate(values) if not it})
        if len(traps) == _MAX_TRAPS or not any(net.initial[place] for place in trap):
            return None
        traps.append(any_true(marking[place] > 0 for place in sorted(trap)))
    return len(traps)


def _largest_trap(net: Compiled, places: set[int]) -> set[int]:
    """Whatever takes from a trap leaves a token in it, so a marked trap stays marked."""
    size = -1
    while size != len(places):
        size = len(places)
        for rule in net.rules:
            if not any(
                it.place in places and (it.gives or it.tests > it.takes) for it in rule.arcs
            ):
                places -= {it.place for it in rule.arcs if it.takes}
    return places


def _value(formula: Formula, net: Compiled, marking: Sequence[Any]) -> Any:
    """In exact arithmetic. True is 1 and false is 0."""
    from railkernel.symbolic.symbols import any_true

    stack: list[Any] = []
    for kind, it in formula:
        if kind == "number":
            stack.append(int(it) if float(it).is_integer() else Fraction(repr(it)))
        elif kind == "tokens":
            stack.append(marking[int(it)])
        elif kind == "deadlock":
            # The equation knows no limit on tokens, so a missing inhibitor must not act as one.
            is_alive = any_true(
                is_allowed(
                    rule._replace(arcs=[_unlimited(arc, marking) for arc in rule.arcs]), marking
                )
                for rule in net.rules
            )
            stack.append(pick(no(is_alive), 1, 0))
        elif kind == "not":
            stack[-1] = pick(stack[-1] == 0, 1, 0)
        elif kind in ("and", "or"):
            stack[-2:] = [pick(OPERATIONS[kind](stack[-2] != 0, stack[-1] != 0), 1, 0)]
        elif kind == "/":
            stack[-2:] = [stack[-2] * (1 / Fraction(stack[-1]))]
        else:
            result = OPERATIONS[kind](*stack[-2:])
            stack[-2:] = [result if kind in "+-*" else pick(result, 1, 0)]
    return stack[0]


def _unlimited(arc: Any, marking: Sequence[Any]) -> Any:
    return arc._replace(below=marking[arc.place] + 1) if arc.below == NO_INHIBITOR else arc
