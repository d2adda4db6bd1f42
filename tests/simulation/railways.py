"""Random documents for the simulation: networks, runs, rolling stock, facts and restrictions.

                    B1             C1
    A1 ─── AB ──<        >── BC ──<            XY, a line of its own
                    B2             C2

Trains run both ways. Each delivery may cut these lines into tracks anew, and rename them; a
track's `name` says which part of which line it is.
"""

from datetime import date, timedelta
from itertools import pairwise

LINES = {"A1": 500, "AB": 300, "B1": 500, "B2": 500, "BC": 300, "C1": 500, "C2": 500, "XY": 1200}
SWITCHES = [
    [("A1", "AB")],
    [("AB", "B1"), ("AB", "B2")],
    [("B1", "BC"), ("B2", "BC")],
    [("BC", "C1"), ("BC", "C2")],
]
STATIONS = {"A": ["A1"], "B": ["B1", "B2"], "C": ["C1", "C2"], "X": ["XY"], "Y": ["XY"]}
ROUTES = {
    "in-A": [("A1", 0, 400)],
    "A-B": [("A1", 400, 500), ("AB", 0, 250)],
    **{f"in-{it}": [("AB", 250, 300), (it, 0, 450)] for it in ("B1", "B2")},
    **{f"{it}-C": [(it, 450, 500), ("BC", 0, 250)] for it in ("B1", "B2")},
    **{f"in-{it}": [("BC", 250, 300), (it, 0, 500)] for it in ("C1", "C2")},
    **{f"on-{it}": [(it, 500, 50)] for it in ("C1", "C2")},
    **{f"{it}-B": [(it, 50, 0), ("BC", 300, 50)] for it in ("C1", "C2")},
    **{f"back-{it}": [("BC", 50, 0), (it, 500, 100)] for it in ("B1", "B2")},
    **{f"{it}-A": [(it, 100, 0), ("AB", 300, 50)] for it in ("B1", "B2")},
    "back-A": [("AB", 50, 0), ("A1", 500, 0)],
    "X-Y": [("XY", 0, 1200)],
}
FIRST = date(2027, 3, 27)
DAYS = [FIRST + timedelta(days=it) for it in (0, 1, 2, 217, 218, 380)]
"""The days on which things happen: around both clock changes, and more than a year on."""
TRAINS = ["RE 1", "RE 2", "GZ 3", "RB 4"]
STOCKS = ["unit", "long unit", "wagons"]
TRACK = {
    "power_systems": ["15 kV"],
    "neutral_section": False,
    "permitted_classes": "does not apply",
    "track_gauges": ["1435 mm"],
    "loading_gauges": ["G2"],
    "line_category": "D4",
    "protection": ["PZB"],
    "freight_allowed": True,
    "closed": False,
    "platform_length": "does not apply",
    "platform_height": "does not apply",
}
TRAIN = {
    "power_systems": ["15 kV"],
    "classes": ["425"],
    "track_gauges": ["1435 mm"],
    "loading_gauge": "G2",
    "mass_per_metre": "3 t/m",
    "protection": ["PZB"],
    "category": "RE",
    "coach_types": [],
    "tilting": False,
    "open_car_carriers": False,
    "exceptional": False,
    "exceptional_consignment": False,
    "oversize_code": "does not apply",
    "min_platform_height": "550 mm",
    "max_platform_height": "760 mm",
}


def extent(rng, length):
    begin, end = sorted(rng.sample(range(0, length + 1, 10), 2))
    return {"from_mm": 1000 * begin, "to_mm": 1000 * end}


def survey(rng, line):
    """What is so along one line, and how it is cut into tracks."""
    length, attributes, ranges = LINES[line], dict(TRACK), []
    for begin in {500: [0], 1200: [0, 700]}.get(length, []):
        near, far = rng.choice([(100, 400)] * 9 + [(0, 500), (200, 400), (100, 390)])
        platform = {
            "platform_length": f"{rng.choice([far - near] * 4 + [450])} m",
            "platform_height": rng.choice(["760 mm"] * 19 + ["380 mm"]),
        }
        limits = {"from_mm": 1000 * (begin + near), "to_mm": 1000 * (begin + far)}
        ranges.append(limits | {"attributes": platform})
    if rng.random() < 0.15:
        fault = rng.choice(
            [{"line_category": "B1"}, {"neutral_section": True}, {"power_systems": []}]
        )
        ranges.append(extent(rng, length) | {"attributes": fault})
    if rng.random() < 0.08:
        del attributes["freight_allowed"]
    speed_kmh = rng.choice([40, 60, 100])
    return {"attributes": attributes, "ranges": ranges, "kmh": speed_kmh, "cuts": {0: line}}


