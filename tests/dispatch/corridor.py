"""A single line with passing loops, as plain JSON, and trains that call at its stations.

Stations A, B, C... have two tracks of 1000 m, with exit signals 100 m from their ends.
"""

import json
from itertools import pairwise

import railkernel as rk
from railkernel.dispatch import Scenario, find_conflicts, reschedule
from railkernel.model import Network, Timetable
from tests.dispatch.railways import Line

_LINE = Line()
_TRACK = _LINE.item("tracks", "A1")["attributes"] | {"platform_length": "900 m"}
_TRAIN = _LINE.train("", "08:00").runs[0]["attributes"]
DAY = "2027-03-01"


def stock(name, metres, speed_kmh, acceleration, braking):
    attributes = {key: value for key, value in _TRAIN.items() if key != "length_m"}
    rates = {"acceleration_m_s2": acceleration, "braking_m_s2": braking}
    return {
        "id": name,
        "attributes": attributes | {"length": f"{metres} m"},
        "dynamics": {"max_speed_kmh": speed_kmh} | rates,
    }


def hauled(name, metres, speed_kmh, tonnes, braking):
    """Stock that moves by its forces: 240 kN, and from 45 km/h on 3 MW."""
    found, mass_kg = stock(name, metres, speed_kmh, None, braking), 1000 * tonnes
    del found["dynamics"]["acceleration_m_s2"]
    found["dynamics"] |= {
        "tractive_effort": [[0, 260_000], [45, 240_000]],
        "mass_kg": mass_kg,
        "rotating_mass_factor": 1.08,
        "resistance": {"a_n": 0.015 * mass_kg, "b_n_s_m": 60, "c_n_s2_m2": 14},
    }
    return found


STOCK = [
    hauled("push-pull", 200, 140, 400, 0.5),
    hauled("heavy goods", 380, 90, 1300, 0.3),
    stock("local", 120, 120, 0.8, 0.6),
    stock("express", 300, 140, 0.4, 0.5),
    stock("goods", 380, 90, 0.15, 0.3),
    stock("unbraked", 120, 120, 0.8, 0.15),
]


def span(track, from_m, to_m):
    return {"track": track, "from_mm": 1000 * from_m, "to_mm": 1000 * to_m}


