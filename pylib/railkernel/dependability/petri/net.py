"""Builds a stochastic Petri net from places, transitions, parameters and other nets."""

from collections.abc import Iterable, Mapping
from copy import copy
from types import MappingProxyType
from typing import Literal, TypedDict, Unpack

from railkernel._arguments import require_type
from railkernel.dependability.petri.definition import (
    ARC_KINDS,
    SERVER_WORDS,
    Link,
    NetDefinition,
    Transition,
    require_new,
)
from railkernel.dependability.petri.expression import Expression, amount
from railkernel.errors import (
    InputError,
    did_you_mean,
    input_error,
    located,
    quote_value,
    require_known,
)

Amount = float | str | Expression
"""A number, or arithmetic over parameters such as "2 * rate"."""
Places = str | Iterable[str] | Mapping[str, Amount]
"""One place, several, or places with the weights of their arcs."""


class Arcs(TypedDict, total=False):
    """The arcs and the guard that any transition may have."""

    takes: Places
    gives: Places
    tests: Places
    """These need their tokens, and keep them."""
    unless: Places
    """Inhibitors: these must hold fewer tokens than the weight."""
    guard: str
    """A condition on the marking that must hold too."""


class Served(Arcs, total=False):
    """The options of an exponential transition: its arcs and its servers."""

    servers: Amount
    """1 unless given; any number; "infinite"; or, for an exponential delay, "mass-action"."""


class Clocked(Served, total=False):
    """The options of a transition whose delay runs on a clock."""

    memory: Literal["enabling", "age"]
    """When it is disabled, its clock is thrown away (the default), or stopped."""
    weight: Amount
    """Decides between clocks that run out together."""


