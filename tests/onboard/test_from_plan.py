"""A mission from a plan on a small line: 300 m of track A, then a curve B that ends blind."""

import math
from datetime import date

import pytest

import railkernel as rk
from railkernel import InputError, onboard
from railkernel.model import Network, Steering, Timetable
from railkernel.model.plan import steered
from railkernel.onboard.simulation.train import CYCLE_S, Train
from tests.onboard.scenes import CONFIRMATIONS, DATA, IN_ORDER, P, thing

DAY = date(2027, 3, 1)
RULES = "criterion short require train.length < 100 m"
RADIUS_M, DEGREE_M = 400, (111_319.49, 110_574.27)


def coordinates(points):
    return [(x / DEGREE_M[0], y / DEGREE_M[1]) for x, y in points]


def railway(gradients=((0, 300, -4),), calls=None, **more):
    def track(name, slopes, points):
        rows = [{"from_mm": a * 1000, "to_mm": b * 1000, "per_mille": it} for a, b, it in slopes]
        return {
            "id": name,
            "length_mm": 300_000,
            "gradients": rows,
            "coordinates": coordinates(points),
        }

    def route(name, from_m, to_m, back=""):
        path = [{"track": name, "from_mm": from_m * 1000, "to_mm": to_m * 1000}]
        return {"id": f"over {name}" + back, "equipped": True, "path": path}

    # B is described from its far end, so the train runs down it.
    angles = [it / RADIUS_M for it in range(300, -1, -5)]
    curve = [(300 + RADIUS_M * math.sin(it), RADIUS_M * (1 - math.cos(it))) for it in angles]
    ends = {"a": {"track": "A", "end": "end"}, "b": {"track": "B", "end": "end"}}
    limits = {"speed_limits": [{"from_mm": 0, "to_mm": 300_000, "speed_kmh": 25}]}
    network = Network(
        tracks=[
            track("A", gradients, [(0, 0), (300, 0)]) | more,
            track("B", [(0, 300, 8)], curve) | limits,
        ],
        switches=[{"id": "joint", "connections": [ends]}],
        routes=[
            route("A", 0, 300),
            route("B", 300, 0),
            route("B", 0, 300, " back"),
            route("A", 300, 0, " back"),
        ],
    )
    calls = calls or [
        {"track": "A", "offset_mm": 100_000, "departure": "05:00"},
        {"track": "A", "offset_mm": 200_000, "stop": "operational", "departure": "05:01"},
        {"track": "B", "offset_mm": 0, "arrival": "05:04"},
    ]
    run = {"train": "E 1", "days": {"first": DAY}, "calls": calls, "attributes": {"length": "70 m"}}
    timetable = Timetable(revision="1", zone="Europe/Berlin", runs=[run])
    return rk.Railway(network, timetable, rules=rk.Catalogue(RULES))


def built(line=None, change=lambda plan: plan, day=DAY, train=DATA, **options):
    line = line or railway()
    plan = change(rk.generate(line).plans[0])
    return onboard.mission_from_plan(line, plan, day, train, preparation_s=2, **options)


def test_legs_gradients_and_the_buffer_stop_come_from_the_plan_and_the_network():
    mission = built(position_m=1000)
    assert [(it.depart_at.isoformat(), it.to_m) for it in mission.legs] == [
        ("2027-03-01T05:00:00+01:00", 1100),
        ("2027-03-01T05:01:00+01:00", 1495),
    ]
    itinerary = mission.legs[0].itinerary
    assert [(it.track, it.to_m, it.gradient_permille) for it in itinerary.stretches] == [
        ("A", 1200, -4),
        ("B", 1500, -8),
    ]
    assert (itinerary.buffer_stop, itinerary.course) == (True, ())
    assert (mission.speed_kmh, mission.legs[1].authority_limit_m) == (25, 1500)


def test_authority_ends_with_the_automatic_sections():
    mission = built(change=lambda plan: steered(plan, Steering.MANUAL, {"over B"}))
    assert [(it.to_m, it.authority_limit_m) for it in mission.legs] == [(100, 200), (195, 200)]


