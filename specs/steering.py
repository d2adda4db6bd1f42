"""What holds of every accepted plan, with any number of sections, stretches and criteria."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import Many, World
from railkernel.reference.criteria.evaluation import Evidence
from railkernel.reference.logic import every, no, pick, some
from railkernel.reference.steering.acceptance import PlanEvidence, accepts, verdict
from railkernel.reference.steering.marking import is_automatic
from railkernel.symbolic.symbols import implies

fault = partial(Mutant, "reference/steering/acceptance.py")


def accepted_case(world: World) -> Any:
    case = world.any(PlanEvidence, "case")
    world.assume(accepts(case))
    return case


def two_in_turn(world: World, items: Many) -> tuple[Any, Any]:
    index = world.any(int, "index")
    world.assume(items.has_index(index), items.has_index(index + 1))
    return items[index], items[index + 1]


def with_criteria(case: Any, change: Callable[[Many, Any, Any], Many]) -> Any:
    """`change` gets one evaluation's criteria, and the numbers of its section and of itself."""

    def section(number: Any) -> Any:
        old = case.sections[number]
        evaluations = Many(
            old.evaluations.length, lambda index: change(old.evaluations[index], number, index)
        )
        return old._replace(evaluations=evaluations)

    return case._replace(sections=Many(case.sections.length, section))


@theorem(
    fault("verdict(section.evaluations).holds", "no(verdict(section.evaluations).fails)"),
    fault("holds=every(evaluations,", "holds=some(evaluations,"),
    fault('"does-not-fit": (case.sections, may_steer),', ""),
    fault("no(section.automatic) | section.equipped", "True"),
    Mutant("reference/criteria/evaluation.py", "Evidence(every(parts,", "Evidence(some(parts,"),
    Mutant("reference/logic.py", "so_far & claim(item)", "claim(item)"),
)
def automatic_only_where_all_is_true(world: World) -> Iterator[Obligation]:
    """In an accepted plan, an automatic section is equipped, and every criterion is true on every
    stretch of it: none is false and none unknown.
    """
    section = world.one_of(accepted_case(world).sections)
    world.assume(section.automatic)
    yield Obligation("equipped", section.equipped)
    yield Obligation("true", world.one_of(world.one_of(section.evaluations)).holds)


@theorem(
    fault("(place.track == passed.track) &", ""),
    fault("& (place.offset_mm <= passed.to_mm)", ""),
    fault("(place.direction <= 0)", "True"),
    fault("(passed.min_mm <= distance_mm) & in_reach", "in_reach"),
)
def accepted_passes_every_call(world: World) -> Iterator[Obligation]:
    """An accepted plan passes a place of every call of its run, in order and in the right
    direction, whatever the search for those places has reported.
    """
    case = accepted_case(world)
    previous, passed = two_in_turn(world, case.checkpoint_passes)
    distance_mm = passed.position_mm - previous.position_mm
    in_reach = implies(previous.found, distance_mm <= passed.max_mm)
    yield Obligation("in order", (distance_mm >= passed.min_mm) & in_reach)

    def is_on_the_stretch(place: Any) -> Any:
        direction = pick(passed.from_mm < passed.to_mm, 1, -1)
        along_mm = pick(
            direction == 1, place.offset_mm - passed.from_mm, passed.from_mm - place.offset_mm
        )
        is_inside = (along_mm >= 0) & (along_mm <= abs(passed.to_mm - passed.from_mm))
        faces_it = (place.direction == 0) | ((place.direction > 0) == (direction == 1))
        is_reached = passed.position_mm == passed.begin_mm + along_mm
        return (place.track == passed.track) & is_inside & faces_it & is_reached

    yield Obligation("passed", some(passed.places, is_on_the_stretch))


@theorem(
    fault('"no-reversal": (case.reversals, turns_round),', ""),
    fault("reversal.head_mm - reversal.length_mm", "reversal.head_mm"),
    fault("(tail.track == head.track) & ", ""),
    fault(" & is_there & faces_back", " & is_there"),
    fault("& (end.into_mm <= stretch_mm)", ""),
    fault('"reverses-too-soon": (case.reversals, takes_its_time),', ""),
    fault("reversal.entered_s + reversal.least_s", "reversal.entered_s"),
)
def the_tail_becomes_the_head(world: World) -> Iterator[Obligation]:
    """At each reversal of an accepted plan, the train leaves from the place one train's length
    behind where its head arrived, in the opposite direction, and only after the least time.
    """
    reversal = world.one_of(accepted_case(world).reversals)
    tail, head = reversal.tail, reversal.new_head
    arriving, leaving = (pick(end.from_mm < end.to_mm, 1, -1) for end in (tail, head))
    into_mm = reversal.head_mm - reversal.length_mm - reversal.tail_begin_mm
    offset_mm = tail.from_mm + pick(arriving == 1, into_mm, 0 - into_mm)
    for name, end in (("under the tail", tail), ("on the next route", head)):
        rising = (end.from_mm <= offset_mm) & (offset_mm <= end.to_mm)
        falling = (end.to_mm <= offset_mm) & (offset_mm <= end.from_mm)
        yield Obligation(name, (end.track == tail.track) & (rising | falling))
    yield Obligation("from there", head.into_mm == abs(offset_mm - head.from_mm))
    yield Obligation("the other way", arriving + leaving == 0)
    waited = reversal.leaves_s - reversal.entered_s >= reversal.least_s
    yield Obligation("after the least time", waited & (reversal.leaves_s >= reversal.ready_s))


