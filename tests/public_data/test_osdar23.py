import json

import pytest


@pytest.fixture
def recording(public_data):
    return public_data / "openlabel/osdar23_1_calibration_1.1.json"


def frames(cli, file, speed_kmh, *options):
    result = cli("onboard", "replay", file, "--speed-kmh", speed_kmh, "--json", *options)
    assert result.exit_code == 0
    return {it["frame"]: it for it in result.json()["frames"]}


def zones(frame):
    return {it["id"]: it["zone"] for it in frame["objects"]}


def test_it_brakes_for_the_person_also_while_they_are_unseen(cli, recording):
    seen = frames(cli, recording, 25, "--engine", "both")
    assert [it["brake"] for it in seen.values()] == ["none"] + ["emergency"] * 9
    assert [zones(it)["person0002"] for it in seen.values()] == [4] + [1] * 9
    held = [n for n, it in seen.items() if any(o["held"] and o["zone"] for o in it["objects"])]
    assert held == [14, 15, 16, 17]
    for it in seen.values():
        assert (zones(it)["switch0001"], zones(it)["person0001"]) == (None, 4)


def test_without_that_person_it_does_not_brake(cli, recording, tmp_path):
    document = json.loads(recording.read_bytes())
    content = document["openlabel"]
    uid = next(uid for uid, it in content["objects"].items() if it["name"] == "person0002")
    for it in (content, *content["frames"].values()):
        it["objects"].pop(uid, None)
    (file := tmp_path / "without.json").write_text(json.dumps(document))
    for seen in (frames(cli, file, 25), frames(cli, recording, 25, "--without", "person0002")):
        assert [(it["brake"], it["horn"]) for it in seen.values()] == [("none", False)] * 10


def test_at_40_the_path_is_too_short_and_it_says_so(cli, recording):
    seen = frames(cli, recording, 40, "--without", "person0002")
    assert all(
        it["brake"] == "emergency" and it["hazards"] == ["path-short"] for it in seen.values()
    )
    assert "it ends after 96.5 m" in cli("onboard", "replay", recording, "--speed-kmh", 40).stdout


def test_no_rails_is_not_a_clear_path(cli, public_data):
    seen = frames(cli, public_data / "openlabel/no_rails.json", 5)
    assert {(it["brake"], *it["hazards"]) for it in seen.values()} == {
        ("emergency", "path-unknown")
    }


def test_asams_own_example_is_read(cli, public_data):
    seen = frames(cli, public_data / "openlabel/asam_example_cuboids.json", 5)
    assert len(seen) == 141
    assert list(zones(seen[538])) == ["2", "3"]
    assert all("path-unknown" in it["hazards"] for it in seen.values())