def network(stations="ABC", blocks=2, block_m=2500, distant_m=None, per_mille=0):
    """Each line rises by `per_mille` in its first half, and falls as much in its second."""
    found = {key: [] for key in ("tracks", "switches", "signals", "track_circuits", "routes")}
    length_m = blocks * block_m + 800

    def track(name, metres, speed_kmh, slope=0):
        limit = {"from_mm": 0, "to_mm": 1000 * metres, "speed_kmh": speed_kmh}
        found["tracks"].append(
            {
                "id": name,
                "length_mm": 1000 * metres,
                "attributes": dict(_TRACK),
                "speed_limits": [limit],
                "gradients": [
                    {"from_mm": 0, "to_mm": 500 * metres, "per_mille": slope},
                    {"from_mm": 500 * metres, "to_mm": 1000 * metres, "per_mille": -slope},
                ],
            }
        )

    def signal(name, on, at_m, way, kind="main"):
        place = {"track": on, "offset_mm": 1000 * at_m, "direction": way}
        found["signals"].append({"id": name, "kind": kind} | place)

    def circuit(name, *spans):
        found["track_circuits"].append({"id": name, "spans": list(spans)})

    def route(entry, exit, path, overlap):
        ends = {"id": f"{entry or 'start'}>{exit}", "entry": entry, "exit": exit, "equipped": True}
        found["routes"].append(ends | {"path": path, "overlap": [overlap]})

    for station in stations:
        for name in (f"{station}1", f"{station}2"):
            track(name, 1000, 120 if name[1] == "1" else 60)
            signal(f"{name} up", name, 900, "up")
            signal(f"{name} down", name, 100, "down")
            ends_m = 0 if station == stations[0] else 50, 1000 if station == stations[-1] else 950
            circuit(name, span(name, *ends_m))
            if station == stations[0]:
                route(None, f"{name} up", [span(name, 0, 900)], span(name, 900, 950))
            if station == stations[-1]:
                route(None, f"{name} down", [span(name, 1000, 100)], span(name, 100, 50))
    for west, east in pairwise(stations):
        line, cuts_m = west + east, [400 + block_m * it for it in range(blocks + 1)]
        track(line, length_m, 120, per_mille)
        for station, near, far, inside in ((west, "begin", "end", 950), (east, "end", "begin", 0)):
            legs = [
                {"a": {"track": line, "end": near}, "b": {"track": station + loop, "end": far}}
                for loop in "12"
            ]
            found["switches"].append({"id": f"{line} at {station}", "connections": legs})
            outside = 0 if station == west else length_m - 200
            loops = (span(station + it, inside, inside + 50) for it in "12")
            circuit(f"{line} points at {station}", span(line, outside, outside + 200), *loops)
        edges_m = [200, *cuts_m, length_m - 200]
        for number in range(len(edges_m) - 1):
            circuit(f"{line}/{number}", span(line, *edges_m[number : number + 2]))
        for way, sign, start, end in (("up", 1, west, east), ("down", -1, east, west)):
            places_m, (near_m, far_m) = cuts_m[::sign][1:], (0, length_m)[::sign]
            names = [f"{line} {way} {it}" for it in range(blocks)]
            overlaps = [span(line, it, it + 200 * sign) for it in places_m]
            for name, at_m in zip(names, places_m, strict=True):
                signal(name, line, at_m, way)
                if distant_m:
                    signal(f"{name} distant", line, at_m - distant_m * sign, way, "distant")
            for number in range(1, blocks):
                path = [span(line, *places_m[number - 1 : number + 1])]
                route(names[number - 1], names[number], path, overlaps[number])
            exit_m = 500 + 400 * sign
            for loop in "12":
                out = [
                    span(start + loop, exit_m, 500 + 500 * sign),
                    span(line, near_m, places_m[0]),
                ]
                route(f"{start}{loop} {way}", names[0], out, overlaps[0])
                into = [span(line, places_m[-1], far_m), span(end + loop, 500 - 500 * sign, exit_m)]
                overlap = span(end + loop, exit_m, exit_m + 50 * sign)
                route(names[-1], f"{end}{loop} {way}", into, overlap)
    points = [
        {"id": it, "locations": [{"track": it + n, "offset_mm": 500_000} for n in "12"]}
        for it in stations
    ]
    return found | {"operating_points": points}


def call(track, arrival=None, departure=None, **fields):
    times = {"arrival": arrival, "departure": departure}
    place = {"operating_point": track[0]} | ({"track": track} if track[1:] else {})
    return place | {key: it for key, it in times.items() if it} | fields


def run(train, kind, *calls, days=None):
    return {
        "train": train,
        "rolling_stock": kind,
        "days": days or {"first": DAY},
        "calls": list(calls),
    }


def timetable(*runs):
    return {"revision": "1", "zone": "Europe/Berlin", "rolling_stock": STOCK, "runs": list(runs)}


def railway(net, *runs):
    return rk.Railway(Network(**net), Timetable(**timetable(*runs)))


def conflicts(net, *runs, **scenario):
    return find_conflicts(railway(net, *runs), Scenario(**scenario), engine="both")


def rescheduled(net, *runs, previous=None, limit_s=2, **scenario):
    options = {"previous": previous, "time_limit_s": limit_s, "threads": 1}
    return reschedule(railway(net, *runs), Scenario(**scenario), **options)


def plain(revised):
    return json.loads(revised.model_dump_json(exclude_none=True))


def clock(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def random_runs(draw, stations, count, kinds=("local", "express", "goods")):
    """Trains of all kinds within half an hour, with times that each could keep alone."""
    for number in range(count):
        kind, way = draw.choice(kinds), stations[:: draw.choice([1, -1])]
        time_s = 8 * 3600 + draw.randrange(1800)
        calls = [call(way[0] + draw.choice("12"), None, clock(time_s))]
        for station in way[1:]:
            time_s += draw.randrange(*(500, 560) if "goods" in kind else (370, 420))
            if station == way[-1]:
                calls.append(call(station + draw.choice("12"), clock(time_s)))
            elif draw.random() < 0.5:
                calls.append(
                    call(station + draw.choice("12"), clock(time_s), clock(time_s := time_s + 40))
                )
        yield run(f"T{number}", kind, *calls)
