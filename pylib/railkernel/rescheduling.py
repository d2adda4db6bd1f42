"""`reschedule`: from delays to a revised timetable, its validated plans and their output folder."""

import gc
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, overload

from railkernel._arguments import require_type
from railkernel._io import PathLike
from railkernel.conflicts import Conflicts, conflicts_of
from railkernel.criteria.catalogue import Catalogue
from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.problem.definition import Problem
from railkernel.dispatch.rescheduling.budget import SolverOptions
from railkernel.dispatch.rescheduling.changes import Change
from railkernel.dispatch.rescheduling.obstacles import Obstacle
from railkernel.dispatch.scenario import Scenario
from railkernel.dispatch.solvers.solution import Method, Solution, Status
from railkernel.dispatch.solvers.solver import Progress, check_options
from railkernel.engine import Engine
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.plan import Plan
from railkernel.model.settings import Settings
from railkernel.model.timetable import Timetable
from railkernel.planning import PlanningResult
from railkernel.report.dispatch import records, text
from railkernel.report.dispatch.folder import ReschedulingFiles, work_ahead, write_rescheduling
from railkernel.steering.generator.missing import MissingFact
from railkernel.steering.railway import Railway
from railkernel.workflows.registered import RegisteredRailway, inputs_of
from railkernel.workflows.rescheduling import RescheduledDay, reschedule_day

_log = logging.getLogger("railkernel")


