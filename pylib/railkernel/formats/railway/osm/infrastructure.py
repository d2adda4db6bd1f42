"""A network from OpenStreetMap."""

from collections.abc import Iterator

from railkernel.errors import input_error
from railkernel.formats.parsing.accounting import Account, unread
from railkernel.formats.railway.osm.extract import TRACK_KINDS, Extract, read_extract
from railkernel.formats.railway.osm.layout import Arc, Layout
from railkernel.formats.railway.osm.nearby import TrackGrid
from railkernel.formats.railway.osm.platforms import platform_edges
from railkernel.formats.railway.osm.routes import RouteBuilder
from railkernel.formats.railway.osm.signals import signals
from railkernel.formats.railway.osm.stations import operating_points
from railkernel.formats.railway.osm.stopping import StoppingPlaces
from railkernel.formats.railway.osm.tracks import SOURCE, TrackBuilder
from railkernel.model.credits import NOTICES
from railkernel.model.delivery import Delivery
from railkernel.model.geometry import TrackEnd
from railkernel.model.track import Connection, Switch
from railkernel.model.unread import UnreadField

_BY_HAND = unread(
    "points that are thrown by hand may not be set automatically", "equipped", times=False
)


def read_osm(data: bytes, account: Account) -> Delivery:
    """Read an .osm or .osm.pbf file. No route counts as equipped for automatic setting."""
    extract = read_extract(data)
    layout = Layout(extract)
    if not layout.chains:
        message = f"it has no way with railway={' or '.join(TRACK_KINDS)} whose nodes are in it"
        help = "export the ways together with their nodes"
        raise input_error("missing-field", message, help=help)
    others = sorted(extract.other_ways.items())
    delivery = Delivery(not_read={f"railway={kind[:60]}": count for kind, count in others})
    grid = TrackGrid(layout.chains)
    edges = platform_edges(extract, layout, grid)
    tracks = TrackBuilder(extract, layout, account)
    tracks.add_platforms(edges)
    directed = list(signals(extract, layout, delivery.left_out))
    stopping = StoppingPlaces(layout, edges, directed)
    points = list(operating_points(extract, layout, grid, edges, stopping))
    stops = [it for point in points for it in point.locations]
    routes = RouteBuilder(layout, directed, stops, _thrown_by_hand(extract, layout, account))
    delivery.add(*tracks.tracks(), *_switches(layout), *directed, *points)
    delivery.add(*routes.detectors, *routes.routes)
    if routes.stand_ins:
        layout.remarks["places without a signal end routes, which would else multiply"] = (
            routes.stand_ins
        )
    if extract.signals_aside:
        layout.remarks["signals are no node of a track that is read"] = extract.signals_aside
    delivery.notes.append(NOTICES[SOURCE])
    delivery.notes.extend(f"{count} {text}" for text, count in sorted(layout.remarks.items()))
    return delivery


def _thrown_by_hand(
    extract: Extract, layout: Layout, account: Account
) -> dict[Arc, list[UnreadField]]:
    """The arcs that end at such points."""
    arcs: dict[Arc, list[UnreadField]] = {}
    for node, _, pairs in layout.junctions:
        if (value := extract.node_tags.get(node, {}).get("railway:local_operated", "no")) != "no":
            doubts = account.enter(f"railway:local_operated={value}", _BY_HAND)
            arcs |= {leg.reversed(): doubts for pair in pairs for leg in pair}
    return arcs


def _switches(layout: Layout) -> Iterator[Switch]:
    def end(leg: Arc) -> TrackEnd:
        return TrackEnd(track=layout.chains[leg.track].id, end="begin" if leg.sign > 0 else "end")

    for node, kind, pairs in layout.junctions:
        connections = tuple(Connection(a=end(one), b=end(other)) for one, other in pairs)
        yield Switch(id=f"n{node}", kind=kind, connections=connections)
