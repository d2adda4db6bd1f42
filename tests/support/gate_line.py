"""A line A - B - C, and a separate line X - Y, in a gate with a set clock."""

from datetime import date

import railkernel as rk
from railkernel.model import Fact, Timetable
from tests.support.gates import deliver

DAY, NEXT = date(2027, 3, 1), date(2027, 3, 2)
WEEK = {"first": "2027-03-01", "last": "2027-03-07"}
RULES = rk.Catalogue(
    "criterion open\n  require not track.closed\n"
    "criterion light\n  require train.axle_load <= 20 t\n"
)


def network():
    def route(name, *spans):
        path = [{"track": t, "from_mm": a * 1000, "to_mm": b * 1000} for t, a, b in spans]
        return {"id": name, "equipped": True, "path": path}

    def points(name, *pairs):
        ends = [({"track": a, "end": "end"}, {"track": b, "end": "begin"}) for a, b in pairs]
        return {"id": name, "connections": [{"a": a, "b": b} for a, b in ends]}

    metres = {"yard": 500, "A1": 900, "AB": 20_000, "B1": 900, "BC": 20_000, "C1": 900, "XY": 9000}
    stops = {
        "A": ("A1", 100),
        "B": ("B1", 600),
        "C": ("C1", 600),
        "X": ("XY", 600),
        "Y": ("XY", 8600),
    }
    return {
        "format": "railkernel-network",
        "version": 1,
        "tracks": [
            {
                "id": name,
                "length_mm": length * 1000,
                "attributes": {"closed": False},
                "speed_limits": [{"from_mm": 0, "to_mm": length * 1000, "speed_kmh": 120}],
            }
            for name, length in metres.items()
        ],
        "switches": [
            points(f"{a}/{b}", (a, b))
            for a, b in [("yard", "A1"), ("A1", "AB"), ("AB", "B1"), ("B1", "BC"), ("BC", "C1")]
        ],
        "routes": [
            route("A-B", ("A1", 0, 900), ("AB", 0, 20_000), ("B1", 0, 750)),
            route("B-C", ("B1", 750, 900), ("BC", 0, 20_000), ("C1", 0, 900)),
            route("X-Y", ("XY", 0, 9000)),
        ],
        "operating_points": [
            {"id": name, "locations": [{"track": track, "offset_mm": at * 1000}]}
            for name, (track, at) in stops.items()
        ],
    }


def run(train="RE 1", days=WEEK, times=("08:00", "08:30"), between="AC", load="18 t", **more):
    calls = [
        {"operating_point": between[0], "departure": times[0]},
        {"operating_point": between[1], "arrival": times[1]},
    ]
    days = {"first": str(days)} if isinstance(days, date) else days
    attributes = {"length": "140 m"} | ({"axle_load": load} if load else {})
    return {"train": train, "days": days, "calls": calls, "attributes": attributes, **more}


def other(**more):
    return run("RB 9", between="XY", **more)


def timetable(*runs, revision="1", **more):
    return Timetable(revision=revision, zone="Europe/Berlin", runs=runs, **more)


def start(gate, *runs, **more):
    """Give a new gate the line, and plan these runs; by default RE 1 and RB 9 for a week."""
    gate.submit_rules(RULES)
    deliver(gate.register, network())
    gate.submit_timetable(timetable(*(runs or (run(), other())), **more), generate=True)
    return gate


def close(gate, track, begin="2027-03-01T00:00Z", end="2027-03-01T20:00Z"):
    closure = [Fact(object="track", id=track, attribute="closed", value=True)]
    return deliver(gate.register, closure, "net", begin, end)


def plan_of(gate, train="RE 1", day=DAY):
    return next((it.plan for it in gate.plans(day=day) if it.train == train), None)


def manual_routes(gate, train="RE 1", day=DAY):
    return [it.route for it in plan_of(gate, train, day).sections if it.steering == "manual"]


def out_of_service(gate):
    """The cause for each train and day of March that is manual."""
    return {(it.train, day.day): it.cause for it in gate.manual() for day in it.days}


def state(gate):
    return gate.changes(max_entries=10**6)[-1].hash, list(gate.plans()), list(gate.manual())