def test_a_reversal_changes_cab_and_gradients():
    calls = [
        {"track": "A", "offset_mm": 100_000, "departure": "05:00"},
        {"track": "B", "offset_mm": 0, "reverses": True, "departure": "05:05"},
        {"track": "A", "offset_mm": 100_000, "arrival": "05:10"},
    ]
    there, back = built(railway(calls=calls)).legs
    assert (there.cab, there.to_m, there.authority_limit_m) == ("1", 495, 500)
    assert (back.cab, back.to_m, back.authority_limit_m) == ("2", 920, 1020)
    assert back.depart_at.time().isoformat() == "05:05:00"
    assert [(it.to_m, it.gradient_permille) for it in back.itinerary.stretches[-2:]] == [
        (720, 8),
        (1020, 4),
    ]


UNREAD = {"unread_fields": [{"field": "slope", "attributes": [], "from_mm": 250_000}]}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"change": lambda plan: steered(plan, Steering.MANUAL)}, "no automatic section"),
        ({"change": lambda plan: plan.model_copy(update={"train": "E 2"})}, "rejected"),
        ({"day": date(2027, 3, 2)}, "not for 2027-03-02"),
        ({"train": DATA.model_copy(update={"length_m": 71})}, "train of 70 m"),
        ({"line": {"gradients": [(0, 250, 0)]}}, "gradient of track A is unknown"),
        ({"line": {"gradients": [(50, 300, 0)]}}, "gradient of track A is unknown"),
        ({"line": UNREAD}, "gradient of track A is unknown"),
    ],
)
def test_refusals(given, cause):
    with pytest.raises(InputError, match=cause):
        built(**given | {"line": railway(**given.get("line", {}))})


def test_an_unknown_gradient_may_be_bounded():
    mission = built(railway(gradients=[(0, 250, 0)]), unknown_gradient_permille=-25)
    assert [it.gradient_permille for it in mission.legs[0].itinerary.stretches] == [0, -25, -8]


def drive(mission, objects_at=lambda position_m: []):
    """The sensors give no path, and take the line to be level."""
    supervisor, train = onboard.Supervisor(mission), Train(P, 6.9, downhill_mps2=0.08)
    told = {name: it for step in CONFIRMATIONS.values() for name, it in step.items()}
    for number in range(3000):
        now_s = mission.ready_at.timestamp() - 3 + number * CYCLE_S
        motion = {"position_m": train.position_m, "speed_mps": train.speed_mps}
        seen = {"path": [], "gradient_permille": 0, "objects": objects_at(train.position_m)}
        frame = onboard.Frame(time_s=now_s, **motion, **seen, **IN_ORDER)
        commands = supervisor.cycle(onboard.Inputs(now_s=now_s, frame=frame, **motion, **told))
        if commands.paused or commands.horn or commands.step == "end":
            break
        train.obey(commands)
    return commands, train.position_m


def test_the_map_leads_the_train_up_to_the_buffer_stop():
    commands, position_m = drive(built(surveyed=True))
    assert (commands.step, commands.brake) == ("end", "none")
    assert position_m == pytest.approx(495, abs=1)


def test_without_a_survey_the_path_is_unknown():
    commands, position_m = drive(built())
    assert (commands.reports[0].situation, position_m) == ("path-unknown", 0)


@pytest.mark.parametrize(("left_m", "is_in_path"), [(7.97, True), (0, False)])
def test_the_maps_path_follows_the_curve(left_m, is_in_path):
    def crate(position_m):
        return [thing(279.5 - position_m, left_m, bottom=-0.3)] if position_m < 195 else []

    assert drive(built(surveyed=True), crate)[0].horn == is_in_path


def test_the_command_writes_what_python_builds(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = railway()
    for name, text in {
        "network.json": line.network.model_dump_json(),
        "timetable.json": line.timetable.model_dump_json(),
        "short.rules": RULES,
        "plan.xml": rk.plan_to_xml(rk.generate(line).plans[0]).decode(),
    }.items():
        (tmp_path / name).write_text(text)
    options = "--infra network.json --timetable timetable.json --rules short.rules --day 2027-03-01"
    options += (
        " --unit A --unit B --length-m 70 --brake-percentage 150 --preparation-s 2 --surveyed"
    )
    result = cli("onboard", "mission", "plan.xml", *options.split(), "--out", "mission.json")
    assert "at most 25 km/h" in result.stdout
    assert onboard.read_mission("mission.json") == built(surveyed=True)
