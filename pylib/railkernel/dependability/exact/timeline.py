"""Where a net with deterministic delays is at given times, and what it has earned by then.

Time is cut into slots whose length divides every delay. A clock that starts somewhere in one slot
then runs out at the same point of a later one. Within a slot, every flow is a sum of Poisson
probabilities (uniformisation), so the terms of the flow that starts clocks become those of the flow
that ends them. No step approximates, but taking away what runs out can cost digits, which is why
values come with a bound on their rounding.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from railkernel.dependability.exact.chains import Floats, Matrix, tidied
from railkernel.dependability.exact.flows import Flows
from railkernel.dependability.exact.regeneration import Numbers
from railkernel.dependability.exact.transient import evolve, poisson
from railkernel.errors import Undecided
from railkernel.reference.petri.timing import SIMULTANEOUS

_LEAST_CHANCE = 1e-60
_ROUNDING = 1e-15
_MAX_DENSE_STATES = 150
_MAX_SQUARED = 2000
_MAX_ENTRIES = 50_000_000
_MAX_SLOTS = 10**9
_MAX_WORK = 3 * 10**10
_WORK_OF_A_TERM = 20_000
_DENSE_GAIN = 20


class Moment(NamedTuple):
    """The measured value at one time and the reward until then, each with its greatest error."""

    value: float
    value_error: float
    earned: float
    earned_error: float


class _Delay(NamedTuple):
    """The clocks that have one delay."""

    slots: int
    starts: Numbers
    """The markings in which they can start."""
    ends: Floats
    """From each of those, the chance that the clock runs out in each marking."""
    history: slice
    """Where a state holds the starts of the last slots, the oldest first."""


def _too_much(what: str) -> Undecided:
    return Undecided(f"{what}; use petri simulate, or ask about the long run")


def common_slot(flows: Flows, until: float) -> float:
    """The longest time that divides every delay that can end by `until`, or else infinity."""
    delays = np.unique(flows.delays[flows.delays <= until * (1 + SIMULTANEOUS)]).tolist()
    denominators = [1]
    for delay in delays:
        ratio = Fraction(delay / delays[0]).limit_denominator(10**6)
        if not math.isclose(ratio, delay / delays[0], rel_tol=SIMULTANEOUS):
            raise _too_much(f"the delays {delays[0]:g} and {delay:g} have no common measure")
        denominators.append(ratio.denominator)
    return float(delays[0] / math.lcm(*denominators)) if delays else math.inf


def moments(flows: Flows, times: Sequence[float]) -> Iterator[Moment]:
    """The value and the reward at each of these times, which are in order."""
    if (slot := common_slot(flows, times[-1])) == math.inf:
        yield from _without_clocks(flows, times)
        return
    if times[-1] / slot > _MAX_SLOTS:
        raise _too_much(f"the time is more than {_MAX_SLOTS:g} times a delay of {slot:g}")
    slots, done = _Slots(flows, slot, times[-1]), 0
    state = slots.first()
    for time in times:
        whole = math.floor(time / slot * (1 + SIMULTANEOUS))
        state, done = slots.advanced(state, whole - done), whole
        here, earned, _ = slots.within_slot(state, max(time - whole * slot, 0))
        if not abs(here.sum() - 1) < 1e-6:
            raise _too_much("rounding has spoilt the exact solution")
        rounding = _ROUNDING * slots.terms * (whole + 1)
        value_error = rounding * max(slots.peak, float(abs(here[0]) @ abs(flows.values)))
        yield Moment(
            float(here[0] @ flows.values), value_error, earned[0], rounding * abs(earned[0])
        )


def _without_clocks(flows: Flows, times: Sequence[float]) -> Iterator[Moment]:
    here, earned, now = flows.start[None], flows.start_earning, 0.0
    for time in times:
        here, more = _evolved(flows, here, time - now)
        earned, now = earned + float(more[0]), time
        yield Moment(float(here[0] @ flows.values), 0, earned, 0)


def _evolved(flows: Flows, starts: Floats, time: float) -> tuple[Floats, Floats]:
    """Distributions after a time in which no clock runs out, and the rewards until then."""
    if not time:
        return starts, np.zeros(len(starts))
    rates, gains = tidied(flows.kept + flows.fresh), sparse.csr_array(flows.earning[:, None])
    ends, earned = evolve(rates, np.zeros(len(flows.start)), starts, gains, time, _LEAST_CHANCE)
    return ends, earned[:, 0]


class _Slots:
    """Moves states on by whole slots.

    A state is a row: the distribution, the reward, and each delay's history. For each slot, that
    holds the terms of the flow that started clocks in it, and then what started at its very end.
    """

    def __init__(self, flows: Flows, slot: float, until: float) -> None:
        self._flows, self._slot, self._count = flows, slot, len(flows.start)
        self._totals = (flows.kept + flows.fresh).sum(axis=1)
        self._pace = max(1.05 * float(self._totals.max()), 1e-3 / slot)
        can_end = flows.delays <= until * (1 + SIMULTANEOUS)
        is_entered = flows.fresh.sum(axis=0) > 0
        self.terms = self._needed_terms() if (is_entered & can_end).any() else 0
        """How many terms a flow has; 0 if clocks start only at the ends of slots."""
        self.peak = 0.0
        """The greatest size that the value has had."""
        can_start = is_entered | (flows.expiry.sum(axis=0) > 0) | (flows.start > 0)
        self._size, self._delays = self._count + 1, list[_Delay]()
        for delay in np.unique(flows.delays[can_end & can_start]).tolist():
            self._add_delay(delay, can_start)
        step = (flows.kept + flows.fresh) / self._pace
        step += sparse.diags_array(1 - self._totals / self._pace)
        self._step, self._fresh, self._expiry = map(
            self._quick, (step, flows.fresh / self._pace, flows.expiry)
        )
        self._whole_slot: tuple[Floats, Floats] | None = None
        if not self.terms and self._count <= _MAX_DENSE_STATES:
            self._whole_slot = _evolved(flows, np.eye(self._count), slot)
        self._powers: list[Floats] = []
        self._work = self._work_of_a_slot(step.nnz)
        slots = until / slot
        by_squares = (self._work + self._size**2 * math.log2(slots + 1) / _DENSE_GAIN) * self._size
        by_slots = slots * (self._work + (self.terms + 5) * _WORK_OF_A_TERM)
        self._is_squared = self._size <= _MAX_SQUARED and by_slots > max(by_squares, 10**9)
        if (by_squares if self._is_squared else by_slots) > _MAX_WORK:
            raise _too_much(f"{slots:.3g} slots of length {slot:g} are too many for this net")

    def _needed_terms(self) -> int:
        mean = self._pace * self._slot
        if mean * _WORK_OF_A_TERM > _MAX_WORK:
            raise _too_much("a deterministic delay is too long against the quickest rate")
        _, more = poisson(mean, int(mean + 40 * mean**0.5 + 300))
        return int((more > _LEAST_CHANCE).sum()) + 1

    def _work_of_a_slot(self, entries: int) -> float:
        spread = sum(delay.ends.size for delay in self._delays) / _DENSE_GAIN
        steps = self.terms or (1 if self._whole_slot else self._pace * self._slot + 30)
        return self._size + steps * (4 * entries + 10 * self._count + spread)

    def _add_delay(self, delay: float, can_start: Numbers) -> None:
        flows, members = self._flows, np.flatnonzero(self._flows.delays == delay)
        starts, slots = members[can_start[members]], round(delay / self._slot)
        end = self._size + slots * (self.terms + 1) * len(starts)
        if end + (len(starts) + self.terms) * self._count > _MAX_ENTRIES:
            raise _too_much("a deterministic delay spans too many markings or slots")
        rates, leaving = tidied(flows.kept[members][:, members]), flows.fresh[members].sum(axis=1)
        first, nothing = starts[:, None] == members, sparse.csr_array((len(members), 1))
        ends = np.zeros((len(starts), self._count))
        ends[:, members], _ = evolve(rates, leaving, first * 1.0, nothing, delay, _LEAST_CHANCE)
        self._delays.append(_Delay(slots, starts, ends, slice(self._size, end)))
        self._size = end

    def _quick(self, matrix: Matrix) -> Matrix:
        return matrix.toarray() if self._count <= _MAX_DENSE_STATES else sparse.csc_array(matrix)

    def _history(self, states: Floats, delay: _Delay) -> Floats:
        return states[:, delay.history].reshape(len(states), delay.slots, self.terms + 1, -1)

    def first(self) -> Floats:
        """The state at time 0."""
        state = np.zeros((1, self._size))
        state[0, : self._count], state[0, self._count] = (
            self._flows.start,
            self._flows.start_earning,
        )
        for delay in self._delays:
            end = delay.history.stop
            state[0, end - len(delay.starts) : end] = self._flows.start[delay.starts]
        return state

    def advanced(self, state: Floats, slots: int) -> Floats:
        """The state so many slots later."""
        if not self._is_squared:
            for _ in range(slots):
                self._note_peak(state)
                state = self._next(state)
            return state
        for bit in range(slots.bit_length()):
            if bit == len(self._powers):
                last = self._powers[-1] if self._powers else None
                self._powers.append(self._next(np.eye(self._size)) if last is None else last @ last)
                # Products of numbers this small would be subnormal, which is slow.
                self._powers[-1][abs(self._powers[-1]) < 1e-150] = 0
            self._note_peak(state)
            self._note_peak(later := state @ self._powers[bit])
            if slots >> bit & 1:
                state = later
        return state

    def _note_peak(self, state: Floats) -> None:
        self.peak = max(self.peak, float(abs(state[0, : self._count]) @ abs(self._flows.values)))

    def _ending(self, states: Floats, term: int) -> Floats:
        """One term of the flow with which clocks run out in the present slot."""
        ending = np.zeros((len(states), self._count))
        for delay in self._delays:
            ending += self._history(states, delay)[:, 0, term] @ delay.ends
        return ending

    def within_slot(self, states: Floats, time: float) -> tuple[Floats, Floats, list[Floats]]:
        """The distributions and rewards at a time into the slot, and the terms of what starts."""
        flows, here, earned = self._flows, states[:, : self._count], states[:, self._count]
        if not self.terms:
            if self._whole_slot and time == self._slot:
                ends, earning = self._whole_slot
                return here @ ends, earned + here @ earning, []
            ends, more = _evolved(flows, here, time)
            return ends, earned + more, []
        ends, starting = np.zeros_like(here), []
        chances = zip(*poisson(self._pace * time, self.terms), strict=True)
        for term, (exactly, more) in enumerate(chances):
            ending = self._ending(states, term)
            following = ending @ self._expiry
            ends += exactly * here
            earned = earned + more * (
                here @ flows.earning / self._pace + ending @ flows.expiry_earning
            )
            starting.append(here @ self._fresh + following)
            here = here @ self._step - ending + following
        return ends, earned, starting

    def _next(self, states: Floats) -> Floats:
        here, earned, starting = self.within_slot(states, self._slot)
        ending = self._ending(states, self.terms)
        following, staying = ending @ self._expiry, here - ending
        if not self._is_squared:
            # Where all runs out together, only rounding would be left.
            staying[abs(staying) < 1e-11 * abs(ending)] = 0
        started = np.stack([*starting, following], axis=1)
        parts = [staying + following, earned + ending @ self._flows.expiry_earning]
        for delay in self._delays:
            parts += [self._history(states, delay)[:, 1:], started[:, :, delay.starts]]
        return np.hstack([part.reshape(len(states), -1) for part in parts])
