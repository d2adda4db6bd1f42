"""What lays a plan beside the railway, before the proved checks decide on it."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from proofs.claims import Mutant, comparison, contract
from proofs.paths import inputs_by_path
from railkernel import _kernel
from railkernel.criteria.program import compile_criteria
from railkernel.criteria.tables import table_of
from railkernel.reference.criteria.evaluation import Evidence
from railkernel.reference.criteria.expression import Test
from railkernel.reference.steering import compiled as c
from railkernel.reference.steering.acceptance import faults
from railkernel.reference.steering.evidence import evaluations_by_section, gather_evidence
from railkernel.reference.steering.journey import Journey
from railkernel.reference.steering.speeds import top_speeds_kmh

fault = partial(Mutant, "reference/steering/journey.py")
SITUATIONS = len(c.Situation)
_BASIS, _DAYS = c.Basis(*"trifr"), c.Days(1, "1")


def line(first_mm: int, second_mm: int, end_mm: int) -> list[c.Route]:
    """Two routes along one track, the first of two stretches. Their rows are 1, 2 and 3."""
    cuts = (0, first_mm, second_mm, end_mm)
    a, b, last = (c.Stretch(0, cuts[row - 1], cuts[row], row) for row in (1, 2, 3))
    return [
        c.Route("first", 0, 1, "area", "1", True, (a, b), ()),
        c.Route("second", 1, 2, "area", "1", True, (last,), ()),
    ]


def run_with(stop_mm: int, end_mm: int, length_mm: int | None, changes: bool) -> c.Run:
    """From the entry over one passenger stop, where the train may change, to the end."""

    def call(offset_mm: int, halt: c.Halt, phase: int, time_s: int | None) -> c.Checkpoint:
        return c.Checkpoint((c.Place(0, offset_mm, 0),), 0, c.UNBOUNDED_MM, halt, phase, time_s)

    later = 1 if changes else 0
    calls = (
        call(0, c.Halt.NONE, 0, 0),
        call(stop_mm, c.Halt.PASSENGER, later, None),
        call(end_mm, c.Halt.NONE, later, None),
    )
    phases = (c.Phase(0, length_mm, "1"), c.Phase(SITUATIONS, length_mm, "1"))
    return c.Run("1", _DAYS, "UTC", _BASIS, calls, phases)


def judged_pairs(routes: list[c.Route], run: c.Run) -> list[list[Any]]:
    """For each section, the rows of train and track that are judged together."""
    journey = Journey(routes)
    rows: Any = lambda train, track: (train, track)  # noqa: E731
    return evaluations_by_section(journey, run, journey.matches(run.checkpoints), rows)


@contract(
    fault("self.ends_mm[self.section_at(match.position_mm)]", "match.position_mm"),
    fault("behind + self.placed[first:last]", "behind + self.placed[first + 1 : last]"),
    bound="2 routes of 3 stretches",
)
def every_stretch_is_judged(first: int, second: int, end: int, stop: int, changes: bool) -> bool:
    """Every stretch of a route is judged against the train that enters the route, and against
    the train that runs on it after a change.

    pre: 0 < first < second < end < 10**12 and 0 < stop < end
    post: _
    """
    before, after = judged_pairs(line(first, second, end), run_with(stop, end, 1, changes))
    changed = SITUATIONS if changes else 0
    entering_second = changed if stop <= second else 0
    return (
        (0, 1) in before
        and (0, 2) in before
        and (entering_second, 3) in after
        and (changed, 3) in after
        and (stop >= second or (changed, 2) in before)
    )


@contract(
    fault("head_mm - (phase.length_mm or 1)", "head_mm - (phase.length_mm or 1) + 1"),
    fault("tail_mm, head_mm)", "head_mm - 1, head_mm)"),
    bound="2 routes of 3 stretches",
)
def a_stop_covers_the_whole_train(
    first: int, second: int, end: int, stop: int, length: int
) -> bool:
    """A passenger stop is judged on exactly the stretches under the train.

    pre: 0 < first < second < end < 10**12 and 0 < stop <= end and length > 0
    post: _
    """
    before, after = judged_pairs(line(first, second, end), run_with(stop, end, length, False))
    cuts, judged = (0, first, second, end), before + after
    return all(
        ((c.Situation.AT_PASSENGER_STOP, row) in judged)
        == (cuts[row - 1] < stop and stop - length < cuts[row])
        for row in (1, 2, 3)
    )


@contract(
    fault("head_mm - train_mm < clear_mm", "head_mm - train_mm + 1 < clear_mm"),
    fault("self.section_at(head_mm) + 1)", "self.section_at(head_mm))"),
    fault("first = bisect_right(self.ends_mm, points_mm)", "first = self.section_at(head_mm)"),
    bound="2 routes with 1 set of points",
)
def a_stop_is_clear_of_points(points: int, second: int, end: int, stop: int, length: int) -> bool:
    """Exactly if a stopped train's tail is not clear of points, the routes from them to its head
    are spoilt.

    pre: 0 < points < second < end < 10**12 and 0 < stop <= end and length > 0
    post: _
    """
    first, last = line(points, second, end)
    journey, run = (
        Journey([first._replace(points=(c.Points(points, points + 50),)), last]),
        run_with(stop, end, length, False),
    )
    foulings = journey.foulings(run.phases, journey.matches(run.checkpoints))
    spoilt = [section for fouling in foulings for section in fouling.sections]
    under_head = [0, 1] if stop > second else [0]
    return spoilt == (under_head if points < stop and stop - length < points + 50 else [])


@contract(
    Mutant("reference/steering/speeds.py", "min(train_kmh,", "max(train_kmh,"),
    Mutant("reference/steering/speeds.py", "get(run.speed_tag,", "get(None,"),
    bound="2 routes, 2 speed tags",
)
def top_speed_is_the_lowest(train: int, untagged: int, tagged: int, has_tag: bool) -> bool:
    """A section's top speed is the lower of the train's and of its route's for the run's tag.

    pre: 0 < train <= 1000 and 0 < untagged <= 1000 and 0 < tagged <= 1000
    post: _
    """
    first, last = line(1, 2, 3)
    routes = [first._replace(top_speeds=((None, untagged), ("freight", tagged))), last]
    run = run_with(1, 3, 1, False)._replace(
        phases=(c.Phase(0, 1, "1", train),), speed_tag="freight" if has_tag else None
    )
    journey = Journey(routes)
    tops_kmh = top_speeds_kmh(journey, routes, run, journey.matches(run.checkpoints))
    return tops_kmh == [min(train, tagged if has_tag else untagged), train]


def _inputs(cut: int, stop: int, end: int, length: int, departure: int, changes: bool) -> Any:
    first, second = line(cut, 100, 200)
    routes = [
        first._replace(points=(c.Points(cut, cut + 5),)),
        second._replace(top_speeds=((None, 5),)),
    ]
    sections = (c.Section("first", 0, True), c.Section("second", departure, True, departure))
    area = c.AreaPlan("area", "1", 1, 0, None, None, sections)
    plan = c.Plan("1", _DAYS, "UTC", _BASIS, (area,))
    return plan, run_with(stop, end, length or None, changes), routes


def _decided(
    cut: int, stop: int, end: int, length: int, departure: int, changes: bool, bad: int = -1
) -> Any:
    """`bad` numbers the one pair of train row and track row on which the criterion is false."""
    if not (0 < cut < 100 and length >= 0 and 0 <= stop < 300 and 0 <= end < 300):
        return None

    def evaluate(train: int, track: int) -> list[Evidence]:
        return [Evidence(train * 4 + track != bad, train * 4 + track == bad)]

    plan, run, routes = _inputs(cut, stop, end, length, departure, changes)
    return faults(gather_evidence(plan, run, routes, [[0], [1], [2]], evaluate))


def _explored(cut: int, stop: int, end: int, length: int, departure: int, changes: bool) -> Any:
    return _decided(cut, stop, end, length, departure, changes)


@comparison(
    fault("tail_mm, head_mm)", "head_mm, head_mm + 1)"),
    Mutant("reference/steering/acceptance.py", "before.departure_s <= after.departure_s", "True"),
)
def kernel_agrees_along_every_path() -> Iterator[tuple[Any, Any, Any]]:
    """On one input for each path that CrossHair finds through the reference validator, the kernel
    reports the same faults, whichever one pair of train and stretch is false.
    """
    columns = {"train.a": ("train", 0), "track.a": ("track", 0)}
    program = _kernel.Program(*compile_criteria([Test("at-most", "train.a", "track.a")], columns))
    all_pairs = []
    for bad in range(2 * SITUATIONS * 4):
        trains = table_of([{"a": int(it == bad // 4)} for it in range(2 * SITUATIONS)], "a")
        tracks = table_of([{"a": int(it != bad % 4)} for it in range(4)], "a")
        all_pairs.append(_kernel.Pairs(program, trains, tracks))
    for values in inputs_by_path(_explored, 80):
        if _explored(*values) is not None:
            plan, run, routes = _inputs(*values)
            for bad, pairs in enumerate(all_pairs):
                railway = _kernel.Railway(routes, [[0], [1], [2]], [run], pairs)
                case: tuple[Any, ...] = (*values, bad)
                yield case, railway.validate([plan], 1)[0], _decided(*case)
