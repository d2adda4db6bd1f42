"""A driverless train leaves its siding, meets a person on the track, and is released."""

import io
import json
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from railkernel._io import write_file
from railkernel.examples.chapter import Chapter
from railkernel.formats.onboard.openlabel.recording import recording_from
from railkernel.formats.onboard.run_log import DataLogger
from railkernel.onboard.interface import Commands, Inputs
from railkernel.onboard.mission import Leg, Mission, TrainData
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.recording import replay
from railkernel.onboard.simulation.train import CYCLE_S, Line, Train
from railkernel.onboard.supervisor import Supervisor
from railkernel.reference.zones.frame import Detection, Frame
from railkernel.report.onboard import words
from railkernel.report.onboard.run_chart import run_chart
from railkernel.report.onboard.top_view import top_view, window
from railkernel.workflows.onboard import rerun

_READY_AT = datetime(2027, 3, 1, 5, 10, tzinfo=ZoneInfo("Europe/Berlin"))
_MISSION = Mission(
    id="siding 7 to platform 2",
    ready_at=_READY_AT,
    preparation_s=120,
    cab="1",
    train=TrainData(units=("463 001",), length_m=70, brake_percentage=150),
    speed_kmh=40,
    legs=(Leg(depart_at=_READY_AT + timedelta(seconds=20), to_m=520),),
)
_LINE = Line([(130, 0.0), (120, 1 / 900), (110, -1 / 600), (500, 0.0)])
_PERSON, _MAST = (0.4, 0.6, 1.8), (0.4, 0.4, 7.5)
_SIGHT_M = 220.0

_STEPS: dict[str, tuple[float, dict[str, Any]]] = {
    "self-test": (45, {"front_tested": True, "rear_tested": True}),
    "brake-test": (50, {"brakes_tested": True}),
    "activate-cab": (5, {"active_cab": _MISSION.cab}),
    "train-data": (5, {"train": _MISSION.train}),
    "indicate": (1, {"indicator_on": True}),
    "await-departure": (12, {"authority_m": 560.0}),
    "park": (2, {"parked": True}),
    "shut-down": (3, {"shut_down": True}),
}
"""How long the vehicle or the interlocking takes over each step, and what it then reports."""


def run(folder: Path) -> Chapter:
    """Drive the mission, write its log, chart and a recording, and return the demo's chapter."""
    p, log = Parameters(), io.StringIO()
    logger = DataLogger(Supervisor(_MISSION, p), log)
    cycles = list(_drive(logger, p))
    logger.close()
    data, scene = log.getvalue().encode(), json.dumps(_recording(), indent=1).encode()
    again = rerun(data)
    frames = replay(recording_from(scene), 25 / 3.6, p)
    warned = next(it for it in frames if it.reaction.horn)
    chart = run_chart(cycles, p)
    for name, content in (("run.jsonl", data), ("recording.json", scene), ("run.svg", chart)):
        write_file(folder / name, content)

    first = {r.situation: (inputs, r) for inputs, it in reversed(cycles) for r in it.reports}
    (far, far_report), (near, near_report) = first["zone-3"], first["zone-1"]
    (standing, _), (ready, _) = first["paused"], first["ready"]
    assert standing.frame and far_report.object and near_report.object
    person = next(it.box for it in standing.frame.objects if it.person)
    left_m = person.x - person.length / 2
    early_s = _READY_AT.timestamp() - ready.now_s
    story = [
        f"Before dawn, the control centre orders a train from {_MISSION.id}. It wakes by "
        f"itself, tests both ends and its brakes, and reports ready {early_s:.0f} s before the "
        "ordered time. It departs once it has a movement authority and its time has come.",
        f"At {far.speed_mps * 3.6:.0f} km/h it finds a person on the track in zone 3, "
        f"{far_report.object.ahead_m:.0f} m ahead: horn and service brake. The person keeps "
        f"walking toward it and enters zone 1 at {near_report.object.ahead_m:.0f} m and "
        f"{near.speed_mps * 3.6:.0f} km/h: emergency brake. It stands {left_m:.0f} m short.",
        "The person leaves, but the train moves only when the control centre releases it. "
        f"Replayed from the data logger, {len(again.cycles) - len(again.differing)} of "
        f"{len(cycles)} cycles give the same decisions.",
    ]
    return Chapter(
        title="A driverless train meets a person on the track",
        headline=(f"{left_m:.0f} m", "short of a person"),
        story=story,
        table=[words.REPORT_HEADINGS, *words.report_rows(cycles)],
        charts=[
            (
                "Speed and zones. The simulated emergency brake does nothing while it builds up.",
                chart,
            ),
            ("In a recording, a person nears the track", top_view(warned, p, window(frames))),
        ],
        commands=[
            ["onboard", "replay", str(folder / "run.jsonl")],
            ["onboard", "replay", str(folder / "recording.json"), "--speed-kmh", "25"],
        ],
        results={
            "onboard": {
                "situations": [r.situation for _, it in cycles for r in it.reports],
                "clearance_m": left_m,
                "replays_the_same": not again.differing,
            }
        },
    )


