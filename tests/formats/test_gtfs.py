import shutil
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest

import railkernel as rk
from railkernel.formats.railway.gtfs import files
from railkernel.model.timetable import leaves
from tests.support.open_data import SAMPLE, Drawing, Feed, degrees
from tests.support.railways import refused

MONDAY = date(2026, 12, 14)
LINDENAU = "Lindenau Hauptbahnhof"


@pytest.fixture(scope="module")
def network():
    return rk.read_network(SAMPLE / "lindenau.osm")


@pytest.fixture
def feed():
    return Feed()


@pytest.fixture
def read(feed, network, tmp_path):
    def read_it(**options):
        return rk.read_timetable(feed.write(tmp_path / "feed"), **{"network": network} | options)

    return read_it


def run_of(timetable, train):
    return next(it for it in timetable.runs if it.train == train)


def places(timetable, train):
    return [call.operating_point for call in run_of(timetable, train).calls]


def reasons(timetable):
    return {it.train: it.reason for it in timetable.unread}


def test_rail_trips_are_named_cut_and_repeated(read):
    timetable = read()
    assert {it.train for it in timetable.runs} == {
        *("ICE 501", "ICE 502", "RB 7101", "RB 7199", "S 1 07:30", "S 1 08:00", "S 1 08:30")
    }
    express = run_of(timetable, "ICE 501")
    assert places(timetable, "ICE 501") == [LINDENAU, "Kranichsee"]
    assert express.calls[0].arrival == timedelta(hours=7, minutes=52)
    assert "the whole trip runs from Westheim to Kranichsee Bf" in express.notes[0]
    assert "2 of them are cut" in timetable.notes[0]
    assert run_of(timetable, "S 1 08:30").calls[2].arrival == timedelta(hours=8, minutes=39)


def test_platforms_short_stops_and_reversals(read):
    calls = run_of(read(), "RB 7101").calls
    assert [it.track for it in calls] == ["3", None, None, None]
    assert (calls[1].arrival, calls[1].dwell_s) == (None, 30)
    assert [it.reverses for it in calls] == [False, False, True, False]


def test_calendars_with_their_exceptions(read):
    days = run_of(read(), "RB 7101").days.dates()
    christmas = [it.day for it in days if date(2026, 12, 21) <= it <= date(2026, 12, 28)]
    assert christmas == [21, 22, 23, 24, 27, 28]


def test_a_service_without_end_is_read_around_the_day(feed, read):
    feed.row("calendar", service_id="daily").update(start_date="19700101", end_date="99991231")
    assert MONDAY in run_of(read(day=MONDAY), "ICE 501").days.dates()


@pytest.mark.parametrize("time", ["00:30", "01:30", "02:30", "03:30", "26:30", "27:30"])
def test_times_count_from_twelve_hours_before_noon(feed, read, time):
    feed.trip("N 1", ("li", f"{time}:00"), ("kr", f"{time[:3]}45:00"))
    timetable = read()
    noons_utc = {
        date(2027, 3, 27): 11,
        date(2027, 3, 28): 10,
        date(2027, 10, 30): 10,
        date(2027, 10, 31): 11,
    }
    for day, hour in noons_utc.items():
        (run,) = [it for it in timetable.runs if it.train == "N 1" and day in it.days.dates()]
        noon = datetime(day.year, day.month, day.day, hour, tzinfo=UTC)
        wanted = noon + timedelta(hours=int(time[:2]) - 12, minutes=30)
        assert timetable.instant(run, day, leaves(run.calls[0])).timestamp() == wanted.timestamp()


def test_a_trip_that_leaves_the_network_and_returns_makes_two_runs(feed, read):
    calls = zip(("kr", "li", "we", "li", "er"), range(12, 17), strict=True)
    feed.trip("X 1", *((stop, f"{hour}:00:00") for stop, hour in calls))
    timetable = read()
    assert places(timetable, "X 1 12:00") == ["Kranichsee", LINDENAU]
    assert places(timetable, "X 1 15:00") == [LINDENAU, "Erlenbach (b Lindenau)"]


