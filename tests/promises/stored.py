"""Writes the files that railkernel itself produces, and reads back what they hold."""

from datetime import UTC, datetime

import railkernel as rk
import railkernel.dependability as dp
from railkernel import dispatch, onboard


def write_nets(files):
    channels = dp.Net("two channels", {"failure": 0.1})
    channels.place("up", 2)
    channels.place("down")
    channels.exponential("fail", "failure", takes="up", gives="down", servers="infinite")
    channels.exponential("repair", 0.5, takes="down", gives="up")

    mortal = dp.Net("mortal")
    mortal.place("up", 1)
    mortal.untimed("fail", takes="up")

    restless = dp.Net("restless")
    restless.place("here", 1)
    restless.immediate("stay", takes="here", gives="here")

    timed = dp.Net("every element", {"n": 3, "rate": 1e-4, "slow": "rate / 2"})
    timed.place("in stock", "n + 1")
    timed.place("Prüfung")
    moves = {"takes": "in stock", "gives": "Prüfung"}
    timed.immediate("choose", weight="2 * n", priority=2, takes={"Prüfung": 2}, unless="in stock")
    timed.exponential("wear", "slow", servers="mass-action", takes="in stock")
    timed.deterministic("inspect", 8, memory="age", weight=3, servers=2, **moves)
    timed.uniform("deliver", 1, "n", tests="Prüfung", gives="in stock")
    timed.weibull("age", 1.5, 1000, servers="infinite", **moves)
    timed.lognormal("mend", 0.5, 0.25, **moves)
    timed.untimed("scrap", takes={"Prüfung": "n"})
    timed.include("pair", channels, fuse={"down": "Prüfung"}, parameters={"failure": "rate"})
    nets = {"channels": channels, "mortal": mortal, "restless": restless, "timed": timed}
    for name, net in nets.items():
        dp.write_net(net, files / f"{name}.pnml")


def write_problem(files):
    def train(earliest):
        return [
            dispatch.Operation(0, (1, 2), (), earliest, 500),
            dispatch.Operation(30, (3,), (dispatch.Use("main", 5),)),
            dispatch.Operation(45, (3,), (dispatch.Use("loop", 0),), may_wait=False),
            dispatch.Operation(10, (4,), (dispatch.Use("exit", 2),)),
            dispatch.Operation(0, ()),
        ]

    problem = dispatch.Problem(
        [train(0), train(10)],
        [dispatch.Cost(0, 4, 40, 2, 7), dispatch.Cost(1, 4, 50, 1, 0)],
        links=[dispatch.Link((0, 3), (1, 3), 20)],
        orders={"exit": [0, 1]},
        objective="max",
    )
    (files / "problem.json").write_bytes(dispatch.problem_to_json(problem))


def write_run_log(path):
    """A mission from its check to a stop for a person, with every input given at some time."""
    ready_at = datetime(2025, 3, 5, 5, 10, tzinfo=UTC)
    train = onboard.TrainData(units=["463 001", "Zug Ä"], length_m=70, brake_percentage=150)
    legs = [onboard.Leg(depart_at=ready_at, to_m=520)]
    mission = onboard.Mission(
        id="siding 7",
        ready_at=ready_at,
        preparation_s=1,
        cab="1",
        train=train,
        speed_kmh=25,
        legs=legs,
    )
    person = onboard.Detection("17", onboard.Box(12, 0.5, 0.9, 0.5, 0.5, 1.8, 0.1), True, True)
    seen = {"path": [(0, 0, 0), (160, 2, 0.5)], "gradient_permille": -2.0, "uncertainty_m": 0.1}
    seen |= {"full_supervision": True, "level_crossing": False, "passengers": False}
    seen |= {"objects": [person], "landmarks": [onboard.Box(60, 4, 3, 0.4, 0.4, 6)]}
    done = {"front_tested": True, "rear_tested": True, "brakes_tested": True, "active_cab": "1"}
    done |= {"train": train, "indicator_on": True, "authority_m": 1000.0}
    last = {"faults": [onboard.Fault("wiper", "minor")], "order": "abort"}
    last |= {"parked": True, "shut_down": True}
    with path.open("w", encoding="utf-8") as stream:
        supervisor = onboard.Supervisor(mission, onboard.Parameters(margin_m=4.0))
        logger = onboard.DataLogger(supervisor, stream)
        for cycle in range(14):
            now_s, still = (
                ready_at.timestamp() - 1 + cycle / 8,
                {"position_m": 0.0, "speed_mps": 0.0},
            )
            frame = onboard.Frame(time_s=now_s, **still, **seen) if cycle > 9 else None
            told = done | last if cycle == 13 else done if cycle else {}
            logger.cycle(onboard.Inputs(now_s=now_s, frame=frame, **still, **told))
        logger.close()


def content(files):
    """As plain data, what the files hold whose text is not itself that data."""
    net = dp.read_net(files / "timed.pnml")
    rules = rk.read_rules(files / "line.rules")
    plans = {it.name: rk.plan_from_xml(it.read_bytes()) for it in sorted(files.glob("out/*.xml"))}
    return {
        "facts": [it.model_dump(mode="json") for it in rk.read_facts(files / "facts.csv")],
        "rules": {"criteria": list(rules.criteria), "digest": rules.digest},
        "plans": {name: it.model_dump(mode="json") for name, it in plans.items()},
        "net": {
            "name": net.name,
            "parameters": [f"{name} = {it}" for name, it in net.parameters.items()],
            "places": [f"{name} = {it}" for name, it in net.places.items()],
            "transitions": [_transition(name, it) for name, it in net.transitions.items()],
        },
    }


def _transition(name, transition):
    fields = "delay", "weight", "priority", "servers", "memory"
    return {
        "name": name,
        **{it: str(getattr(transition, it)) for it in fields},
        "values": list(map(str, transition.values)),
        "links": [f"{it.kind} {it.weight} of {it.place}" for it in transition.links],
    }
