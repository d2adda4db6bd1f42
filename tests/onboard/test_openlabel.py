import itertools
import json
import math

import pytest

from railkernel import InputError
from railkernel.inspection.onboard import onboard_summary
from railkernel.onboard import Parameters, parameters_from, recording_from, replay
from railkernel.report.onboard.labels import Label, arrange

UPRIGHT = [0, 0, 0, 1]
QUARTER_TURN = [0, 0, math.sqrt(0.5), math.sqrt(0.5)]


def rail(side, xs=(2, 60, 120), track="0", aside=0.0):
    y = aside + (0.72 if side == "leftRail" else -0.72)
    labels = [{"name": "railSide", "val": side}, {"name": "trackID", "val": track}]
    return {"val": [n for x in xs for n in (x, y, 0)], "attributes": {"text": labels}}


def scene(val=(50, 0, 1, *UPRIGHT, 1, 1, 2), rails=None, name="box", kind="box", count=2, **more):
    def frame(number):
        lines = [rail("leftRail"), rail("rightRail")] if rails is None else rails
        shapes = {"t": {"poly3d": lines}, "o": {"cuboid": [{"val": list(val), **more}]}}
        return {
            "frame_properties": {"timestamp": f"{1631441453 + number / 10:.3f}"},
            "objects": {uid: {"object_data": it} for uid, it in shapes.items()},
        }

    return {
        "metadata": {"schema_version": "1.0.0"},
        "objects": {"t": {"name": "track", "type": "track"}, "o": {"name": name, "type": kind}},
        "frames": {str(it): frame(it) for it in range(count)},
    }


def encoded(content):
    return json.dumps({"openlabel": content}).encode()


def read(content, **options):
    return recording_from(encoded(content), **options)


def decided(content, **options):
    return [it.reaction for it in replay(read(content, **options), 25 / 3.6, engine="both")]


@pytest.mark.parametrize("kind", ["person", "track", "switch", "catenary_pole", "anything"])
def test_no_label_switches_zone_1_off(kind):
    assert [it.brake for it in decided(scene(kind=kind))] == ["emergency"] * 2


@pytest.mark.parametrize(
    ("kind", "zone"),
    [
        ("Person_sitting", 4),
        ("human.pedestrian.adult", 4),
        ("track worker", 4),
        ("PersonLying", 4),
        ("PEDESTRIANS", 4),
        ("Cyclist", 4),
        ("personnel_hut", None),
    ],
)
def test_which_labels_name_people(kind, zone):
    recording = read(scene((50, 9, 1, *UPRIGHT, 1, 1, 2), kind=kind))
    assert replay(recording, 5)[0].reaction.objects[0].zone == zone


@pytest.mark.parametrize(
    ("val", "zone"),
    [
        ((50, 4, 1, *UPRIGHT, 6, 0.2, 2), None),
        ((50, 4, 1, *QUARTER_TURN, 6, 0.2, 2), 1),
        ((50, 4, 1, 0, 0, math.pi / 2, 6, 0.2, 2), 1),
        ((50, 4, 1, math.sqrt(0.5), 0, 0, math.sqrt(0.5), 0.2, 0.2, 6), 1),
        ((50, 4, 1, 0, 0, 0, 0, 6, 0.2, 2), 1),
    ],
    ids=["along", "across", "by angles", "a fallen mast", "no rotation given"],
)
def test_a_cuboid_counts_as_it_is_turned(val, zone):
    assert decided(scene(val))[0].objects[0].zone == zone


@pytest.mark.parametrize(
    "pose",
    [
        {"quaternion": QUARTER_TURN, "translation": [10, 0, 2]},
        {"euler_angles": [math.pi / 2, 0, 0], "translation": [10, 0, 2]},
        {"matrix4x4": [0, -1, 0, 10, 1, 0, 0, 0, 0, 0, 1, 2, 0, 0, 0, 1]},
    ],
)
def test_a_sensor_of_its_own(pose):
    content = scene((0, -40, -1, *UPRIGHT, 1, 3, 2), coordinate_system="side")
    content["coordinate_systems"] = {
        "base": {"type": "local", "parent": ""},
        "side": {"type": "sensor", "parent": "base", "pose_wrt_parent": pose},
    }
    assert read(content).snapshots[0].objects[0].box == pytest.approx(
        (50, 0, 1, 1, 3, 2, math.pi / 2)
    )


