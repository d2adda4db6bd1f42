"""The generator: it proposes a plan for each run. Only the validator can accept one."""

from collections.abc import Callable, Iterator

from railkernel.engine import Engine, EngineDisagreement, check_engine
from railkernel.model.clock import LATEST, SECOND
from railkernel.model.plan import MOST_SECTIONS
from railkernel.model.settings import Settings
from railkernel.model.timetable import place_name
from railkernel.steering.draft import Draft, draft
from railkernel.steering.plan_writer import PlanWriter
from railkernel.steering.priorities import Merges
from railkernel.steering.proposal import Generation, Unplanned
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
    merges = Merges(settings.priority_window_s)
    writer = PlanWriter(railway, settings.sections, merges)
    unplanned = [Unplanned(*pair) for pair in railway._unusable]
    proposals = []
    for schedule, chain, unreached in _chains(railway, settings, threads or 0):
        outcome = _draft(railway, schedule, chain, unreached, settings, engine)
        if isinstance(outcome, Draft):
            proposals.append(writer.proposal(outcome))
            merges.add(schedule.compiled, outcome.routes, outcome.departures_s)
        else:
            unplanned.append(Unplanned(schedule.run.train, outcome))
        if progress:
            progress(schedule.position + 1, len(railway._schedules))
    merges.sort()
    return Generation(tuple(proposals), tuple(unplanned))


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
