"""The tables behind a net: what the builder and the readers fill, and the compiler reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from railkernel.dependability.petri.expression import Expression
from railkernel.errors import input_error, quote_value

MAX_NODES = 200_000

ARC_KINDS = ("takes", "gives", "tests", "unless")
DELAYS = {
    "untimed": (),
    "immediate": (),
    "exponential": ("rate",),
    "deterministic": ("delay",),
    "uniform": ("low", "high"),
    "weibull": ("shape", "scale"),
    "lognormal": ("mu", "sigma"),
    "erlang": ("stages", "rate"),
}
SERVER_WORDS = ("infinite", "mass-action")


class Link(NamedTuple):
    """One arc of a transition. Its kind is one of `ARC_KINDS`."""

    kind: str
    place: str
    weight: Expression


class Transition(NamedTuple):
    """A transition as it was defined, with its amounts not yet evaluated."""

    delay: str
    values: tuple[Expression, ...]
    links: tuple[Link, ...]
    weight: Expression
    priority: Expression
    servers: Expression | str
    memory: str
    guard: Expression | None = None


@dataclass
class NetDefinition:
    """What a `Net` holds, for the readers, the writers and the compiler."""

    parameters: dict[str, Expression | None] = field(default_factory=dict)
    places: dict[str, Expression] = field(default_factory=dict)
    transitions: dict[str, Transition] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    """The names of places by their ids in a PNML file. An expression may use either."""
    coordinates: dict[tuple[str, str], tuple[float, float]] = field(default_factory=dict)
    """Where a file drew each node, by its kind ("place" or "transition") and its name."""

    def add_transition(self, name: str, transition: Transition) -> None:
        """Add a finished transition, under a name that must be new."""
        require_new("transition", name, self.transitions)
        self.transitions[name] = transition


def require_new(kind: str, name: str, known: Mapping[str, object], count: int = 1) -> None:
    """Refuse a name that is unfit or taken, and `count` more names than a net may have."""
    if not isinstance(name, str) or not name or not name.isprintable() or name != name.strip():
        raise input_error("bad-value", f"{quote_value(name)} cannot name a {kind}")
    if name in known:
        raise input_error("duplicate", f"{kind} {name} is given more than once")
    if len(known) + count > MAX_NODES:
        raise input_error("limit", f"a net may have at most {MAX_NODES} {kind}s")
