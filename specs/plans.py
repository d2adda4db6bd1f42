"""What an accepted plan says is so, from the plan itself and not from evidence prepared for it."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any
from unittest.mock import patch

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import World
from railkernel.reference.criteria.evaluation import Evidence
from railkernel.reference.steering import compiled as c
from railkernel.reference.steering import evidence
from railkernel.reference.steering.acceptance import Claim, accepts
from railkernel.symbolic.symbols import all_true, implies

fault = partial(Mutant, "reference/steering/acceptance.py")
NOTHING = -1
"""The number that stands for `None`."""
AREAS, NUMBERS, TOPS_KMH = "ABA", (7, 8), (80, 120, 100)


class Compared:
    """A value or a tuple of them that is compared part by part, as Python does but with no `if`."""

    def __init__(self, value: Any) -> None:
        parts = value if isinstance(value, tuple) else (value,)
        self.parts = [NOTHING if it is None else it for it in parts]

    def __eq__(self, other: Any) -> Any:
        return all_true(a == b for a, b in zip(self.parts, other.parts, strict=True))


def any_route(world: World, number: int) -> Any:
    """100 mm of one track, whose row has the route's number."""
    stretch = c.Stretch(0, 100 * number, 100 * (number + 1), number)
    return world.any(c.Route)._replace(
        end=number,
        area=AREAS[number],
        stretches=(stretch,),
        rear=(),
        points=(),
        top_speeds=((None, TOPS_KMH[number]),),
    )


def any_run(world: World) -> Any:
    """It has a call on each route, and takes another number on the second."""
    calls = tuple(
        c.Checkpoint((c.Place(0, at_mm, 0),), 0, c.UNBOUNDED_MM, c.Halt.NONE, phase, world.any(int))
        for at_mm, phase in ((0, 0), (150, 1), (300, 1))
    )
    phases = tuple(world.any(c.Phase)._replace(number=it, top_kmh=110) for it in NUMBERS)
    run = world.any(c.Run)._replace(days=c.Days(1, "1"), speed_tag=None)
    return run._replace(checkpoints=calls, phases=phases)


@theorem(
    fault('"wrong-passage": (case.passages, is_right),', "", "a wrong passage is not looked for"),
    fault('"wrong-number": (case.numbers, is_right),', "", "a wrong number is not looked for"),
    fault('"stale": (case.basis, is_right),', ""),
    fault('"too-fast": (case.sections, keeps_to_its_speed),', ""),
    fault("start == after.start", "start == before.start"),
    fault("& (window.time_s <= window.after_s)", ""),
    Mutant("reference/steering/evidence.py", "[number : number + 1]", "[number - 1 : number]"),
    bound="3 routes, through one control area twice",
)
def a_plan_is_accepted_exactly_if_it_is_right(world: World) -> Iterator[Obligation]:
    """Whatever a plan says, it is accepted if and only if it names the current inputs and areas,
    its routes join, it keeps the run's times and the speeds, it counts its passages and announces
    re-entries and new numbers rightly, and each automatic route is equipped and fits each train.
    """
    routes, run = [any_route(world, number) for number in range(3)], any_run(world)
    sections = [world.any(c.Section) for _ in routes]
    areas = [
        world.any(c.AreaPlan)._replace(area=name, sections=(section,))
        for name, section in zip(AREAS, sections, strict=True)
    ]
    plan = world.any(c.Plan)._replace(days=run.days, areas=areas)
    links = [[world.any(int, "link")] for _ in routes]
    fits, fails = world.function(bool, "fits"), world.function(bool, "fails")
    with patch.object(evidence, "Claim", lambda a, b: Claim(Compared(a), Compared(b))):
        case = evidence.gather_evidence(
            plan, run, routes, links, lambda *rows: [Evidence(fits(*rows), fails(*rows))]
        )

    times_s = [section.departure_s for section in sections]
    first_s, second_s, last_s = (call.time_s for call in run.checkpoints)
    right = [a == b for a, b in zip(plan.basis, run.basis, strict=True)]
    right += [plan.zone == run.zone, *(a <= b for a, b in pairwise(times_s))]
    right += [times_s[0] == first_s, times_s[1] <= second_s, second_s <= times_s[2]]
    right += [times_s[2] <= last_s, *(links[it][0] == routes[it + 1].start for it in (0, 1))]
    for row, (passage, reentry_s, number, phases) in enumerate(
        [
            (1, times_s[2], NOTHING, run.phases[:1]),
            (1, NOTHING, NUMBERS[1], run.phases),
            (2, NOTHING, NOTHING, run.phases[1:]),
        ]
    ):
        area, section, route = areas[row], sections[row], routes[row]
        right += [area.version == route.area_version, area.entry_s == section.departure_s]
        right += [area.passage == passage, area.reentry_s == reentry_s, area.new_number == number]
        may_steer = route.equipped & all_true(fits(it.first_row, row) for it in phases)
        right += [
            implies(section.automatic, may_steer),
            section.speed_kmh <= min(TOPS_KMH[row], 110),
        ]
    yield Obligation("only if", all_true(right), [accepts(case)])
    yield Obligation("if", accepts(case), right)
