"""`compatibility`: where a vehicle may run."""

import os
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railkernel._arguments import require_type
from railkernel._io import PathLike
from railkernel.criteria.catalogue import Catalogue
from railkernel.criteria.truth import Truth
from railkernel.engine import Engine, check_engine
from railkernel.errors import input_error
from railkernel.formats.railway.planpro.states import State
from railkernel.loading import FactSources, catalogue_of, facts_of
from railkernel.model.dates import read_date
from railkernel.model.network import Network
from railkernel.model.train import RollingStock
from railkernel.report.route_check import records
from railkernel.route_check.by_hand import CheckByHand
from railkernel.route_check.changes import TrackChange
from railkernel.route_check.missing import MissingAttribute
from railkernel.route_check.verdicts import PointVerdict, TrackVerdict, worst
from railkernel.route_check.way import Way
from railkernel.workflows import compatibility as workflow

if TYPE_CHECKING:
    from railkernel.register.register import Register


class Compatibility:
    """Where a train may run. `compatibility` returns one.

    It is true in an `if` only if the way that was asked for is true, or without one, every track.
    No verdict covers the items of `needs_a_person`.
    """

    def __init__(self, check: workflow.Check) -> None:
        self._check = check

    @property
    def verdict(self) -> Truth:
        """That of the way; without one, the worst of all tracks."""
        way = self._check.way
        return worst(it.verdict for it in self.tracks) if way is None else way.verdict

    @property
    def tracks(self) -> tuple[TrackVerdict, ...]:
        """One for each track of the network. In RINF, those are the tracks of sections of line."""
        return tuple(self._check.survey.tracks.values())

    @property
    def points(self) -> tuple[PointVerdict, ...]:
        """One for each operating point that has tracks of its own."""
        return tuple(it for it in self._check.survey.points.values() if it.tracks)

    @property
    def km(self) -> dict[Truth, float]:
        """The kilometres of track with each verdict. Each track of a double line counts."""
        return {verdict: mm / 1e6 for verdict, mm in self._check.lengths_mm().items()}

    @property
    def way(self) -> Way | None:
        """The best way, if one was asked for."""
        return self._check.way

    @property
    def changes(self) -> tuple[TrackChange, ...] | None:
        """The tracks that differ from the state at `since`, if that was given."""
        return None if self._check.changes is None else tuple(self._check.changes)

    @property
    def missing_facts(self) -> tuple[MissingAttribute, ...]:
        """What would settle the unknown tracks, or those of the way; the most kilometres first."""
        return tuple(self._check.missing)

    @property
    def needs_a_person(self) -> tuple[CheckByHand, ...]:
        """The items that the registers cannot settle."""
        return tuple(self._check.by_hand)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the readers warned of, such as a validity that has run out."""
        return tuple(self._check.warnings)

    def write(self, folder: PathLike) -> dict[str, Path]:
        """Write the page with the map, the tables for a spreadsheet, and the facts to fill in.

        Args:
            folder: Where to write. A file of missing facts that was filled in is kept.

        Returns:
            The files by name: `report`, `tracks`, and where there is something to say, `points`,
            `way`, `changes` and `missing_facts`.

        Raises:
            InputError: The folder cannot be written.
        """
        from railkernel.report.route_check.folder import write_folder

        return write_folder(self._check, Path(folder))

    def to_dict(self) -> dict[str, Any]:
        """The object that `railkernel compatibility --json` prints."""
        return {"verdict": str(self.verdict), **records.summary(self._check)}

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each track, with a column for each criterion."""
        return records.track_rows(self._check)

    def __bool__(self) -> bool:
        return self.verdict is Truth.TRUE

    def __repr__(self) -> str:
        return f"<Compatibility: {records.headline(self._check)}>"

    def __str__(self) -> str:
        from railkernel.report.route_check.text import check_text

        return check_text(self._check)


