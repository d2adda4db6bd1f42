"""RailJSON infrastructure."""

import re
from typing import Any

from railkernel.errors import Problems, input_error, quote_value
from railkernel.formats.parsing.documents import checked
from railkernel.formats.railway.railjson.attributes import DIRECTIONS, tracks
from railkernel.formats.railway.railjson.fields import Infra, OperationalPoint
from railkernel.formats.railway.railjson.layout import SIGN, Layout
from railkernel.model.network import Network
from railkernel.model.record import require_unique


def read_infrastructure(document: dict[str, Any]) -> Network:
    """Read RailJSON 3.4.x infrastructure as a network."""
    if not re.fullmatch(r"3\.4(\.[0-9]+)?", str(version := document.get("version"))):
        raise input_error(
            "version", f"RailJSON {quote_value(version)} cannot be read; this release reads 3.4.x"
        )
    infra = checked(Infra, document)
    waypoints = (*infra.detectors, *infra.buffer_stops)
    require_unique("track", (track.id for track in infra.track_sections))
    require_unique("detector or buffer stop", (waypoint.id for waypoint in waypoints))
    require_unique("switch type", (kind.id for kind in infra.extended_switch_types))
    layout = Layout(infra)
    network = {
        "tracks": tracks(infra, layout),
        "switches": layout.switches,
        "signals": [
            {
                # RailJSON lets a signal share its id with a detector; the model does not.
                "id": f"signal {signal.id}" if signal.id in layout.waypoints else signal.id,
                "name": signal.extension("sncf", "label"),
                "track": signal.track,
                "offset_mm": signal.position,
                "direction": DIRECTIONS[SIGN[signal.direction]],
            }
            for signal in infra.signals
        ],
        "detectors": [
            {"id": it.id, "track": it.track, "offset_mm": it.position} for it in waypoints
        ],
        "track_circuits": list(layout.track_circuits(infra)),
        "routes": _routes(infra, layout),
        "operating_points": [_operating_point(point) for point in infra.operational_points],
    }
    return checked(Network, network)


def alias(kind: str, code: object, secondary_code: str | None) -> str:
    """How a train schedule's reference to an operating point is spelt in the model."""
    return f"{kind} {code}/{secondary_code}" if secondary_code else f"{kind} {code}"


def _routes(infra: Infra, layout: Layout) -> list[dict[str, Any]]:
    """The model's routes.

    OSRD's interlocking sets every route that RailJSON lists, so all count as equipped.
    """
    routes, problems = [], Problems()
    for route in infra.routes:
        with problems.at(f"route {route.id}"):
            ends = {"entry": route.entry_point.id, "exit": route.exit_point.id}
            routes.append({"id": route.id, "path": layout.path(route), "equipped": True, **ends})
    problems.raise_any()
    return routes


def _operating_point(point: OperationalPoint) -> dict[str, Any]:
    codes = {
        "uic": point.extension("identifier", "uic"),
        "trigram": point.extension("sncf", "trigram"),
    }
    secondary_codes = dict.fromkeys((None, point.extension("sncf", "ch")))
    return {
        "id": point.id,
        "name": point.extension("identifier", "name"),
        "aliases": [
            alias(kind, code, it) for kind, code in codes.items() if code for it in secondary_codes
        ],
        "locations": [{"track": part.track, "offset_mm": part.position} for part in point.parts],
    }
