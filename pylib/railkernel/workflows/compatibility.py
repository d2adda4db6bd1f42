"""The route compatibility check, from files or from a register."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cached_property, partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from railkernel import loading
from railkernel._io import PathLike, is_sqlite, read_file
from railkernel.criteria.catalogue import Catalogue
from railkernel.criteria.truth import Truth
from railkernel.engine import Engine
from railkernel.errors import InputError, Problem, input_error
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.railway import inputs
from railkernel.formats.railway.planpro.states import State
from railkernel.model.clock import read_instant
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.train import RollingStock
from railkernel.route_check.by_hand import ITEMS, CheckByHand
from railkernel.route_check.changes import TrackChange, changes
from railkernel.route_check.formation import require_few, vehicles_in
from railkernel.route_check.inputs import Inputs
from railkernel.route_check.judge import Survey, survey
from railkernel.route_check.missing import MissingAttribute, missing_attributes
from railkernel.route_check.train import Train
from railkernel.route_check.verdicts import best
from railkernel.route_check.way import Way, best_way, find_point, outcomes_on

if TYPE_CHECKING:
    from railkernel.register.register import Register

_NOT_TRUE = (Truth.FALSE, Truth.UNKNOWN)


class Infrastructure(NamedTuple):
    """A network, with the facts that hold on it."""

    network: Network
    facts: Sequence[Fact]
    day: date | None


@dataclass
class Check:
    """All that one check found."""

    survey: Survey
    rules: Catalogue
    way: Way | None
    changes: list[TrackChange] | None
    missing: list[MissingAttribute]
    warnings: list[str] = field(default_factory=list)

    @property
    def by_hand(self) -> list[CheckByHand]:
        """What a person must check, with the vehicles' own conditions."""
        types = [(it.stock.id, it.stock.vehicle_type) for it in self.survey.train.vehicles]
        conditions = tuple(
            text if len(types) == 1 else f"{name}: {text}"
            for name, own in types
            for text in (own.conditions if own else ())
        )
        items = ITEMS.items()
        return [CheckByHand(*it, conditions if it[0] == "authorisation" else ()) for it in items]

    @property
    def left_out(self) -> list[str]:
        """The criteria of the shipped catalogue that were not applied."""
        return [it for it in Catalogue.compatibility().criteria if it not in self.rules.criteria]

    def lengths_mm(self, criterion: str | None = None) -> dict[Truth, int]:
        """The length of track with each verdict, of all criteria or of one."""
        false_mm, unknown_mm = (self._lengths_mm[criterion, it] for it in _NOT_TRUE)
        true_mm = self._lengths_mm[None, None] - false_mm - unknown_mm
        return {Truth.TRUE: true_mm, Truth.FALSE: false_mm, Truth.UNKNOWN: unknown_mm}

    @cached_property
    def _lengths_mm(self) -> Counter[tuple[str | None, Truth | None]]:
        lengths_mm = Counter[tuple[str | None, Truth | None]]()
        for track in self.survey.tracks.values():
            own = ((it.criterion, it.verdict) for it in track.findings)
            for key in {(None, None), (None, track.verdict), *own}:
                lengths_mm[key] += track.length_mm or 0
        return lengths_mm


def check(
    states: Sequence[Infrastructure],
    vehicles: Sequence[RollingStock],
    known: Sequence[RollingStock],
    rules: Catalogue,
    through: Sequence[str],
    stops: bool,
    engine: Engine,
) -> Check:
    """Judge the train on the last state, and compare that with the one before it, if any.

    `known` is all the rolling stock that facts may name.
    """
    points = [find_point(states[-1].network, it) for it in through]
    for here, there in pairwise(points):
        if here is there:
            raise input_error("contradiction", f"the way leads from {here.id} to itself")
    surveys = []
    for state in states:
        given = Inputs(rules, state.facts, (it.network for it in states), known, state.day)
        train = Train(vehicles, given, state.network.traction_units)
        surveys.append(survey(state.network, train, given, engine))
    *earlier, last = surveys
    way = best_way(last, points, stops) if points else None
    changed = list(changes(earlier[0], last)) if earlier else None
    if way is None:
        inner = (it for point in last.points.values() for it in (point.tracks, point.platforms))
        tracks = [*last.tracks.values(), *map(best, filter(None, inner))]
        judged = [(it, last.outcomes[it.id]) for it in tracks]
    else:
        judged = [(it, last.outcomes.get(it.id, [])) for it in way.points]
        for leg in way.legs:
            judged.append((leg.track, outcomes_on(last, leg.track.id, leg.from_mm, leg.to_mm)))
    return Check(last, rules, way, changed, missing_attributes(judged, given.catalogue.vocabulary))


def read_vehicles(
    sources: Iterable[PathLike | RollingStock], train: str | None, warnings: list[str]
) -> tuple[list[RollingStock], list[RollingStock]]:
    """The vehicles of the train, and all rolling stock that was given."""
    given: list[RollingStock] = []
    for source in sources:
        if isinstance(source, RollingStock):
            given.append(source)
            continue
        for file in loading.stock_files(source):
            read = read_file(file, partial(inputs.rolling_stock_from, account=(own := Account())))
            warnings += inputs.warnings_of(own)
            if train is None and len(read) != 1:
                help = "choose with --train: " + ", ".join(it.id for it in read[:20])
                message = f"it holds {len(read)} trains, not one"
                raise InputError(Problem("bad-value", message, str(file), help=help))
            given += read
    if not given:
        raise input_error("missing-field", "no rolling stock is given")
    known = {it.id: it for it in given}
    if twin := next((it for it in given if it != known[it.id]), None):
        raise input_error("duplicate", f"rolling stock {twin.id} is given twice, and differs")
    vehicles = given if train is None else vehicles_in(train, list(known.values()))
    require_few(vehicles)
    return vehicles, list(known.values())


def read_infrastructure(
    path: PathLike, state: State | None, day: date | None, warnings: list[str]
) -> Network:
    """The network in a file or folder. Its reader's warnings are logged, and put first."""
    read = partial(inputs.network_from, state=state, day=day, account=(account := Account()))
    network = loading.read_input(path, read)
    warnings[:0] = inputs.warnings_of(account)
    return network


def is_database(infra: object) -> bool:
    """Whether this names a register: a SQLite file or a URL."""
    return isinstance(infra, str | os.PathLike) and ("://" in str(infra) or is_sqlite(Path(infra)))


def registered(
    register: "Register",
    at: datetime | str | None,
    facts: Sequence[Fact],
    statuses: Iterable[str] | str,
    known_at: datetime | str | int | None,
) -> Infrastructure:
    """What is in force at an instant, or now, with the register's restrictions among the facts."""
    from railkernel.register.placement import Placement
    from railkernel.register.register import database_of, knowledge, networks_of

    moment = datetime.now(UTC) if at is None else read_instant(at) if isinstance(at, str) else at
    wanted = statuses if isinstance(statuses, str) else list(statuses)
    snapshot = register.snapshot(moment, statuses=wanted, known_at=known_at)
    if not snapshot.network.tracks:
        raise input_error("contradiction", f"no infrastructure is in force at {moment.isoformat()}")
    with database_of(register).reading() as connection:
        vector = tuple(it.number for it in snapshot.versions)
        known = knowledge(connection, known_at)
        placement = Placement(connection, networks_of(register), known, vector)
        placed = placement.of_facts(facts, {})
        for version in (it for it in snapshot.versions if it.is_restriction):
            placed += placement.of_restriction(version)
    return Infrastructure(snapshot.network, placed, moment.date())
