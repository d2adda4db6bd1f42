"""Judges a train on every track, operating point and platform of a network.

The kernel decides each criterion. This module only says which cases there are, and how they
combine: a track must suit every vehicle, all along, under each power system that they share; of
its load capabilities and its protection systems, one is enough.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from railkernel.criteria.findings import Finding, Place
from railkernel.criteria.language.statements import INPUTS_USABLE
from railkernel.criteria.truth import Truth
from railkernel.engine import Engine
from railkernel.model.interoperability import Platform, PointTrack
from railkernel.model.network import Network
from railkernel.model.signalling import OperatingPoint
from railkernel.reference.criteria.words import Code
from railkernel.route_check.cases import Cases, Mode
from railkernel.route_check.ground import Extent, Ground, Piece, Site
from railkernel.route_check.inputs import Inputs
from railkernel.route_check.train import Train, Vehicle
from railkernel.route_check.verdicts import (
    Lack,
    Outcome,
    PointVerdict,
    TrackVerdict,
    lowest,
    verdict_of,
)

OF_POINTS = frozenset(
    f"track.{name}"
    for name in (
        *("track_gauges", "loading_gauges", "lower_gauges", "closed"),
        *("tunnel_category", "thermal_traction_allowed"),
    )
)
"""What is stated of a track within an operating point. The criteria on these are judged there."""


class _Option(NamedTuple):
    """One way to run over a piece of track: under one load capability and one protection system."""

    mode: Mode
    load_kmh: float | None
    cases: list[tuple[Extent, int]]


class _Choice(NamedTuple):
    """A vehicle on a piece of track under one power system. One of the options is enough."""

    extent: Extent
    options: list[_Option]


class Survey(NamedTuple):
    """A train on a whole network."""

    network: Network
    train: Train
    tracks: dict[str, TrackVerdict]
    points: dict[str, PointVerdict]
    outcomes: dict[str, list[Outcome]]
    """By the id of a track or platform, what its verdict is made of."""


def survey(network: Network, train: Train, inputs: Inputs, engine: Engine) -> Survey:
    """Judge everything."""
    judge = _Judge(train, inputs)

    def add_inner(source: PointTrack | Platform, usual: frozenset[str]) -> None:
        site = Site(judge.ground, source)
        stated, reads = usual | site.singled_out(), enumerate(inputs.catalogue.reads)
        criteria = [index for index, names in reads if stated.intersection(names)]
        judge.add(site, criteria, is_at_platform=isinstance(source, Platform))

    for track in network.tracks:
        judge.add(Site(judge.ground, track), None)
    twins = _Twins(inputs)
    for inner in (it for point in network.operating_points for it in point.tracks):
        if twins.is_first(inner):
            add_inner(inner, OF_POINTS)
        for platform in filter(twins.is_first, inner.platforms if train.carries_passengers else ()):
            add_inner(platform, frozenset({"train.passenger_stop"}))
    outcomes = judge.outcomes(engine)
    for name, first in twins.first_of.items():
        outcomes[name] = [Outcome(*it[:-1], name) for it in outcomes[first]]
    tracks = [verdict_of(it.id, it.name, it.length_mm, outcomes[it.id]) for it in network.tracks]
    points = (_point(it, outcomes, train) for it in network.operating_points)
    return Survey(
        network, train, {it.id: it for it in tracks}, {it.id: it for it in points}, outcomes
    )


def _point(point: OperatingPoint, outcomes: dict[str, list[Outcome]], train: Train) -> PointVerdict:
    tracks = tuple(verdict_of(it.id, None, None, outcomes[it.id]) for it in point.tracks)
    if not train.carries_passengers:
        return PointVerdict(point.id, point.name, tracks, None)
    platforms = []
    for track in point.tracks:
        for platform in track.platforms:
            outcomes[platform.id] = outcomes[platform.id] + outcomes[track.id]
            platforms.append(verdict_of(platform.id, None, None, outcomes[platform.id]))
    return PointVerdict(point.id, point.name, tracks, tuple(platforms))


class _Twins:
    """Most tracks within points state the same as some other, which is then judged for both."""

    def __init__(self, inputs: Inputs) -> None:
        self.first_of: dict[str, str] = {}
        self._firsts: dict[object, str] = {}
        self._named = inputs.named

    def is_first(self, site: PointTrack | Platform) -> bool:
        """Whether it must be judged itself. If not, its twin is noted."""
        if site.id.casefold() in self._named:
            return True
        content = type(site), repr(site.attributes), site.unread_fields
        if (first := self._firsts.setdefault(content, site.id)) != site.id:
            self.first_of[site.id] = first
        return first == site.id


class _Judge:
    """Gathers the cases of all sites, and then reads each site's outcomes off the verdicts."""

    def __init__(self, train: Train, inputs: Inputs) -> None:
        self.ground, self._train = Ground(inputs), train
        self._cases, self._code = Cases(train, self.ground), cache(Code.of)
        self._sites: list[tuple[Site, Sequence[int] | None, list[_Choice]]] = []
        self._speeds_kmh, self._lacking = cache(_speeds_kmh), cache(self._lacks_of_train)

    def add(self, site: Site, criteria: Sequence[int] | None, is_at_platform: bool = False) -> None:
        """Add the cases of a site, on which these criteria count, or all."""
        choices = [
            choice
            for vehicle in self._train.vehicles
            for piece in site.pieces
            for choice in self._choices(site, piece, vehicle, is_at_platform)
        ]
        self._sites.append((site, criteria, choices))

    def outcomes(self, engine: Engine) -> dict[str, list[Outcome]]:
        """Decide all cases, and give the outcomes of each site."""
        self._cases.decide(engine)
        found = {}
        for site, criteria, choices in self._sites:
            found[site.id] = [it for own in choices for it in self._chosen(site, own, criteria)]
            if cause := site.blocked:
                finding = Finding(INPUTS_USABLE, Truth.UNKNOWN, (("cause", cause),))
                found[site.id].append(Outcome(Extent(0, site.length_mm), (finding,)))
        return found

    def _choices(
        self, site: Site, piece: Piece, vehicle: Vehicle, is_at_platform: bool
    ) -> Iterator[_Choice]:
        offered = self.ground.value(piece.row, "track.protection")
        protections = vehicle.protection_systems(offered)
        fed = self.ground.value(piece.row, "track.power_systems")
        may_use_engine = self.ground.value(piece.row, "track.thermal_traction_allowed", 1) == 1
        for power in vehicle.power_systems(fed, may_use_engine):
            own = (it for it in site.supplies if power == frozenset({self._code(it.system)}))
            supply, options = next(own, None), []
            for pair in site.load_capabilities():
                parts = site.within(piece, supply, pair)
                for protection in protections:
                    mode = Mode(vehicle, power, protection, is_at_platform)
                    cases = [(it.extent, self._cases.add(mode, it.row)) for it in parts]
                    options.append(_Option(mode, pair.speed_kmh if pair else None, cases))
            yield _Choice(piece.extent, options)

    def _chosen(
        self, site: Site, choice: _Choice, criteria: Sequence[int] | None
    ) -> Iterator[Outcome]:
        """The outcomes of the option that is the least false, the least unknown, and fastest."""
        ranked = []
        for option in choice.options:
            false_mm = unknown_mm = 0
            for (from_mm, to_mm, _), case in option.cases:
                verdicts = self._cases.verdicts(case, criteria)
                false_mm += verdicts.count(Truth.FALSE) * (to_mm - from_mm)
                unknown_mm += verdicts.count(Truth.UNKNOWN) * (to_mm - from_mm)
            speed_kmh, bound_kmh = self._speeds_kmh(option.mode, option.load_kmh)
            rank = false_mm, unknown_mm, -(speed_kmh or 0)
            ranked.append((rank, speed_kmh, bound_kmh, option))
        _, speed_kmh, _, option = min(ranked, key=lambda entry: entry[0])
        bounds = [bound for (false, _, _), _, bound, _ in ranked if not false]
        bound_kmh = None if None in bounds else max(filter(None, bounds), default=None)
        for extent, case in option.cases:
            line_kmh, limit_kmh = site.speeds_kmh(extent)
            findings = self._cases.findings(case, criteria)
            yield Outcome(
                extent,
                self._placed(findings, site, extent, option.mode),
                self._lacks(findings, site, option.mode),
                min(speed_kmh, line_kmh) if speed_kmh and line_kmh else None,
                lowest((bound_kmh, limit_kmh)),
                self._cases.track_gauges(case),
                site.id,
            )

    def _placed(
        self, findings: list[Finding], site: Site, extent: Extent, mode: Mode
    ) -> tuple[Finding, ...]:
        """The findings with their vehicle if there are several, and their place if it is a part."""
        if len(self._train.vehicles) > 1:
            vehicle = "vehicle", mode.vehicle.stock.id
            findings = [replace(it, values=(vehicle, *it.values)) for it in findings]
        if extent != (0, site.length_mm, 0):
            ends_mm = extent[1::-1] if extent.sign < 0 else extent[:2]
            findings = [replace(it, place=Place(site.id, *ends_mm[:2])) for it in findings]
        return tuple(findings)

    def _lacks(self, findings: list[Finding], site: Site, mode: Mode) -> tuple[Lack, ...]:
        lacks = []
        for name in {it for finding in findings for it in finding.missing}:
            if name.startswith("track."):
                lacks.append(Lack(name, None, site.needs_own_fact(name)))
            else:
                lacks += self._lacking(name, mode)
        return tuple(lacks)

    def _lacks_of_train(self, name: str, mode: Mode) -> list[Lack]:
        return [Lack(name, *it) for it in self._train.lacking(mode.vehicle, name, mode.power)]


def _speeds_kmh(mode: Mode, load_kmh: float | None) -> tuple[float | None, float | None]:
    """`Vehicle.speeds_kmh`, within the speed of a load capability."""
    speed_kmh, bound_kmh = mode.vehicle.speeds_kmh(mode.power, mode.protection)
    return speed_kmh and lowest((speed_kmh, load_kmh)), lowest((bound_kmh, load_kmh))
