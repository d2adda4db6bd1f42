"""`find_conflicts`: from a railway to the conflicts between its trains, and their diagram."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from railkernel._arguments import require_type
from railkernel._io import PathLike, write_file
from railkernel.dispatch.conflicts.conflict import Conflict
from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.detection import ConflictCheck, ConflictVerdict
from railkernel.dispatch.scenario import Scenario
from railkernel.engine import Engine
from railkernel.model.settings import Settings
from railkernel.report.dispatch import records, text
from railkernel.steering.railway import Railway
from railkernel.workflows.conflicts import check_conflicts
from railkernel.workflows.registered import RegisteredRailway, inputs_of


@dataclass(frozen=True)
class Conflicts:
    """The conflicts of a timetable, and the gaps in the data. `find_conflicts` returns one.

    In an `if` it raises `TypeError`, since "true" could mean either answer: compare `verdict`.
    It can be pickled.
    """

    conflicts: tuple[Conflict, ...]
    """The conflicts, in order of time."""
    doubts: tuple[DataGap, ...]
    """Another name for `data_gaps`, and its key in JSON."""
    trains: int
    """How many trains were checked."""
    day: date | None
    """The day that was checked, or `None` if every day of the timetable was."""
    _check: ConflictCheck = field(repr=False, compare=False)

    @property
    def verdict(self) -> ConflictVerdict:
        """The answer: "conflict" if there is one, else "unknown" with data gaps, else "free"."""
        return self._current().verdict

    @property
    def data_gaps(self) -> tuple[DataGap, ...]:
        """What the data does not say. With any gap, there may be conflicts that were not found."""
        return self.doubts

    def _current(self) -> ConflictCheck:
        """The check with this object's fields, which `dataclasses.replace` may have changed."""
        return replace(
            self._check,
            conflicts=self.conflicts,
            data_gaps=self.doubts,
            trains=self.trains,
            day=self.day,
        )

    def write_diagram(self, path: PathLike, *, along: str | None = None) -> None:
        """Draw the time-distance diagram, with blocking times, of the first day with a conflict.

        Args:
            path: A file that ends in `.svg`, `.png` or `.pdf`.
            along: The train whose path is the distance axis. Left out, that with most conflicts.

        Raises:
            InputError: The train or the suffix is unknown, or the file cannot be written.
        """
        from railkernel.report.dispatch.diagram import diagram

        panel = text.conflicts_headline(self._current()), self._current()
        write_file(Path(path), diagram([panel], along, Path(path).suffix))

    def write_map(self, path: PathLike) -> None:
        """Write a page that shows the conflicts on a map. It is one file, and works offline.

        Args:
            path: The HTML file.

        Raises:
            InputError: The file cannot be written.
        """
        from railkernel.report.dispatch.map import conflicts_page

        write_file(Path(path), conflicts_page(self._current()).encode())

    def to_dict(self) -> dict[str, Any]:
        """The object that `railkernel dispatch conflicts --json` prints."""
        return records.conflicts_json(self._current())

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each conflict, with its trains as `first_train` and `second_train`."""
        return list(map(records.conflict_record, self.conflicts))

    def __bool__(self) -> bool:
        raise TypeError('compare the verdict with "free", "conflict" or "unknown"')

    def __repr__(self) -> str:
        return f"<Conflicts: {text.conflicts_headline(self._current())}>"

    def __str__(self) -> str:
        return text.conflicts_text(self._current())


def conflicts_of(check: ConflictCheck) -> Conflicts:
    """The public form of a check."""
    return Conflicts(check.conflicts, check.data_gaps, check.trains, check.day, check)


def conflict_check(found: Conflicts) -> ConflictCheck:
    """What is behind `Conflicts`, for the rest of the package."""
    return found._current()  # noqa: SLF001


def find_conflicts(
    railway: Railway | RegisteredRailway,
    scenario: Scenario | None = None,
    settings: Settings | None = None,
    *,
    engine: Engine = "rust",
    progress: Callable[[int, int], None] | None = None,
) -> Conflicts:
    """Find every conflict between the trains, on the routes and at the times of their plans.

    Args:
        railway: What to check. With a register, a day's trains are checked on each version of the
            infrastructure that any of them meets.
        scenario: Delays, connections and margins. With a day, a time or a delay, one day is
            checked; otherwise all days are.
        settings: The operator's choices that `plan` would get. They affect routes and times.
        engine: Decide with the `"rust"` kernel, the `"python"` reference, or `"both"`.
        progress: Called with the number of runs done and the number of all runs. With a register,
            it starts again for each version.

    Returns:
        The verdict, the conflicts, and the gaps in the data.

    Raises:
        InputError: The scenario names a train, place or day that the timetable does not have.
        TypeError: An argument is of another type.
    """
    inputs = inputs_of(railway)
    require_type("scenario", scenario, Scenario, None, help="read a file with read_scenario")
    require_type("settings", settings, Settings, None, help="read a file with read_settings")
    return conflicts_of(check_conflicts(inputs, scenario or Scenario(), settings, engine, progress))
