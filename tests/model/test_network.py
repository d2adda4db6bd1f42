import pytest

from railkernel.formats.parsing.documents import checked
from railkernel.model import Network
from tests.support.railways import refused


@pytest.mark.parametrize(
    ("kind", "name", "change", "code", "phrase"),
    [
        ("tracks", "WA2", {"id": "WA1"}, "duplicate", "track WA1"),
        ("tracks", "WA1", {"length_mm": 700_000}, "off-track", "signal WA.N1"),
        ("tracks", "WA1", {"length_mm": 800.5}, "bad-value", "tracks[0] (WA1).length_mm"),
        ("tracks", "WA1", {"lenght_mm": 1}, "unknown-name", "did you mean length_mm?"),
        ("tracks", "WA1", {"attributes": {"closed": {}}}, "bad-value", "attributes.closed"),
        ("tracks", "WA1", {"id": "a\x1b[2J"}, "bad-value", "id"),
        ("signals", "MS.A", {"direction": "down"}, "broken-path", "MS.A faces the other way"),
        ("signals", "MS.A", {"offset_mm": 5}, "broken-path", "does not stand at that end"),
        ("signals", "MS.A", {"track": "WA-M"}, "unknown-name", "did you mean WA-MS?"),
        ("routes", "Bk7-OH.A", {"control_area": "Easst"}, "unknown-name", "East?"),
        ("routes", "Bk7-OH.A", {"control_area": None}, "missing-field", "control_area"),
        (
            "routes",
            "Bk7-OH.A",
            {"overlap": [{"track": "OH1", "from_mm": 0, "to_mm": 5}]},
            "broken-path",
            "OH1",
        ),
        (
            "station_paths",
            "1 to MS",
            {"stop": {"track": "WA2", "offset_mm": 5}},
            "broken-path",
            "stop",
        ),
    ],
)
def test_an_inconsistent_network_is_refused(example, kind, name, change, code, phrase):
    example.item(kind, name).update(change)
    with refused(code, phrase):
        checked(Network, example.network)


def test_a_path_cannot_turn_between_the_legs_of_a_switch(example):
    spans = [
        {"track": "WA1", "from_mm": 0, "to_mm": 800_000},
        {"track": "WA2", "from_mm": 800_000, "to_mm": 0},
    ]
    example.network["routes"].append({"id": "turn", "path": spans, "control_area": "West"})
    with refused("broken-path", "route turn"):
        checked(Network, example.network)


def test_a_later_version_is_refused_by_name(example):
    with refused("version", "version 2"):
        checked(Network, example.network | {"version": 2})


def test_json_round_trip(example):
    network = Network(**example.network)
    assert Network.model_validate_json(network.model_dump_json()) == network
