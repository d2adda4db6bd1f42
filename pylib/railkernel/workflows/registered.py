"""A railway whose infrastructure comes from a register, and so may change from day to day."""

import json
import logging
import os
from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING

from railkernel._arguments import require_type
from railkernel._frames import Frame
from railkernel._io import PathLike
from railkernel.criteria.catalogue import Catalogue
from railkernel.loading import FactSources, Paths, catalogue_of, facts_of, is_feed, timetable_of
from railkernel.model.clock import SECOND
from railkernel.model.dates import read_date
from railkernel.model.facts import Fact
from railkernel.model.record import content
from railkernel.model.timetable import Timetable
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.railway import Railway, compiled_railway

if TYPE_CHECKING:
    from railkernel.register.register import Instant, Register
    from railkernel.workflows.timeline import Timeline

_log = logging.getLogger("railkernel")


class RegisteredRailway:
    """A timetable, criteria and facts on the infrastructure of a register.

    `load_registered` makes one. It takes the place of a `Railway` in `plan`, `validate`,
    `validate_many` and dispatching. Each run is then judged on every version of the infrastructure
    that is in force while it is under way, with the lateness margin of the gate in that database.
    Deliveries that arrive after loading do not count.
    """

    def __init__(self, timeline: "Timeline") -> None:
        self._timeline = timeline

    @property
    def timetable(self) -> Timetable:
        """The runs, with their rolling stock."""
        return self._timeline.sources.timetable

    @property
    def rules(self) -> Catalogue:
        """The criteria."""
        return self._timeline.sources.rules

    @property
    def facts(self) -> tuple[Fact, ...]:
        """The facts as they were given, without the register's restrictions."""
        return tuple(self._timeline.sources.facts)

    def __repr__(self) -> str:
        return (
            f"<RegisteredRailway: {len(self.timetable.runs)} runs, "
            f"{len(self.rules.criteria)} criteria, {len(self.facts)} facts>"
        )


def timeline_of(railway: RegisteredRailway) -> "Timeline":
    """What is behind a `RegisteredRailway`, for the rest of the package."""
    return railway._timeline  # noqa: SLF001


def inputs_of(railway: Railway | RegisteredRailway) -> "CompiledRailway | Timeline":
    """What is behind either kind of railway, for the rest of the package."""
    help = "make one with Railway(...), load(...) or load_registered(...)"
    require_type("railway", railway, Railway, RegisteredRailway, help=help)
    return compiled_railway(railway) if isinstance(railway, Railway) else timeline_of(railway)


def load_registered(
    register: "PathLike | Register",
    timetable: PathLike | Timetable,
    *,
    rolling_stock: Paths = (),
    facts: FactSources = (),
    rules: PathLike | Catalogue | None = None,
    statuses: str | Iterable[str] = "released",
    known_at: "Instant | int | None" = None,
    day: date | str | None = None,
    stops: PathLike | Frame | None = None,
) -> RegisteredRailway:
    """Read the inputs of `railkernel plan --db`: like `load`, with the network from a register.

    Args:
        register: A `Register`, or the SQLite file or PostgreSQL URL of one that exists.
        timetable: A file that `read_timetable` takes, or a `Timetable`.
        rolling_stock: Files or folders with rolling stock that the timetable lacks.
        facts: A facts file, a data frame with its columns or a `Fact`; or a list of any of these.
        rules: A rules file or a `Catalogue`. Left out, it is the default catalogue.
        statuses: The statuses of the versions that count.
        known_at: Use the register as it was at this instant or log entry. Left out, it is now.
        day: Plan only the runs that start on this day, and for this day alone. A GTFS feed needs
            it: its stops are looked for in the network that is in force at noon (UTC).
        stops: For a GTFS feed, a stop table: a file or a data frame.

    Returns:
        The railway, for `plan`, `validate` and dispatching.

    Raises:
        InputError: The register or a file cannot be read, or the facts or rules do not fit a
            version that the timetable meets.
        TypeError: An argument is of another type.
    """
    # Here, so that work on files alone does not wait for the database libraries to load.
    from railkernel.register.register import Register, database_of, knowledge, networks_of
    from railkernel.register.versions import accepted
    from railkernel.storage.journal import current_inputs, document, stored_settings
    from railkernel.workflows.railways import Terms
    from railkernel.workflows.sources import whole_sources
    from railkernel.workflows.timeline import Eras, Timeline
    from railkernel.workflows.usable import require_timetable_usable

    require_type("register", register, Register, str, os.PathLike)
    opened = register if isinstance(register, Register) else Register(register, create=False)
    database = database_of(opened)
    network = None
    if day is not None and not isinstance(timetable, Timetable) and is_feed(timetable):
        noon = f"{read_date(day)}T12:00Z"
        network = opened.snapshot(noon, statuses=statuses, known_at=known_at).network
    runs = timetable_of(timetable, rolling_stock, network, day, stops)
    with database.reading() as connection:
        known = knowledge(connection, known_at)
        inputs = current_inputs(connection)
        margin_s = stored_settings(connection, inputs).lateness_margin_s
        of_gate = json.loads(document(connection, inputs.facts))["facts"] if inputs.facts else []
    terms = Terms(catalogue_of(rules), facts_of(facts), margin_s * SECOND)
    sources = whole_sources(database, networks_of(opened), terms, runs)
    left_out = {content(Fact.model_validate(it)) for it in of_gate}
    if left_out := left_out.difference(map(content, sources.facts)):
        _log.warning(
            "%d of the facts of the gate in this database were not given, and do not count here",
            len(left_out),
        )
    timeline = Timeline(sources, Eras(known, accepted(statuses)))
    require_timetable_usable(timeline)
    return RegisteredRailway(timeline)