def compatibility(
    infra: "PathLike | Network | Register",
    rolling_stock: PathLike | RollingStock | Iterable[PathLike | RollingStock],
    *,
    train: str | None = None,
    facts: FactSources = (),
    rules: PathLike | Catalogue | None = None,
    through: Sequence[str] = (),
    stops: bool = False,
    day: date | str | None = None,
    state: State | None = None,
    at: datetime | str | None = None,
    since: datetime | str | None = None,
    statuses: str | Iterable[str] = "released",
    known_at: datetime | str | int | None = None,
    engine: Engine = "rust",
) -> Compatibility:
    """Judge a vehicle or a train on every track of a network, and find the best way for it.

    Args:
        infra: RINF XML or whatever else `read_network` takes; a `Network`; or a `Register`, its
            file or its URL.
        rolling_stock: An ERATV record or other rolling stock. Several make up one train.
        train: Which of that rolling stock the train has, such as `"locomotive + 4 x coach"`.
        facts: A facts file, a data frame with its columns or a `Fact`; or a list of any of these.
        rules: A rules file or a `Catalogue`. Left out, it is `Catalogue.compatibility()`.
        through: The operating points that the way joins, in order, by id or name.
        stops: Whether the train stops for passengers at each of those points.
        day: The day whose state a RINF file is read in, and whose facts hold. Left out, it is the
            latest day on which something in the file starts.
        state: Which state of a PlanPro file to read: `"start"`, or else `"target"`.
        at: For a register, the instant whose state is judged; now if left out.
        since: For a register, an instant to compare that with.
        statuses: For a register, the status, or several, that a version must have to count.
        known_at: Answer as the register would have at this instant.
        engine: Decide with the `"rust"` kernel, the `"python"` reference, or `"both"`.

    Returns:
        A verdict and a speed for each track, the way, the changes and the missing facts.

    Raises:
        InputError: A file cannot be read, a point does not exist, or the inputs do not fit.
        TypeError: An argument is of another type.
    """
    check_engine(engine)
    _require_arguments(rolling_stock, train, through, stops)
    catalogue = Catalogue.compatibility() if rules is None else catalogue_of(rules)
    is_single = isinstance(rolling_stock, str | os.PathLike | RollingStock)
    sources: Any = [rolling_stock] if is_single else rolling_stock
    warnings: list[str] = []
    vehicles, known = workflow.read_vehicles(sources, train, warnings)
    given, chosen = facts_of(facts), None if day is None else read_date(day)
    if isinstance(infra, Network | str | os.PathLike) and not workflow.is_database(infra):
        if (at, since, known_at, statuses) != (None, None, None, "released"):
            message = "--at, --since, --status and --known-at need a register"
            raise input_error("missing-field", message, help="give --db, or --day for a file")
        if not isinstance(infra, Network):
            infra = workflow.read_infrastructure(infra, state, chosen, warnings)
        states = [workflow.Infrastructure(infra, given, chosen)]
    else:
        from railkernel.register.register import Register

        require_type("infra", infra, Network, Register, str, os.PathLike)
        if day or state:
            raise input_error("bad-value", "a register is asked for an instant, with --at")
        with ExitStack() as stack:
            if isinstance(infra, str | os.PathLike):
                infra = stack.enter_context(Register(infra, create=False))
            assert isinstance(infra, Register)
            instants = [at] if since is None else [since, at]
            states = [workflow.registered(infra, it, given, statuses, known_at) for it in instants]
    check = workflow.check(states, vehicles, known, catalogue, through, stops, engine)
    check.warnings += warnings
    return Compatibility(check)


def _require_arguments(stock: object, train: object, through: Sequence[str], stops: bool) -> None:
    require_type("rolling_stock", stock, RollingStock, str, os.PathLike, Iterable)
    require_type("train", train, str, None)
    require_type("through", through, list, tuple, help='write it like ["Arnhem", "Venlo"]')
    for name in through:
        require_type("each of through", name, str)
    if len(through) == 1 or (stops and not through):
        raise input_error("missing-field", "a way needs two points", help="give --from and --to")
