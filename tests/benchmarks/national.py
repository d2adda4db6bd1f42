"""A generated national railway: lines of 40 stations, each with two tracks and ten routes."""

import json
import random
from pathlib import Path

import railkernel as rk

STATIONS_PER_LINE = 40
STATIONS_PER_RUN = 21
STATION_MM = 900_000
TRACK_OF_TEN = "L0.1"
_EXAMPLES = Path(rk.__file__).with_name("examples")
_LISTS = ("tracks", "switches", "signals", "routes", "track_circuits", "operating_points")


def network(lines, seed=1):
    """As a JSON document. A line has 400 routes and about 1,100 objects."""
    chance, made = random.Random(seed), {name: [] for name in (*_LISTS, "control_areas")}
    for line in range(lines):
        lengths = [chance.randrange(3, 9) * 10**6 + chance.randrange(10**6) for _ in range(41)]
        for number, length_mm in enumerate(lengths):
            name = f"L{line}.{number}"
            made["tracks"].append(_track(chance, name, length_mm, chance.choice([100, 120, 160])))
            made["track_circuits"].append({"id": name, "spans": [_span(name, 0, length_mm)]})
            for way in ("up", "down"):
                for kind, offset_mm in (("B", length_mm // 2), ("A", length_mm - 300_000)):
                    offset_mm = offset_mm if way == "up" else length_mm - offset_mm
                    made["signals"].append(_signal(f"{name}.{kind}", name, offset_mm, way))
        for number in range(STATIONS_PER_LINE):
            _station(made, chance, line, number, lengths)
        made["control_areas"] += [{"id": f"Z{line}.{it}"} for it in range(STATIONS_PER_LINE // 5)]
    return made


def _span(track, from_mm, to_mm):
    return {"track": track, "from_mm": from_mm, "to_mm": to_mm}


def _signal(name, track, offset_mm, way):
    return {"id": name + way[0], "track": track, "offset_mm": offset_mm, "direction": way}


def _track(chance, name, length_mm, speed_kmh):
    attributes = {
        "power_systems": ["15 kV 16.7 Hz"] if chance.random() < 0.99 else [],
        "line_category": chance.choice(["D4"] * 30 + ["D3", "C4"]),
        "platform_length": "does not apply",
        "platform_height": "does not apply",
    }
    limits = [{"from_mm": 0, "to_mm": length_mm, "speed_kmh": speed_kmh}]
    return {"id": name, "length_mm": length_mm, "attributes": attributes, "speed_limits": limits}


def _station(made, chance, line, number, lengths):
    name, area = f"S{line}.{number}", f"Z{line}.{number // 5}"
    sides = [(f"L{line}.{it}", lengths[it]) for it in (number, number + 1)]
    tracks = [f"{name}/{it}" for it in (1, 2)]
    for track, speed_kmh in zip(tracks, (160, 60), strict=True):
        platform = {
            "platform_length": f"{chance.randrange(200, 700)} m",
            "platform_height": "760 mm",
        }
        ranges = [{"from_mm": 100_000, "to_mm": 800_000, "attributes": platform}]
        made["tracks"].append(_track(chance, track, STATION_MM, speed_kmh) | {"ranges": ranges})
        made["track_circuits"].append({"id": track, "spans": [_span(track, 0, STATION_MM)]})
    places = [{"track": it, "offset_mm": STATION_MM // 2} for it in tracks]
    made["operating_points"].append({"id": name, "locations": places})
    for (side, _), near, far in zip(sides, ("end", "begin"), ("begin", "end"), strict=True):
        ways = [
            {"a": {"track": side, "end": near}, "b": {"track": it, "end": far}} for it in tracks
        ]
        made["switches"].append({"id": f"{name} {far}", "connections": ways})
    for way, ((before, before_mm), (after, after_mm)) in (("up", sides), ("down", sides[::-1])):

        def span(track, length_mm, begin_mm, end_mm, is_up=way == "up"):
            ends = (begin_mm, end_mm) if is_up else (length_mm - begin_mm, length_mm - end_mm)
            return _span(track, *ends)

        def route(entry, exit_, *path, letter=way[0]):
            ends = {"entry": entry + letter, "exit": exit_ + letter}
            fields = {"path": list(path), "control_area": area, "equipped": chance.random() < 0.98}
            made["routes"].append({"id": "-".join(ends.values()), **ends, **fields})

        signal_mm, block_mm = STATION_MM - 50_000, after_mm // 2
        for track in tracks:
            offset_mm = signal_mm if way == "up" else STATION_MM - signal_mm
            made["signals"].append(_signal(track, track, offset_mm, way))
            approach = span(before, before_mm, before_mm - 300_000, before_mm)
            route(f"{before}.A", track, approach, span(track, STATION_MM, 0, signal_mm))
            leaving = span(track, STATION_MM, signal_mm, STATION_MM)
            route(track, f"{after}.B", leaving, span(after, after_mm, 0, block_mm))
        route(f"{after}.B", f"{after}.A", span(after, after_mm, block_mm, after_mm - 300_000))


def timetable(lines, trains, seed=2, day="2127-03-01"):
    """Each run passes 21 stations on 61 routes, and stops at some of them."""
    chance, runs = random.Random(seed), []
    stock = json.loads((_EXAMPLES / "timetable.json").read_text())["rolling_stock"]
    for number in range(trains):
        line, first = chance.randrange(lines), chance.randrange(STATIONS_PER_LINE - 20)
        stations = range(first, first + STATIONS_PER_RUN)[:: chance.choice([1, -1])]
        minute, step = chance.randrange(1200), chance.choice([2, 4, 5, 10])
        calls = []
        for station in stations[::step]:
            times = (f"{it // 60}:{it % 60:02}" for it in (minute, minute + 1))
            call = dict(zip(("arrival", "departure"), times, strict=True))
            calls.append({"operating_point": f"S{line}.{station}", **call})
            minute += 6 * step + 2
        runs.append(
            {
                "train": f"T {number}",
                "days": {"first": day},
                "rolling_stock": chance.choice(stock)["id"],
                "attributes": {"category": "RE", "length": f"{chance.randrange(80, 420)} m"},
                "calls": calls,
            }
        )
    return {"revision": "1", "zone": "Europe/Berlin", "rolling_stock": stock, "runs": runs}


def with_ten_on_one_track(document):
    """The timetable with its first ten trains, and no other, on `TRACK_OF_TEN`."""

    def moved(run, first):
        numbers = [int(it["operating_point"].partition(".")[2]) for it in run["calls"]]
        places = (f"S0.{it - min(numbers) + first}" for it in numbers)
        calls = zip(run["calls"], places, strict=True)
        return run | {"calls": [call | {"operating_point": place} for call, place in calls]}

    def is_near(run):
        return any(it["operating_point"] in ("S0.0", "S0.1") for it in run["calls"])

    ten, others = document["runs"][:10], document["runs"][10:]
    runs = [moved(it, 0) for it in ten] + [moved(it, 2) if is_near(it) else it for it in others]
    return document | {"runs": runs}


def delayed(document, run, revision):
    """A revision of the timetable, in which one run is a minute later."""

    def later(time):
        hours, minutes = map(int, time.split(":"))
        return f"{hours + (minutes + 1) // 60}:{(minutes + 1) % 60:02}"

    calls = [
        it | {name: later(it[name]) for name in ("arrival", "departure")} for it in run["calls"]
    ]
    return {"revision": revision, "zone": document["zone"], "runs": [run | {"calls": calls}]}


def facts():
    return [it for it in rk.read_facts(_EXAMPLES / "facts.csv") if it.id == "*"]


def facts_csv():
    headings, *rows = (_EXAMPLES / "facts.csv").read_text().splitlines()
    return "\n".join([headings, *(it for it in rows if ",*," in it)])
