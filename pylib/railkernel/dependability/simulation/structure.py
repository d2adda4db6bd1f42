"""What a net's graph of markings says about the parts that runs may have missed."""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from railkernel._kernel import petri
from railkernel.dependability.exact import chains
from railkernel.dependability.exact.chains import Chain, Flags, Floats, Matrix
from railkernel.dependability.exact.regeneration import Numbers
from railkernel.dependability.exact.solution import graph_of, rewards_of
from railkernel.dependability.petri.compiled import CompiledNet, explaining
from railkernel.dependability.questions import Measure
from railkernel.dependability.simulation.barriers import Barrier, barriers
from railkernel.errors import InputError, Undecided
from railkernel.reference.petri.timing import Timing

MAX_STATES = 20_000
_CLOCKS_PER_BARRIER = 4
_MAX_NAMED_BARRIERS = 3
_NEVER = (("number", 0.0),)


class Remainder(NamedTuple):
    """The markings that runs cannot be trusted to have weighed rightly, in the long run."""

    share: float
    """The part of the time that is spent in them."""
    gain: float
    """What they add to the measure per unit of time, and what they take from it."""
    loss: float
    causes: tuple[str, ...]
    """The transitions that are too slow or too unlikely."""


def typical_delay(timing: Timing) -> float:
    """The mean of a delay, or for a uniform one its end."""
    a, b = timing.values
    match timing.kind:
        case "exponential":
            return 1 / a
        case "uniform":
            return b
        case "weibull":
            return b * math.gamma(1 + min(1 / a, 100))
        case "lognormal":
            return math.exp(min(a + b * b / 2, 200))
        case "erlang":
            return a / b
    return a


def delay_range(timing: Timing) -> tuple[float, float]:
    """The shortest and the longest that a delay can be."""
    a, b = timing.values
    return {"deterministic": (a, a), "uniform": (a, b)}.get(timing.kind, (0, math.inf))


@lru_cache(maxsize=4)
def structure_of(net: CompiledNet, measure: Measure) -> "Structure":
    """The structure of a net for one measure."""
    return Structure(net, measure)