class Net:
    """A stochastic Petri net, built from places, transitions, parameters and other nets.

    Rates and delays share one unit of time, which is yours to choose. Wherever a number is wanted,
    arithmetic over parameters will do, such as `"2 * failure"`.

    A transition's arcs are keywords: it `takes` tokens from places, `gives` tokens to places,
    `tests` for tokens without taking them, and fires only `unless` a place holds tokens. Each is
    one place, a list of places, or a dict from places to numbers of tokens. A `guard` is a further
    condition, such as `"down >= 2 or not power"`.

    Rates of exponential transitions, weights of immediate ones and weights of arcs may depend on
    the marking, as in `"failure * #up"`. A rate or weight of 0 disables the transition.

    `servers` says how many firings of a timed transition can be under way at once: 1 by default,
    any number, "infinite", or for an exponential delay "mass-action". `memory` says what happens to
    a running delay when the transition is disabled: it is thrown away ("enabling", the default) or
    paused ("age"). `weight` decides between delays that end at the same instant.

    Args:
        name: The net's name in reports and files.
        parameters: Parameters with their values. `None` leaves a value to be given later.
    """

    def __init__(
        self, name: str = "net", parameters: Mapping[str, Amount | None] | None = None
    ) -> None:
        self.name = name
        self._definition = NetDefinition()
        for parameter, value in (parameters or {}).items():
            self.parameter(parameter, value)

    def __repr__(self) -> str:
        return f"<Net {self.name}: {len(self.places)} places, {len(self.transitions)} transitions>"

    @property
    def places(self) -> Mapping[str, Expression]:
        """The initial tokens of each place, by name. Read-only."""
        return MappingProxyType(self._definition.places)

    @property
    def transitions(self) -> Mapping[str, Transition]:
        """The definition of each transition, by name. Read-only."""
        return MappingProxyType(self._definition.transitions)

    @property
    def parameters(self) -> Mapping[str, Expression | None]:
        """The value of each parameter, by name, or `None` if it has none yet. Read-only."""
        return MappingProxyType(self._definition.parameters)

    def parameter(self, name: str, value: Amount | None = None) -> str:
        """Add a parameter: a named number that amounts and questions can use.

        Args:
            name: A name that no other parameter has.
            value: A number, or arithmetic over other parameters. If left out, `with_parameters`
                must give one before the net is analysed.

        Returns:
            The name.

        Raises:
            InputError: If the name is taken or the value cannot be read.
        """
        require_new("parameter", name, self.parameters)
        self._definition.parameters[name] = None if value is None else amount(value)
        return name

    def place(self, name: str, tokens: Amount = 0) -> str:
        """Add a place.

        Args:
            name: A name that no other place has.
            tokens: How many tokens it holds at the start.

        Returns:
            The name.

        Raises:
            InputError: If the name is taken or the amount cannot be read.
        """
        require_new("place", name, self.places)
        self._definition.places[name] = amount(tokens)
        return name

    def immediate(
        self, name: str, *, weight: Amount = 1, priority: Amount = 1, **arcs: Unpack[Arcs]
    ) -> str:
        """Add a transition that fires at once, before any timed one.

        Args:
            name: A name that no other transition has.
            weight: Its share in the draw among enabled transitions of the same priority.
            priority: A whole number from 1. Only the highest priority that is enabled may fire.
            **arcs: `takes`, `gives`, `tests`, `unless` and `guard`, as described for `Net`.

        Returns:
            The name.

        Raises:
            InputError: If the name is taken, a place or option is unknown, or an amount cannot be
                read.
        """
        return self._add(name, "immediate", (), arcs, weight=weight, priority=priority)

    def exponential(self, name: str, rate: Amount, **options: Unpack[Served]) -> str:
        """Add a transition that fires at a constant rate.

        Args:
            name: A name that no other transition has.
            rate: Firings per unit of time, for each busy server. With 0 it never fires.
            **options: The arcs, `guard` and `servers`, as described for `Net`.

        Returns:
            The name.

        Raises:
            InputError: If the name is taken, a place or option is unknown, or an amount cannot be
                read.
        """
        return self._add(name, "exponential", (rate,), options)

    def deterministic(self, name: str, delay: Amount, **options: Unpack[Clocked]) -> str:
        """Add a transition that fires after a fixed delay.

        Args:
            name: A name that no other transition has.
            delay: How long it must be enabled.
            **options: The arcs, `guard`, `servers`, `memory` and `weight`; see `Net`.

        Returns:
            The name.

        Raises:
            InputError: If the name is taken, a place or option is unknown, or an amount cannot be
                read.
        """
        return self._add(name, "deterministic", (delay,), options)

    def uniform(self, name: str, low: Amount, high: Amount, **options: Unpack[Clocked]) -> str:
        """Add a transition whose delay is uniformly distributed.

        Args:
            name: A name that no other transition has.
            low: The shortest delay.
            high: The longest delay.
            **options: The arcs, `guard`, `servers`, `memory` and `weight`; see `Net`.

        Returns:
            The name.

        Raises:
            InputError: If the name is taken, a place or option is unknown, or an amount cannot be
                read.
        """
        return self._add(name, "uniform", (low, high), options)

    def weibull(self, name: str, shape: Amount, scale: Amount, **options: Unpack[Clocked]) -> str:
        """Add a transition whose delay has a Weibull distribution.

        Args:
            name: A name that no other transition has.
            shape: Above 1 for wear, below 1 for early failures.
            scale: The time by which 63% of the delays have ended.
            **options: The arcs, `guard`, `servers`, `memory` and `weight`; see `Net`.

        Returns:
            The name.

        Raises:
            InputError: If the name is taken, a place or option is unknown, or an amount cannot be
                read.
        """
        return self._add(name, "weibull", (shape, scale), options)

    def lognormal(self, name: str, mu: Amount, sigma: Amount, **options: Unpack[Clocked]) -> str:
        """Add a transition whose delay has a log-normal distribution.

        Args:
            name: A name that no other transition has.
            mu: The mean of the delay's natural logarithm.
            sigma: The standard deviation of that logarithm.
            **options: The arcs, `guard`, `servers`, `memory` and `weight`; see `Net`.

        Returns:
            The name.

        Raises:
            InputError: If the name is taken, a place or option is unknown, or an amount cannot be
                read.
        """
        return self._add(name, "lognormal", (mu, sigma), options)

    def erlang(self, name: str, stages: Amount, rate: Amount, **options: Unpack[Clocked]) -> str:
        """Add a transition whose delay is the sum of several exponential stages.

        Args:
            name: A name that no other transition has.
            stages: How many stages there are, from 1 to 1000.
            rate: The rate of each stage. The mean delay is `stages / rate`.
            **options: The arcs, `guard`, `servers`, `memory` and `weight`; see `Net`.

        Returns:
            The name.

        Raises:
            InputError: If the name is taken, a place or option is unknown, or an amount cannot be
                read.
        """
        return self._add(name, "erlang", (stages, rate), options)

    def untimed(self, name: str, **arcs: Unpack[Arcs]) -> str:
        """Add a transition with no delay yet, which suffices for `explore` and `prove`.

        `with_rates` gives it a delay.

        Args:
            name: A name that no other transition has.
            **arcs: `takes`, `gives`, `tests`, `unless` and `guard`, as described for `Net`.

        Returns:
            The name.

        Raises:
            InputError: If the name is taken, a place or option is unknown, or an amount cannot be
                read.
        """
        return self._add(name, "untimed", (), arcs)

    def include(
        self,
        name: str,
        module: "Net",
        *,
        fuse: Mapping[str, str] | None = None,
        parameters: Mapping[str, Amount] | None = None,
    ) -> None:
        """Add a copy of another net as a module.

        Args:
            name: The module's name. It is put, with a dot, before every name in the copy.
            module: The net to copy.
            fuse: From places of the module to the places of this net that stand in for them. Those
                keep their own initial tokens.
            parameters: Values for the module's parameters, which may use this net's parameters.

        Raises:
            InputError: If a name is unknown, or a name of the copy is taken. Nothing is added then.
        """
        require_net(module, "module")
        prefix, fuse = f"{name}.", dict(fuse or {})
        for inner, outer in fuse.items():
            require_known(f"place in {module.name} named", inner, module.places)
            require_known("place", outer, self.places)
        for inner in parameters or {}:
            require_known(f"parameter in {module.name} named", inner, module.parameters)
        values = {key: it and it.renamed(prefix) for key, it in module.parameters.items()}
        values |= {key: amount(it) for key, it in (parameters or {}).items()}
        places = {key: it.renamed(prefix) for key, it in module.places.items() if key not in fuse}
        transitions = {
            key: _inside(transition, module, prefix, fuse)
            for key, transition in module.transitions.items()
        }
        for kind, added, known in (
            ("parameter", values, self._definition.parameters),
            ("place", places, self._definition.places),
            ("transition", transitions, self._definition.transitions),
        ):
            for key in added:
                require_new(kind, prefix + key, known, len(added))
        self._definition.parameters |= {prefix + key: it for key, it in values.items()}
        self._definition.places |= {prefix + key: it for key, it in places.items()}
        self._definition.transitions |= {prefix + key: it for key, it in transitions.items()}

    def with_parameters(
        self, values: Mapping[str, Amount] | None = None, /, **named: Amount
    ) -> "Net":
        """Make a copy of the net with other values for some parameters.

        Args:
            values: New values by name. This form also takes names with dots.
            **named: New values as keywords.

        Returns:
            The copy.

        Raises:
            InputError: If there is no such parameter.
        """
        net = self._copy()
        for name, value in {**(values or {}), **named}.items():
            require_known("parameter", name, self.parameters)
            definition_of(net).parameters[name] = amount(value)
        return net

    def with_rates(self, rates: Amount | Mapping[str, Amount], *, servers: Amount = 1) -> "Net":
        """Make a copy of the net in which some transitions are exponential.

        Args:
            rates: One rate for all untimed transitions, or rates by the transitions' names.
            servers: The servers of each of them.

        Returns:
            The copy.

        Raises:
            InputError: If there is no such transition.
        """
        if not isinstance(rates, Mapping):
            rates = {name: rates for name, it in self.transitions.items() if it.delay == "untimed"}
        net = self._copy()
        for name, rate in rates.items():
            require_known("transition", name, self.transitions)
            definition_of(net).transitions[name] = self._definition.transitions[name]._replace(
                delay="exponential",
                values=(amount(rate, may_vary=True),),
                servers=_servers(servers),
            )
        return net

    def _copy(self) -> "Net":
        net = copy(self)
        tables = {name: copy(table) for name, table in vars(self._definition).items()}
        vars(net).update(_definition=NetDefinition(**tables))
        return net

    def _add(
        self,
        name: str,
        delay: str,
        values: Iterable[Amount],
        options: Arcs | Clocked,
        *,
        weight: Amount = 1,
        priority: Amount = 1,
    ) -> str:
        require_new("transition", name, self.transitions)
        given: dict[str, object] = dict(options)
        allowed = {"untimed": Arcs, "immediate": Arcs, "exponential": Served}.get(delay, Clocked)
        try:
            for option in given.keys() - allowed.__annotations__:
                help = did_you_mean(option, allowed.__annotations__)
                raise input_error("unknown-name", f"{delay} takes no option {option}", help=help)
            links = tuple(
                Link(kind, place, amount(multiplicity, may_vary=True))
                for kind in ARC_KINDS
                for place, multiplicity in _weighted(given.get(kind, ()))
            )
            for link in links:
                require_known("place", link.place, self.places)
            guard = options.get("guard")
            clocked = Clocked(servers=1, memory="enabling", weight=weight)
            clocked.update(options)  # type: ignore[typeddict-item]
            if (memory := clocked["memory"]) not in ("enabling", "age"):
                raise input_error(
                    "bad-value", f'memory is "enabling" or "age", not {quote_value(memory)}'
                )
            self._definition.transitions[name] = Transition(
                delay,
                tuple(amount(it, may_vary=delay == "exponential") for it in values),
                links,
                amount(clocked["weight"], may_vary=delay == "immediate"),
                amount(priority),
                _servers(clocked["servers"]),
                memory,
                None if guard is None else amount(guard, may_vary=True).with_places(self.places),
            )
        except InputError as error:
            raise located(error, place=f"transition {name}") from None
        return name


