"""Builds a stochastic Petri net from places, transitions, parameters and other nets."""

from collections.abc import Iterable, Mapping
from copy import copy
from types import MappingProxyType
from typing import Literal, NamedTuple, TypedDict, Unpack

from railkernel.dependability.petri.expression import Expression, amount
from railkernel.errors import (
    InputError,
    did_you_mean,
    input_error,
    located,
    quote_value,
    require_known,
)

MAX_NODES = 200_000

Amount = float | str | Expression
"""A number, or arithmetic over parameters such as "2 * rate"."""
Places = str | Iterable[str] | Mapping[str, Amount]
"""One place, several, or places with the weights of their arcs."""

ARC_KINDS = ("takes", "gives", "tests", "unless")
DELAYS = {
    "untimed": (),
    "immediate": (),
    "exponential": ("rate",),
    "deterministic": ("delay",),
    "uniform": ("low", "high"),
    "weibull": ("shape", "scale"),
    "lognormal": ("mu", "sigma"),
}
SERVER_WORDS = ("infinite", "mass-action")


class Arcs(TypedDict, total=False):
    takes: Places
    gives: Places
    tests: Places
    """These need their tokens, and keep them."""
    unless: Places
    """Inhibitors: these must hold fewer tokens than the weight."""


class Served(Arcs, total=False):
    servers: Amount
    """1 unless given; any number; "infinite"; or, for an exponential delay, "mass-action"."""


class Clocked(Served, total=False):
    memory: Literal["enabling", "age"]
    """When it is disabled, its clock is thrown away (the default), or stopped."""
    weight: Amount
    """Decides between clocks that run out together."""


class Link(NamedTuple):
    kind: str
    place: str
    weight: Expression


class Transition(NamedTuple):
    delay: str
    values: tuple[Expression, ...]
    links: tuple[Link, ...]
    weight: Expression
    priority: Expression
    servers: Expression | str
    memory: str


