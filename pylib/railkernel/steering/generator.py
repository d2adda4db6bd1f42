"""The generator: it proposes a plan for each run. Only the validator can accept one."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import Any

from railkernel.criteria.reference import Evidence
from railkernel.criteria.truth import Truth, truth_of
from railkernel.engine import Engine, EngineDisagreement, check_engine
from railkernel.errors import Problems, require_known
from railkernel.model.clock import LATEST, SECOND
from railkernel.model.days import OperatingDays, day_mask
from railkernel.model.plan import MOST_SECTIONS, AreaPlan, Basis, Plan, Section, Steering
from railkernel.model.settings import SectionSetting, Settings
from railkernel.model.timetable import place_name
from railkernel.steering.draft import Draft, draft, route_length_mm
from railkernel.steering.findings import equipment_findings, section_findings
from railkernel.steering.marking import is_automatic
from railkernel.steering.priorities import Merges
from railkernel.steering.proposal import Assessment, Generation, Proposal, Unplanned
from railkernel.steering.railway import Railway, Schedule

_RUNS_PER_SEARCH = 256


def generate(
    railway: Railway,
    settings: Settings | None = None,
    *,
    engine: Engine = "rust",
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Generation:
    """A plan for each run that has a chain of routes, and the reason for each that has none.

    `progress` is told how many runs of how many are done.
    """
    check_engine(engine)
    settings = settings or Settings()
    choices = _Choices(railway, settings.sections)
    unplanned = [Unplanned(*pair) for pair in railway._unusable]
    drafts, merges = [], Merges(settings.priority_window_s)
    for schedule, chain, unreached in _chains(railway, settings, threads or 0):
        outcome = _draft(railway, schedule, chain, unreached, settings, engine)
        if isinstance(outcome, Draft):
            drafts.append(outcome)
            merges.add(schedule.compiled, outcome.routes, outcome.departures_s)
        else:
            unplanned.append(Unplanned(schedule.run.train, outcome))
        if progress:
            progress(schedule.position + 1, len(railway._schedules))
    merges.sort()
    proposals = tuple(_proposal(railway, it, choices, merges) for it in drafts)
    return Generation(proposals, tuple(unplanned))


def _chains(
    railway: Railway, settings: Settings, threads: int
) -> Iterator[tuple[Schedule, list[int], int]]:
    detour_mm = round(settings.detour_km * 1_000_000)
    for first in range(0, len(railway._schedules), _RUNS_PER_SEARCH):
        schedules = railway._schedules[first : first + _RUNS_PER_SEARCH]
        found = railway._kernel.search([it.position for it in schedules], detour_mm, threads)
        for schedule, (chain, unreached) in zip(schedules, found, strict=True):
            yield schedule, chain, unreached


def _draft(
    railway: Railway,
    schedule: Schedule,
    chain: list[int],
    unreached: int,
    settings: Settings,
    engine: Engine,
) -> Draft | str:
    """The draft, or why there is none."""
    if not chain:
        calls, names = schedule.course.calls, [place_name(call) for call in schedule.run.calls]
        if unreached == 0 or calls[unreached - 1] == calls[unreached]:
            return f"no route covers {names[calls[unreached]]}"
        origin, target = names[calls[unreached - 1]], names[calls[unreached]]
        return f"no chain of routes leads on from {origin} to {target} without reversing"
    if len(chain) > MOST_SECTIONS:
        return f"a plan may have at most {MOST_SECTIONS} sections"
    try:
        drafted = draft(railway, schedule, chain, settings, engine)
    except EngineDisagreement as error:
        return str(error)
    return drafted if drafted.departures_s[-1] <= LATEST // SECOND else "the run lasts too long"


class _Choices:
    """The operator's settings for sections, by train and route."""

    def __init__(self, railway: Railway, settings: Sequence[SectionSetting]) -> None:
        trains = {*railway._by_train, *(train for train, _ in railway._unusable)}
        self._by_key: dict[tuple[str | None, str | None], list[tuple[int, dict[str, Any]]]]
        self._by_key = defaultdict(list)
        problems = Problems()
        for position, setting in enumerate(settings):
            with problems.at(f"section setting {position + 1}"):
                if setting.train is not None:
                    require_known("train", setting.train, trains)
                if setting.route is not None:
                    require_known("route", setting.route, railway._routes.index)
            values = setting.model_dump(exclude_none=True, exclude={"train", "route"})
            self._by_key[setting.train, setting.route].append((position, values))
        problems.raise_any()

    def of(self, train: str, route: str) -> dict[str, Any]:
        if not self._by_key:
            return {}
        keys = ((None, None), (train, None), (None, route), (train, route))
        matching = sorted(it for key in keys for it in self._by_key.get(key, ()))
        return {name: value for _, values in matching for name, value in values.items()}


