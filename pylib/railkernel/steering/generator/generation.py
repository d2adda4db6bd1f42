"""The generator: it proposes a plan for each run. Only the validator can accept one."""

from collections.abc import Callable

from railkernel.engine import Engine, EngineDisagreement, check_engine
from railkernel.model.clock import LATEST, SECOND
from railkernel.model.plan import MAX_SECTIONS
from railkernel.model.settings import Settings
from railkernel.model.timetable import place_name
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.generator.draft import Draft, draft
from railkernel.steering.generator.plan_writer import PlanWriter
from railkernel.steering.generator.priorities import MergePriorities
from railkernel.steering.generator.proposal import Generation, Unplanned
from railkernel.steering.railway import Railway, compiled_railway
from railkernel.steering.routing.route_search import search_routes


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
    return propose_plans(compiled_railway(railway), settings, engine, threads, progress)


def propose_plans(
    railway: CompiledRailway,
    settings: Settings | None,
    engine: Engine,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Generation:
    """`generate`, on a compiled railway."""
    check_engine(engine)
    settings = settings or Settings()
    merges = MergePriorities(settings.priority_window_s)
    writer = PlanWriter(railway, settings.sections, merges)
    unplanned = [Unplanned(*pair) for pair in railway.unusable]
    proposals = []
    for schedule, chain, unreached in search_routes(railway, settings, threads or 0):
        outcome = _draft(railway, schedule, chain, unreached, settings, engine)
        if isinstance(outcome, Draft):
            proposals.append(writer.proposal(outcome))
            merges.add(schedule.compiled, outcome.routes, outcome.departures_s)
        else:
            unplanned.append(Unplanned(schedule.run.train, outcome))
        if progress:
            progress(schedule.position + 1, len(railway.schedules))
    merges.sort()
    return Generation(tuple(proposals), tuple(unplanned))


def _draft(
    railway: CompiledRailway,
    schedule: CompiledRun,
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
    if len(chain) > MAX_SECTIONS:
        return f"a plan may have at most {MAX_SECTIONS} sections"
    try:
        drafted = draft(railway, schedule, chain, settings, engine)
    except EngineDisagreement as error:
        return str(error)
    return drafted if drafted.departures_s[-1] <= LATEST // SECOND else "the run lasts too long"
