"""The generator: it proposes a plan for each run. Only the validator can accept one."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, islice

from railkernel._arguments import require_type
from railkernel.engine import Engine, check_engine
from railkernel.model.settings import Settings
from railkernel.model.timetable import days_wanted, unread_runs
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.generator.drafted import DraftedPlans
from railkernel.steering.generator.drafting import Drafter
from railkernel.steering.generator.proposal import Generation, Unplanned
from railkernel.steering.generator.section_settings import settings_by_train
from railkernel.steering.railway import Railway, compiled_railway
from railkernel.steering.routing.route_search import RUNS_AT_ONCE, Chain, Routing, search_chains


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
        threads: How many to use; one for each core if left out.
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
    for_sections, heading, parts = (
        settings_by_train(railway, settings.sections),
        railway.source.heading,
        railway.usable.parts,
    )
    wanted = {
        position: days
        for position, part in enumerate(parts)
        if (days := days_wanted(heading, part.days))
    }
    chains: Iterator[Chain] = search_chains(railway, settings, threads or 0, list(wanted))
    if routed:
        chains = (Chain(position, *routed[position][1:]) for position in wanted)
    drafter, drafted, unplanned, done = (
        Drafter(settings, engine, threads or 0),
        [],
        _unusable(railway),
        0,
    )
    while batch := list(islice(chains, RUNS_AT_ONCE)):
        for of_days, alike in groupby(batch, lambda chain: railway.of(parts[chain.position])):
            jobs = [(chain, wanted[chain.position]) for chain in alike]
            for (chain, days), outcome in zip(jobs, drafter.draft(of_days, jobs), strict=True):
                if isinstance(outcome, str):
                    unplanned.append(Unplanned(parts[chain.position].train, outcome))
                else:
                    drafted.append((parts[chain.position], days))
                if progress:
                    progress(done := done + 1, len(wanted))
    finished = drafter.drafts.finish(for_sections, settings.priority_window_s)
    plans = DraftedPlans(railway, finished, [part for part, _ in drafted])
    proposals = (plans.proposal(number, days) for number, (_, days) in enumerate(drafted))
    return Generation(tuple(proposals), tuple(unplanned))


def _unusable(railway: CompiledRailway) -> list[Unplanned]:
    """The runs that cannot be planned, of the trains that are to be."""
    if not railway.unusable:
        return []
    source = railway.source
    wanted = {
        train
        for train, days in zip(source.trains, source.days, strict=True)
        if days_wanted(source.heading, days)
    }
    wanted.update(run.train for run in unread_runs(source.heading))
    return [Unplanned(train, reason) for train, reason in railway.unusable if train in wanted]