@theorem(
    fault("no(section.automatic) | verdict(", "section.automatic & verdict("),
    fault("no(section.automatic) | section.equipped", "section.automatic == section.equipped"),
)
def manual_never_rejects(world: World) -> Iterator[Obligation]:
    """An accepted plan stays accepted when any of its sections are made manual."""
    case, stays = accepted_case(world), world.function(bool, "stays")

    def section(index: Any) -> Any:
        old = case.sections[index]
        return old._replace(automatic=old.automatic & stays(index))

    changed = case._replace(sections=Many(case.sections.length, section))
    yield Obligation("any sections", accepts(changed))


@theorem(
    Mutant("reference/criteria/evaluation.py", "Evidence(every(parts,", "Evidence(some(parts,")
)
def adding_a_criterion_never_accepts(world: World) -> Iterator[Obligation]:
    """A plan that is accepted with one more criterion is accepted without it."""
    case = world.any(PlanEvidence, "case")
    holds, fails = world.function(bool, "holds"), world.function(bool, "fails")

    def extended(old: Many, *position: Any) -> Many:
        added = Evidence(holds(*position), fails(*position))
        return Many(old.length + 1, lambda index: pick(index < old.length, old[index], added))

    def has_room(criteria: Many) -> Any:
        return criteria.length < world.bound

    if world.bound:
        # An example must have room for the added criterion.
        world.assume(every(case.sections, lambda section: every(section.evaluations, has_room)))
    yield Obligation("at the end", accepts(case), [accepts(with_criteria(case, extended))])


@theorem(Mutant("reference/logic.py", "so_far & claim(item)", "claim(item)"))
def order_of_criteria_is_irrelevant(world: World) -> Iterator[Obligation]:
    """An accepted plan is accepted with the criteria in any other order.

    The inverse of an order is an order too, so a rejected plan stays rejected.
    """
    case, moved = accepted_case(world), world.function(int, "moved")

    def stays_inside(criteria: Many) -> Any:
        return every(Many(criteria.length, moved), criteria.has_index)

    world.assume(every(case.sections, lambda section: every(section.evaluations, stays_inside)))
    changed = with_criteria(case, lambda old, *_: Many(old.length, lambda index: old[moved(index)]))
    yield Obligation("any order", accepts(changed))


def marked(world: World) -> tuple[Any, Any, Callable[[Any], Any]]:
    """A plan that is right apart from its marking, its marked sections, and the operator's veto."""
    case, kept_manual = world.any(PlanEvidence, "case"), world.function(bool, "kept_manual")
    all_manual = case.sections.map(lambda section: section._replace(automatic=False))
    world.assume(accepts(case._replace(sections=all_manual)))

    def section(index: Any) -> Any:
        old = case.sections[index]
        automatic = is_automatic(verdict(old.evaluations), old.equipped, kept_manual(index))
        return old._replace(automatic=automatic)

    return case, Many(case.sections.length, section), kept_manual


@theorem(
    Mutant("reference/steering/marking.py", "verdict.holds &", "no(verdict.fails) &"),
    Mutant("reference/steering/marking.py", "& equipped &", "&"),
)
def the_marking_is_accepted(world: World) -> Iterator[Obligation]:
    """The validator accepts the generator's marking of any plan that is otherwise right."""
    case, sections, _ = marked(world)
    yield Obligation("accepted", accepts(case._replace(sections=sections)))


@theorem(Mutant("reference/steering/marking.py", "no(kept_manual)", "kept_manual"))
def the_marking_is_the_most_automatic(world: World) -> Iterator[Obligation]:
    """If any accepted marking has a section automatic, the generator's has it automatic too,
    unless the operator keeps it manual.
    """
    case, sections, kept_manual = marked(world)
    index = world.any(int, "index")
    given = [accepts(case), sections.has_index(index), case.sections[index].automatic]
    yield Obligation("nothing lost", sections[index].automatic, [*given, no(kept_manual(index))])
