"""The reachable markings of a net, and what can go wrong in them.

Priorities count and delays do not: any enabled transition may be the next to fire.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from textwrap import indent
from typing import Any, NamedTuple

from railkernel._kernel import petri
from railkernel.dependability.figures import one_line
from railkernel.dependability.petri.compiled import CompiledNet, compile_net, explaining, listed
from railkernel.dependability.petri.net import Net
from railkernel.dependability.petri.token_game import Witness, enabled_in, replay, witness
from railkernel.engine import Engine, EngineDisagreement, check_engine
from railkernel.errors import Undecided, input_error
from railkernel.reference.petri.dependence import Formula

MAX_STATES = 20_000_000
HIGHEST_LIMIT = 500_000_000
_MAX_FINDINGS_PRINTED = 5
_MAX_FINDINGS = 100

Progress = Callable[[int], object]
"""Is told how many markings or events are done."""


class PartialDeadlock(NamedTuple):
    """Transitions that can fire at first, but never again once a certain marking is reached."""

    transitions: tuple[str, ...]
    """Their names."""
    witness: Witness
    """How that marking is reached."""

    def __repr__(self) -> str:
        return one_line("PartialDeadlock", f"{listed(self.transitions)} can never fire again")


class ImmediateLoop(NamedTuple):
    """Immediate transitions that can fire round and round while no time passes."""

    transitions: tuple[str, ...]
    """Their names."""
    is_trap: bool
    """Whether no firing leaves the loop, so that time stops."""
    witness: Witness
    """How the loop is reached."""

    def __repr__(self) -> str:
        return one_line("ImmediateLoop", listed(self.transitions))


class _Fates(NamedTuple):
    """What the kernel's second pass finds, with transitions and markings by number."""

    is_reversible: bool
    never_fire: list[int]
    deaths: list[tuple[int, int]]
    loops: list[tuple[list[int], int, bool]]