@pytest.mark.parametrize(
    ("left", "path_m"),
    [
        ([rail("leftRail", (120, 60, 2))], 120),
        ([rail("leftRail", (61, 120)), rail("leftRail", (2, 60))], 120),
        ([rail(" LeftRail", aside=1.44, track=0.0)], 120),
        ([rail("leftRail", (2, 40)), rail("leftRail", (60, 120))], 40),
        ([rail("leftRail", (2, 70))], 70),
        ([rail("leftRail", (20, 120))], 0),
        ([rail("leftRail", aside=4)], 0),
        ([rail("leftRail"), rail("leftRail", aside=0.3)], 0),
        ([rail("leftRail", track="1")], 0),
        ([], 0),
    ],
)
def test_the_path_is_known_as_far_as_both_rails_are(left, path_m):
    reaction = decided(scene((50, 20, 1, *UPRIGHT, 1, 1, 2), [*left, rail("rightRail")]))[0]
    assert reaction.path_m == pytest.approx(path_m)
    assert reaction.hazards == {120: (), 0: ("path-unknown",)}.get(path_m, ("path-short",))


def test_the_own_track_can_be_named():
    content = scene(rails=[rail("leftRail", track="7"), rail("rightRail", track="7")])
    assert decided(content, track="7")[0].hazards == ()
    assert "track 0 gives no path" in read(content).notes[0]


def test_a_gap_in_the_recording_trips_the_brake_for_good():
    content = scene((50, 20, 1, *UPRIGHT, 1, 1, 2), count=5)
    del content["frames"]["2"]
    frames = replay(read(content), 5)
    assert [it.reaction.brake for it in frames] == ["none", "none", "emergency", "emergency"]
    assert (frames[2].reaction.hazards, frames[3].latched) == (("late-frame",), True)


def test_static_shapes_and_other_kinds_of_time():
    content = scene(count=11)
    content["objects"]["s"] = {"object_data": content["frames"]["0"]["objects"]["o"]["object_data"]}
    for stamp in (lambda n: None, lambda n: f"2021-09-12T10:00:{n / 10:04.1f}Z", lambda n: n / 10):
        content["frames"] = dict(sorted(content["frames"].items()))
        for number, entry in content["frames"].items():
            entry["frame_properties"]["timestamp"] = stamp(int(number))
        snapshots = read(content).snapshots
        assert [it.time_s for it in snapshots] == pytest.approx([n / 10 for n in range(11)])
        assert [it.id for it in snapshots[10].objects] == ["box", "s"]


def transform(source, target, **pose):
    return {"src": source, "dst": target, "transform_src_to_dst": pose}


SYSTEMS = {
    "world": {"type": "geo_utm", "parent": ""},
    "base": {"type": "local_cs", "parent": "world"},
    "side": {"type": "sensor_cs", "parent": "base", "pose_wrt_parent": {"quaternion": UPRIGHT}},
}
TURNED = {"quaternion": QUARTER_TURN, "translation": [10, 0, 0]}
TURNED_BACK = {"euler_angles": [-math.pi / 2, 0, 0], "sequence": "ZXZ", "translation": [0, 10, 0]}


@pytest.mark.parametrize(
    ("system", "transforms"),
    [
        ("side", [transform("side", "base", **TURNED)]),
        ("side", [transform("base", "side", **TURNED_BACK)]),
        ("world", [transform("base", "world", **TURNED_BACK)]),
        (
            "side",
            [transform("side", "world", quaternion=UPRIGHT), transform("world", "base", **TURNED)],
        ),
    ],
)
def test_a_frames_transform_replaces_the_static_pose(system, transforms):
    content = scene((0, -40, 1, *UPRIGHT, 1, 1, 2), count=1, coordinate_system=system)
    content["coordinate_systems"] = SYSTEMS
    content["frames"]["0"]["frame_properties"]["transforms"] = dict(enumerate(transforms))
    assert read(content).snapshots[0].objects[0].box[:3] == pytest.approx((50, 0, 1), abs=1e-9)


