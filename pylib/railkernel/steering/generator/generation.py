"""The generator: it proposes a plan for each run. Only the validator can accept one."""

from collections.abc import Callable, Iterable, Sequence

from railkernel._arguments import require_type
from railkernel.engine import Engine, EngineDisagreement, check_engine
from railkernel.model.clock import LATEST, SECOND
from railkernel.model.plan import MAX_SECTIONS
from railkernel.model.settings import Settings
from railkernel.model.timetable import place_name, unread_runs, wanted_days
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.generator.draft import Draft, draft
from railkernel.steering.generator.plan_writer import PlanWriter
from railkernel.steering.generator.priorities import MergePriorities
from railkernel.steering.generator.proposal import Generation, Unplanned
from railkernel.steering.railway import Railway, compiled_railway
from railkernel.steering.routing.route_search import Routing, search_routes


def generate(
    railway: Railway,
    settings: Settings | None = None,
    *,
    engine: Engine = "rust",
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Generation:
    """Propose a steering plan for each run. `plan` also validates them.

    Args:
        railway: What to plan. For infrastructure from a register, use `plan`.
        settings: The operator's choices, such as sections to keep manual.
        engine: Judge with the `"rust"` kernel, the `"python"` reference, or `"both"`.
        threads: How many to use for the route search; one for each core if left out.
        progress: Called with the number of runs done and the number of all runs.

    Returns:
        A proposal for each run that has a chain of routes, and the reason for each that has none.

    Raises:
        InputError: The settings name a train or route that does not exist.
        TypeError: An argument is of another type.
    """
    compiled = compiled_railway(railway)
    require_type("settings", settings, Settings, None, help="read a file with read_settings")
    return propose_plans(compiled, settings, engine, threads, progress)


def propose_plans(
    railway: CompiledRailway,
    settings: Settings | None,
    engine: Engine,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    routed: Sequence[Routing] = (),
) -> Generation:
    """`generate`, on a compiled railway. `routed` has all its runs, if they have been routed."""
    check_engine(engine)
    settings = settings or Settings()
    merges = MergePriorities(settings.priority_window_s)
    writer = PlanWriter(railway, settings.sections, merges)
    timetable = railway.timetable
    wanted = {run.train for run in timetable.runs if wanted_days(timetable, run)}
    wanted.update(run.train for run in unread_runs(timetable))
    unplanned = [Unplanned(train, reason) for train, reason in railway.unusable if train in wanted]
    runs = [it for it in railway.runs if wanted_days(timetable, it.run)]
    proposals = []
    routings: Iterable[Routing] = search_routes(railway, settings, threads or 0, runs)
    if routed:
        routings = (routed[it.position] for it in runs)
    for done, (compiled_run, chain, unreached) in enumerate(routings, start=1):
        outcome = _draft(railway.of(compiled_run), compiled_run, chain, unreached, settings, engine)
        if isinstance(outcome, Draft):
            proposals.append(writer.proposal(outcome))
            merges.add(compiled_run.compiled, outcome.routes, outcome.departures_s)
        else:
            unplanned.append(Unplanned(compiled_run.run.train, outcome))
        if progress:
            progress(done, len(runs))
    merges.sort()
    return Generation(tuple(proposals), tuple(unplanned))


def _draft(
    railway: CompiledRailway,
    compiled_run: CompiledRun,
    chain: list[int],
    unreached: int,
    settings: Settings,
    engine: Engine,
) -> Draft | str:
    """The draft, or why there is none."""
    if not chain:
        calls, names = (
            compiled_run.course.calls,
            [place_name(call) for call in compiled_run.run.calls],
        )
        if unreached == 0 or calls[unreached - 1] == calls[unreached]:
            return f"no route covers {names[calls[unreached]]}"
        origin, target = names[calls[unreached - 1]], names[calls[unreached]]
        if compiled_run.course.checkpoints[unreached - 1].reversal:
            return f"no chain of routes leads back from the train's tail at {origin} to {target}"
        return f"no chain of routes leads on from {origin} to {target} without reversing"
    if len(chain) > MAX_SECTIONS:
        return f"a plan may have at most {MAX_SECTIONS} sections"
    try:
        drafted = draft(railway, compiled_run, chain, settings, engine)
    except EngineDisagreement as error:
        return str(error)
    if drafted.obstacle:
        return drafted.obstacle
    return drafted if drafted.departures_s[-1] <= LATEST // SECOND else "the run lasts too long"
