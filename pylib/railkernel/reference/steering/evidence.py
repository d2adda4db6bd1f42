"""Sets a plan beside the railway, for the reference to decide on."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

from railkernel.reference.criteria.evaluation import Evidence
from railkernel.reference.steering.acceptance import (
    CheckpointPass,
    Claim,
    PlanEvidence,
    Reversal,
    Section,
    TrainEnd,
    Window,
)
from railkernel.reference.steering.compiled import (
    UNBOUNDED_MM,
    AreaPlan,
    Plan,
    Route,
    Run,
    day_numbers,
)
from railkernel.reference.steering.journey import UNCHARTED, CheckpointMatch, Journey, PlacedStretch
from railkernel.reference.steering.legs import Leg, legs_of, reversing_length_mm, visits_of
from railkernel.reference.steering.speeds import top_speeds_kmh

Evaluate = Callable[[int, int], Sequence[Evidence]]
"""The value of each criterion, for a row of the train table and one of the track table."""

NO_ROUTE = Route("", -1, -1, "", "", equipped=False, stretches=(), rear=())
_ENTRY = CheckpointPass(
    (), 0, 0, found=True, position_mm=0, begin_mm=0, track=-1, from_mm=0, to_mm=0
)


def evaluations_by_section(
    journey: Journey, run: Run, matches: Sequence[CheckpointMatch], evaluate: Evaluate
) -> list[list[Sequence[Evidence]]]:
    """For each section, the criteria's values for each state of the train on each stretch."""
    sections: list[list[Sequence[Evidence]]] = [[] for _ in journey.ends_mm]
    for placed, train_row in journey.trains_on_stretches(run.phases, matches):
        sections[placed.section].append(evaluate(train_row, placed.stretch.row))
    for fouling in journey.foulings(run.phases, matches):
        for section in fouling.sections:
            sections[section].append([Evidence(holds=False, fails=fouling.length_mm is not None)])
    return sections


def judged_sections(
    legs: Sequence[Leg], run: Run, evaluate: Evaluate
) -> Iterator[tuple[list[Sequence[Evidence]], int]]:
    """The evaluations and the top speed of each section, leg after leg."""
    for leg in legs:
        evaluations = evaluations_by_section(leg.journey, run, leg.matches, evaluate)
        tops_kmh = top_speeds_kmh(leg.journey, leg.routes, run, leg.matches)
        yield from zip(evaluations, tops_kmh, strict=True)


def gather_evidence(
    plan: Plan,
    run: Run,
    routes: Sequence[Route],
    links: Sequence[Sequence[int]],
    evaluate: Evaluate,
) -> PlanEvidence:
    """Set what a plan claims beside what its run and routes are.

    `routes` has the route that each section names, or `NO_ROUTE`.
    """
    legs = legs_of(routes, run)
    visits, first, last = list(visits_of(legs)), legs[0], legs[-1]
    turning = {leg.first_section - 1 for leg in legs}
    claimed = [(area, section) for area in plan.areas for section in area.sections]
    times_s = [section.departure_s for _, section in claimed]
    judged = judged_sections(legs, run, evaluate)
    return PlanEvidence(
        basis=[Claim(*pair) for pair in zip(plan.basis, run.basis, strict=True)],
        plan_days=day_numbers(plan.days),
        run_days=day_numbers(run.days),
        zone=Claim(plan.zone, run.zone),
        sections=[
            Section(
                exists=route is not NO_ROUTE,
                equipped=route.equipped,
                automatic=section.automatic,
                area=Claim((area.area, area.version), (route.area, route.area_version)),
                start=route.start,
                starts_after=() if route is NO_ROUTE else links[route.end],
                departure_s=section.departure_s,
                evaluations=of_section,
                speed_kmh=section.speed_kmh,
                top_kmh=top_kmh,
                ends_in_reversal=index in turning,
            )
            for index, ((area, section), route, (of_section, top_kmh)) in enumerate(
                zip(claimed, routes, judged, strict=True)
            )
        ],
        checkpoint_passes=[_ENTRY, *(_checkpoint_pass(match) for _, match in visits)],
        origin_mm=first.matches[0].position_mm,
        first_end_mm=first.journey.ends_mm[0],
        last_begin_mm=[-1, *last.journey.ends_mm][-2],
        destination_mm=last.matches[-1].position_mm if last.matches[-1].found else UNBOUNDED_MM,
        start_s=Claim(times_s[0], run.checkpoints[0].time_s),
        windows=[_window(section, match, times_s) for section, match in visits],
        passages=_passages(plan.areas),
        numbers=list(_numbers(plan.areas, run, visits)),
        reversals=list(reversals_of(legs, run, times_s)),
    )