class StateSpace:
    """The reachable markings of a net, as `explore` found them.

    Findings that need a second pass through the markings are worked out on first use.

    Attributes:
        name: The net's name.
        states: The number of reachable markings.
        edges: The number of firings between them.
        vanishing: The number of markings in which an immediate transition fires, so that no time is
            spent there.
        deadlocks: The number of markings in which nothing can fire.
    """

    def __init__(
        self, net: CompiledNet, space: petri.Space, engine: Engine, name: str = "net"
    ) -> None:
        self.name = name
        self._net, self._space, self._engine = net, space, engine
        self.states, self.edges, self.vanishing, self.deadlocks = space.counts

    def __repr__(self) -> str:
        return f"<StateSpace: {self.states} states, {self.edges} edges, {self.deadlocks} deadlocks>"

    def __str__(self) -> str:
        return "\n".join(_space_lines(self._net, self))

    def __getstate__(self) -> dict[str, Any]:
        """Work out every finding, so that a pickle can do without the markings themselves."""
        self.to_dict()
        return {name: value for name, value in vars(self).items() if name != "_space"}

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `petri states --json` prints."""
        return {
            "net": self.name,
            "states": self.states,
            "edges": self.edges,
            "tangible": self.states - self.vanishing,
            "vanishing": self.vanishing,
            "deadlock": self.deadlocks > 0,
            "deadlocks": self.deadlocks,
            "deadlock_witness": self.deadlock.to_dict() if self.deadlock else None,
            "bounds": dict(self.bounds),
            "reversible": self.is_reversible,
            "never_fire": list(self.never_fire),
            "can_die": [name for it in self.partial_deadlocks for name in it.transitions],
            "partial_deadlocks": [
                {"transitions": list(dead.transitions), **dead.witness.to_dict()}
                for dead in self.partial_deadlocks[:_MAX_FINDINGS]
            ],
            "immediate_loops": [
                {
                    "transitions": list(loop.transitions),
                    "trap": loop.is_trap,
                    **loop.witness.to_dict(),
                }
                for loop in self.loops
            ],
        }

    def to_records(self) -> list[dict[str, Any]]:
        """Return a row for each `place`, with its `bound`."""
        return [{"place": place, "bound": bound} for place, bound in self.bounds.items()]

    @cached_property
    def bounds(self) -> dict[str, int]:
        """The most tokens that each place can hold."""
        return dict(zip(self._net.places, self._space.bounds(), strict=True))

    @cached_property
    def deadlock(self) -> Witness | None:
        """A shortest sequence of firings to a deadlock, or `None` if there is no deadlock."""
        if (state := self._space.first_deadlock) is None:
            return None
        fired = self._space.trace(state)
        marking = replay(self._net, fired, self._engine)
        if enabled_in(self._net, marking, self._engine):
            raise EngineDisagreement("the firing rule does not confirm the search's deadlock")
        return Witness(self._net.named(fired), self._net.marked(marking))

    @property
    def is_reversible(self) -> bool:
        """Whether the initial marking can be reached again from everywhere."""
        return self._fates.is_reversible

    @property
    def never_fire(self) -> tuple[str, ...]:
        """The transitions that are enabled in no reachable marking."""
        return self._net.named(self._fates.never_fire)

    @cached_property
    def partial_deadlocks(self) -> tuple[PartialDeadlock, ...]:
        """The transitions that can become unable ever to fire again, each listed once.

        A total deadlock counts too, since it stops them all.
        """
        by_state: dict[int, list[int]] = {}
        for transition, state in self._fates.deaths:
            by_state.setdefault(state, []).append(transition)
        return tuple(
            PartialDeadlock(self._net.named(dead), self._witness(state))
            for state, dead in sorted(by_state.items())
        )

    @cached_property
    def loops(self) -> tuple[ImmediateLoop, ...]:
        """Loops of immediate transitions: at most 100, those that cannot be left first."""
        return tuple(
            ImmediateLoop(self._net.named(inside), is_trap, self._witness(state))
            for inside, state, is_trap in self._fates.loops
        )

    @cached_property
    def _fates(self) -> _Fates:
        return _Fates(*self._space.fates())

    def _witness(self, state: int) -> Witness:
        return witness(self._net, self._space.trace(state), self._engine)


def explore(
    net: Net,
    *,
    max_states: int | None = None,
    most_states: int = MAX_STATES,
    engine: Engine = "rust",
    progress: Progress | None = None,
) -> StateSpace:
    """Find every reachable marking of a net, with its bounds, deadlocks and timeless loops.

    Priorities count and delays do not: any enabled transition may be the next to fire.

    Args:
        net: The net.
        max_states: The most markings to search; 20 million if left out.
        most_states: The older name of `max_states`.
        engine: Which firing rule replays the witnesses: "rust", "python" or "both". The search
            itself always runs in Rust.
        progress: Called now and then with the number of markings found so far.

    Returns:
        The counts and the findings.

    Raises:
        InputError: If the net is faulty.
        Undecided: If the net is unbounded or has more markings than the limit.
    """
    check_engine(engine)
    compiled = compile_net(net)
    space = search(compiled, state_limit(max_states, most_states, MAX_STATES), progress)
    return StateSpace(compiled, space, engine, net.name)


def state_limit(max_states: int | None, most_states: int, default: int) -> int:
    """The limit on markings, under whichever of its two names it was given."""
    if max_states is not None and most_states != default:
        raise TypeError("give max_states or its older name most_states, not both")
    return most_states if max_states is None else max_states


def search(
    net: CompiledNet,
    max_states: int,
    progress: Progress | None,
    goal: Formula | None = None,
    *,
    ends_at_goal: bool = False,
) -> petri.Space:
    """Search the markings in the kernel. It does not go on from one in which the goal holds."""
    if not 1 <= max_states <= HIGHEST_LIMIT:
        raise input_error("bad-value", f"the limit on markings lies from 1 to {HIGHEST_LIMIT}")
    with explaining(net):
        space = petri.Space(net.kernel(), max_states, goal, ends_at_goal, progress)
    if ends_at_goal and space.first_goal is not None:
        return space
    if (found := space.counts[0]) > max_states:
        raise Undecided(f"the net has more than {max_states} markings; --max-states raises this")
    if not space.is_complete:
        raise Undecided(f"the net's first {found} markings fill the limit of 4 GiB")
    return space


def _space_lines(net: CompiledNet, space: StateSpace) -> Iterator[str]:
    yield f"{space.name}: {len(net.places)} places, {len(net.transitions)} transitions"
    kinds = f" ({space.states - space.vanishing:,} tangible)" if space.vanishing else ""
    yield f"states: {space.states:,}{kinds}"
    yield f"edges: {space.edges:,}"
    bound = max(space.bounds.values())
    yield f"bound: {bound}, in {listed([it for it in space.bounds if space.bounds[it] == bound])}"
    yield f"can always return to its start: {'yes' if space.is_reversible else 'no'}"
    if space.never_fire:
        yield f"never fire: {listed(space.never_fire)}"
    yield f"deadlocks: {space.deadlocks or 'none'}"
    if space.deadlock:
        yield indent(str(space.deadlock), "  ")
    partial = [it for it in space.partial_deadlocks if it.witness != space.deadlock]
    for dead in partial[:_MAX_FINDINGS_PRINTED]:
        yield f"partial deadlock: {listed(dead.transitions)} can never fire again"
        yield indent(str(dead.witness), "  ")
    if not partial:
        yield f"partial deadlocks: none{' before that' if space.deadlock else ''}"
    for loop in space.loops[:_MAX_FINDINGS_PRINTED]:
        what = "timeless trap" if loop.is_trap else "loop of immediate transitions"
        yield f"{what}: {listed(loop.transitions)}"
        yield indent(str(loop.witness), "  ")
    if space.vanishing and not space.loops:
        yield "loops of immediate transitions: none"
    if max(len(partial), len(space.loops)) > _MAX_FINDINGS_PRINTED:
        yield "--json lists more"
