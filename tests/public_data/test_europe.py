"""The registers of the Netherlands, Denmark and Estonia, and two real vehicle types."""

from collections import Counter

import pytest

import railkernel as rk
from tests.support.europe import found


def verdicts(result, criterion):
    return Counter(found(it).get(criterion, "true") for it in result.tracks)


@pytest.fixture(scope="module")
def netherlands(public_data):
    return rk.read_network(public_data / "rinf/NL-2024-01.zip")


def test_the_locomotive_lacks_power_exactly_where_there_is_none(netherlands, public_data):
    assert len(netherlands.operating_points) == 431
    assert sum(len(it.section.supplies) == 2 for it in netherlands.tracks) == 23
    result = rk.compatibility(netherlands, public_data / "eratv/vectron.xml")
    assert verdicts(result, "power-supply") == {"true": 777, "false": 140, "unknown": 4}
    unwired = {it.id for it in netherlands.tracks if it.attributes.get("power_systems") == ()}
    assert {it.id for it in result.tracks if found(it).get("power-supply") == "false"} == unwired
    assert verdicts(result, "loading-gauge") == {"unknown": 921}


@pytest.mark.parametrize(
    ("name", "power"),
    [("DK", {"false": 503, "unknown": 38}), ("EE", {"false": 81, "unknown": 34})],
)
def test_the_multiple_unit_finds_no_power_in_other_countries(public_data, name, power):
    result = rk.compatibility(public_data / f"rinf/{name}.zip", public_data / "eratv/mireo.xml")
    assert verdicts(result, "power-supply") == power
    assert not any("every attribute" in it for it in result.warnings)


def test_the_multiple_unit_is_read_in_full(public_data):
    summary = rk.inspect(public_data / "eratv/mireo.xml").to_dict()
    assert summary["unread_fields"] == []
    (unit,) = summary["types"]
    assert unit["length"] == "89660 mm"
    assert unit["line_category"] == "C2"
    assert unit["min_platform_height"] == "460 mm"
    assert unit["max_platform_height"] == "960 mm"


def around_utrecht(network):
    return rk.model.Network(tracks=[it for it in network.tracks if "NLU" in it.id])


def test_the_dutch_versions_differ_in_the_register(netherlands, public_data, tmp_path):
    instants = "2023-06-01T00:00Z", "2024-02-01T00:00Z"
    with rk.Register(tmp_path / "nl.db") as register:
        earlier = around_utrecht(rk.read_network(public_data / "rinf/NL-2023-05.zip"))
        later = around_utrecht(netherlands)
        for network, instant in zip((earlier, later), instants, strict=True):
            register.add(network, owner="ProRail", status="released", valid_from=instant)
        rules = rk.Catalogue.compatibility().subset(["power-supply", "track-gauge"])
        stock = public_data / "eratv/vectron.xml"
        result = rk.compatibility(register, stock, rules=rules, since=instants[0], at=instants[1])

    def wired(network):
        return {it.id for it in network.tracks if it.attributes.get("power_systems")}

    gained = {it.id for it in result.changes if it.kind == "gained"}
    assert gained == wired(later) - wired(earlier) != set()