def definition_of(net: Net) -> NetDefinition:
    """The tables behind a net, for this package's own use."""
    return net._definition  # noqa: SLF001


def require_net(net: object, name: str = "net") -> None:
    """Raise `TypeError` unless the argument is a `Net`."""
    require_type(name, net, Net, help="build one with Net(), or read a file with read_net(path)")


def _weighted(places: object) -> list[tuple[str, Amount]]:
    if isinstance(places, Mapping):
        return list(places.items())
    if isinstance(places, str) or not isinstance(places, Iterable):
        return [(str(places), 1)]
    return [(place, 1) for place in places]


def _servers(servers: Amount) -> Expression | str:
    return servers if isinstance(servers, str) and servers in SERVER_WORDS else amount(servers)


def _inside(
    transition: Transition, module: Net, prefix: str, fuse: Mapping[str, str]
) -> Transition:
    """A module's transition as it is named and connected in the net that includes it."""

    def moved(expression: Expression) -> Expression:
        return expression.with_places(module.places, module.parameters).renamed(prefix, fuse)

    return transition._replace(
        values=tuple(map(moved, transition.values)),
        links=tuple(
            Link(kind, fuse.get(place, prefix + place), moved(weight))
            for kind, place, weight in transition.links
        ),
        guard=transition.guard and moved(transition.guard),
        weight=moved(transition.weight),
        priority=transition.priority.renamed(prefix),
        servers=transition.servers
        if isinstance(transition.servers, str)
        else transition.servers.renamed(prefix),
    )
