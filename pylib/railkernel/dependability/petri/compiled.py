"""A net with its parameters filled in and its names numbered: what both engines start from."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from railkernel._kernel import petri
from railkernel.dependability.petri.definition import ARC_KINDS, DELAYS, Link, Transition
from railkernel.dependability.petri.expression import Expression, amount, evaluate
from railkernel.dependability.petri.net import Net, definition_of, require_net
from railkernel.errors import Problems, Undecided, did_you_mean, input_error
from railkernel.reference.petri.dependence import (
    LARGEST,
    OPERATIONS,
    SMALLEST,
    Dependence,
    Formula,
    VaryingArc,
    joined,
    operands,
)
from railkernel.reference.petri.firing import MAX_TOKENS, NO_INHIBITOR, Arc, Halt, Rule
from railkernel.reference.petri.timing import MAX_CLOCKS, Timing

_MAX_STAGES = 1000
_MAX_MASS_ACTION_INPUTS = 16
_MAX_NAMED = 8
_ARITHMETIC = ("+", "-", "*", "/", "min", "max", "floor")


class CompiledNet(NamedTuple):
    """A net in numbers: its names, its initial marking, and each transition's rule and timing."""

    places: tuple[str, ...]
    transitions: tuple[str, ...]
    initial: tuple[int, ...]
    rules: tuple[Rule, ...]
    timings: tuple[Timing, ...]
    dependences: tuple[Dependence | None, ...]

    def kernel(self) -> petri.Net:
        """The same net in the Rust kernel."""
        rules = [(list(rule.arcs), rule.priority) for rule in self.rules]
        return petri.Net(
            self.initial, list(zip(rules, self.timings, strict=True)), self.dependences
        )

    def allowing(self, transition: int) -> Formula:
        """The condition in which a transition may fire, priorities aside."""
        arcs, own = self.rules[transition].arcs, self.dependences[transition] or Dependence()
        conditions = [allowing_arcs(arcs), own.guard]
        taken: dict[int, Formula] = {arc.place: (("number", arc.takes),) for arc in arcs}
        for place, kind, weight in own.arcs:
            if kind == "takes":
                taken[place] += (*weight, ("+", 0))
                conditions.append((*taken[place], ("tokens", place), ("<=", 0)))
            elif kind == "tests":
                conditions.append((*weight, ("tokens", place), ("<=", 0)))
            elif kind == "unless":
                conditions.append((("tokens", place), *weight, ("<", 0)))
        first, *others = filter(None, [*conditions, own.share])
        return first + tuple(term for condition in others for term in (*condition, ("and", 0)))

    def named(self, transitions: Iterable[int]) -> tuple[str, ...]:
        """The names of transitions that are given by number."""
        return tuple(self.transitions[it] for it in transitions)

    def marked(self, marking: Sequence[int]) -> dict[str, int]:
        """A marking by the places' names, without the empty places."""
        return {place: tokens for place, tokens in zip(self.places, marking, strict=True) if tokens}


def allowing_arcs(arcs: Iterable[Arc]) -> Formula:
    """The condition in which all of these arcs allow a firing."""
    terms: list[tuple[str, float]] = [("number", 1.0)]
    for arc in arcs:
        least, tokens = ("number", max(arc.takes, arc.tests)), ("tokens", arc.place)
        terms += [least, tokens, ("<=", 0), ("and", 0)]
        if arc.below != NO_INHIBITOR:
            terms += [tokens, ("number", arc.below), ("<", 0), ("and", 0)]
    return tuple(terms)


def compile_net(net: Net, *, needs_time: bool = False) -> CompiledNet:
    """Evaluate and check every amount. With `needs_time`, refuse untimed transitions."""
    require_net(net)
    values, problems = parameter_values(net), Problems()
    if not net.places:
        raise input_error("missing-field", f"net {net.name} has no place")
    untimed = [
        name for name, transition in net.transitions.items() if transition.delay == "untimed"
    ]
    if needs_time and untimed:
        help = "give them one with --default-rate, or with Net.with_rates"
        raise input_error("missing-field", f"these have no delay: {listed(untimed)}", help=help)
    numbers = {name: number for number, name in enumerate(net.places)}
    initial, rules, timings, dependences = [], [], [], []
    for name, tokens in net.places.items():
        with problems.at(f"place {name}"):
            initial.append(_whole("the tokens", evaluate(tokens, values), least=0))
    for name, transition in net.transitions.items():
        with problems.at(f"transition {name}"):
            fixed, dependence = _split(transition, numbers, values)
            rule, timing = _transition(fixed, dependence, numbers, values)
            dependences.append(dependence if any(dependence) else None)
            rules.append(rule)
            timings.append(timing)
    problems.raise_any()
    names = tuple(net.places), tuple(net.transitions)
    return CompiledNet(*names, tuple(initial), tuple(rules), tuple(timings), tuple(dependences))