class Structure:
    """The first markings of a net, with the edges between them.

    The net starts anew after a passage, and from the markings at which the search ended.

    Attributes:
        is_complete: Whether the search found every marking.
        values: The measured value in each marking.
        outrun: The transitions whose clock is always thrown away before it can run out.
    """

    def __init__(self, net: CompiledNet, measure: Measure) -> None:
        self._net, self._is_passage = net, measure.kind == "passage"
        goal = measure.formula if self._is_passage else _NEVER
        with explaining(net):
            self._space = petri.Space(net.kernel(), MAX_STATES, goal, False, None)
        self.is_complete = self._space.is_complete
        self.values, self._amounts = rewards_of(net, self._space, measure)
        self._graph = graph = graph_of(net, self._space)
        self._count = len(self.values)
        self.outrun = self._outrun() if self.is_complete else set()
        is_end = np.bincount(graph.sources, minlength=self._count) == 0
        is_alive = self._space.values((("deadlock", 0),)) == 0
        self._restarts = is_end & (is_alive | (self._is_passage & (self.values != 0)))
        self._is_possible = ~np.isin(graph.transitions, list(self.outrun))
        self._remainders: dict[bytes, tuple[float, float, float]] = {}

    def _outrun(self) -> set[int]:
        """Find the clocks beside which a shorter one always runs, whose firing disables them."""
        net, graph = self._net, self._graph
        clocks = np.unique(graph.transitions[graph.shares == 0]).tolist()
        ranges = {it: delay_range(net.timings[it]) for it in clocks}
        allowed = {it: self._space.values(net.allowing(it)) != 0 for it in clocks}

        def outruns(rival: int, clock: int) -> bool:
            if (
                ranges[rival][1] >= ranges[clock][0] * (1 - 1e-9)
                or (allowed[clock] & ~allowed[rival]).any()
            ):
                return False
            is_beside = (graph.transitions == rival) & allowed[clock][graph.sources]
            return not allowed[clock][graph.targets[is_beside]].any()

        return {
            clock
            for clock in clocks
            if not net.timings[clock].keeps_age and any(outruns(rival, clock) for rival in clocks)
        }

    @cached_property
    def longest_clock(self) -> tuple[float, tuple[str, ...]]:
        """The longest typical delay of a clock that can run out, with its transition if any."""
        found = np.unique(self._graph.transitions[self._graph.shares == 0]).tolist()
        if not self.is_complete:
            found = [at for at, timing in enumerate(self._net.timings) if timing.has_clock]
        delays = {it: typical_delay(self._net.timings[it]) for it in found if it not in self.outrun}
        longest = sorted(delays, key=delays.__getitem__)[-1:]
        return max(delays.values(), default=0), self._net.named(longest)

    @cached_property
    def _rates(self) -> Floats:
        """Each edge's rate or weight, as if every delay were exponential."""
        graph = self._graph
        paces = np.array([1 / typical_delay(it) for it in self._net.timings])
        return np.where(graph.shares > 0, graph.shares, paces[graph.transitions])

    @cached_property
    def _times(self) -> Floats:
        """About how long it takes until an edge is taken, if its source is visited all along.

        An unlikely immediate edge takes as many visits as its odds say. A clock counts as quick,
        since runs have to be long against all clocks anyway.
        """
        graph, is_immediate = self._graph, self._graph.is_vanishing[self._graph.sources]
        best = np.zeros(self._count)
        np.maximum.at(best, graph.sources, self._rates)
        odds = np.where(is_immediate, best[graph.sources] / self._rates, 1)
        waits = np.full(self._count, np.inf)
        np.minimum.at(waits, graph.targets[~is_immediate], 1 / self._rates[~is_immediate])
        sources, targets = graph.sources[is_immediate], graph.targets[is_immediate]
        before = None
        while not np.array_equal(before, waits):  # type: ignore[arg-type]
            before = waits.copy()
            np.minimum.at(waits, targets, before[sources] * odds[is_immediate])
        waits[np.isinf(waits)] = 0
        of_immediate = np.where(odds > 100, waits[graph.sources] * odds, 0)
        return np.where(is_immediate, of_immediate, np.where(graph.shares > 0, 1 / self._rates, 0))

    def _matrix(self, is_used: Flags) -> Matrix:
        graph, is_used = self._graph, is_used & self._is_possible
        ends = np.flatnonzero(self._restarts)
        sources = np.concatenate([graph.sources[is_used], ends])
        targets = np.concatenate([graph.targets[is_used], np.zeros_like(ends)])
        rates = np.concatenate([self._rates[is_used], np.ones(len(ends))])
        return chains.tidied(sparse.coo_array((rates, (sources, targets)), (self._count,) * 2))

    @cached_property
    def _whole(self) -> tuple[Matrix, Flags, Numbers, Flags]:
        """All rates; the markings that can be reached; their parts; and those in final parts."""
        rates = self._matrix(self._is_possible)
        return rates, chains.reachable(rates), *chains.final_parts(rates)

    @property
    def has_no_return(self) -> bool:
        """Whether the net can leave some marking, in which time is spent, for good."""
        _, is_reached, _, is_final = self._whole
        return bool((is_reached & ~is_final & ~self._graph.is_vanishing).any())

    @property
    def may_never_pass(self) -> bool:
        """Whether the net can get where the condition of a passage can no longer come to hold."""
        rates, is_reached, _, _ = self._whole
        return bool((is_reached & ~_leading_to(rates, self._restarts)).any())

    def is_settled(self, marking: list[int]) -> bool:
        """Whether the net can come back to this marking from wherever it goes next."""
        *_, is_final = self._whole
        state = self._space.find(marking)
        return state is None or bool(is_final[state])

    @cached_property
    def _barriers(self) -> tuple[Numbers, list[Barrier]]:
        """The markings of the net's first final part, and the barriers among them."""
        rates, is_reached, parts, is_final = self._whole
        members = np.flatnonzero(parts == parts[(is_reached & is_final).argmax()])
        inner = chains.within(Chain(rates, self._is_timed), members)
        least = _CLOCKS_PER_BARRIER * self.longest_clock[0]
        return members, [it for it in barriers(inner.rates, inner.rewards) if it.time > least]

    @property
    def _is_timed(self) -> Floats:
        return np.asarray(~self._graph.is_vanishing & ~self._restarts, dtype=np.float64)

    def _behind_barriers(self, to_return: float) -> tuple[Flags, Flags]:
        """The markings that a barrier parts from the start, and the edges over those barriers."""
        graph, (members, found) = self._graph, self._barriers
        is_apart, is_crossing = (
            np.zeros(self._count, dtype=np.bool_),
            np.zeros_like(self._is_possible),
        )
        slow = sorted((it for it in found if it.time > to_return), reverse=True)
        for barrier in slow:
            is_apart[slice(None) if 0 in barrier.inside else members[barrier.inside]] = True
        for _, _, source, target in slow[:_MAX_NAMED_BARRIERS]:
            is_crossing |= (graph.sources == members[source]) & (graph.targets == members[target])
        return is_apart, is_crossing

    def remainder(self, to_return: float, to_reach: float) -> Remainder:
        """The markings that take longer than these times to return from, or to reach."""
        graph, (_, is_reached, parts, is_final) = self._graph, self._whole
        is_slow = self._is_possible & (self._times > min(to_return, to_reach))
        is_behind, is_crossing = self._behind_barriers(to_return)
        if not (is_slow.any() or is_behind.any()):
            return Remainder(0, 0, 0, ())
        quick = self._matrix(self._times <= to_return)
        groups, is_resting = chains.final_parts(quick)
        is_home = is_resting & chains.reachable(quick)
        is_apart = is_behind | ~_leading_to(quick, is_home)
        if not is_final[is_home].all() or len({*groups[is_home]}) > len({*parts[is_home]}):
            is_apart[:] = True
        if to_reach < math.inf:
            is_apart |= ~chains.reachable(self._matrix(self._times <= to_reach))
        is_apart &= is_reached
        is_cause = is_crossing | is_slow & (is_apart[graph.sources] | is_apart[graph.targets])
        slowest_first = graph.transitions[is_cause][
            np.argsort(-self._times[is_cause], kind="stable")
        ]
        if (key := is_apart.tobytes()) not in self._remainders:
            self._remainders[key] = self._weighed(is_apart)
        return Remainder(
            *self._remainders[key], self._net.named(dict.fromkeys(slowest_first.tolist()))
        )

    def _weighed(self, is_apart: Flags) -> tuple[float, float, float]:
        """The long-run share, gain and loss of some markings, were every delay exponential."""
        graph, (rates, is_reached, _, _) = self._graph, self._whole
        if not is_apart.any() or is_apart[is_reached].all():
            return (1, math.inf, math.inf) if is_apart.any() else (0, 0, 0)
        time = self._is_timed
        earned = self._rates * self._amounts[graph.transitions] * self._is_possible
        reward = np.bincount(graph.sources, earned, self._count) + self.values * time
        if self._is_passage:
            reward = self.values
        columns = [time, time * is_apart, reward.clip(0) * is_apart, (-reward).clip(0) * is_apart]
        try:
            bounds = chains.long_run(chains.within(Chain(rates, np.stack(columns, 1)), is_reached))
        except (InputError, Undecided):
            return 1, math.inf, math.inf
        share, gain, loss = np.nan_to_num(bounds[:, 1], nan=math.inf).tolist()
        return share, gain, loss


def _leading_to(rates: Matrix, is_goal: Flags) -> Flags:
    """For each state, whether some goal can be reached from it."""
    if not is_goal.any():
        return is_goal
    steps = csgraph.dijkstra(
        rates.T, indices=np.flatnonzero(is_goal), unweighted=True, min_only=True
    )
    return np.asarray(np.isfinite(steps))
