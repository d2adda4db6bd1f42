"""Drives the trains in the order of a schedule, so that each pays for braking and starting again.

The solver settles routes and orders. Here each train takes each circuit when the one before has
really given it up.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.connections import ConnectionOrTurn, TripCall
from railkernel.dispatch.conflicts.day import members
from railkernel.dispatch.conflicts.forecast import limits_met
from railkernel.dispatch.rescheduling.drive import Deadline, Drive
from railkernel.dispatch.rescheduling.profile import Profile
from railkernel.dispatch.rescheduling.schedule import Visit
from railkernel.dispatch.rescheduling.stage_graph import StageGraph
from railkernel.dispatch.rescheduling.stages import whole_s
from railkernel.reference.occupation.blocking_times import Mark

_MAX_ROUNDS = 8
_MAX_FORCED_S = 2.0
_STANDING = -1
"""In place of the number of a lock, for the stock of a turn that stands at its platform."""


class _Lessons(NamedTuple):
    """What went wrong in earlier rounds, for each trip."""

    delays_s: dict[int, float]
    """By how much the head came later to a mark than others had been promised."""
    floors_s: dict[int, float]
    """The earliest start of a visit, for the sake of a signal at which the train may not wait."""
    closures: set[int]
    """The closures that it cannot get ahead of."""


class Realisation:
    """The drives of all trips of a schedule. If `is_sound`, they keep clear of each other."""

    def __init__(
        self,
        graphs: Sequence[StageGraph],
        visits: Sequence[Sequence[Visit]],
        dependencies: Sequence[ConnectionOrTurn],
        context: BlockingContext,
        buffer_s: float,
        is_cautious: bool,
    ) -> None:
        """A cautious realisation allows for a halt at every signal, not only at those foreseen."""
        self.graphs, self.visits, self._context = graphs, visits, context
        self._buffer_s, self._is_cautious = buffer_s, is_cautious
        self._zeros_s = [graph.trip.zero_ms / 1000 for graph in graphs]
        self._profiles = [_profile(*it, context) for it in zip(graphs, visits, strict=True)]
        self._lessons = [_Lessons(defaultdict(float), {}, set()) for _ in graphs]
        self._awaited: dict[TripCall, list[ConnectionOrTurn]] = defaultdict(list)
        for dependency in dependencies:
            for departure in dependency.departures:
                self._awaited[departure].append(dependency)
        self._turns = {it.arrivals[0].trip: it for it in dependencies if it.is_turn}
        self._partners: dict[int, set[int]] = defaultdict(set)
        for turn in self._turns.values():
            for departure in turn.departures:
                self._partners[departure.trip].update(it.trip for it in turn.arrivals)
        order = sorted(
            (visit.order, trip, number)
            for trip, own in enumerate(visits)
            for number, visit in enumerate(own)
        )
        for rounds in range(_MAX_ROUNDS):
            self._start()
            for _, trip, number in order:
                self._visit(trip, number)
            self._learn(may_lift=rounds < 2)
            if self.is_sound:
                break
            self._is_cautious = True

    def intervals_ms(self, trip: int) -> Iterator[tuple[int, int, int]]:
        """Each circuit that a trip blocks, with the begin and end as instants."""
        scenario, locks = self._context.scenario, self.drives[trip].profile.locking.locks
        claims_s, zero_s = self._claims_s[trip], self._zeros_s[trip]
        for number, lock in enumerate(locks):
            begin_s = zero_s + claims_s[lock.entrance] - scenario.formation_s
            end_s = zero_s + self._freed_s(trip, number)[1] + scenario.release_s
            yield lock.circuit, math.floor(1000 * begin_s) - 2, math.ceil(1000 * end_s) + 2
        if turn := self._turns.get(trip):
            last = turn.departures[-1].trip
            begin_s = zero_s + self.drives[trip].arrivals_s[-1]
            end_s = max(self._zeros_s[last] + self.drives[last].departures_s[0], begin_s + 0.001)
            for circuit in self._platform(turn):
                yield circuit, math.floor(1000 * begin_s), math.ceil(1000 * end_s)

    def _start(self) -> None:
        self.is_sound = True
        self.drives = [
            Drive(graph, profile, _deadlines(profile, visits), self._context.scenario)
            for graph, profile, visits in zip(self.graphs, self._profiles, self.visits, strict=True)
        ]
        self._holders: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._claims_s: list[list[float]] = [[] for _ in self.graphs]
        self._visited = [0] * len(self.graphs)
        self._locks: list[dict[int, list[int]]] = []
        for profile in self._profiles:
            by_entrance = defaultdict(list)
            for number, lock in enumerate(profile.locking.locks):
                by_entrance[lock.entrance].append(number)
            self._locks.append(by_entrance)

    def _visit(self, trip: int, number: int) -> None:
        visit, drive = self.visits[trip][number], self.drives[trip]
        if not number:
            self._enter(trip, visit)
        if visit.stage.call is not None:
            self._leave(trip, number, visit.stage.call)
        else:
            entrances, claimed = drive.profile.locking.entrances, self._claims_s[trip]
            reach_mm = visit.begin_mm if number + 1 < len(self.visits[trip]) else math.inf
            while len(claimed) < len(entrances) and entrances[len(claimed)][0] <= reach_mm:
                self._claim(trip, number, len(claimed))
                if not number and visit.stage.next_call == 0:
                    break
        self._visited[trip] = number + 1

    def _enter(self, trip: int, visit: Visit) -> None:
        graph, drive = self.graphs[trip], self.drives[trip]
        arrival_s, departure_s = graph.trip.expected.timing.stops_s[0]
        if visit.stage.is_past:
            begun = [it for it in self.visits[trip] if it.stage.is_past]
            waiting = self.visits[trip][len(begun) :][:1] if graph.waits_at is not None else []
            drive.freeze(
                min([graph.now_s, *(it.stage.due_s for it in waiting)]), begun[-1].begin_mm
            )
            return
        is_later = self._is_rigid(trip, 0) and visit.time_s > visit.stage.due_s
        floor_s = self._lessons[trip].floors_s.get(0, -math.inf)
        if drive.profile.path.stops[0]:
            time_s = max(visit.time_s if is_later else arrival_s, floor_s, graph.now_s)
            drive.enter(time_s, time_s + departure_s - arrival_s)
        else:
            time_s = max(visit.time_s + visit.lead_s if is_later else departure_s, floor_s)
            drive.enter(time_s, time_s)
            drive.leave(0, time_s, departure_s)

    def _leave(self, trip: int, number: int, call: int) -> None:
        """Settle the departure from a stop."""
        graph, drive, visit = self.graphs[trip], self.drives[trip], self.visits[trip][number]
        mark, expected_s = drive.call_marks[call], graph.trip.expected.timing.stops_s[call][1]
        if visit.stage.is_past:
            drive.started = mark
            return
        is_again = drive.started == mark
        arrival_s = drive.departures_s[mark] if is_again else drive.arrivals_s[mark]
        if not call:
            arrival_s = min(arrival_s, graph.trip.expected.timing.stops_s[0][0])
        own_s = max(arrival_s + graph.stays_s[call], graph.floors_s[call])
        if mark == len(drive.arrivals_s) - 1:
            drive.departures_s[mark] = own_s
            return
        needed_s = max(own_s, graph.now_s, self._lessons[trip].floors_s.get(number, own_s))
        if not call and not self.visits[trip][0].stage.is_past:
            needed_s = max(needed_s, drive.arrivals_s[0] + graph.stays_s[0])
        for dependency in self._awaited.get(TripCall(trip, call), ()):
            needed_s = max(needed_s, self._connected_s(dependency) - self._zeros_s[trip])
        if self._is_rigid(trip, number) and visit.time_s > max(whole_s(expected_s), own_s + 2):
            needed_s = max(needed_s, visit.time_s)
        time_s = expected_s
        if needed_s > expected_s + 0.0005 or visit.overall_s < expected_s:
            time_s = whole_s(max(needed_s, min(expected_s, visit.overall_s)))
        drive.leave(mark, time_s, max(own_s, expected_s))

    def _is_rigid(self, trip: int, number: int) -> bool:
        """Whether a train that starts this stage cannot wait for the next, or the one after."""
        following = (it.stage for it in self.visits[trip][number + 1 : number + 3])
        return not all(it.may_hold or it.has_twin for it in following)

    def _connected_s(self, dependency: ConnectionOrTurn) -> float:
        """The instant from which the departures of a connection or turn may leave."""
        times_s = []
        for trip, call in dependency.arrivals:
            drive = self.drives[trip]
            mark = drive.call_marks[call]
            arrival_s = drive.arrivals_s[mark] if mark <= drive.reached else drive.departure_s(mark)
            drive.promised_arrivals_s[mark] = min(
                drive.promised_arrivals_s[mark], arrival_s + 0.0001
            )
            delay_s = self._lessons[trip].delays_s.get(mark, 0)
            drive.promised_arrivals_s[mark] += delay_s
            times_s.append(self._zeros_s[trip] + arrival_s + delay_s + dependency.minimum_s)
        return max(times_s)

    def _claim(self, trip: int, number: int, entrance: int) -> None:
        """Take the locks of an entrance, after whatever wait that needs."""
        drive, scenario, zero_s = self.drives[trip], self._context.scenario, self._zeros_s[trip]
        visit, locking = self.visits[trip][number], drive.profile.locking
        wanted = [(locking.locks[it].circuit, it) for it in self._locks[trip][entrance]]
        if entrance == len(locking.entrances) - 1 and (turn := self._turns.get(trip)):
            wanted += [(circuit, _STANDING) for circuit in self._platform(turn)]
        before = [] if visit.stage.is_past else self._predecessors(trip, wanted)
        claim_s = drive.claim_s(entrance)
        if not visit.stage.is_past:
            ends = [(other, *self._freed_s(other, lock)) for other, lock in before]
            margin_s = scenario.formation_s + scenario.release_s + self._buffer_s
            ready_s = max(
                self.graphs[trip].now_s,
                self._lessons[trip].floors_s.get(number, -math.inf) if number else -math.inf,
                *(self._zeros_s[other] - zero_s + end_s + margin_s for other, _, end_s, _ in ends),
                *self._reopened_s(trip, visit, wanted, claim_s),
            )
            if ready_s > claim_s:
                self._wait(trip, number, entrance, ready_s)
                claim_s = drive.claim_s(entrance)
            if entrance:
                drive.note_approach(claim_s)
            for other, mark, _, after_s in ends:
                time_s = zero_s - self._zeros_s[other] + claim_s - margin_s + self._buffer_s / 2
                if mark >= 0:
                    self.drives[other].promise(mark, time_s, after_s)
        self._claims_s[trip].append(claim_s)
        for circuit, lock in wanted:
            self._holders[circuit].append((trip, lock))

    def _predecessors(self, trip: int, wanted: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        """The locks of other trips that must end first. They need not be looked at again."""
        found: list[tuple[int, int]] = []
        for circuit, own in wanted:
            if circuit in self._context.circuits.unrivalled:
                continue
            kept: list[tuple[int, int]] = []
            for holder in self._holders[circuit]:
                other, lock = holder
                if lock == _STANDING:
                    is_own = trip in members(self._turns[other])
                else:
                    is_own = other == trip or other in self._partners.get(trip, ())
                    is_own |= own == _STANDING and other in members(self._turns[trip])
                (kept if is_own else found).append(holder)
            self._holders[circuit] = kept
        return found

    def _freed_s(self, trip: int, lock: int) -> tuple[int, float, float | None]:
        """The mark on which the release of a lock depends, and when that begins at the latest.

        For an overlap that expires, also how long after the arrival there.
        """
        if lock == _STANDING:
            last = self._turns[trip].departures[-1].trip
            time_s = self._zeros_s[last] - self._zeros_s[trip] + self.drives[last].departures_s[0]
            return -1, time_s, None
        drive, visits, visited = self.drives[trip], self.visits[trip], self._visited[trip]
        profile, overlap_s = drive.profile, self._context.scenario.overlap_s
        freed_mm, is_overlap = profile.locking.freed_mm[lock], profile.locking.locks[lock].claim[2]
        mark, delay_s, has_left = profile.index(freed_mm), 0.0, True
        if visited < len(visits):
            ahead = visits[visited]
            has_left = freed_mm < ahead.begin_mm
            delay_s = self._lessons[trip].delays_s.get(mark, 0)
            may_halt = self._is_cautious or ahead.is_held or not has_left
            if ahead.stage.kind == "signal" and may_halt and freed_mm <= ahead.begin_mm:
                delay_s += drive.braking_loss_s(mark, profile.index(ahead.begin_mm))
        delay_s += drive.lag_s(mark)
        time_s = drive.departure_s(mark) + delay_s
        if is_overlap:
            arrival_s = drive.arrivals_s[mark] + delay_s if mark <= drive.reached else time_s
            is_end = profile.path.stops[-1] and mark == len(profile.marks_mm) - 1
            if is_end or not has_left or arrival_s + overlap_s < time_s:
                return mark, arrival_s + overlap_s, overlap_s
        return mark, time_s + profile.beyond_s(freed_mm), None

    def _reopened_s(
        self, trip: int, visit: Visit, wanted: Sequence[tuple[int, int]], claim_s: float
    ) -> Iterator[float]:
        """When each closure ends that the train must wait for."""
        zero_s, formation_s = self._zeros_s[trip], self._context.scenario.formation_s
        for circuit, _ in wanted:
            if closure := self._context.circuits.closures.get(circuit):
                is_after = zero_s + max(visit.time_s, claim_s) >= closure.begin_ms / 1000
                if is_after or circuit in self._lessons[trip].closures:
                    end_s = closure.end_ms / 1000 - zero_s
                    if end_s < claim_s + 1000 * 3600:
                        yield end_s + formation_s + self._buffer_s

    def _wait(self, trip: int, number: int, entrance: int, ready_s: float) -> None:
        """Lose the time until a signal clears, in the way that costs the least."""
        drive, stage = self.drives[trip], self.visits[trip][number].stage
        profile, claim_s = drive.profile, drive.claim_s(entrance)
        set_mm, loss_s = profile.locking.entrances[entrance].set_mm, ready_s - claim_s
        signal = profile.index(set_mm)
        if set_mm < profile.marks_mm[0]:
            drive.enter(whole_s(ready_s), whole_s(ready_s))
            return
        if signal == drive.started:
            drive.leave_later(signal, loss_s, is_forced=True)
            return
        end = drive.mark_before(claim_s)
        must_halt = stage.is_after_halt or self.graphs[trip].waits_at == entrance
        if not must_halt and (drive.ease(end, signal, loss_s) or drive.leave_later(signal, loss_s)):
            return
        if stage.may_hold or stage.has_twin:
            drive.halt(signal, ready_s)
        elif loss_s > _MAX_FORCED_S or not drive.ease(end, signal, loss_s, is_forced=True):
            self._wait_sooner(trip, number, loss_s)

    def _wait_sooner(self, trip: int, number: int, loss_s: float) -> None:
        """In the next round, lose this time at the last place where the train may be held."""
        drive, self.is_sound = self.drives[trip], False
        for earlier in reversed(range(number)):
            stage, begin_mm, *_ = self.visits[trip][earlier]
            if stage.may_hold and not stage.is_past:
                mark = drive.profile.index(begin_mm)
                time_s = drive.departures_s[mark] if earlier else drive.arrivals_s[0]
                if stage.kind == "signal":
                    time_s = self._claims_s[trip][self._entrance(trip, begin_mm)]
                floors_s = self._lessons[trip].floors_s
                floors_s[earlier] = max(whole_s(time_s + loss_s), floors_s.get(earlier, -math.inf))
                return

    def _entrance(self, trip: int, position_mm: int) -> int:
        entrances = self.drives[trip].profile.locking.entrances
        return max(number for number, it in enumerate(entrances) if it.position_mm <= position_mm)

    def _platform(self, turn: ConnectionOrTurn) -> list[int]:
        """The circuits on which any train of a turn stands."""
        profiles = [
            (self._profiles[trip], call) for trip, call in (*turn.arrivals, *turn.departures)
        ]
        under = (it.locking.under(it.path.calls_mm[call]) for it, call in profiles)
        return sorted(set[int]().union(*under))

    def _learn(self, may_lift: bool) -> None:
        """Note each broken promise, each closure that was met, and the limits that bind."""
        context = self._context
        for trip, (drive, lessons) in enumerate(zip(self.drives, self._lessons, strict=True)):
            for mark, excess_s in drive.broken_promises():
                lessons.delays_s[mark] += excess_s + 0.5
                self.is_sound = False
            for circuit, begin_ms, end_ms in (
                self.intervals_ms(trip) if context.circuits.closures else ()
            ):
                closure = context.circuits.closures.get(circuit)
                is_met = closure and closure.begin_ms < end_ms - 3 and begin_ms + 3 < closure.end_ms
                if is_met and circuit not in lessons.closures:
                    lessons.closures.add(circuit)
                    self.is_sound = False
            if context.limits:
                path, times_s = (
                    drive.profile.path,
                    zip(drive.arrivals_s, drive.departures_s, strict=True),
                )
                marks = [
                    Mark(at_mm, round(1000 * a), round(1000 * b), 1)
                    for at_mm, (a, b) in zip(drive.profile.marks_mm, times_s, strict=True)
                ]
                met = set(limits_met(path, marks, self.graphs[trip].trip.zero_ms, context.limits))
                binding = met if may_lift else met.union(path.limits)
                if binding != set(path.limits):
                    self._profiles[trip] = Profile(
                        path.with_limits(binding), context, drive.profile.locking
                    )
                    lessons.delays_s.clear()
                    self.is_sound = False


def _profile(graph: StageGraph, visits: Sequence[Visit], context: BlockingContext) -> Profile:
    """The fastest run over the routes of these stages."""
    if not any(it.stage.detour for it in visits):
        return graph.profile
    path, routes = graph.profile.path, list(graph.profile.path.routes)
    for visit in reversed(visits):
        if detour := visit.stage.detour:
            routes[detour.first : detour.until] = detour.routes
    calls_mm = sorted(
        (call, visit.begin_mm + offset_mm)
        for visit in visits
        for call, offset_mm in visit.stage.calls
    )
    return Profile(path.moved(routes, [at_mm for _, at_mm in calls_mm], path.run), context)


def _deadlines(profile: Profile, visits: Sequence[Visit]) -> list[Deadline]:
    found = []
    for stage, begin_mm, _, _, lead_s, overall_s, local_s, _ in visits:
        if overall_s < math.inf and stage.length_mm:
            end_mm = min(begin_mm + stage.length_mm, profile.marks_mm[-1])
            after_s = lead_s + stage.time_to(end_mm - begin_mm)
            found.append(Deadline(profile.index(end_mm), overall_s + after_s, local_s + after_s))
    return found