def parameter_values(net: Net) -> dict[str, float]:
    """The number that each parameter stands for."""
    given = {name: it for name, it in net.parameters.items() if it is not None}
    if unset := [name for name in net.parameters if name not in given]:
        help = f"give one with --set {unset[0]}=VALUE, or with Net.with_parameters"
        raise input_error("missing-field", f"parameter {listed(unset)} has no value", help=help)
    try:
        needs = {name: list(it.names()) for name, it in given.items()}
        order = [name for name in TopologicalSorter(needs).static_order() if name in given]
    except CycleError as error:
        message = f"parameters depend on each other: {listed(error.args[1])}"
        raise input_error("contradiction", message) from None
    values, problems = dict[str, float](), Problems()
    for name in order:
        with problems.at(f"parameter {name}"):
            values[name] = evaluate(given[name], values)
        problems.raise_any()
    return values


def listed(names: Sequence[str]) -> str:
    """Names with commas between them; of many, the first few and a count."""
    more = len(names) - _MAX_NAMED
    return ", ".join(names[:_MAX_NAMED]) + (f" and {more} more" if more > 0 else "")


def _whole(what: str, value: float, *, least: int) -> int:
    if not (least <= value <= MAX_TOKENS and float(value).is_integer()):
        message = f"{what} must be a whole number from {least} to {MAX_TOKENS}, not {value:.15g}"
        raise input_error("bad-value", message)
    return int(value)


def _split(
    transition: Transition, numbers: Mapping[str, int], values: Mapping[str, float]
) -> tuple[Transition, Dependence]:
    """A transition's fixed part, and all of it that depends on the marking."""

    def varying(expression: Expression) -> Formula:
        """Its formula if it depends on the marking. In an amount, a parameter hides a place."""
        if len(expression.terms) == 1 and expression.terms[0][0] == "number":
            return ()
        marked = expression.with_places(numbers, values)
        return _resolved(marked, numbers, values) if marked.has_places else ()

    guard: Formula = ()
    share: Formula = ()
    if transition.guard:
        condition = transition.guard.with_places(numbers, values).as_condition()
        guard = _resolved(condition, numbers, values)
    if transition.delay == "exponential" and (share := varying(transition.values[0])):
        transition = transition._replace(values=(amount(1),))
    if transition.delay == "immediate" and (share := varying(transition.weight)):
        transition = transition._replace(weight=amount(1))
    links, arcs = [], []
    for link in transition.links:
        if weight := varying(link.weight):
            arcs.append(VaryingArc(numbers[link.place], link.kind, weight))
        else:
            links.append(link)
    arcs.sort(key=lambda arc: ARC_KINDS.index(arc.kind))
    return transition._replace(links=tuple(links)), Dependence(guard, share, tuple(arcs))


def _transition(
    transition: Transition,
    dependence: Dependence,
    numbers: Mapping[str, int],
    values: Mapping[str, float],
) -> tuple[Rule, Timing]:
    arcs = {it.place: Arc(it.place) for it in dependence.arcs}
    arcs |= _arcs(transition.links, numbers, values)
    given = dict(
        zip(
            DELAYS[transition.delay],
            (evaluate(it, values) for it in transition.values),
            strict=True,
        )
    )
    given["weight"] = evaluate(transition.weight, values)
    may_be_zero = ("rate", "low", "weight") if transition.delay == "immediate" else ("rate", "low")
    for name, value in given.items():
        if not (
            name == "mu" or SMALLEST <= value <= LARGEST or (name in may_be_zero and not value)
        ):
            message = f"its {name} must lie between {SMALLEST:g} and {LARGEST:g}, not at {value:g}"
            raise input_error("bad-value", message)
    if transition.delay == "uniform" and given["low"] >= given["high"]:
        raise input_error("bad-value", "its low end must lie below its high end")
    if transition.delay == "erlang" and given["stages"] not in range(1, _MAX_STAGES + 1):
        raise input_error("bad-value", f"its stages must be a whole number from 1 to {_MAX_STAGES}")
    if 0 in (given.get("rate"), given["weight"]):
        # No marking has fewer than no tokens, so it never fires.
        arcs[0] = arcs.get(0, Arc(0))._replace(below=0)
        given = dict.fromkeys(given, 1.0)
    inputs = [arc.takes for arc in arcs.values() if arc.takes]
    if transition.servers == "mass-action" and (
        transition.delay != "exponential"
        or set(inputs) - {1}
        or any(it.kind == "takes" for it in dependence.arcs)
        or len(inputs) > _MAX_MASS_ACTION_INPUTS
    ):
        limit = _MAX_MASS_ACTION_INPUTS
        message = f"mass action needs an exponential delay and at most {limit} inputs of weight 1"
        raise input_error("unsupported", message)
    priority, servers = 0, MAX_TOKENS
    if transition.delay == "immediate":
        priority = _whole("its priority", evaluate(transition.priority, values), least=1)
    if not isinstance(transition.servers, str):
        servers = _whole("its servers", evaluate(transition.servers, values), least=1)
    first, second, *_ = *(given[name] for name in DELAYS[transition.delay]), 1.0, 1.0
    return Rule(tuple(sorted(arcs.values())), priority), Timing(
        "exponential" if transition.delay == "untimed" else transition.delay,
        (first, second),
        given["weight"],
        servers,
        transition.servers == "mass-action",
        transition.memory == "age",
    )