def test_cuboids_are_told_apart_by_name():
    def cuboid(name, y):
        return {"name": name, "val": [50, y, 1, *UPRIGHT, 1, 1, 2]}

    content = scene()
    content["objects"]["o"]["object_data"] = {"cuboid": [cuboid("boom", 0), cuboid("cab", 1)]}
    placeholder = {"name": "x", "val": [-1000] * 3 + [0] * 3 + [-1] * 3}
    for number, cuboids in (("0", [cuboid("cab", 9), placeholder]), ("1", [{"val": None}])):
        content["frames"][number]["objects"]["o"]["object_data"]["cuboid"] = cuboids
    recording = read(content)
    places = [{it.id: it.box.y for it in each.objects} for each in recording.snapshots]
    assert places == [{"box#cab": 9, "box#boom": 0}, {"box#cab": 1, "box#boom": 0}]
    assert recording.unread == {"empty cuboids": 2}
    assert replay(recording, 5, without=["box"])[0].reaction.objects == ()


@pytest.mark.parametrize("per_s", [10**3, 10**6, 10**9])
def test_timestamps_in_finer_units(per_s):
    content = scene(name="")
    for number, entry in content["frames"].items():
        entry["frame_properties"]["timestamp"] = (17 * 10**9 + int(number)) * per_s // 10
    recording = read(content)
    assert [it.time_s for it in recording.snapshots] == [0, 0.1]
    assert "timestamps are taken to be" in recording.notes[0]


@pytest.mark.parametrize(
    ("val", "reason"),
    [
        ((50, 0, -0.12, *UPRIGHT, 15, 3.3, 0.3), "low, and sized like a switch"),
        ((50, 0, 1, *UPRIGHT, 0.05, 0.05, 0.05), "too small"),
        ((50, 0, -3, *UPRIGHT, 1, 1, 1), "too low"),
        ((50, 0, 9, *UPRIGHT, 1, 1, 1), "above the train"),
        ((50, 9, 1, *UPRIGHT, 1, 1, 1), None),
    ],
)
def test_it_says_why_an_object_in_the_path_was_ignored(val, reason):
    assert replay(read(scene(val)), 5).to_dict()["frames"][0]["objects"][0]["ignored"] == reason


def test_labels_do_not_overprint():
    placed = arrange([Label(f"person{it:04}: zone 4", "k", 60 + it, 0) for it in range(12)], 0, 100)
    for a, b in itertools.combinations(placed, 2):
        assert a.row != b.row or abs(a.middle - b.middle) > 0.13


def edited(path, value, **options):
    node = content = scene(**options)
    *steps, last = path.split("/")
    for step in steps:
        node = node[step]
    node[last] = value
    return encoded(content)


def mounted(**systems):
    return edited("coordinate_systems", systems, coordinate_system="s")


POSE = {"quaternion": UPRIGHT}


