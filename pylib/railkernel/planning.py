"""`plan`: from a railway to validated steering plans and their output folder."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railkernel._arguments import require_type
from railkernel._io import PathLike
from railkernel.engine import Engine, check_engine
from railkernel.model.plan import Plan
from railkernel.model.settings import Settings
from railkernel.report.steering.folder import PlanFiles, write_folder
from railkernel.report.steering.page import ShownConflicts
from railkernel.report.steering.records import planning_json
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.generator.missing import MissingFact
from railkernel.steering.generator.proposal import Proposal, Unplanned
from railkernel.steering.railway import Railway
from railkernel.steering.validator.decision import Decision
from railkernel.workflows.planning import Planning, plan_all
from railkernel.workflows.registered import RegisteredRailway, inputs_of

if TYPE_CHECKING:
    from railkernel.conflicts import Conflicts


class PlanningResult:
    """The plans for a timetable, each with the validator's decision. `plan` returns one.

    It is true in an `if` only if every train has an accepted plan. It can be pickled.
    """

    def __init__(self, planning: Planning) -> None:
        self._planning = planning

    @property
    def plans(self) -> list[Plan]:
        """The accepted plans, built at each call."""
        return [it.proposal.plan for it in self._planning.planned if it.decision.accepted]

    @property
    def proposals(self) -> list[Proposal]:
        """Every proposed plan, accepted or not, with the reason for each section's marking."""
        return [planned.proposal for planned in self._planning.planned]

    @property
    def decisions(self) -> list[Decision]:
        """The validator's decision on each of `proposals`."""
        return [planned.decision for planned in self._planning.planned]

    @property
    def unplanned(self) -> tuple[Unplanned, ...]:
        """The trains for which no plan could be proposed."""
        return self._planning.unplanned

    @property
    def missing_facts(self) -> list[MissingFact]:
        """The facts that would settle unknown criteria, those that block the most first."""
        return list(self._planning.missing)

    def write(self, folder: PathLike, *, conflicts: "Conflicts | None" = None) -> PlanFiles:
        """Write the accepted plans as XML, the HTML report, and the facts to fill in.

        Plans that an earlier call wrote there and this one does not are removed; nothing else is.

        Args:
            folder: Where to write. It is created if need be.
            conflicts: What `dispatch.find_conflicts` found for the same railway, for the report to
                list and to show on its map.

        Returns:
            The paths of the files.

        Raises:
            InputError: The folder cannot be written.
            TypeError: An argument is of another type.
        """
        shown = None if conflicts is None else _shown(conflicts, self._planning)
        return write_folder(self._planning, Path(folder), shown)

    def to_dict(self, files: PlanFiles | None = None) -> dict[str, Any]:
        """The object that `railkernel plan --json` prints.

        Args:
            files: What `write` returned. Left out, every path is `None`.

        Returns:
            Plain values that `json.dumps` takes.
        """
        if files is None:
            unwritten = planning_json(self._planning, [None] * len(self._planning.planned))
            return unwritten | {"report": None, "missing_facts_file": None}
        template = None if files.missing_facts is None else str(files.missing_facts)
        paths = {"report": str(files.page), "missing_facts_file": template}
        return planning_json(self._planning, files.plans) | paths

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each section: the keys of `Proposal.to_records`, and accepted."""
        return [
            record | {"accepted": planned.decision.accepted}
            for planned in self._planning.planned
            for record in planned.proposal.to_records()
        ]

    def __bool__(self) -> bool:
        return self._planning.is_complete

    def __repr__(self) -> str:
        return f"<PlanningResult: {self._headline()}, {len(self.missing_facts)} facts missing>"

    def __str__(self) -> str:
        lines = [it.proposal if it.decision else it.decision for it in self._planning.planned]
        return "\n".join(map(str, [*lines, *self.unplanned, self._headline()]))

    def _headline(self) -> str:
        accepted = sum(decision.accepted for decision in self.decisions)
        return f"{accepted} of {len(self.decisions) + len(self.unplanned)} plans accepted"


def _shown(conflicts: "Conflicts", planning: Planning) -> ShownConflicts:
    # Here, so that planning alone does not wait for dispatching to load.
    from railkernel.conflicts import Conflicts, conflict_check
    from railkernel.report.dispatch.map import conflicts_overlay
    from railkernel.report.dispatch.text import conflicts_headline

    require_type("conflicts", conflicts, Conflicts, help="make them with dispatch.find_conflicts")
    check = conflict_check(conflicts)
    overlay = conflicts_overlay(check, planning.railway.network)
    return ShownConflicts(check, conflicts_headline(check), overlay)


def planning_of(result: PlanningResult) -> Planning:
    """What is behind a `PlanningResult`, for the rest of the package."""
    return result._planning  # noqa: SLF001


def plan(
    railway: Railway | RegisteredRailway,
    settings: Settings | None = None,
    *,
    engine: Engine = "rust",
    progress: Callable[[int, int], None] | None = None,
) -> PlanningResult:
    """Generate a steering plan for each run and validate it, as `railkernel plan` does.

    Args:
        railway: What to plan. With a register, a run gets one plan for each group of days on
            which it meets the same versions of the infrastructure.
        settings: The operator's choices, such as sections to keep manual.
        engine: Decide with the `"rust"` kernel, the `"python"` reference, or `"both"`.
        progress: Called with the number of runs done and the number of all runs.

    Returns:
        The plans, the trains without one, and the missing facts.

    Raises:
        InputError: The settings name a train or route that does not exist.
        TypeError: An argument is of another type.
    """
    inputs = inputs_of(railway)
    require_type("settings", settings, Settings, None, help="read a file with read_settings")
    check_engine(engine)
    if isinstance(inputs, CompiledRailway):
        return PlanningResult(plan_all(inputs, settings, engine, progress))
    # Here, so that work on files alone does not wait for the database libraries to load.
    from railkernel.workflows.plan_across_versions import plan_timeline

    return PlanningResult(plan_timeline(inputs, settings, engine, progress))