@dataclass(frozen=True)
class Rescheduling:
    """One day's revised timetable, with its validated plans. `reschedule` returns one.

    It is true in an `if` only if there is a revised timetable, all its plans were accepted, and no
    gap in the data could hide a conflict. It can be pickled.
    """

    _day: RescheduledDay

    @property
    def status(self) -> Status:
        """How the search ended. Only "optimal" and "feasible" come with a timetable."""
        return self._day.resolution.status

    @property
    def objective(self) -> int | None:
        """The value of the scenario's objective, or `None` without a timetable."""
        return self._day.objective

    @property
    def bound(self) -> int | None:
        """A value of the objective below which there is no timetable, or `None` without one."""
        return self._day.resolution.bound

    @property
    def obstacles(self) -> tuple[Obstacle, ...]:
        """Without a timetable, the trains that stand in the way, and where."""
        return self._day.resolution.obstacles

    @property
    def before(self) -> Conflicts:
        """The conflicts with the delays, before anything was changed."""
        return conflicts_of(self._day.resolution.before)

    @property
    def after(self) -> Conflicts | None:
        """The check of the revised timetable, or `None` without one."""
        check = self._day.resolution.after
        return None if check is None else conflicts_of(check)

    @property
    def data_gaps(self) -> tuple[DataGap, ...]:
        """What the data does not say. With any gap, the timetable may still have conflicts."""
        return self._day.data_gaps

    @property
    def doubts(self) -> tuple[DataGap, ...]:
        """Another name for `data_gaps`, and its key in JSON."""
        return self.data_gaps

    @property
    def timetable(self) -> Timetable | None:
        """The revised timetable, in which the check found no conflict; `None` if there is none."""
        return self._day.timetable

    @property
    def scenario(self) -> Scenario | None:
        """The scenario with which to check the revised timetable, which has the delays built in."""
        return self._day.resolution.scenario

    @property
    def changes(self) -> tuple[Change, ...]:
        """What has changed for each train that is late, held or rerouted."""
        return self._day.resolution.changes

    @cached_property
    def plans(self) -> list[Plan]:
        """The plans of the revised timetable that the validator has accepted."""
        return [proposal.plan for proposal in self._day.accepted]

    @property
    def planning(self) -> PlanningResult | None:
        """Every proposed plan with the validator's decision, or `None` without a timetable."""
        return None if self._day.planning is None else PlanningResult(self._day.planning)

    @property
    def all_plans_accepted(self) -> bool:
        """Whether there is a revised timetable, and the validator rejected none of its plans."""
        planning = self._day.planning
        return planning is not None and len(self._day.accepted) == len(planning.planned)

    @property
    def total_sections(self) -> int:
        """How many sections the accepted plans have."""
        return self._day.section_counts.total

    @property
    def automatic_sections(self) -> int:
        """How many of those sections are set automatically. The rest are left to the signaller."""
        return self._day.section_counts.automatic

    @property
    def missing_facts(self) -> list[MissingFact]:
        """The facts for lack of which sections stay manual, those that block the most first."""
        return self._day.missing_facts

    @property
    def problem(self) -> Problem | None:
        """The problem that was solved; `None` if some train has no way at all."""
        return self._day.resolution.problem

    @property
    def solution(self) -> Solution | None:
        """What the solver made of `problem`, before the trains were driven by it.

        Its objective has at best an estimate of what braking and starting again cost.
        """
        return self._day.resolution.solution

    def write(self, folder: PathLike, *, along: str | None = None) -> ReschedulingFiles:
        """Write the revised timetable and scenario, the plans, the diagram and the HTML report.

        Without a revised timetable, the timetable and plans of an earlier call are removed.

        Args:
            folder: Where to write. It is created if need be.
            along: The train whose path the diagram follows. Left out, that with most conflicts.

        Returns:
            The paths of the files.

        Raises:
            InputError: The train is unknown, or the folder cannot be written.
        """
        return write_rescheduling(self._day, Path(folder), along)

    def to_dict(self, files: ReschedulingFiles | None = None) -> dict[str, Any]:
        """The object that `railkernel dispatch reschedule --json` prints.

        Args:
            files: What `write` returned. Left out, every path is `None`.

        Returns:
            Plain values that `json.dumps` takes.
        """
        return records.rescheduling_json(self._day, files)

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each of `changes`, with holds and routes as text."""
        return list(map(records.change_record, self.changes))

    def __bool__(self) -> bool:
        return self.all_plans_accepted and not self.data_gaps

    def __repr__(self) -> str:
        if self.timetable is None:
            return f"<Rescheduling: {self.status}, no timetable>"
        return (
            f"<Rescheduling: {self.status}, {len(self.changes)} trains changed, "
            f"{self.automatic_sections} of {self.total_sections} sections automatic, "
            f"{len(self.missing_facts)} facts missing, {len(self.data_gaps)} data gaps>"
        )

    def __str__(self) -> str:
        return text.rescheduling_text(self._day)


@overload
def reschedule(
    railway: Railway | RegisteredRailway,
    scenario: Scenario | None = None,
    settings: Settings | None = None,
    *,
    previous: Timetable | None = None,
    method: Method = "search",
    time_limit_s: float = 10,
    threads: int | None = None,
    seed: int = 0,
    engine: Engine = "rust",
    progress: Progress | None = None,
) -> Rescheduling: ...


@overload
def reschedule(
    network: Network,
    timetable: Timetable,
    scenario: Scenario | None = None,
    settings: Settings | None = None,
    *,
    rules: Catalogue | None = None,
    facts: Iterable[Fact] = (),
    previous: Timetable | None = None,
    method: Method = "search",
    time_limit_s: float = 10,
    threads: int | None = None,
    seed: int = 0,
    engine: Engine = "rust",
    progress: Progress | None = None,
) -> Rescheduling: ...


def reschedule(  # type: ignore[misc]  # The two forms name their first arguments differently.
    network: Any = None,
    timetable: Any = None,
    scenario: Any = None,
    settings: Any = None,
    *,
    railway: Any = None,
    rules: Catalogue | None = None,
    facts: Iterable[Fact] = (),
    previous: Timetable | None = None,
    method: Method = "search",
    time_limit_s: float = 10,
    threads: int | None = None,
    seed: int = 0,
    engine: Engine = "rust",
    progress: Progress | None = None,
) -> Rescheduling:
    """Resolve one day's conflicts, and plan the revised timetable.

    Call it as `reschedule(railway, scenario, settings)`, which uses the railway's rules and facts.
    `reschedule(network, timetable, scenario, settings)` builds the railway first. It knows only
    the rules and facts that it is given, and logs a warning if for lack of facts no section of any
    plan is automatic.

    Args:
        network: The infrastructure, in the second form.
        timetable: The runs, in the second form.
        scenario: The delays, and what may be changed to resolve them.
        settings: The operator's choices, as for `plan`.
        railway: A `Railway` or a `RegisteredRailway`. With a register, conflicts are resolved on
            the version in force at the scenario's `now`, or else on the day's first.
        rules: The criteria, in the second form. Left out, they are the default catalogue.
        facts: What network and timetable do not say, in the second form.
        previous: The revised timetable of an earlier call for the same timetable. The trains are
            taken to have followed it until the scenario's `now`, and the search goes on from it.
        method: The solver, as for `solve`.
        time_limit_s: How long the call may take, with time left to write the result. Checking and
            planning are never cut short, and the search always gets a tenth of it.
        threads: How many threads the search uses. Left out, it uses all cores.
        seed: The seed of the search.
        engine: Decide with the `"rust"` kernel, the `"python"` reference, or `"both"`.
        progress: Called with the seconds gone and the best objective so far, or `None`.

    Returns:
        The revised timetable with its plans, or the reason why there is none.

    Raises:
        InputError: The scenario names a train, place or day that the timetable does not have, or
            an option is out of range.
        TypeError: An argument is of another type, or the two forms are mixed.
    """
    options = SolverOptions(method, time_limit_s, threads, seed, progress, chores=[work_ahead])
    if railway is None and isinstance(network, Network):
        railway = Railway(network, timetable, rules=rules, facts=facts)
    elif rules is not None or tuple(facts):
        raise TypeError("a railway brings its own rules and facts; give them when you make it")
    elif railway is None:
        railway = network
        scenario, settings = _after_railway(timetable, scenario, settings)
    elif network is not None or timetable is not None:
        raise TypeError("give either a railway, or a network and a timetable")
    inputs = inputs_of(railway)
    require_type("scenario", scenario, Scenario, None, help="read a file with read_scenario")
    require_type("settings", settings, Settings, None, help="read a file with read_settings")
    require_type("previous", previous, Timetable, None, help="pass the earlier result's timetable")
    check_options(method, time_limit_s, threads or 0, seed)
    with _paused_collection():
        day = reschedule_day(inputs, scenario or Scenario(), settings, engine, options, previous)
    if day.missing_facts and not day.section_counts.automatic:
        _log.warning("no section of the revised plans is automatic: %s", text.missing_text(day))
    return Rescheduling(day)


@contextmanager
def _paused_collection() -> Iterator[None]:
    """Keep the garbage collector from going over millions of tuples that are all still in use."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _after_railway(second: object, third: object, fourth: object) -> tuple[object, object]:
    """The scenario and settings of the first form, which by position arrive one place early."""
    if isinstance(third, Settings) and fourth is None:
        return second, third
    if second is not None and third is not None:
        raise TypeError("after a railway come a scenario and settings, each once")
    return third if second is None else second, fourth