def resurveyed(rng, surveys, fresh):
    """With one line changed: other values, another name, or cut in two. `fresh` is a new name.

    Or else the two lines of a station swap their tracks' names.
    """
    one, two = rng.choice([STATIONS["B"], STATIONS["C"]])
    if rng.random() < 0.15:
        swapped = {one: surveys[two]["cuts"], two: surveys[one]["cuts"]}
        return surveys | {line: surveys[line] | {"cuts": swapped[line]} for line in swapped}
    line = rng.choice(list(LINES))
    cuts = dict(surveys[line]["cuts"])
    if (kind := rng.choice(["values", "values", "rename", "split", "shorten"])) == "values":
        return surveys | {line: survey(rng, line) | {"cuts": cuts}}
    at = rng.choice(list(cuts)) if kind == "rename" else rng.randrange(15, LINES[line], 10)
    if kind == "split":
        cuts[max(begin for begin in cuts if begin <= at)] = f"{line}.{fresh}a"
    cuts[at] = f"{line}.{fresh}"
    return surveys | {line: surveys[line] | {"cuts": dict(sorted(cuts.items()))}}


def network(surveys):
    pieces = {
        line: list(
            zip(it["cuts"].values(), it["cuts"], [*it["cuts"], LINES[line]][1:], strict=True)
        )
        for line, it in surveys.items()
    }

    def spans(line, a, b):
        for name, begin, end in pieces[line][:: 1 if a < b else -1]:
            ends = [1000 * (min(max(it, begin), end) - begin) for it in (a, b)]
            if ends[0] != ends[1]:
                yield {"track": name, "from_mm": ends[0], "to_mm": ends[1]}

    def track(line, name, begin, end):
        ranges = [
            {"from_mm": span["from_mm"], "to_mm": span["to_mm"], "attributes": it["attributes"]}
            for it in surveys[line]["ranges"]
            for span in spans(line, it["from_mm"] // 1000, it["to_mm"] // 1000)
            if span["track"] == name
        ]
        length_mm = 1000 * (end - begin)
        return {
            "id": name,
            "name": f"{line}+{begin}",
            "length_mm": length_mm,
            "attributes": surveys[line]["attributes"],
            "ranges": ranges,
            "speed_limits": [{"from_mm": 0, "to_mm": length_mm, "speed_kmh": surveys[line]["kmh"]}],
        }

    def places(station):
        for line in STATIONS[station]:
            for direction, at in (("up", 400), ("down", 100)):
                at += 700 * (station == "Y")
                (span,) = spans(line, at, at + 1)
                place = {"track": span["track"], "offset_mm": span["from_mm"]}
                yield place | {"direction": direction, "name": f"platform {line[-1]}"}

    joints = [[(pieces[a][-1][0], pieces[b][0][0]) for a, b in pairs] for pairs in SWITCHES]
    joints += [[(a[0], b[0])] for it in pieces.values() for a, b in pairwise(it)]
    return {
        "tracks": [track(line, *piece) for line in LINES for piece in pieces[line]],
        "switches": [
            {
                "id": f"after {pairs[0][0]}",
                "connections": [
                    {"a": {"track": a, "end": "end"}, "b": {"track": b, "end": "begin"}}
                    for a, b in pairs
                ],
            }
            for pairs in joints
        ],
        "routes": [
            {"id": name, "equipped": True, "path": [it for part in path for it in spans(*part)]}
            for name, path in ROUTES.items()
        ],
        "operating_points": [{"id": it, "locations": list(places(it))} for it in STATIONS],
    }


def stock(rng, name):
    is_freight = name == "wagons"
    length = rng.choice([80, 140, 140] if name == "unit" else [140, 140, 280, 300, 402, 480])
    attributes = {
        "length": f"{length} m",
        "traction": rng.choice(["electric", "electric", "thermal"]),
        "line_category": rng.choice(["C2", "D4"] if is_freight else ["B1", "B1", "C2"]),
        "axle_load": rng.choice(["17 t"] * 10 + ["20 t", "30 t"]),
        "carries_passengers": not is_freight,
        "freight": is_freight,
    }
    return {"id": name, "attributes": TRAIN | attributes}


def days(rng, single):
    if single:
        return {"first": str(rng.choice(DAYS)), "mask": "1"}
    if rng.random() < 0.2:
        return {"first": str(FIRST), "mask": "1" * 370 + rng.choice(["0", "1"]) * 11}
    chosen = sorted(rng.sample(DAYS, rng.randint(2, 5)))
    span = (chosen[0] + timedelta(days=it) for it in range((chosen[-1] - chosen[0]).days + 1))
    return {"first": str(chosen[0]), "mask": "".join("01"[day in chosen] for day in span)}


def run(rng, train, single=False):
    stations = (
        "XY" if train == "RB 4" else rng.choice(["ABC", "CBA"] * 3 + ["AB", "BC", "BA", "CB"])
    )
    name = "wagons" if train == "GZ 3" else rng.choice(["unit", "unit", "long unit"])
    minutes, calls = rng.choice([110, 150, 480, 490, 1425]), []

    def clock():
        return f"{minutes // 60:02}:{minutes % 60:02}"

    for station in stations:
        kind = (
            "operational" if name == "wagons" else rng.choice(["passenger"] * 3 + ["operational"])
        )
        call = {"operating_point": station, "stop": kind}
        if station != stations[0]:
            minutes += rng.choice([6, 20, 45])
            call["arrival"] = clock()
        if station != stations[-1]:
            minutes += 2 * (station != stations[0])
            call["departure"] = clock()
        if station in "BC" and rng.random() < 0.6:
            call["track"] = rng.choice(["platform 1", "platform 2"])
        calls.append(call)
    if len(calls) == 3 and rng.random() < 0.5:
        calls[1]["change"] = {"rolling_stock": rng.choice([it for it in STOCKS if it != name])}
    elif len(calls) == 3 and rng.random() < 0.3:
        calls[1] = {"operating_point": "B", "stop": "none"}
    if rng.random() < 0.15:
        del calls[-1]["arrival"]
    return {"train": train, "days": days(rng, single), "rolling_stock": name, "calls": calls}


def restriction(rng, track):
    """A fact about a track of some delivery. Some would loosen, if they replaced what is there."""
    attribute, value = rng.choice(
        [("closed", True)] * 5
        + [
            ("closed", False),
            ("line_category", "B1"),
            ("line_category", "C2"),
            ("line_category", "D4"),
            ("freight_allowed", False),
            ("freight_allowed", True),
            ("power_systems", []),
            ("power_systems", ["15 kV", "25 kV"]),
            ("platform_length", "100 m"),
            ("platform_length", "600 m"),
            ("speed_limit", "30 km/h"),
            ("speed_limit", "160 km/h"),
        ]
    )
    fact = {"object": "track", "id": track["id"], "attribute": attribute, "value": value}
    if rng.random() < 0.4 and track["length_mm"] >= 10_000:
        fact |= extent(rng, track["length_mm"] // 1000)
    if rng.random() < 0.4:
        fact["direction"] = rng.choice(["up", "down"])
    return fact


def fact_about(rng, track):
    """A fact that overrides what a delivery says of a track, for better or for worse."""
    attribute, value = rng.choice(
        [("closed", True), ("line_category", "B1"), ("line_category", "D4")]
    )
    fact = {"object": "track", "id": track["id"], "attribute": attribute, "value": value}
    if rng.random() < 0.4 and track["length_mm"] >= 10_000:
        fact |= extent(rng, track["length_mm"] // 1000)
    return fact | {"override": True}


def fact(rng):
    about_train = {"object": "train", "id": rng.choice(TRAINS), "override": True}
    first, last = sorted(map(str, rng.choices(DAYS, k=2)))
    for_a_time = about_train | {"first_day": first, "last_day": last}
    return rng.choice(
        [
            {"object": "track", "id": "*", "attribute": "freight_allowed", "value": True},
            about_train | {"attribute": "length", "value": rng.choice(["100 m", "402 m"])},
            about_train | {"attribute": "axle_load", "value": rng.choice(["16 t", "30 t"])},
            for_a_time | {"attribute": "traction", "value": "thermal"},
            for_a_time | {"attribute": "axle_load", "value": "29 t"},
        ]
    )
