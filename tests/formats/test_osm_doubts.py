"""What OpenStreetMap states against a train, or draws so that it could be misread."""

import pytest

import railkernel as rk
from tests.formats.test_osm import plain_track
from tests.support.open_data import SAMPLE, Drawing


def doubts(network):
    return {(track.id, *it.attributes) for track in network.tracks for it in track.unread_fields}


@pytest.mark.parametrize(
    ("key", "value", "limits"),
    [
        ("maxspeed__conditional", "40 @ (22:00-06:00; Su); 60 @ wet", {None: 40}),
        ("maxspeed__conditional", "160 @ tilting", {None: 120}),
        ("maxspeed__backward__conditional", "25 mph @ snow", {"up": 120, "down": 40.234}),
    ],
)
def test_a_conditional_speed_can_only_lower_the_limit(tmp_path, key, value, limits):
    track = plain_track(tmp_path, maxspeed="120", **{key: value})
    assert {it.direction: it.speed_kmh for it in track.speed_limits} == limits
    assert [it.times for it in track.unread_fields] == [True]


def test_track_that_is_not_bidirectional_has_routes_one_way(tmp_path):
    drawing = Drawing()
    drawing.way(
        (0, 0), (1000, 0), railway__bidirectional="no", railway__preferred_direction="backward"
    )
    (route,) = drawing.network(tmp_path).routes
    assert route.path[0].to_mm == 0


@pytest.mark.parametrize(
    ("far_end", "tags", "connections"),
    [((500, 50), {}, 1), ((500, 50), {"railway": "switch"}, 2), ((0, 500), {}, 2)],
)
def test_a_line_that_crosses_and_goes_on_as_a_tram_does_not_join(
    tmp_path, far_end, tags, connections
):
    drawing = Drawing()
    drawing.way((-500, 0), (0, 0), (500, 0))
    drawing.way((-500, -50), (0, 0))
    drawing.way((0, 0), far_end, railway="tram")
    drawing.node(0, 0, **tags)
    assert len(drawing.network(tmp_path).switches[0].connections) == connections


@pytest.mark.parametrize(("tags", "unknown"), [({}, set()), ({"disused": "yes"}, {("w1-1", "*")})])
def test_a_way_that_is_drawn_twice_is_one_track(tmp_path, tags, unknown):
    drawing = Drawing()
    drawing.way((0, 0), (500, 0), (1000, 0))
    drawing.way((1000, 0), (0, 0), **tags)
    network = drawing.network(tmp_path)
    assert [it.id for it in network.tracks] == ["w1-1"]
    assert doubts(network) == unknown


def fork(**tags):
    drawing = Drawing()
    drawing.way((0, 0), (2000, 0), (4000, 0))
    drawing.way((2000, 0), (4000, 100))
    drawing.node(2000, 0, railway="switch", **tags)
    drawing.signal(1000, 0, "A")
    return drawing


def test_points_that_are_thrown_by_hand_leave_their_routes_in_doubt(tmp_path):
    routes = fork(railway__local_operated="yes").network(tmp_path).routes
    assert {len(it.path) for it in routes if it.unread_fields} == {2}
    assert {len(it.path) for it in routes if not it.unread_fields} == {1}


def test_no_star_makes_a_route_over_such_points_automatic(tmp_path):
    key = '<tag k="railway" v="switch"/>'
    text = (SAMPLE / "lindenau.osm").read_text("utf-8")
    assert key in text
    by_hand = text.replace(key, key + '<tag k="railway:local_operated" v="yes"/>')
    (file := tmp_path / "by-hand.osm").write_text(by_hand, "utf-8")
    known = {"rolling_stock": SAMPLE / "fleet.csv", "facts": SAMPLE / "facts.csv"}
    railway = rk.load(file, SAMPLE / "gtfs", day="2026-12-14", **known)
    doubtful = {it.id for it in railway.network.routes if it.unread_fields}
    records = [it for it in rk.plan(railway).to_records() if it["route"] in doubtful]
    assert {it["steering"] for it in records} == {"manual"}


@pytest.mark.parametrize(("key", "attribute"), [("disused", "closed"), ("never_heard_of", "*")])
def test_a_tag_of_a_switch_touches_all_its_legs(tmp_path, key, attribute):
    network = fork(**{key: "yes"}).network(tmp_path)
    assert doubts(network) == {(track.id, attribute) for track in network.tracks}


def test_the_tags_of_a_level_crossing_are_for_the_road(tmp_path):
    drawing = fork()
    drawing.node(500, 0, railway="level_crossing", maxheight="4", crossing__barrier="half")
    assert doubts(drawing.network(tmp_path)) == set()


def test_a_neutral_section_may_lie_beyond_the_next_points(tmp_path):
    drawing = fork()
    drawing.node(1900, 0, railway="signal", railway__signal__electricity="DE-ESO:el1")
    network = drawing.network(tmp_path)
    assert doubts(network) == {(track.id, "neutral_section") for track in network.tracks}
    (branch,) = network.tracks[-1].unread_fields
    assert (branch.from_mm, round(branch.to_mm / 1000)) == (0, 400)


def test_a_signal_beside_the_track_is_counted(tmp_path):
    drawing = fork()
    drawing.signal(500, 3, "B")
    notes = rk.inspect(drawing.write(tmp_path / "aside.osm")).to_dict()["notes"]
    assert "1 signals are no node of a track that is read" in notes


def platform(tmp_path, *tag_sets):
    drawing = Drawing()
    drawing.way((0, 0), (1000, 0))
    for number, tags in enumerate(tag_sets):
        ends = (300 + number, 1.7 + number / 10), (700 - number, 1.7 + number / 10)
        drawing.way(*ends, railway="platform_edge", **tags)
    return drawing.network(tmp_path)


def in_the_middle(network):
    ranges = (it for it in network.tracks[0].ranges if it.from_mm < 500_000 < it.to_mm)
    return {name: value for it in ranges for name, value in it.attributes.items()}


@pytest.mark.parametrize(
    ("tags", "attribute"),
    [
        ({"disused": "yes"}, "platform_length"),
        ({"construction": "yes"}, "platform_length"),
        ({"length": "long"}, "platform_length"),
        ({"height": "0.38;0.76"}, "platform_height"),
        ({"railway__platform_height": "0.38"}, "platform_height"),
    ],
)
def test_a_platform_in_doubt_is_unknown(tmp_path, tags, attribute):
    (unread,) = platform(tmp_path, tags).tracks[0].unread_fields
    assert attribute in unread.attributes


@pytest.mark.parametrize(("stated", "length_m"), [("250", 250), ("900 m", 400)])
def test_a_stated_length_can_only_shorten_a_platform(tmp_path, stated, length_m):
    found = in_the_middle(platform(tmp_path, {"length": stated}))
    assert round(found["platform_length_mm"] / 1000) == length_m


def test_a_height_is_not_lost_under_a_longer_platform_without_one(tmp_path):
    assert in_the_middle(platform(tmp_path, {}, {"height": "0.38"}))["platform_height_mm"] == 380