def _drive(logger: DataLogger, p: Parameters) -> Iterator[tuple[Inputs, Commands]]:
    train = Train(p, _MISSION.speed_kmh / 3.6 * 0.99)
    start_s = _READY_AT.timestamp() - _MISSION.preparation_s - 10
    inputs = Inputs(now_s=start_s, position_m=0.0, speed_mps=0.0)
    person_m, aside_m, stood_s = 430.0, 0.3, 0.0
    step, since_s, ticks = "check", start_s, 0
    while step != "end":
        now_s = start_s + ticks * CYCLE_S
        is_awake = step in ("await-departure", "run")
        person = Detection("person", _LINE.box(train.position_m, person_m, aside_m, _PERSON), True)
        is_seen = 0 < person_m - train.position_m < 200 and aside_m < 12
        inputs = replace(
            inputs,
            now_s=now_s,
            position_m=train.position_m,
            speed_mps=train.speed_mps,
            frame=_frame(train, now_s, [person] if is_seen else []) if is_awake else None,
            order="resume" if 15 <= stood_s < 15 + CYCLE_S else None,
        )
        commands = logger.cycle(inputs)
        yield inputs, commands
        if commands.step != step:
            step, since_s = commands.step, now_s
        takes_s, confirmation = _STEPS.get(step, (0, {}))
        if now_s - since_s >= takes_s:
            inputs = replace(inputs, **confirmation)
        ticks += 1 if step in ("await-departure", "run") else 10
        train.obey(commands)
        if stood_s or (commands.paused and train.speed_mps == 0):
            stood_s += CYCLE_S
            if stood_s > 3:
                aside_m += p.slow_walk_mps * CYCLE_S
        elif step == "run":
            person_m -= p.fast_walk_mps * CYCLE_S


def _frame(train: Train, now_s: float, people: list[Detection]) -> Frame:
    front_m = train.position_m
    masts = {
        at_m: _LINE.box(front_m, at_m, -2.0, _MAST)
        for at_m in range(45, 900, 180)
        if 0 < at_m - front_m < 200
    }
    return Frame(
        time_s=now_s,
        position_m=front_m,
        speed_mps=train.speed_mps,
        gradient_permille=0.0,
        path=[(round(x, 2), round(y, 2), z) for x, y, z in _LINE.path(front_m, _SIGHT_M)[::2]],
        objects=[*people, *(Detection(f"mast {at_m}", it) for at_m, it in masts.items())],
        landmarks=list(masts.values()),
        full_supervision=True,
        level_crossing=False,
        passengers=False,
    )


def _recording() -> dict[str, Any]:
    """Two seconds at 25 km/h in OpenLABEL: a person nears the track, and drops out for a while."""

    def frame(number: int) -> dict[str, Any]:
        time_s = number * CYCLE_S
        front_m = 150 + time_s * 25 / 3.6
        places = {
            "mast": (225.0, -3.2, _MAST),
            "walker": (215.0, 4.8 - 1.5 * time_s, _PERSON),
            "bystander": (270.0, -11.0, _PERSON),
        }
        shapes: dict[str, Any] = {"track": {"poly3d": [rail(front_m, 1), rail(front_m, -1)]}}
        for name, place in places.items():
            if name != "walker" or number not in (8, 9, 10):
                box = _LINE.box(front_m, *place)
                numbers = (box.x, box.y, box.z, 0, 0, box.yaw, box.length, box.width, box.height)
                shapes[name] = {"cuboid": [{"name": name, "val": [round(n, 3) for n in numbers]}]}
        objects = {name: {"object_data": it} for name, it in shapes.items()}
        return {"frame_properties": {"timestamp": f"{time_s:.1f}"}, "objects": objects}

    def rail(front_m: float, side: int) -> dict[str, Any]:
        feet = (_LINE.box(front_m, front_m + 10 * n, side * 0.72, (0, 0, 0)) for n in range(15))
        labels = {"railSide": "leftRail" if side > 0 else "rightRail", "trackID": "0"}
        return {
            "name": labels["railSide"],
            "closed": False,
            "val": [round(number, 3) for it in feet for number in (it.x, it.y, it.z)],
            "attributes": {"text": [{"name": key, "val": it} for key, it in labels.items()]},
        }

    types = {"track": "track", "mast": "catenary_pole", "walker": "person", "bystander": "person"}
    return {
        "openlabel": {
            "metadata": {"schema_version": "1.0.0", "name": "A simulated curve"},
            "objects": {name: {"name": name, "type": it} for name, it in types.items()},
            "frames": {str(number): frame(number) for number in range(20)},
        }
    }
