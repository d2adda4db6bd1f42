"""Feeds as a large city has them: one stop for two stations, and rows with mistakes."""

import pytest

import railkernel as rk
from railkernel.formats.railway.gtfs import files
from tests.formats.test_gtfs import places, reasons, run_of
from tests.support.open_data import SAMPLE, Drawing, Feed, degrees
from tests.support.railways import refused

STOPS = {"Aue": 1000, "Berg": 3000, "Celle": 5000, "Dorf": 7000}


@pytest.fixture
def city(tmp_path):
    """A suburban line with four stations, and beside it a main line that serves two of them."""
    drawing = Drawing()
    drawing.way((0, 0), (8000, 0), railway="light_rail")
    drawing.way((0, 40), (8000, 40))
    for name, x in STOPS.items():
        drawing.stop(x, 0, name, local_ref="1")
    drawing.stop(3000, 40, "Ulm Berg")
    drawing.stop(7000, 40, "Ulm Dorf")
    drawing.way((4000, -40), (6000, -40))
    drawing.stop(5000, -40, "Celle", local_ref="9")
    return drawing.network(tmp_path)


def read(city, tmp_path, *trips, name="S {} Bhf (Ulm)", platform=""):
    feed = Feed()
    feed.tables |= {"trips": [], "stop_times": [], "stops": []}
    for stop, x in STOPS.items():
        lon, lat = degrees(x, 20)
        row = {"stop_name": name.format(stop), "stop_lon": lon, "stop_lat": lat}
        feed.tables["stops"].append(row | {"stop_id": str(x), "platform_code": platform})
    for number, stops in enumerate(trips):
        calls = ((str(STOPS[it]), f"0{number}:{10 + 5 * at}:00") for at, it in enumerate(stops))
        feed.trip(f"T{number}", *calls)
    return rk.read_timetable(feed.write(tmp_path / "feed"), network=city)


def test_the_track_settles_which_namesake_a_trip_calls_at(city, tmp_path):
    timetable = read(city, tmp_path, list(STOPS), ["Berg", "Dorf"])
    assert places(timetable, "T0") == list(STOPS)
    assert places(timetable, "T1") == ["Ulm Berg", "Ulm Dorf"]
    assert "the track that leads there (2)" in timetable.notes[1]
    assert rk.plan(rk.Railway(city, timetable))


def test_namesakes_that_the_track_does_not_tell_apart_stay_in_doubt(city, tmp_path):
    timetable = read(city, tmp_path, ["Celle", "Dorf"], ["Berg", "Dorf"], name="Ulm {} Mitte")
    assert places(timetable, "T0") == ["Celle", "Dorf"]
    assert "may be Berg or Ulm Berg" in reasons(timetable)["T1"]


@pytest.mark.parametrize(("platform", "tracks"), [("1", ["1", "1"]), ("9", [None, None])])
def test_a_platform_is_kept_if_track_leads_to_it(city, tmp_path, platform, tracks):
    timetable = read(city, tmp_path, ["Aue", "Celle"], platform=platform)
    assert [it.track for it in run_of(timetable, "T0").calls] == tracks
    assert any("no way by track 9 of Celle" in it for it in timetable.notes) == (platform == "9")


@pytest.fixture(scope="module")
def lindenau():
    return rk.read_network(SAMPLE / "lindenau.osm")


def with_surplus(tmp_path, table, word):
    """The shipped feed, with one cell too many in the first row that has the word."""
    file = Feed().write(tmp_path / "feed") / f"{table}.txt"
    lines = file.read_text("utf-8").splitlines()
    number = next(number for number, line in enumerate(lines) if word in line)
    lines[number] += ",more"
    file.write_text("\n".join(lines), "utf-8")
    return file.parent, f"{table}.txt, line {number + 1}: {files.SURPLUS}"


@pytest.mark.parametrize(
    ("table", "word"),
    [("stops", "Moorhof"), ("trips", "rb-out"), ("stop_times", "rb-out"), ("calendar", "weekdays")],
)
def test_a_comma_without_quotes_costs_only_the_trips_that_need_its_row(
    lindenau, tmp_path, table, word
):
    folder, reason = with_surplus(tmp_path, table, word)
    found = reasons(rk.read_timetable(folder, network=lindenau))
    assert list(found) == ["RB 7101"]
    assert reason in found["RB 7101"]


def test_a_shifted_stop_time_of_no_known_trip_is_refused(lindenau, tmp_path):
    folder = Feed().write(tmp_path / "feed")
    with (folder / "stop_times.txt").open("a") as file:
        file.write("x," * 20)
    with refused("syntax", files.SURPLUS):
        rk.read_timetable(folder, network=lindenau)


def test_the_rows_of_buses_are_passed_over_and_lines_keep_their_numbers(lindenau, tmp_path):
    feed = Feed()
    feed.tables["routes"].append({"route_id": "coach", "route_type": "3"})
    feed.trip("coach 1", ("li", "soon"), ("kr", "later"), route="coach")
    feed.trip("X 1", ("li", "12:00:00"), ("kr", "never"))
    found = reasons(rk.read_timetable(feed.write(tmp_path / "feed"), network=lindenau))
    assert list(found) == ["X 1"]
    assert f"line {len(feed.tables['stop_times']) + 1}:" in found["X 1"]


def test_agencies_may_name_different_zones_that_keep_one_time(lindenau, tmp_path):
    feed = Feed()
    feed.tables["agency"].append(other := {"agency_timezone": "Europe/Zurich"})
    assert (
        rk.read_timetable(feed.write(tmp_path / "feed"), network=lindenau).zone == "Europe/Berlin"
    )
    other["agency_timezone"] = "Europe/London"
    with refused("contradiction", "one time zone"):
        rk.read_timetable(feed.write(tmp_path / "feed"), network=lindenau)
