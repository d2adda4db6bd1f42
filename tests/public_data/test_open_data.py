"""OpenStreetMap's Erfurt - Halle and Aachen, with DB's long-distance trains of 2019."""

from collections import Counter

import pytest

import railkernel as rk
from tests.support.open_data import SAMPLE


@pytest.fixture(scope="module")
def erfurt(public_data):
    network = rk.read_network(public_data / "osm/erfurt-halle.osm.pbf")
    feed, fleet = public_data / "gtfs/db-long-distance-2019", SAMPLE / "fleet.csv"
    return rk.load(network, feed, day="2019-06-12", rolling_stock=fleet, facts=SAMPLE / "facts.csv")


def test_all_trains_get_plans_of_plausible_length(erfurt):
    result = rk.plan(erfurt)
    assert result
    lengths_km = [sum(it.length_mm for it in own.sections) / 1e6 for own in result.proposals]
    ranges = [(13.5, 16), (21, 23), (91.5, 94), (108, 111)]
    counts = Counter((low, high) for it in lengths_km for low, high in ranges if low < it < high)
    assert [counts[it] for it in ranges] == [3, 6, 29, 1]
    steering = Counter(it["steering"] for it in result.to_records())
    assert steering["automatic"] > 0.95 * steering.total()


def test_only_the_two_coupled_trains_conflict(erfurt):
    pairs = {frozenset(it.trains) for it in rk.dispatch.find_conflicts(erfurt).conflicts}
    assert pairs == {frozenset({"ICE 1001", "ICE 1638"})}


def test_aachen_has_its_stations_and_platforms(public_data):
    network = rk.read_network(public_data / "osm/aachen.osm.pbf")
    points = {it.id: it for it in network.operating_points}
    assert points.keys() == {
        "Aachen Hauptbahnhof",
        "Aachen Schanz",
        "Aachen West",
        "Aachen-Rothe Erde",
    }
    assert {it.name for it in points["Aachen Hauptbahnhof"].locations} >= set("1236789")
    tracks = {track.id: track for track in network.tracks}
    longest_mm = {}
    for location in points["Aachen Hauptbahnhof"].locations:
        ranges = tracks[location.track].ranges
        beside = (it for it in ranges if it.from_mm < location.offset_mm < it.to_mm)
        length_mm = max(it.attributes.get("platform_length_mm", 0) for it in beside)
        # A short stub lies along the end of platform 1, and shares its number.
        longest_mm[location.name] = max(length_mm, longest_mm.get(location.name, 0))
    assert all(150_000 < it < 500_000 for it in longest_mm.values())