def test_untimed_and_closed_stops(feed, read):
    feed.row("stop_times", trip_id="rb-night", stop_id="er").update(
        arrival_time="", departure_time="", pickup_type="1", drop_off_type="1"
    )
    call = run_of(read(), "RB 7199").calls[1]
    assert (call.departure, call.stop) == (timedelta(hours=24, minutes=2.5), "operational")


@pytest.mark.parametrize(
    ("table", "where", "change", "reason"),
    [
        ("stop_times", {"trip_id": "rb-out"}, {"departure_time": "soon"}, "stop_times.txt, line"),
        ("stop_times", {"trip_id": "rb-out"}, {"departure_time": "11:00:00"}, "times go back"),
        ("stop_times", {"trip_id": "rb-out"}, {"stop_sequence": "2"}, "same stop_sequence"),
        ("stop_times", {"trip_id": "rb-out"}, {"stop_id": "gone"}, "has no stop 'gone'"),
        ("trips", {"trip_id": "rb-out"}, {"route_id": "gone"}, "no route 'gone'"),
        ("trips", {"trip_id": "rb-out"}, {"service_id": "gone"}, "no calendar has"),
        ("calendar", {"service_id": "weekdays"}, {"monday": "yes"}, "monday is 'yes'"),
        ("stops", {"stop_id": "mo"}, {"stop_lat": "north"}, "not degrees"),
    ],
)
def test_a_mistake_costs_only_its_own_trip(feed, read, table, where, change, reason):
    feed.row(table, **where).update(change)
    timetable = read()
    assert list(reasons(timetable)) == ["RB 7101"]
    assert reason in reasons(timetable)["RB 7101"]
    assert len({it.train for it in timetable.runs}) == 6


def test_a_mistake_outside_the_network_costs_nothing(feed, read):
    feed.row("stop_times", trip_id="ice-west", stop_id="we").update(arrival_time="01:00:00")
    assert reasons(read()) == {}


def test_an_unknown_column_touches_the_trips_that_fill_it(feed, read, tmp_path):
    feed.row("stop_times", trip_id="ice-east")["tilt"] = "1"
    feed.row("trips", trip_id="ice-west")["trip_headsign"] = "Westheim"
    touched = {it.train: it.unread_fields[0].field for it in read().runs if it.unread_fields}
    assert touched == {"ICE 501": "stop_times.tilt"}
    summary = rk.inspect(tmp_path / "feed").to_dict()
    assert (summary["format"], summary["trips"]) == ("GTFS", 5)
    assert [it["field"] for it in summary["unread_fields"]] == ["stop_times.tilt"]


@pytest.fixture
def twins(feed, tmp_path):
    """Two stations 300 m apart, and a trip from a stop between them."""
    drawing = Drawing()
    drawing.way((0, 0), (12_000, 0))
    drawing.stop(4850, 0, "Nordtor", uic_ref="77")
    drawing.stop(5150, 0, "Südtor")
    drawing.stop(10_050, 0, "Kranichsee")
    return drawing.network(tmp_path)


def test_a_stop_between_two_stations_is_settled_by_code_name_or_table(feed, read, twins, tmp_path):
    assert "may be Nordtor or Südtor" in reasons(read(network=twins))["RB 7199"]
    (table := tmp_path / "stops.csv").write_text(
        "stop;operating point\nErlenbach;südtor\n", "utf-8"
    )
    assert places(read(network=twins, stops=table), "RB 7199") == ["Kranichsee", "Südtor"]
    assert rk.inspect(table).format == "stop table"
    frame = pd.DataFrame({"stop": ["er"], "operating_point": ["Nordtor"]})
    assert places(read(network=twins, stops=frame), "RB 7199")[1] == "Nordtor"
    feed.row("stops", stop_id="er")["stop_name"] = "Lindenau Suedtor"
    assert places(read(network=twins), "RB 7199")[1] == "Südtor"
    feed.row("stops", stop_id="er")["stop_code"] = "77"
    assert places(read(network=twins), "RB 7199")[1] == "Nordtor"