def _checkpoint_pass(match: CheckpointMatch) -> CheckpointPass:
    checkpoint, stretch = match.checkpoint, match.placed.stretch
    return CheckpointPass(
        places=checkpoint.places,
        min_mm=checkpoint.min_mm,
        max_mm=checkpoint.max_mm,
        found=match.found,
        position_mm=match.position_mm,
        begin_mm=match.placed.begin_mm,
        track=stretch.track,
        from_mm=stretch.from_mm,
        to_mm=stretch.to_mm,
    )


def reversals_of(legs: Sequence[Leg], run: Run, times_s: Sequence[int]) -> Iterator[Reversal]:
    """Each reversal of the run. One that no leg follows has no stretch under its ends."""
    checkpoints = [checkpoint for checkpoint in run.checkpoints if checkpoint.reversal]
    for number, checkpoint in enumerate(checkpoints, start=1):
        if number >= len(legs) or checkpoint.reversal is None:
            yield Reversal(0, 0, 0, _end(UNCHARTED, 0), _end(UNCHARTED, 0), 0, 0, 0, 0)
            continue
        leg, head_mm = legs[number], legs[number - 1].matches[-1].position_mm
        train_mm = reversing_length_mm(run, checkpoint)
        yield Reversal(
            head_mm=head_mm,
            length_mm=train_mm,
            tail_begin_mm=leg.tail.begin_mm,
            tail=_end(leg.tail, head_mm - train_mm),
            new_head=_end(leg.matches[0].placed, leg.matches[0].position_mm),
            entered_s=times_s[leg.first_section - 1],
            leaves_s=times_s[leg.first_section],
            least_s=checkpoint.reversal.least_s,
            ready_s=checkpoint.reversal.ready_s,
        )


def _end(placed: PlacedStretch, position_mm: int) -> TrainEnd:
    stretch = placed.stretch
    return TrainEnd(stretch.track, stretch.from_mm, stretch.to_mm, position_mm - placed.begin_mm)


def _window(section: int, match: CheckpointMatch, times_s: Sequence[int]) -> Window:
    time_s = match.checkpoint.time_s
    if time_s is None or not match.found:
        return Window(0, 0, 0)
    is_last = section + 1 == len(times_s)
    return Window(times_s[section], time_s, time_s if is_last else times_s[section + 1])


def _passages(areas: Sequence[AreaPlan]) -> list[Claim]:
    entries_s: dict[str, list[int | None]] = {}
    numbers = []
    for area in areas:
        entries_s.setdefault(area.area, []).append(area.entry_s)
        numbers.append(len(entries_s[area.area]))
    claims = []
    for position, (area, number) in enumerate(zip(areas, numbers, strict=True)):
        repeats = position > 0 and areas[position - 1].area == area.area
        later_s = entries_s[area.area][number : number + 1] or [None]
        claimed = (area.passage, area.entry_s, area.reentry_s, repeats)
        claims.append(Claim(claimed, (number, area.sections[0].departure_s, later_s[0], False)))
    return claims


def _numbers(
    areas: Sequence[AreaPlan], run: Run, visits: Sequence[tuple[int, CheckpointMatch]]
) -> Iterator[Claim]:
    numbers = [
        run.phases[phase].number for phase in (0, *(it.checkpoint.phase for _, it in visits))
    ]
    sections = [section for section, _ in visits]
    entering = numbers[0]
    for area, so_far in zip(areas, accumulate(len(it.sections) for it in areas), strict=True):
        leaving = numbers[bisect_left(sections, so_far)]
        yield Claim(area.new_number, None if leaving == entering else leaving)
        entering = leaving