class Net:
    """Rates and delays share one unit of time, which is yours to choose."""

    def __init__(
        self, name: str = "net", parameters: Mapping[str, Amount | None] | None = None
    ) -> None:
        self.name = name
        self._parameters: dict[str, Expression | None] = {}
        self._places: dict[str, Expression] = {}
        self._transitions: dict[str, Transition] = {}
        self._aliases: dict[str, str] = {}
        self._positions: dict[tuple[str, str], tuple[float, float]] = {}
        for parameter, value in (parameters or {}).items():
            self.parameter(parameter, value)

    def __repr__(self) -> str:
        return f"<Net {self.name}: {len(self.places)} places, {len(self.transitions)} transitions>"

    @property
    def places(self) -> Mapping[str, Expression]:
        return MappingProxyType(self._places)

    @property
    def transitions(self) -> Mapping[str, Transition]:
        return MappingProxyType(self._transitions)

    @property
    def parameters(self) -> Mapping[str, Expression | None]:
        return MappingProxyType(self._parameters)

    def parameter(self, name: str, value: Amount | None = None) -> str:
        """One without a value must get one before the net is analysed."""
        self._require_new("parameter", name, self._parameters)
        self._parameters[name] = None if value is None else amount(value)
        return name

    def place(self, name: str, tokens: Amount = 0) -> str:
        self._require_new("place", name, self._places)
        self._places[name] = amount(tokens)
        return name

    def immediate(
        self, name: str, *, weight: Amount = 1, priority: Amount = 1, **arcs: Unpack[Arcs]
    ) -> str:
        """Fires before any timed transition. The highest priority wins; then a draw by weight."""
        return self._add(name, "immediate", (), arcs, weight=weight, priority=priority)

    def exponential(self, name: str, rate: Amount, **options: Unpack[Served]) -> str:
        """With a rate of 0 it never fires."""
        return self._add(name, "exponential", (rate,), options)

    def deterministic(self, name: str, delay: Amount, **options: Unpack[Clocked]) -> str:
        return self._add(name, "deterministic", (delay,), options)

    def uniform(self, name: str, low: Amount, high: Amount, **options: Unpack[Clocked]) -> str:
        return self._add(name, "uniform", (low, high), options)

    def weibull(self, name: str, shape: Amount, scale: Amount, **options: Unpack[Clocked]) -> str:
        return self._add(name, "weibull", (shape, scale), options)

    def lognormal(self, name: str, mu: Amount, sigma: Amount, **options: Unpack[Clocked]) -> str:
        """`mu` and `sigma` are those of the delay's logarithm."""
        return self._add(name, "lognormal", (mu, sigma), options)

    def untimed(self, name: str, **arcs: Unpack[Arcs]) -> str:
        """For state spaces and invariants. `with_rates` gives it a delay."""
        return self._add(name, "untimed", (), arcs)

    def include(
        self,
        name: str,
        module: "Net",
        *,
        fuse: Mapping[str, str] | None = None,
        parameters: Mapping[str, Amount] | None = None,
    ) -> None:
        """Adds a copy of another net, with `name` and a dot before each of its names.

        `fuse` makes places of the module one with places of this net, whose tokens then count.
        `parameters` sets those of the module, in terms of this net's.
        """
        prefix, fuse = f"{name}.", dict(fuse or {})
        for inner, outer in fuse.items():
            require_known(f"place in {module.name} named", inner, module._places)
            require_known("place", outer, self._places)
        for inner in parameters or {}:
            require_known(f"parameter in {module.name} named", inner, module._parameters)
        values = {key: it and it.renamed(prefix) for key, it in module._parameters.items()}
        values |= {key: amount(it) for key, it in (parameters or {}).items()}
        places = {key: it.renamed(prefix) for key, it in module._places.items() if key not in fuse}
        transitions = {key: _inside(it, prefix, fuse) for key, it in module._transitions.items()}
        for kind, added, known in (
            ("parameter", values, self._parameters),
            ("place", places, self._places),
            ("transition", transitions, self._transitions),
        ):
            for key in added:
                self._require_new(kind, prefix + key, known, len(added))
        self._parameters |= {prefix + key: it for key, it in values.items()}
        self._places |= {prefix + key: it for key, it in places.items()}
        self._transitions |= {prefix + key: it for key, it in transitions.items()}

    def with_parameters(
        self, values: Mapping[str, Amount] | None = None, /, **named: Amount
    ) -> "Net":
        """A copy with other values."""
        net = self._copy()
        for name, value in {**(values or {}), **named}.items():
            require_known("parameter", name, self._parameters)
            net._parameters[name] = amount(value)
        return net

    def with_rates(self, rates: Amount | Mapping[str, Amount], *, servers: Amount = 1) -> "Net":
        """A copy in which the named transitions, or else all untimed ones, are exponential."""
        if not isinstance(rates, Mapping):
            rates = {name: rates for name, it in self._transitions.items() if it.delay == "untimed"}
        net = self._copy()
        for name, rate in rates.items():
            require_known("transition", name, self._transitions)
            net._transitions[name] = self._transitions[name]._replace(
                delay="exponential", values=(amount(rate),), servers=_servers(servers)
            )
        return net

    def _copy(self) -> "Net":
        net = copy(self)
        vars(net).update({key: copy(it) for key, it in vars(self).items()})
        return net

    def _require_new(
        self, kind: str, name: str, known: Mapping[str, object], count: int = 1
    ) -> None:
        if not isinstance(name, str) or not name or not name.isprintable() or name != name.strip():
            raise input_error("bad-value", f"{quote_value(name)} cannot name a {kind}")
        if name in known:
            raise input_error("duplicate", f"{kind} {name} is given more than once")
        if len(known) + count > MAX_NODES:
            raise input_error("limit", f"a net may have at most {MAX_NODES} {kind}s")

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
        self._require_new("transition", name, self._transitions)
        given: dict[str, object] = dict(options)
        takes = {"untimed": Arcs, "immediate": Arcs, "exponential": Served}.get(delay, Clocked)
        try:
            for option in given.keys() - takes.__annotations__:
                help = did_you_mean(option, takes.__annotations__)
                raise input_error("unknown-name", f"{delay} takes no option {option}", help=help)
            links = tuple(
                Link(kind, place, amount(it))
                for kind in ARC_KINDS
                for place, it in _weighted(given.get(kind, ()))
            )
            for link in links:
                require_known("place", link.place, self._places)
            clocked = Clocked(servers=1, memory="enabling", weight=weight)
            clocked.update(options)  # type: ignore[typeddict-item]
            if (memory := clocked["memory"]) not in ("enabling", "age"):
                raise input_error(
                    "bad-value", f'memory is "enabling" or "age", not {quote_value(memory)}'
                )
            self._transitions[name] = Transition(
                delay,
                tuple(map(amount, values)),
                links,
                amount(clocked["weight"]),
                amount(priority),
                _servers(clocked["servers"]),
                memory,
            )
        except InputError as error:
            raise located(error, place=f"transition {name}") from None
        return name


def _weighted(places: object) -> list[tuple[str, Amount]]:
    if isinstance(places, Mapping):
        return list(places.items())
    if isinstance(places, str) or not isinstance(places, Iterable):
        return [(str(places), 1)]
    return [(place, 1) for place in places]


def _servers(servers: Amount) -> Expression | str:
    return servers if isinstance(servers, str) and servers in SERVER_WORDS else amount(servers)


def _inside(it: Transition, prefix: str, fuse: Mapping[str, str]) -> Transition:
    return it._replace(
        values=tuple(value.renamed(prefix) for value in it.values),
        links=tuple(
            Link(kind, fuse.get(place, prefix + place), weight.renamed(prefix))
            for kind, place, weight in it.links
        ),
        weight=it.weight.renamed(prefix),
        priority=it.priority.renamed(prefix),
        servers=it.servers if isinstance(it.servers, str) else it.servers.renamed(prefix),
    )
