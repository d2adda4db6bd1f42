"""What every report must say about the sources of a network."""

from railkernel.model.network import Network
from railkernel.model.sketch import Sketch

NOTICES = {
    "OpenStreetMap": "Track data © OpenStreetMap contributors, under the Open Database License. "
    "It is volunteers' data, fit for studies and not for operation.",
    "RINF": "Track data from RINF, the register of infrastructure of the European Union Agency for "
    "Railways.",
}


def notices(network: Network | Sketch) -> list[str]:
    """One notice for each source that the tracks name."""
    sources = sorted({track.source for track in network.tracks if track.source})
    return [NOTICES.get(it, f"Track data from {it}.") for it in sources]
