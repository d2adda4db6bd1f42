"""A call's station path is one path, whatever the order of the network's objects."""

import railkernel as rk
from tests.support.line import Line, route


def test_a_path_that_two_stations_of_one_name_have_is_not_guessed():
    line = Line()
    station = line.item("operating_points", "B")
    line.network["operating_points"].remove(station)
    line.network["station_paths"] = []
    for location in station["locations"]:
        name = location["track"]
        line.network["operating_points"].append({"id": name, "name": "B", "locations": [location]})
        path = route("1", (name, 0, 900))["path"]
        line.network["station_paths"].append({"id": "1", "operating_point": name, "path": path})
    line.run["calls"][1]["station_path"] = "1"
    (unplanned,) = rk.generate(line.railway()).unplanned
    assert "B1 and B2 each have a station path 1" in unplanned.reason
    line.run["calls"][1]["operating_point"] = "B2"
    assert "in-B2" in [it.route for it in line.proposal().sections]