def _proposal(railway: Railway, drafted: Draft, choices: _Choices, merges: Merges) -> Proposal:
    run = drafted.schedule.compiled
    sections = []
    for index, route in enumerate(drafted.routes):
        chosen = choices.of(run.train, route.id)
        verdict = drafted.verdicts[index]
        evidence = Evidence(verdict is Truth.TRUE, verdict is Truth.FALSE)
        automatic = is_automatic(evidence, route.equipped, chosen.pop("manual", False))
        calculated = {
            "route": route.id,
            "departure": drafted.departures_s[index] * SECOND,
            "wait_s": drafted.waits_s[index],
            "priority_trains": merges.ahead_of(run, route, drafted.departures_s[index]),
            "speed_kmh": drafted.speeds_kmh[index],
            "steering": Steering.AUTOMATIC if automatic else Steering.MANUAL,
        }
        sections.append(Section.model_validate(calculated | chosen))
    days = drafted.schedule.run.days
    plan = Plan(
        id=f"{run.train[:180]}@{days.dates()[0]}",
        train=run.train,
        days=OperatingDays(first=days.first, mask=day_mask(days)),
        zone=run.zone,
        basis=Basis(**run.basis._asdict()),
        areas=_areas(drafted, sections),
    )
    return Proposal(plan, tuple(drafted.warnings), partial(_assess, railway, drafted, sections))


def _areas(drafted: Draft, sections: Sequence[Section]) -> tuple[AreaPlan, ...]:
    routes = drafted.routes
    passages = [list(group) for _, group in groupby(range(len(routes)), lambda it: routes[it].area)]
    entries = defaultdict(list)
    for first, *_ in passages:
        entries[routes[first].area].append(sections[first].departure)
    areas, seen, entering = [], dict.fromkeys(entries, 0), drafted.schedule.run.train
    for passage in passages:
        route, leaving = routes[passage[0]], drafted.numbers[passage[-1]]
        index = seen[route.area] = seen[route.area] + 1
        area = AreaPlan(
            area=route.area,
            version=route.area_version,
            index=index,
            entry=entries[route.area][index - 1],
            reentry=next(iter(entries[route.area][index : index + 1]), None),
            new_number=None if leaving == entering else leaving,
            sections=tuple(sections[position] for position in passage),
        )
        areas.append(area)
        entering = leaving
    return tuple(areas)


def _assess(
    railway: Railway, drafted: Draft, sections: Sequence[Section]
) -> tuple[Assessment, ...]:
    doubtful = [
        index for index, verdict in enumerate(drafted.verdicts) if verdict is not Truth.TRUE
    ]
    found = section_findings(railway, drafted.schedule.compiled, drafted.routes, doubtful)
    assessments = []
    for index, (route, section) in enumerate(zip(drafted.routes, sections, strict=True)):
        equipment = equipment_findings(railway, route.id)
        verdicts = {drafted.verdicts[index], *(finding.verdict for finding in equipment)}
        verdict = truth_of(verdicts == {Truth.TRUE}, Truth.FALSE in verdicts)
        findings = (*found.get(index, ()), *equipment)
        assessments.append(
            Assessment(route.id, section.steering, verdict, findings, route_length_mm(route))
        )
    return tuple(assessments)
