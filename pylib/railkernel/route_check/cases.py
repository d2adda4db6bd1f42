"""Pairs of a vehicle's row and a track's row, which the kernel decides all at once."""

from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

from railkernel.criteria.catalogue import Pairs, compiled_catalogue, listed_verdicts
from railkernel.criteria.findings import Finding, explain
from railkernel.criteria.tables import table_of
from railkernel.criteria.truth import TRUTHS, Truth
from railkernel.engine import Engine, EngineDisagreement
from railkernel.reference.criteria.expression import Typed
from railkernel.reference.railway.values import Row
from railkernel.route_check.ground import Ground
from railkernel.route_check.inputs import FOLLOWS_FROM, POWER_IN_USE, PROTECTION_IN_USE
from railkernel.route_check.train import Train, Vehicle


class Mode(NamedTuple):
    """A vehicle under one power system and one protection system, running or at a platform."""

    vehicle: Vehicle
    power: Typed
    protection: Typed
    is_at_platform: bool


class Cases:
    """Collects cases, has them decided, and explains those that are not true."""

    def __init__(self, train: Train, ground: Ground) -> None:
        self._train, self._ground = train, ground
        self._catalogue = compiled_catalogue(ground.inputs.rules)
        self._modes: dict[Mode, int] = {}
        self._rows: list[Row] = []
        self._numbers: dict[tuple[int, int], int] = {}
        self._cases: list[tuple[int, int]] = []
        self._verdicts = b""
        self._explained: dict[tuple[object, ...], Finding] = {}
        self._cells = [self._reader(names) for names in self._catalogue.reads]

    def add(self, mode: Mode, row: int) -> int:
        """The number of the case of a vehicle on a row of the table of tracks."""
        if (train := self._modes.setdefault(mode, len(self._rows))) == len(self._rows):
            values = self._train.values(mode.vehicle, mode.power)
            stops = values.get("train.carries_passengers") if mode.is_at_platform else 0
            values |= {POWER_IN_USE: mode.power, PROTECTION_IN_USE: mode.protection}
            values |= {"train.stands": int(mode.is_at_platform), "train.passenger_stop": stops}
            self._rows.append(values)
        if (case := self._numbers.setdefault((train, row), len(self._cases))) == len(self._cases):
            self._cases.append((train, row))
        return case

    def decide(self, engine: Engine) -> None:
        """Have every criterion decided on every case."""
        if self._cases:
            names = self._catalogue.names
            trains, tracks = table_of(self._rows, names["train"]), len(names["track"])
            pairs = Pairs(self._ground.inputs.rules, trains, self._ground.table(tracks))
            modes, rows = zip(*self._cases, strict=True)
            self._verdicts = listed_verdicts(pairs, modes, rows, engine)

    def verdicts(self, case: int, criteria: Sequence[int] | None) -> bytes:
        """The number of the `Truth` of these criteria, or of all."""
        width = len(self._catalogue.criteria)
        own = self._verdicts[case * width : (case + 1) * width]
        return own if criteria is None else bytes(own[it] for it in criteria)

    def findings(self, case: int, criteria: Sequence[int] | None) -> list[Finding]:
        """One finding for each of these criteria that the engine did not find true."""
        verdicts = self.verdicts(case, None)
        wanted = range(len(verdicts)) if criteria is None else criteria
        return [self._finding(case, it, verdicts[it]) for it in wanted if verdicts[it] != 1]

    def track_gauges(self, case: int) -> frozenset[str] | None:
        """Those that the train and the track share, if both are known."""
        own = self._train.track_gauges
        laid = self._ground.value(self._cases[case][1], "track.track_gauges")
        return own & laid if own is not None and isinstance(laid, frozenset) else None

    def _reader(self, names: Sequence[str]) -> "itemgetter[object]":
        """Picks from a track's row all on which a finding of one criterion depends."""
        read = {*names, *(it for name in names for it in FOLLOWS_FROM.get(name, ()))}
        columns = [at for name, at in self._ground.columns.items() if name in read]
        return itemgetter(*columns) if columns else itemgetter(slice(0))

    def _finding(self, case: int, index: int, verdict: int) -> Finding:
        train, track = self._cases[case]
        key = (index, train, verdict, self._cells[index](self._ground.rows[track]))
        if (finding := self._explained.get(key)) is None:
            cells = zip(self._ground.columns, self._ground.rows[track], strict=True)
            finding = self._explained[key] = self._explain(index, self._rows[train] | dict(cells))
            if finding.verdict is not TRUTHS[verdict]:
                raise EngineDisagreement("the kernel and the reference disagree")
        return finding

    def _explain(self, index: int, values: Row) -> Finding:
        """In place of an attribute that the check sets, a finding misses those that it lacked."""
        criterion, names = self._catalogue.criteria[index], self._catalogue.reads[index]
        row = {name: values.get(name) for name in names}
        finding = explain(criterion, row, self._catalogue.vocabulary.attributes)
        if finding is None:
            return Finding(criterion.name, Truth.TRUE)
        if causes := [it for name in finding.missing for it in FOLLOWS_FROM.get(name, ())]:
            return replace(finding, missing=tuple(it for it in causes if values.get(it) is None))
        return finding
