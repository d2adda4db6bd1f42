import pytest

import railkernel as rk
from railkernel.model import Policy
from tests.support.gates import START, closure, deliver
from tests.support.railways import refused

MAY, JUNE, JULY = (f"2027-0{month}-01T00:00Z" for month in (5, 6, 7))


def found(register, at=START, *checks):
    return {(it.check, it.kind, it.key) for it in register.snapshot(at).check(*checks)}


def side(name, signal, routes):
    """One owner's half of a line from track west to track east."""
    end = {"track": name, "end": "end" if name == "west" else "begin"}
    return {
        "tracks": [{"id": name, "length_mm": 1000}],
        "borders": [{"id": name, "end": end, "meets": "km 82"}],
        "signals": [
            {"id": it, "track": name, "offset_mm": mm, "direction": "up"} for it, mm in signal
        ],
        "routes": routes,
    }


def route(name, entry, exit_, *spans):
    path = [dict(zip(("track", "from_mm", "to_mm"), it, strict=True)) for it in spans]
    return {"id": name, "entry": entry, "exit": exit_, "path": path}


def test_signal_bk82_is_delivered_by_one_owner_before_the_other(register):
    old = route("N-A", "N", "A", ("west", 100, 1000), ("east", 0, 900))
    new = route("N-Bk82", "N", "Bk82", ("west", 100, 1000), ("east", 0, 300))
    deliver(register, side("west", [("N", 100)], [old]), "west")
    assert found(register) == {("border", "border", "west"), ("dangling", "route", "N-A")}
    deliver(register, side("east", [("A", 900)], []), "east")
    assert found(register) == set()

    deliver(register, side("west", [("N", 100)], [new]), "west", MAY)
    (dangling,) = register.snapshot(MAY).check()
    assert dangling == ("dangling", "route", "N-Bk82", "there is no signal or detector Bk82")
    assert register.snapshot(MAY).network.routes == ()

    deliver(register, side("east", [("A", 900), ("Bk82", 300)], []), "east", JUNE)
    assert found(register, JUNE) == set()
    assert [it.id for it in register.snapshot(JUNE).network.routes] == ["N-Bk82"]
    assert found(register, MAY) == {("dangling", "route", "N-Bk82")}

    deliver(register, side("east", [("A", 900), ("Bk82", 350)], []), "east", JULY)
    assert found(register, JULY) == {("border", "route", "N-Bk82")}


def test_what_the_deliverer_does_not_own_is_left_out(register, example):
    register.configure(Policy(owners={"west": ["WA*", "West"], "east": ["MS*", "OH*", "East"]}))
    deliver(register, example.network, "east")
    example.item("tracks", "OH1")["attributes"]["line_category"] = "E5"
    deliver(register, example.network, "west")
    snapshot = register.snapshot(START)
    assert [it.key for it in snapshot.objects("track", owner="west")] == ["WA-MS", "WA1", "WA2"]
    assert snapshot.get("track", "OH1").content["attributes"]["line_category"] != "E5"
    assert len(snapshot.network.routes) == len(example.network["routes"])
    assert found(register) == {("border", "track", "OH1")}
    with refused("not-owner"):
        deliver(register, example.network, "stranger")
    with refused("not-owner", "belongs to east"):
        deliver(register, closure("OH1"), "west")
    register.configure(Policy(may_restrict=["works"]))
    assert deliver(register, closure("oh1"), "works").is_restriction
    assert [it.id for it in register.snapshot(START).restrictions] == ["OH1"]


def test_a_file_can_name_the_owners(register):
    tracks = [{"id": it, "length_mm": 5, "owner": it} for it in "ab"]
    signal = {"id": "S", "track": "b", "offset_mm": 1, "direction": "up"}
    deliver(register, {"tracks": tracks, "signals": [signal]}, "a")
    assert [it.key for it in register.snapshot(START).objects()] == ["a"]


@pytest.mark.parametrize(
    ("policy", "winner"),
    [
        ({}, "b"),
        ({"selection": {"otherwise": "earliest"}}, "a"),
        ({"selection": {"otherwise": "latest"}}, "c"),
        ({"selection": {"prefer": ["z", "c", "a"]}}, "c"),
        ({"selection_by_class": {"track": {"prefer": ["a"]}}}, "a"),
    ],
)
def test_a_selection_rule_settles_an_overlap(register, policy, winner):
    for mm, (owner, start) in enumerate([("b", JUNE), ("a", MAY), ("c", JULY)], start=1):
        deliver(register, {"tracks": [{"id": "T", "length_mm": mm}]}, owner, start)
    register.configure(Policy(**policy))
    assert register.snapshot(JULY).get("track", "T").owner == winner
    assert register.snapshot(JULY, known_at=3).get("track", "T").owner == "b"
    assert found(register, JULY) == {("overlap", "track", "T")}


def test_users_add_classes_and_checks(register):
    balise = {"references": {"on": "track"}, "unique": [["group", "number"]]}
    register.configure(Policy(classes={"balise": balise}))
    balises = [
        {"id": "B1", "on": "T", "group": 7, "number": 0},
        {"id": "B2", "on": "T", "group": 7, "number": 0},
        {"id": "B3", "on": "U", "group": 7, "number": 9},
    ]
    deliver(register, {"tracks": [{"id": "T", "length_mm": 5}], "objects": {"balise": balises}})

    def at_most_eight(snapshot):
        for it in snapshot.objects("balise"):
            if it.content["number"] > 7:
                yield rk.Inconsistency("group-size", it.kind, it.key, "a group has eight balises")

    assert found(register, START, at_most_eight) == {
        ("duplicate", "balise", "B2"),
        ("dangling", "balise", "B3"),
        ("group-size", "balise", "B3"),
    }


def test_two_signals_of_a_station_may_not_share_a_name(register, example):
    for signal in ("MS.N1", "MS.N2", "WA.N1"):
        example.item("signals", signal)["name"] = "N"
    deliver(register, example.network)
    assert found(register) == {("duplicate", "signal", "MS.N2")}