def test_position_alone_counts_unless_another_stop_has_the_name(feed, read):
    feed.row("stops", stop_id="mo")["stop_name"] = "Seeblick"
    assert "Seeblick is taken for Moorhof, by position alone" in read().notes
    lon, lat = degrees(6900, 2500)
    feed.tables["stops"].append(
        {"stop_id": "x", "stop_name": "Moorhof", "stop_lat": lat, "stop_lon": lon}
    )
    feed.trip("X 1", ("x", "12:00:00"), ("kr", "12:10:00"))
    assert list(reasons(read())) == ["RB 7101"]


def test_a_namesake_far_away_lies_outside(feed, read):
    feed.row("stops", stop_id="we")["stop_name"] = "Moorhof"
    assert places(read(), "ICE 501") == [LINDENAU, "Kranichsee"]


def test_a_stop_table_can_exclude_a_stop_and_is_checked(read, tmp_path):
    (table := tmp_path / "stops.csv").write_text(
        "stop,operating_point,track\nmo,outside\nkr,Kranichsee,1\n"
    )
    assert [it.track for it in run_of(read(stops=table), "RB 7101").calls] == ["3", None, "1"]
    table.write_text("stop,operating_point\nmo,Moorhoff\nnowhere,Moorhof\n")
    with refused("unknown-name", "line 2", "did you mean Moorhof", "no rail stop nowhere"):
        read(stops=table)


def test_rolling_stock_goes_by_train_route_category_or_star(read, tmp_path):
    (fleet := tmp_path / "fleet.csv").write_text(
        "name,used for,length (m)\nICE,,400\nshort,ICE 502; RB7,60\nany,*,100\n"
    )
    stock = {it.train: it.rolling_stock for it in read(rolling_stock=fleet).runs}
    assert [stock[it] for it in ("ICE 501", "ICE 502", "RB 7101", "S 1 07:30")] == [
        *("ICE", "short", "short", "any")
    ]
    fleet.write_text("name,used for,length (m)\none,S,60\nother,S,70\n")
    assert "both one and other" in reasons(read(rolling_stock=fleet))["S 1 07:30"]


def test_a_zip_file_reads_like_a_folder_also_when_it_is_streamed(network, tmp_path, monkeypatch):
    wanted = rk.read_timetable(SAMPLE / "gtfs", network=network)
    zipped = shutil.make_archive(tmp_path / "feed", "zip", SAMPLE, "gtfs")
    monkeypatch.setattr(files, "_WHOLE_UP_TO_BYTES", 0)
    assert rk.read_timetable(zipped, network=network) == wanted
    monkeypatch.setattr(files, "MAX_TABLE_BYTES", 100)
    with refused("limit"):
        rk.read_timetable(zipped, network=network)


def test_feeds_that_cannot_be_used_get_a_message(feed, read, example):
    with refused("missing-field", "together with a network"):
        read(network=None)
    with refused("contradiction", "no train starts on 2030-01-01", "2027-12-11"):
        read(day="2030-01-01")
    with refused("contradiction", "calls twice in the network"):
        read(network=example.railway().network)
    feed.row("agency")["agency_timezone"] = "Mars"
    with refused("bad-value", "agency.txt"):
        read()


def test_a_feed_that_went_through_a_data_frame_reads_the_same(feed, read):
    wanted = read()
    feed.row("stops", stop_id="li3").update(parent_station="9900001.0", platform_code="3.0")
    feed.row("calendar").update(monday="1.0", start_date="20261213.0")
    assert read() == wanted


def test_an_entry_of_the_fleet_table_does_not_fall_to_the_star_unnoticed(
    feed, read, tmp_path, caplog
):
    feed.trip("Süd 1", ("li", "12:00:00"), ("kr", "12:10:00"))
    (fleet := tmp_path / "fleet.csv").write_text(
        "name,used for\nsouth,Su\u0308d\u00a01\nlong,IEC\nany,*\n", "utf-8"
    )
    assert run_of(read(rolling_stock=fleet), "Süd 1").rolling_stock == "south"
    assert "given for IEC, which no trip is called; that for * goes to ICE, RB, S" in caplog.text


def test_a_stop_table_may_write_accents_apart(read, twins, tmp_path):
    (table := tmp_path / "stops.csv").write_text("stop,station\ner,Su\u0308dtor\n", "utf-8")
    assert places(read(network=twins, stops=table), "RB 7199")[1] == "Südtor"
