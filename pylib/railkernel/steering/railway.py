"""The public face of a compiled railway."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from railkernel._arguments import require_type
from railkernel.criteria.catalogue import Catalogue
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.timetable import Timetable
from railkernel.steering.compile.railway import CompiledRailway

_READ_FACTS = "read a file of facts with read_facts"


class Railway:
    """A network, a timetable, criteria and facts: all that plans are made from and checked against.

    It is compiled once and does not change, so threads may share it. It can be pickled.

    Args:
        network: The infrastructure.
        timetable: The runs, with their rolling stock.
        rules: The criteria. Left out, they are those of `Catalogue.default()`.
        facts: What network and timetable do not say.

    Raises:
        InputError: The network, the rules or the facts have a mistake. A mistake in one run only
            keeps that train from getting a plan.
        TypeError: An argument is of another type, such as a path.
    """

    def __init__(
        self,
        network: Network,
        timetable: Timetable,
        *,
        rules: Catalogue | None = None,
        facts: Iterable[Fact] = (),
    ) -> None:
        require_type("network", network, Network, help="read a file with read_network")
        require_type("timetable", timetable, Timetable, help="read a file with read_timetable")
        require_type("rules", rules, Catalogue, None, help="read a file with read_rules")
        require_type("facts", facts, Iterable, help=_READ_FACTS)
        listed = tuple(facts)
        for fact in listed:
            require_type("each of facts", fact, Fact, help=_READ_FACTS)
        self._compiled = CompiledRailway(network, timetable, rules=rules, facts=listed)

    @property
    def network(self) -> Network:
        """The infrastructure. After `load`, its objects may be built only now."""
        return self._compiled.network

    @property
    def timetable(self) -> Timetable:
        """The runs, with their rolling stock."""
        return self._compiled.timetable

    @property
    def rules(self) -> Catalogue:
        """The criteria."""
        return self._compiled.rules

    @property
    def facts(self) -> tuple[Fact, ...]:
        """The facts, as they were given."""
        return self._compiled.facts

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Railway, rules=self.rules, facts=self.facts), (self.network, self.timetable)

    def __repr__(self) -> str:
        tracks, runs = self._compiled.ground.network.track_ids, self._compiled.source.trains
        return (
            f"<Railway: {len(tracks)} tracks, {len(runs)} runs, "
            f"{len(self.rules.criteria)} criteria, {len(self.facts)} facts>"
        )


def railway_of(compiled: CompiledRailway) -> Railway:
    """The face of a railway that is compiled already."""
    railway = object.__new__(Railway)
    railway._compiled = compiled
    return railway


def compiled_railway(railway: Railway) -> CompiledRailway:
    """What is behind a `Railway`, for the rest of the package."""
    require_type("railway", railway, Railway, help="make one with Railway(...) or load(...)")
    return railway._compiled  # noqa: SLF001
