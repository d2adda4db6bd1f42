import pytest

from tests.support.gates import START
from tests.support.railways import EXAMPLES

NIGHT = ("--from", "2027-03-02T00:45+01:00", "--until", "2027-03-02T04:00+01:00")
OTHERS = ("--timetable", EXAMPLES / "timetable.json", "--facts", EXAMPLES / "facts.csv")


@pytest.fixture
def run(cli, db, tmp_path):
    def run(*arguments):
        return cli(*arguments, "--db", db)

    closure = tmp_path / "closure.csv"
    closure.write_text("object;id;attribute;value\ntrack;MS-OH;closed;ja\n")
    add = ("register", "add", "--owner", "net", "--json", "--status")
    assert run(*add, "released", EXAMPLES / "network.json", "--from", START).json()["version"] == 1
    assert run(*add, "provisional", closure, *NIGHT).json()["version"] == 2
    return run


def test_the_queries(run, cli, tmp_path):
    shown = run("register", "show", "--at", NIGHT[1], "--json", "--out", tmp_path / "n.json").json()
    assert [(it["owner"], it["version"]) for it in shown["versions"]] == [("net", 1)]
    assert (shown["routes"], shown["restrictions"]) == (29, [])
    assert cli("plan", "--infra", tmp_path / "n.json", *OTHERS, "--out", tmp_path).exit_code == 0
    assert run("register", "show", "--at", "2020-01-01T00:00Z", "--json").json()["routes"] == 0
    assert run("register", "status", 2, "released").exit_code == 0
    for arguments, phrase in [
        (("register", "show", "--at", NIGHT[1], "--class", "restriction"), "MS-OH"),
        (("register", "versions", "--from", START), "1, 2"),
        (("register", "check", "--at", START), "no inconsistencies"),
        (("register", "history", "signal", "Bk7"), "added"),
        (("register", "diff", START, NIGHT[1]), "restriction"),
        (("log", "show"), "version 2 released"),
        (("log", "verify"), "3 entries are intact"),
    ]:
        result = run(*arguments)
        assert result.exit_code == 0 and phrase in result.stdout, result.output
        assert run(*arguments, "--json").json()
    assert run("register", "show", "--at", "2027-01-01").exit_code == 2


def test_plan_and_validate_take_their_network_from_the_register(run, tmp_path):
    before, after = tmp_path / "before", tmp_path / "after"
    assert len(run("plan", *OTHERS, "--out", before, "--json").json()["plans"]) == 5
    both = ("--status", "released", "--status", "provisional")
    assert run("validate", before, *OTHERS).exit_code == 0
    checked = run("validate", before, *OTHERS, *both, "--json").json()["plans"]
    (refused,) = (it for it in checked if not it["accepted"])
    assert refused["train"] == "GZ 60412" and "2027-03-01" in refused["reasons"][0]
    plans = run("plan", *OTHERS, *both, "--out", after, "--json").json()["plans"]
    closed = [
        (plan["train"], section["route"])
        for plan in plans
        for section in plan["sections"]
        if any("closed" in it["criterion"] for it in section["findings"])
    ]
    assert len(plans) == 6
    assert closed == [("GZ 60412", it) for it in ("MS.N3-Bk7", "Bk7-OH.A", "OH.A-OH.Z3")]
    assert run("validate", after, *OTHERS, *both).exit_code == 0
    assert run("validate", before, *OTHERS, "--known-at", "2000-01-01T00:00Z").exit_code != 0
