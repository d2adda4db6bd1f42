"""The reachable markings of a net, and what can go wrong in them.

Priorities count and delays do not: any enabled transition may be the next to fire.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from railkernel._kernel import petri
from railkernel.dependability.petri.compiled import Compiled, Formula, compile_net, explaining
from railkernel.dependability.petri.net import Net
from railkernel.dependability.petri.token_game import Witness, enabled_in, replay, witness
from railkernel.engine import Engine, EngineDisagreement, check_engine
from railkernel.errors import Undecided, input_error

MAX_STATES = 20_000_000
HIGHEST_LIMIT = 500_000_000

Progress = Callable[[int], object]
"""Is told how many markings or events are done."""


class PartialDeadlock(NamedTuple):
    """Transitions that can fire at first, and never again from a marking on."""

    transitions: tuple[str, ...]
    witness: Witness


class ImmediateLoop(NamedTuple):
    transitions: tuple[str, ...]
    is_trap: bool
    """No firing leaves it, so time stops."""
    witness: Witness


class StateSpace:
    """What takes a second pass through the markings is worked out when it is first asked for."""

    def __init__(self, net: Compiled, space: petri.Space, engine: Engine) -> None:
        self._net, self._space, self._engine = net, space, engine
        self.states, self.edges, self.vanishing, self.deadlocks = space.counts

    def __repr__(self) -> str:
        return f"<StateSpace: {self.states} states, {self.edges} edges, {self.deadlocks} deadlocks>"

    @cached_property
    def bounds(self) -> dict[str, int]:
        """The most tokens that each place can hold."""
        return dict(zip(self._net.places, self._space.bounds(), strict=True))

    @cached_property
    def deadlock(self) -> Witness | None:
        """A shortest way to a marking in which nothing can fire."""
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
        return self._fates[0]

    @property
    def never_fire(self) -> tuple[str, ...]:
        return self._net.named(self._fates[1])

    @cached_property
    def partial_deadlocks(self) -> tuple[PartialDeadlock, ...]:
        """Each transition that can become dead for ever, once. A total deadlock kills them all."""
        by_state: dict[int, list[int]] = {}
        for transition, state in self._fates[2]:
            by_state.setdefault(state, []).append(transition)
        return tuple(
            PartialDeadlock(self._net.named(dead), self._witness(state))
            for state, dead in sorted(by_state.items())
        )

    @cached_property
    def loops(self) -> tuple[ImmediateLoop, ...]:
        """Circles of immediate transitions: at most 100, traps first."""
        return tuple(
            ImmediateLoop(self._net.named(inside), is_trap, self._witness(state))
            for inside, state, is_trap in self._fates[3]
        )

    @cached_property
    def _fates(
        self,
    ) -> tuple[bool, list[int], list[tuple[int, int]], list[tuple[list[int], int, bool]]]:
        return self._space.fates()

    def _witness(self, state: int) -> Witness:
        return witness(self._net, self._space.trace(state), self._engine)


def explore(
    net: Net,
    *,
    most_states: int = MAX_STATES,
    engine: Engine = "rust",
    progress: Progress | None = None,
) -> StateSpace:
    """Raises `Undecided` past the limit. The search is in Rust; `engine` replays its traces."""
    check_engine(engine)
    compiled = compile_net(net)
    return StateSpace(compiled, search(compiled, most_states, progress), engine)


def search(
    net: Compiled,
    most_states: int,
    progress: Progress | None,
    goal: Formula | None = None,
    *,
    ends_at_goal: bool = False,
) -> petri.Space:
    """Markings in which the goal holds are not left."""
    if not 1 <= most_states <= HIGHEST_LIMIT:
        raise input_error("bad-value", f"the limit on markings lies from 1 to {HIGHEST_LIMIT}")
    with explaining(net):
        space = petri.Space(net.kernel(), most_states, goal, ends_at_goal, progress)
    if ends_at_goal and space.first_goal is not None:
        return space
    if (found := space.counts[0]) > most_states:
        raise Undecided(f"the net has more than {most_states} markings; --max-states raises this")
    if not space.is_complete:
        raise Undecided(f"the net's first {found} markings fill the limit of 4 GiB")
    return space