def _arcs(
    links: Iterable[Link], numbers: Mapping[str, int], values: Mapping[str, float]
) -> dict[int, Arc]:
    """Merge a transition's arcs into one for each place."""
    arcs: dict[int, Arc] = {}
    for kind, name, expression in links:
        what, place = f"the weight of its arc with {name}", numbers[name]
        weight = _whole(what, evaluate(expression, values), least=1)
        arcs[place] = arc = joined(arcs.get(place) or Arc(place), kind, weight)
        _whole(what, max(arc.takes, arc.gives), least=0)
    return arcs


def compile_formula(expression: Expression, net: Net) -> Formula:
    """Resolve the names in a question's expression: places first, and otherwise parameters."""
    numbers = {name: number for number, name in enumerate(net.places)}
    numbers = {alias: numbers[name] for alias, name in definition_of(net).aliases.items()} | numbers
    terms = _resolved(expression.with_places(numbers), numbers, parameter_values(net))
    if any(kind == "/" and divisor != "number" for (divisor, _), (kind, _) in pairwise(terms)):
        raise input_error("bad-value", "a divisor in a question must not depend on the marking")
    return terms


def _resolved(
    expression: Expression, numbers: Mapping[str, int], values: Mapping[str, float]
) -> Formula:
    """An expression with its places numbered, and its constant arithmetic worked out."""
    terms: list[tuple[str, float]] = []
    for kind, operand in expression.terms:
        last = terms[-operands(kind) :]
        if kind == "place" and operand in numbers:
            terms.append(("tokens", numbers[operand]))
        elif kind == "name" and operand in values:
            terms.append(("number", values[operand]))
        elif kind in ("name", "place"):
            help = (
                did_you_mean(operand, [*numbers, *values])
                or f"its places are {listed(list(numbers))}"
            )
            raise input_error("unknown-name", f"there is no place {operand}", help=help)
        elif kind == "/" and terms[-1] == ("number", 0):
            raise input_error("bad-value", "a divisor must not be 0")
        elif kind in _ARITHMETIC and all(term[0] == "number" for term in last):
            terms[-len(last) :] = [("number", float(OPERATIONS[kind](*(it[1] for it in last))))]
        else:
            terms.append((kind, operand))
    return tuple(terms)


@contextmanager
def explaining(net: CompiledNet) -> Iterator[None]:
    """Turn an engine's halt into an error that names the place or transition."""
    try:
        yield
    except (petri.Stopped, Halt) as stop:
        cause, subject, *pump = stop.args
        name = (net.places if cause in ("overflow", "unbounded") else net.transitions)[subject]
        if cause == "not-enabled":
            raise input_error(
                "not-enabled", f"transition {name} may not fire in this marking"
            ) from None
        if cause == "out-of-range":
            message = f"in a marking that the net reaches, a value of {name} is out of range"
            help = (
                "rates and weights must not be negative, an arc's weight must be whole and an "
                "inhibitor's at least 1, and no divisor may be 0"
            )
            raise input_error("bad-value", message, help=help) from None
        messages = {
            "entangled": "more than 20 million pairs of transitions depend on each other",
            "overflow": f"place {name} would hold more than {MAX_TOKENS} tokens",
            "clocks": f"transition {name} would run more than {MAX_CLOCKS} clocks at once",
            "timeless": f"immediate transitions, {name} among them, keep firing and no time passes",
            "unbounded": f"the net is unbounded: place {name} fills without end, by repeating "
            + listed(net.named(pump[0] if pump else ())),
        }
        raise Undecided(messages[cause]) from None