@pytest.mark.parametrize(
    ("data", "code", "cause"),
    [
        (b"{}", "unknown-format", "not OpenLABEL"),
        (encoded(scene())[:-9], "syntax", "line 1"),
        (edited("metadata/schema_version", "2.0"), "version", "2.0"),
        (edited("frames", {}), "bad-value", "frames"),
        (edited("frames/x", {}), "bad-value", "a frame has a number"),
        (edited("frames/01", {}), "duplicate", "frame 1"),
        (edited("frames/2", {}), "missing-field", "frame 2: it has no timestamp"),
        (edited("frames/1/frame_properties/timestamp", "noon"), "bad-value", "noon"),
        (edited("frames/1/frame_properties/timestamp", 1.6e18), "bad-value", "not in seconds"),
        (edited("frames/1/objects/x", {}), "unknown-name", "no object 'x'"),
        (edited("frames/1/objects/o/object_data", {"Cuboid": []}), "unknown-name", "written"),
        (edited("frames/1/objects/o", {"objectData": {}}), "unknown-name", "written object_data"),
        (edited("frames/1/Objects", {}), "unknown-name", "written objects"),
        (encoded(scene((50, 0, 1))), "bad-value", "frame 0, object box: a cuboid has 9 or 10"),
        (encoded(scene((50, 0, 1, *UPRIGHT, 1, -1, 1))), "bad-value", "negative size"),
        (encoded(scene((math.nan, 0, 1, *UPRIGHT, 1, 1, 1))), "bad-value", "NaN"),
        (encoded(scene((None, 0, 1, *UPRIGHT, 1, 1, 1))), "bad-value", "valid number"),
        (mounted(base={}), "unknown-name", "no coordinate system s"),
        (mounted(s={"type": "scene_cs"}), "bad-value", "fixed to the ground"),
        (mounted(s={"parent": "b"}, b={}), "missing-field", "pose_wrt_parent"),
        (mounted(s={"parent": "b", "pose_wrt_parent": {}}, b={}), "bad-value", "no rigid motion"),
        (mounted(s={"parent": "s", "pose_wrt_parent": POSE}), "limit", "circle"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, code, cause):
    with pytest.raises(InputError, match=cause) as caught:
        recording_from(data)
    assert caught.value.problems[0].code == code


def test_the_summary_of_a_recording():
    summary = onboard_summary(encoded(scene(kind="person")).decode().encode("utf-16"))
    assert (summary["format"], summary["frames_with_path"], summary["objects"]) == (
        "OpenLABEL",
        2,
        {"person": 1},
    )


def test_parameters_as_toml_or_json():
    for data in (b"\xef\xbb\xbfbrake_percentage = 120\r\n", b' {"brake_percentage": 120}'):
        assert parameters_from(data) == Parameters(brake_percentage=120)


@pytest.mark.parametrize(
    ("data", "code", "cause"),
    [
        (b"margin = 3", "unknown-name", "did you mean margin_m"),
        (b"margin_m = 0", "bad-value", "margin_m"),
        (b"margin_m = nan", "bad-value", "margin_m"),
        (b"top_speed_kmh = 60", "bad-value", "40"),
        (b"service_mps2 = 2", "contradiction", "exceeds emergency_mps2"),
        *((it, "missing-field", "states no parameter") for it in (b"", b"# none\n", b"{}")),
        (b"gauge = [{bottom_m = 2, top_m = 1, inset_m = 0.1}]", "contradiction", "bottom_m"),
        (b"version = 2", "version", "version 2"),
    ],
)
def test_bad_parameters(data, code, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parameters_from(data)
    assert caught.value.problems[0].code == code


def test_the_command_line_refuses_with_2_and_writes_nothing(cli, tmp_path):
    (file := tmp_path / "r.json").write_bytes(encoded(scene()))
    for options in (
        [],
        ["--speed-kmh", "nan"],
        ["--speed-kmh", "-1"],
        ["--speed-kmh", "5", "--without", "nobody"],
    ):
        assert cli("onboard", "replay", file, *options, "--out", tmp_path / "out").exit_code == 2
    assert list(tmp_path.iterdir()) == [file]


def test_the_table_of_zones(cli):
    level, downhill = (
        cli("onboard", "zones", "--gradient-permille", shift, "--json").json()["zones"]
        for shift in (0, -20)
    )
    assert [it["speed_kmh"] for it in level] == list(range(0, 41, 5))
    assert all(a["zone_1_m"] < b["zone_1_m"] for a, b in zip(level, downhill, strict=True))
    assert cli("onboard", "zones", "--gradient-permille", -60).exit_code == 2


def test_the_page_shows_each_frame_and_keeps_names_as_text(cli, browser, tmp_path):
    name = "<img src=x onerror=document.title='$x^$'>"
    (file := tmp_path / "r.json").write_bytes(encoded(scene(name=name)))
    assert cli("onboard", "replay", file, "--speed-kmh", 25, "--out", tmp_path).exit_code == 0
    page = browser.new_page()
    page.goto((tmp_path / "replay.html").as_uri())
    assert f"{name} in zone 1" in page.inner_text("table")
    assert page.evaluate("[...document.images].map(it => it.naturalWidth > 0)") == [True, True]
    page.close()
