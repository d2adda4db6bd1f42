"""What one track, platform or tunnel states, from all of its topics."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from railkernel.formats.railway.era.statements import Statements
from railkernel.formats.railway.rinf import topics
from railkernel.formats.railway.rinf.energy import ENERGY
from railkernel.formats.railway.rinf.given import Given, Parameter
from railkernel.formats.railway.rinf.signalling import SIGNALLING
from railkernel.formats.railway.rinf.topics import TrackStatements
from railkernel.formats.railway.rinf.tree import Doubt, Leaf, Node
from railkernel.model.record import NOT_APPLICABLE

_Topic = Callable[[Given, TrackStatements], None]
_TOPICS = {
    "SOLTrack": {**topics.PERMANENT_WAY, **ENERGY, **SIGNALLING},
    "OPTrack": topics.POINT_TRACK,
    "OPTrackPlatform": topics.PLATFORM,
    "SOLTunnel": topics.TUNNEL,
    "OPTrackTunnel": topics.TUNNEL,
}
_WITHOUT_TUNNELS = Statements({"tunnel_category": NOT_APPLICABLE, "thermal_traction_allowed": True})
TOPIC_OF = {
    kind: {key: topic for topic, ids in listed.items() for key in ids.lower().split()}
    for kind, listed in _TOPICS.items()
}
"""By the name of an object, the topic of each of its parameters."""


class Objects:
    """Reads objects. Many are alike and most have topics in common, so each is read only once."""

    def __init__(self) -> None:
        self._read, self._stated = cache(_read), cache(self._combined)

    def statements(self, node: Node, doubts: Iterable[Doubt] = ()) -> TrackStatements:
        """What an object and its tunnels state, with further doubts. Do not change the result."""
        tunnels = [self.statements(it) for it in node.parts if it.own.name.endswith("Tunnel")]
        said = self._stated(node.own.name, node.stated, (*node.own.doubts, *doubts))
        if tunnels:
            said = replace(said, attributes=dict(said.attributes), doubts=list(said.doubts))
            for name in _WITHOUT_TUNNELS.attributes:
                del said.attributes[name]
            said.add(_worst(tunnels))
        return said

    def _combined(
        self, kind: str, leaves: tuple[Leaf, ...], doubts: tuple[Doubt, ...]
    ) -> TrackStatements:
        topic_of = TOPIC_OF[kind]
        said = TrackStatements(doubts=[*doubts, *(it for leaf in leaves for it in leaf.doubts)])
        by_topic: dict[_Topic, list[Parameter]] = {it: [] for it in _TOPICS[kind]}
        for leaf in leaves:
            if parameter := leaf.parameter:
                by_topic[topic_of[parameter.key]].append(parameter)
        for topic, parameters in by_topic.items():
            said.add(self._read(topic, frozenset(parameters)))
        if kind.endswith("Track"):
            said.add(_WITHOUT_TUNNELS)
        return said


def _read(topic: _Topic, parameters: frozenset[Parameter]) -> TrackStatements:
    topic(Given(sorted(parameters)), said := TrackStatements())
    return said


def _worst(tunnels: list[TrackStatements]) -> Statements:
    """The demands of all tunnels together. One that is silent keeps `*` from hiding the others."""
    said = Statements(doubts=[it for tunnel in tunnels for it in tunnel.doubts])
    for name, order in (
        ("tunnel_category", ("B", "A", NOT_APPLICABLE)),
        ("thermal_traction_allowed", (False, True)),
    ):
        stated = {tunnel.attributes.get(name) for tunnel in tunnels}
        worst = next((it for it in order if it in stated), order[-1])
        if None not in stated or worst == order[0]:
            said.state(**{name: worst})
        elif worst != order[-1]:
            said.doubt("ITU_FireCatReq", "it is given for only some tunnels of a track", name)
    return said
