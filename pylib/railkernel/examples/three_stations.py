"""A single line with three passing loops and 17 track circuits, after Aradi and Lövétei."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from railkernel.dispatch.scenario import Scenario
from railkernel.model import Network, Timetable

STATIONS = {"A": "Alsóvár", "B": "Bérces", "C": "Csermely"}
PRIORITIES = {
    "express-first": {"Stopping 11": 3331, "Express 21": 6662, "Freight 32": 7},
    "stopping-first": {"Stopping 11": 6662, "Express 21": 7, "Freight 32": 3331},
}

_LINES_M = {"west": 1500, "A-B": 3000, "B-C": 4000, "east": 1500}
_LOOP_M, _POINTS_M, _OVERLAP_M = 900, 150, 100
_TRACK = {
    "power_systems": ["25 kV 50 Hz"],
    "neutral_section": False,
    "permitted_classes": "does not apply",
    "track_gauges": ["1435 mm"],
    "loading_gauges": ["G2"],
    "line_category": "D4",
    "protection": ["EVM"],
    "freight_allowed": True,
    "closed": False,
}
_TRAIN = {
    "traction": "electric",
    "power_systems": ["25 kV 50 Hz"],
    "classes": ["480"],
    "track_gauges": ["1435 mm"],
    "loading_gauge": "G2",
    "line_category": "C3",
    "axle_load": "20 t",
    "mass_per_metre": "5 t/m",
    "protection": ["EVM"],
    "coach_types": [],
    "tilting": False,
    "open_car_carriers": False,
    "exceptional": False,
    "min_platform_height": "550 mm",
    "max_platform_height": "760 mm",
}

_Span = tuple[str, int, int]


def network() -> Network:
    """The line, with its signals, routes and track circuits."""
    loops = [f"{station}{number}" for station in STATIONS for number in (1, 2)]
    tracks = [_track(name, metres, 120, {}) for name, metres in _LINES_M.items()]
    platform = {"platform_length": "400 m", "platform_height": "550 mm"}
    tracks += [_track(it, _LOOP_M, 120 if it[1] == "1" else 60, platform) for it in loops]
    routes = [it for sign in (1, -1) for it in _routes(sign)]
    starts = {it["entry"]: it["path"][0] for it in routes if it["entry"]}
    return Network.model_validate(
        {
            "name": "Three stations",
            "tracks": tracks,
            "switches": list(_switches()),
            "signals": [
                {"id": name, "track": span["track"], "offset_mm": span["from_mm"]}
                | {"direction": "up" if span["to_mm"] > span["from_mm"] else "down"}
                for name, span in starts.items()
            ],
            "track_circuits": [
                {"id": f"tc{number}", "spans": _spans(spans)}
                for number, spans in enumerate(_circuits(), start=1)
            ],
            "routes": routes,
            "operating_points": [
                {"id": station, "name": name}
                | {
                    "locations": [
                        {"track": f"{station}{n}", "offset_mm": 500 * _LOOP_M} for n in (1, 2)
                    ]
                }
                for station, name in STATIONS.items()
            ],
        }
    )


def timetable() -> Timetable:
    """Three trains that are in each other's way.

    The express follows the stopping train by 48 s, and the freight train comes the other way.
    """
    west, east = {"track": "west", "offset_mm": 0}, {"track": "east", "offset_mm": 1_500_000}
    passing, stop = {"stop": "none"}, {"operating_point": "B", "stop": "passenger", "dwell_s": 120}
    trains: list[tuple[str, int, int, list[dict[str, Any]]]] = [
        ("Stopping 11", 150, 100, [west | {"departure": "08:00:02"}, stop, east]),
        ("Express 21", 250, 120, [west | {"departure": "08:00:50"}, east]),
        (
            "Freight 32",
            400,
            80,
            [{"track": "B-C", "offset_mm": 3_000_000, "departure": "08:00"}, west],
        ),
    ]
    runs = [
        {
            "train": name,
            "days": {"first": "2027-03-01"},
            "attributes": _TRAIN
            | {"length_m": length_m, "category": name.split()[0]}
            | {"freight": "Freight" in name, "carries_passengers": "Freight" not in name},
            "dynamics": {"max_speed_kmh": speed_kmh, "acceleration_m_s2": 0.5, "braking_m_s2": 0.5},
            "calls": [passing | it for it in calls],
        }
        for name, length_m, speed_kmh, calls in trains
    ]
    return Timetable.model_validate({"revision": "1", "zone": "Europe/Budapest", "runs": runs})


def scenario(priorities: str) -> Scenario:
    """The scenario for one of the names in `PRIORITIES`."""
    trains = [
        {"train": name, "priority": weight, "in_area": name == "Freight 32"}
        for name, weight in PRIORITIES[priorities].items()
    ]
    return Scenario.model_validate({"objective": "greatest", "trains": trains})


def _track(name: str, metres: int, speed_kmh: int, more: dict[str, str]) -> dict[str, Any]:
    limit = {"from_mm": 0, "to_mm": 1000 * metres, "speed_kmh": speed_kmh}
    attributes = _TRACK | more
    return {
        "id": name,
        "length_mm": 1000 * metres,
        "attributes": attributes,
        "speed_limits": [limit],
    }


def _spans(spans: list[_Span]) -> list[dict[str, Any]]:
    return [{"track": track, "from_mm": 1000 * a, "to_mm": 1000 * b} for track, a, b in spans]


def _switches() -> Iterator[dict[str, Any]]:
    for station, (before, after) in zip(STATIONS, pairwise(_LINES_M), strict=True):
        for side, line, ends in (
            ("west", before, ("end", "begin")),
            ("east", after, ("begin", "end")),
        ):
            legs = [
                {
                    "a": {"track": line, "end": ends[0]},
                    "b": {"track": f"{station}{loop}", "end": ends[1]},
                }
                for loop in (1, 2)
            ]
            yield {"id": f"{station} {side}", "connections": legs}


def _circuits() -> Iterator[list[_Span]]:
    """From west to east. The line from B to C has two."""
    far_m = _LOOP_M - _POINTS_M
    yield [("west", 0, _LINES_M["west"] - _POINTS_M)]
    for station, (before, after) in zip(STATIONS, pairwise(_LINES_M), strict=True):
        loops, length_m = [f"{station}{it}" for it in (1, 2)], _LINES_M[before]
        yield [(before, length_m - _POINTS_M, length_m), *((it, 0, _POINTS_M) for it in loops)]
        yield from ([(it, _POINTS_M, far_m)] for it in loops)
        yield [*((it, far_m, _LOOP_M) for it in loops), (after, 0, _POINTS_M)]
        end_m = _LINES_M[after] - (0 if after == "east" else _POINTS_M)
        cuts_m = [_POINTS_M, _LINES_M[after] // 2, end_m] if after == "B-C" else [_POINTS_M, end_m]
        yield from ([(after, *it)] for it in pairwise(cuts_m))


def _mirrored(track: str, from_m: int, to_m: int) -> _Span:
    length_m = _LINES_M.get(track, _LOOP_M)
    return track, length_m - from_m, length_m - to_m


def _routes(sign: int) -> Iterator[dict[str, Any]]:
    """Each station has a home signal and two exit signals for each direction."""
    lines, heading = list(_LINES_M)[::sign], "east" if sign > 0 else "west"

    def route(
        entry: str | None, exit: str | None, path: list[_Span], overlap: list[_Span]
    ) -> dict[str, Any]:
        turned = [[it if sign > 0 else _mirrored(*it) for it in spans] for spans in (path, overlap)]
        name = f"{entry or lines[0]} to {exit or lines[-1]}"
        ends = {"id": name, "entry": entry, "exit": exit, "equipped": True}
        return ends | {"path": _spans(turned[0]), "overlap": _spans(turned[1])}

    exit_m = _LOOP_M - _POINTS_M
    leaving: list[tuple[str | None, list[_Span]]] = [(None, [])]
    for station, line in zip(list(STATIONS)[::sign], lines, strict=False):
        home, home_m = f"{station} {heading}bound", _LINES_M[line] - _POINTS_M
        for signal, spans in leaving:
            overlap = [(line, home_m, home_m + _OVERLAP_M)]
            yield route(signal, home, [*spans, (line, 0, home_m)], overlap)
        leaving = [
            (f"{station}{loop} {heading}bound", [(f"{station}{loop}", exit_m, _LOOP_M)])
            for loop in (1, 2)
        ]
        for signal, ((loop, _, _),) in leaving:
            path = [(line, home_m, _LINES_M[line]), (loop, 0, exit_m)]
            yield route(home, signal, path, [(loop, exit_m, exit_m + _OVERLAP_M)])
    for signal, spans in leaving:
        yield route(signal, None, [*spans, (lines[-1], 0, _LINES_M[lines[-1]])], [])
