"""`railkernel compatibility`, its files, and the register."""

import csv
from pathlib import Path

import pandas as pd
import pytest

import railkernel as rk
from tests.support import europe as eu
from tests.support.railways import EXAMPLES

RINF, LOCOMOTIVE = EXAMPLES / "europe/rinf.xml", EXAMPLES / "europe/locomotive.xml"
COMMAND = ("compatibility", "--infra", RINF, "--rolling-stock", LOCOMOTIVE)


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def test_json_has_each_track_and_is_what_python_gives(cli):
    done = cli(*COMMAND, "--json")
    assert done.exit_code == 0
    result = rk.compatibility(RINF, LOCOMOTIVE)
    assert done.json() == result.to_dict() | {"files": {}}
    tracks = {it["id"]: it for it in done.json()["tracks"]}
    assert len(tracks) == 7
    assert tracks["XXEI-XXDO/200/1"]["verdict"] == "false"
    found = {it["criterion"]: it["verdict"] for it in tracks["XXEI-XXDO/200/1"]["findings"]}
    assert found == {"line-category": "false", "power-supply": "false"}
    assert not result
    frame = pd.DataFrame(result.to_records())
    assert frame[frame["power-supply"] == "false"].length_km.sum() == 33.2


@pytest.mark.parametrize(
    ("options", "status", "text"),
    [
        (["--to", "furt"], 0, "Altstadt - Furt is true, over 81.8 km, at 120 to 200 km/h"),
        (["--to", "Hafen"], 3, "missing: track.line_category"),
        (
            ["--to", "XXEI", "--day", "2026-06-01"],
            1,
            "power-supply is false at Altstadt - Eichfeld",
        ),
        (["--to", "Furth"], 2, "did you mean Furt?"),
        ([], 2, "needs both --from and --to"),
    ],
)
def test_the_exit_status_is_the_verdict_of_the_way(cli, options, status, text):
    done = cli(*COMMAND, "--from", "Altstadt", *options)
    assert done.exit_code == status
    assert text in done.output


def test_the_missing_facts_can_be_filled_in_and_are_then_kept(cli, tmp_path):
    files = cli(*COMMAND, "--out", tmp_path, "--json").json()["files"]
    assert len(rows(files["tracks"])) == 7
    facts = Path(files["missing_facts"])
    facts.write_bytes(facts.read_bytes().replace(b"line_category,,", b"line_category,D4,"))
    again = cli(*COMMAND, "--facts", facts, "--out", tmp_path, "--json").json()
    assert again["km"]["unknown"] == 0
    assert rows(facts)[0]["value"] == "D4"


def test_names_stay_text_in_the_page_and_the_table(tmp_path):
    name = "=1+1</script><img src=x>"
    network = eu.network(eu.point("A", name=name), eu.point("B"), eu.section("A", "B"))
    files = rk.compatibility(network, eu.vehicle(), through=["A", "B"]).write(tmp_path)
    assert "<img" not in files["report"].read_text()
    assert rows(files["tracks"])[0]["name"].startswith("'=1+1")


@pytest.fixture
def register(tmp_path):
    with rk.Register(tmp_path / "rail.db") as made:
        for day in ("2026-01-01", "2026-12-13"):
            delivery = rk.read_delivery(RINF, day=day)
            made.add(delivery, owner="XX", status="released", valid_from=f"{day}T00:00Z")
        yield made


def close(register, track):
    closure = [eu.fact("track", track, "closed", True)]
    register.add(closure, owner="XX", status="released", valid_from="2027-03-01T00:00Z")


def test_a_register_shows_what_was_gained_and_lost(cli, register, tmp_path):
    close(register, "XXBE-XXDO/100/1")
    instants = "2026-06-01T00:00Z", "2027-06-01T00:00Z"
    differences = cli("register", "diff", *instants, "--db", tmp_path / "rail.db").output
    assert "power_systems none → 15 kV 16.7 Hz" in differences
    options = "--db", tmp_path / "rail.db", "--since", instants[0], "--at", instants[1]
    changes = cli("compatibility", "--rolling-stock", LOCOMOTIVE, *options, "--json").json()[
        "changes"
    ]
    assert [(it["id"], it["change"], it["causes"]) for it in changes["tracks"]] == [
        ("XXAL-XXEI/200/1", "gained", ["power-supply false → true"]),
        ("XXBE-XXDO/100/1", "lost", ["closed-track true → false"]),
    ]
    assert changes["gained_km"] == 31
    assert changes["lost_km"] == 29.1


def test_a_restriction_is_not_lost_when_its_track_gets_another_name(register, tmp_path):
    close(register, "XXBE-XXDO/100/1")
    (renamed := tmp_path / "renamed.xml").write_bytes(RINF.read_bytes().replace(b"XXBE", b"XXBH"))
    delivery = rk.read_delivery(renamed)
    register.add(delivery, owner="XX", status="released", valid_from="2027-04-01T00:00Z")
    result = rk.compatibility(register, LOCOMOTIVE, at="2027-06-01T00:00Z")
    verdicts = {it.id: eu.found(it) for it in result.tracks}
    assert verdicts["XXBH-XXDO/100/1"] == {"closed-track": "unknown"}
    assert verdicts["XXDO-XXFU/300/1"] == {}
