"""A net with its parameters filled in and its names numbered: what both engines start from."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from railkernel._kernel import petri
from railkernel.dependability.petri.expression import OPERATIONS, Expression, evaluate
from railkernel.dependability.petri.net import (
    DELAYS,
    Link,
    Net,
    Transition,
    definition_of,
    require_net,
)
from railkernel.errors import Problems, Undecided, did_you_mean, input_error
from railkernel.reference.petri.firing import MAX_TOKENS, Arc, Halt, Rule
from railkernel.reference.petri.timing import MAX_CLOCKS, Timing

SMALLEST, LARGEST = 1e-100, 1e100
_MAX_MASS_ACTION_INPUTS = 16
_MAX_NAMED = 8

Formula = tuple[tuple[str, float], ...]
"""An expression in which places are numbers and parameters are values."""


class CompiledNet(NamedTuple):
    """A net in numbers: its names, its initial marking, and each transition's rule and timing."""

    places: tuple[str, ...]
    transitions: tuple[str, ...]
    initial: tuple[int, ...]
    rules: tuple[Rule, ...]
    timings: tuple[Timing, ...]

    def kernel(self) -> petri.Net:
        """The same net in the Rust kernel."""
        rules = [(list(rule.arcs), rule.priority) for rule in self.rules]
        return petri.Net(self.initial, list(zip(rules, self.timings, strict=True)))

    def named(self, transitions: Iterable[int]) -> tuple[str, ...]:
        """The names of transitions that are given by number."""
        return tuple(self.transitions[it] for it in transitions)

    def marked(self, marking: Sequence[int]) -> dict[str, int]:
        """A marking by the places' names, without the empty places."""
        return {place: tokens for place, tokens in zip(self.places, marking, strict=True) if tokens}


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
    initial, rules, timings = [], [], []
    for name, tokens in net.places.items():
        with problems.at(f"place {name}"):
            initial.append(_whole("the tokens", evaluate(tokens, values), least=0))
    for name, transition in net.transitions.items():
        with problems.at(f"transition {name}"):
            rule, timing = _transition(transition, numbers, values)
            rules.append(rule)
            timings.append(timing)
    problems.raise_any()
    names = tuple(net.places), tuple(net.transitions)
    return CompiledNet(*names, tuple(initial), tuple(rules), tuple(timings))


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


def _transition(
    transition: Transition, numbers: Mapping[str, int], values: Mapping[str, float]
) -> tuple[Rule, Timing]:
    arcs = _arcs(transition.links, numbers, values)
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
    if 0 in (given.get("rate"), given["weight"]):
        # No marking has fewer than no tokens, so it never fires.
        arcs[0] = arcs.get(0, Arc(0))._replace(below=0)
        given = dict.fromkeys(given, 1.0)
    inputs = [arc.takes for arc in arcs.values() if arc.takes]
    if transition.servers == "mass-action" and (
        transition.delay != "exponential"
        or set(inputs) - {1}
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
    """Merge a transition's arcs into one for each place.

    Arcs side by side add up; of tests and inhibitors, the strictest counts.
    """
    arcs: dict[int, Arc] = {}
    for kind, name, expression in links:
        what = f"the weight of its arc with {name}"
        weight = _whole(what, evaluate(expression, values), least=1)
        place, takes, gives, tests, below = arcs.get(numbers[name]) or Arc(numbers[name])
        arcs[place] = Arc(
            place,
            _whole(what, takes + weight, least=1) if kind == "takes" else takes,
            _whole(what, gives + weight, least=1) if kind == "gives" else gives,
            max(tests, weight) if kind == "tests" else tests,
            min(below, weight) if kind == "unless" else below,
        )
    return arcs


def compile_formula(expression: Expression, net: Net) -> Formula:
    """Resolve an expression's names against a net.

    A name is a place if there is one, and a parameter otherwise.
    """
    values = parameter_values(net)
    numbers = {name: number for number, name in enumerate(net.places)}
    numbers = {alias: numbers[name] for alias, name in definition_of(net).aliases.items()} | numbers
    terms: list[tuple[str, float]] = []
    for kind, operand in expression.terms:
        is_constant = [term[0] == "number" for term in terms[-2:]]
        if kind in ("name", "place") and operand in numbers:
            terms.append(("tokens", numbers[operand]))
        elif kind == "name" and operand in values:
            terms.append(("number", values[operand]))
        elif kind in ("name", "place"):
            help = (
                did_you_mean(operand, [*numbers, *values])
                or f"its places are {listed(list(net.places))}"
            )
            raise input_error("unknown-name", f"there is no place {operand}", help=help)
        elif kind == "/" and not (is_constant[-1] and terms[-1][1]):
            raise input_error("bad-value", "a divisor must not be 0, nor depend on the marking")
        elif kind in ("+", "-", "*", "/") and all(is_constant):
            terms[-2:] = [("number", OPERATIONS[kind](terms[-2][1], terms[-1][1]))]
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
        messages = {
            "entangled": "more than 20 million pairs of transitions depend on each other",
            "overflow": f"place {name} would hold more than {MAX_TOKENS} tokens",
            "clocks": f"transition {name} would run more than {MAX_CLOCKS} clocks at once",
            "timeless": f"immediate transitions, {name} among them, keep firing and no time passes",
            "unbounded": f"the net is unbounded: place {name} fills without end, by repeating "
            + listed(net.named(pump[0] if pump else ())),
        }
        raise Undecided(messages[cause]) from None
