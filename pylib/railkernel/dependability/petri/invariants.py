"""Proves that a condition holds in every reachable marking, or finds one in which it does not."""

from collections.abc import Sequence
from fractions import Fraction
from textwrap import indent
from typing import Any, Literal, NamedTuple

from railkernel.dependability.figures import one_line
from railkernel.dependability.petri.compiled import CompiledNet, compile_formula, compile_net
from railkernel.dependability.petri.expression import parse
from railkernel.dependability.petri.net import Net
from railkernel.dependability.petri.space import MAX_STATES, Progress, search, state_limit
from railkernel.dependability.petri.token_game import Witness, witness
from railkernel.engine import Engine, check_engine
from railkernel.errors import Undecided
from railkernel.reference.logic import no, pick
from railkernel.reference.petri.dependence import OPERATIONS, Formula, VaryingArc
from railkernel.reference.petri.firing import NO_INHIBITOR, is_allowed

_MAX_TRAPS = 200


class _ProofFields(NamedTuple):
    holds: bool
    method: Literal["state equation", "state equation and traps", "enumeration"]
    counterexample: Witness | None = None


class Proof(_ProofFields):
    """Whether an invariant holds in every reachable marking. True in an `if` only if it does.

    It is also the tuple `(holds, method, counterexample)`.

    Attributes:
        holds: Whether the invariant was proved.
        method: "state equation", "state equation and traps" or "enumeration".
        counterexample: A shortest `Witness` that breaks the invariant, or `None` if it holds.
            Delays play no part in it.
        invariant: The condition, as it was given.
    """

    invariant: str = "the invariant"

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        return one_line("Proof", f"{'holds' if self else 'does not hold'}: {self.invariant}")

    def __str__(self) -> str:
        if self.holds:
            return f"{self.invariant} holds in every reachable marking, by {self.method}"
        return f"{self.invariant} does not hold\n{indent(str(self.counterexample), '  ')}"

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `petri prove --json` prints."""
        return {
            "invariant": self.invariant,
            "holds": self.holds,
            "method": self.method,
            "counterexample": self.counterexample.to_dict() if self.counterexample else None,
        }


def prove(
    net: Net,
    invariant: str,
    *,
    time_limit_s: float = 30,
    max_states: int | None = None,
    most_states: int = MAX_STATES,
    engine: Engine = "rust",
    progress: Progress | None = None,
) -> Proof:
    """Prove that a condition holds in every reachable marking, or find one where it does not.

    Z3 tries first, on the net's state equation, which also works for unbounded nets. If that does
    not settle it, the markings are searched. Priorities count and delays do not.

    Args:
        net: The net.
        invariant: The condition, such as "up + down = 2" or "not deadlock".
        time_limit_s: Seconds for Z3.
        max_states: The most markings to search; 20 million if left out.
        most_states: The older name of `max_states`.
        engine: Which firing rule decides: "rust" (the kernel), "python" (the reference), or "both",
            which must agree.
        progress: Called now and then with the number of markings found so far.

    Returns:
        The proof, which is true in an `if` only if the condition holds.

    Raises:
        InputError: If the net or the condition is faulty.
        Undecided: If neither method settles it within its limit.
    """
    check_engine(engine)
    compiled = compile_net(net)
    broken = compile_formula(parse(invariant).negated(), net)
    limit = state_limit(max_states, most_states, MAX_STATES)
    proof = _decide(compiled, broken, time_limit_s, limit, engine, progress)
    proof.invariant = invariant
    return proof


def _decide(
    compiled: CompiledNet,
    broken: Formula,
    time_limit_s: float,
    max_states: int,
    engine: Engine,
    progress: Progress | None,
) -> Proof:
    """Whether no reachable marking satisfies `broken`: by Z3 if it can tell, else by a search."""
    try:
        if (traps := _traps_that_exclude(compiled, broken, time_limit_s)) is not None:
            return Proof(True, "state equation and traps" if traps else "state equation")
        cause = "the state equation does not suffice"
    except Undecided as error:
        cause = str(error)
    try:
        space = search(compiled, max_states, progress, broken, ends_at_goal=True)
    except Undecided as error:
        raise Undecided(f"{cause}, and {error}") from None
    if space.first_goal is None:
        return Proof(True, "enumeration")
    return Proof(False, "enumeration", witness(compiled, space.trace(space.first_goal), engine))


def _traps_that_exclude(net: CompiledNet, broken: Formula, time_limit_s: float) -> int | None:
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
            if arc.gives != arc.takes:
                sums[arc.place].append((arc.gives - arc.takes) * count)
    given = [Symbol(count >= 0) for count in counts] + [tokens >= 0 for tokens in marking]
    for number, (place, kind, _) in enumerate(_varying(net)):
        # All that is known of what a varying arc has moved is its direction.
        if kind in ("takes", "gives"):
            moved = z3.Int(f"v{number}")
            sums[place].append(moved if kind == "gives" else -moved)
            given.append(Symbol(moved >= 0))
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


def _varying(net: CompiledNet) -> list[VaryingArc]:
    return [arc for own in net.dependences if own for arc in own.arcs]


def _largest_trap(net: CompiledNet, places: set[int]) -> set[int]:
    """The largest trap among these places.

    Whatever takes from a trap leaves a token in it, so a marked trap stays marked.
    """
    size, places = -1, places - {arc.place for arc in _varying(net) if arc.kind == "takes"}
    while size != len(places):
        size = len(places)
        for rule in net.rules:
            if not any(
                it.place in places and (it.gives or it.tests > it.takes) for it in rule.arcs
            ):
                places -= {it.place for it in rule.arcs if it.takes}
    return places


def _value(formula: Formula, net: CompiledNet, marking: Sequence[Any]) -> Any:
    """A formula's value in a symbolic marking, in exact arithmetic. True is 1 and false is 0."""
    from railkernel.symbolic.symbols import any_true

    stack: list[Any] = []
    for kind, operand in formula:
        if kind == "number":
            stack.append(int(operand) if float(operand).is_integer() else Fraction(repr(operand)))
        elif kind == "tokens":
            stack.append(marking[int(operand)])
        elif kind in ("min", "max", "floor", "if") or (kind == "deadlock" and any(net.dependences)):
            raise Undecided(f"the state equation cannot express {kind} here")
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
            stack[-2:] = [pick(OPERATIONS[kind](*stack[-2:]), 1, 0)]
        elif kind == "/":
            stack[-2:] = [stack[-2] * (1 / Fraction(stack[-1]))]
        else:
            result = OPERATIONS[kind](*stack[-2:])
            stack[-2:] = [result if kind in "+-*" else pick(result, 1, 0)]
    return stack[0]


def _unlimited(arc: Any, marking: Sequence[Any]) -> Any:
    return arc._replace(below=marking[arc.place] + 1) if arc.below == NO_INHIBITOR else arc
