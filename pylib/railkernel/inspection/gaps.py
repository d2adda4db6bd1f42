"""Which attributes that a catalogue reads are unknown in a network or a timetable."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.errors import InputError
from railkernel.model.network import Network
from railkernel.model.timetable import Timetable
from railkernel.model.train import RollingStock
from railkernel.steering.compile.facts import EQUIPPED, FROM_TIMETABLE, Facts
from railkernel.steering.compile.tracks import Tracks
from railkernel.steering.compile.trains import formations
from railkernel.steering.compile.unread import in_doubt


def of_network(network: Network, rules: Catalogue) -> list[dict[str, Any]]:
    """Count the routes that lack each attribute. A route does if any stretch of it does."""
    catalogue = compiled_catalogue(rules)
    tracks = Tracks(network.tracks, catalogue, Facts([], catalogue.vocabulary, {}))
    counts = Counter[str]()
    for route in network.routes:
        if route.equipped is None or any(it.attributes for it in route.unread_fields):
            counts[EQUIPPED.name] += 1
        spans = (tracks.stretches(it.track, it.from_mm, it.to_mm) for it in route.path)
        counts.update({name for part in spans for it in part for name in tracks.unknown(it.row)})
    return ranked(counts, len(network.routes), "routes")


def of_timetable(
    timetable: Timetable, rules: Catalogue, left_out: list[str]
) -> list[dict[str, Any]]:
    """Count the runs that lack each attribute. One with faulty attributes goes to `left_out`."""
    stocks, counts = {it.id: it for it in timetable.rolling_stock}, Counter[str]()
    for run in timetable.runs:
        named = (run.rolling_stock, *(it.change and it.change.rolling_stock for it in run.calls))
        stocks |= {it: RollingStock(id=it) for it in named if it and it not in stocks}
        try:
            phases = list(formations(run, stocks, {}, compiled_catalogue(rules).vocabulary))
        except InputError as error:
            left_out.append(f"train {run.train}: {error}")
        else:
            rows = (
                it.values | dict.fromkeys(it.doubted | it.makeup.obscure_in_units) for it in phases
            )
            counts.update({name for row in rows for name in _unknown(row, rules)})
    return ranked(counts, len(timetable.runs), "runs")


def of_rolling_stock(stock: Sequence[RollingStock], rules: Catalogue) -> list[dict[str, Any]]:
    """Count the formations that lack each attribute."""
    vocabulary = compiled_catalogue(rules).vocabulary
    rows = (
        vocabulary.read_row("train", formation.attributes)
        | dict.fromkeys(in_doubt(formation.unread_fields, "train", vocabulary))
        for formation in stock
    )
    return ranked(Counter(it for row in rows for it in _unknown(row, rules)), len(stock), "trains")


def _unknown(row: dict[str, Any], rules: Catalogue) -> list[str]:
    return [
        name
        for name in compiled_catalogue(rules).names["train"]
        if row.get(name) is None and name not in FROM_TIMETABLE
    ]


def ranked(counts: Counter[str], total: int, things: str) -> list[dict[str, Any]]:
    """The entries of `missing_facts`, with the most frequent first."""
    order = sorted((-count, name) for name, count in counts.items() if count)
    return [
        {"attribute": name, "unknown": -count, "of": total, "in": things} for count, name in order
    ]
