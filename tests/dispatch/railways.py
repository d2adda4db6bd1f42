"""The three stations of the demo with trains of a test's choosing, and a judge of its own."""

import json
from itertools import combinations

import railkernel as rk
from railkernel.conflicts import conflict_check
from railkernel.dispatch import Scenario, find_conflicts, reschedule
from railkernel.examples import three_stations
from railkernel.model import Network, Timetable

WEST = {"track": "west", "offset_mm": 0, "stop": "none"}
EAST = {"track": "east", "offset_mm": 1_500_000, "stop": "none"}
RATES = {"acceleration_m_s2": 0.5, "braking_m_s2": 0.5}


def at(station, track=None, **fields):
    place = {"operating_point": station, "track": track and f"{station}{track}"}
    return place | {"stop": "passenger"} | fields


class Line:
    def __init__(self):
        self.network = three_stations.network().model_dump(mode="json", exclude_defaults=True)
        self._model = three_stations.timetable().runs[0].model_dump(mode="json")
        self.runs, self.facts = [], []

    def item(self, kind, name):
        return next(it for it in self.network[kind] if it["id"] == name)

    def train(self, name, departure, *calls, speed=108, length=150, **fields):
        """By default it passes through from west to east, at 30 m/s."""
        first, *rest = calls or (WEST, EAST)
        run = self._model | {
            "train": name,
            "calls": [first | {"departure": departure}, *rest],
            "dynamics": speed and {"max_speed_kmh": speed} | RATES,
            "attributes": self._model["attributes"] | {"length_m": length},
        }
        self.runs.append(run | fields)
        return self

    def models(self):
        return Network(**self.network), Timetable(
            revision="1", zone="Europe/Berlin", runs=self.runs
        )

    def files(self, folder):
        for name, model in zip(("infra", "timetable"), self.models(), strict=True):
            (folder / f"{name}.json").write_text(json.dumps(model.model_dump(mode="json")))
        return [
            it for name in ("infra", "timetable") for it in (f"--{name}", folder / f"{name}.json")
        ]

    def conflicts(self, engine="both", **scenario):
        railway = rk.Railway(*self.models(), facts=self.facts)
        settings = rk.model.Settings(running_supplement_percent=0)
        return find_conflicts(railway, Scenario(**scenario), settings, engine=engine)

    def rescheduled(self, method="search", limit_s=20, **scenario):
        """Whatever comes back is checked afresh, from its JSON."""
        options = {"facts": self.facts, "method": method, "time_limit_s": limit_s, "threads": 1}
        result = reschedule(*self.models(), Scenario(**scenario), **options)
        if result.timetable:
            again = Timetable.model_validate_json(result.timetable.model_dump_json())
            railway = rk.Railway(self.models()[0], again, facts=self.facts)
            found = find_conflicts(
                railway, Scenario(**scenario | {"delays": [], "day": result.before.day})
            )
            assert not found.conflicts
            assert len(result.plans) == len(again.runs)
            assert all(rk.validate_many(railway, map(rk.plan_to_xml, result.plans)))
            if not scenario.get("turns") and not scenario.get("now"):
                assert not touching(conflict_check(found).stairway.trips)
        return result


def touching(trips):
    """Whether two trains are ever on the same spot, by heads and lengths and with no circuits."""
    for a, b in combinations(trips, 2):
        begin_ms, end_ms = max(a.window_ms[0], b.window_ms[0]), min(a.window_ms[1], b.window_ms[1])
        for time_ms in range(begin_ms, end_ms, 5000):
            for track, low, high in _covered(a, time_ms):
                if any(
                    track == it[0] and low < it[2] and it[1] < high for it in _covered(b, time_ms)
                ):
                    return True
    return False


def _covered(trip, time_ms):
    marks, path, time_ms = trip.expected.marks, trip.expected.path, time_ms - trip.zero_ms
    if not marks[0].arrival_ms <= time_ms <= marks[-1].departure_ms:
        return
    before = [it for it in marks if it.arrival_ms <= time_ms][-1]
    head_mm = before.position_mm
    if time_ms > before.departure_ms:
        after = marks[marks.index(before) + 1]
        share = (time_ms - before.departure_ms) / (after.arrival_ms - before.departure_ms)
        head_mm += share * (after.position_mm - before.position_mm)
    for _, begin_mm, end_mm, (track, from_mm, to_mm, _) in path.journey.placed:
        near_mm, far_mm = max(begin_mm, head_mm - path.length_mm), min(end_mm, head_mm)
        if near_mm < far_mm:
            sign = 1 if to_mm > from_mm else -1
            yield track, *sorted(from_mm + sign * (it - begin_mm) for it in (near_mm, far_mm))


def added(result):
    return {it.train: it.secondary_s for it in result.changes if it.secondary_s}


def run_of(result, train):
    return next(it for it in result.timetable.runs if it.train == train)


def random_day(draw):
    """A few trains of all kinds, and a scenario with a bit of everything."""
    line, scenario = Line(), {"delays": [], "trains": []}
    for number in range(draw.randint(2, 4)):
        stops = [
            at(it, draw.choice([None, 1, 2]), dwell_s=draw.choice([0, 30, 200])) for it in "ABC"
        ]
        calls = [it for it in (WEST, *stops, EAST) if draw.random() < 0.6]
        calls = (calls if len(calls) > 1 else [WEST, EAST])[:: draw.choice([1, -1])]
        departure = f"08:{draw.randrange(12):02}:{draw.randrange(60):02}.{draw.choice([0, 0, 4])}"
        if draw.random() < 0.3:
            calls[-1] = calls[-1] | {"arrival": "08:30"}
        speed, length = draw.choice([60, 100, 160]), draw.choice([80, 300, 380])
        line.train(name := f"T{number}", departure, *calls, speed=speed, length=length)
        scenario["trains"].append({"train": name, "priority": draw.choice([1, 1, 5])})
        if draw.random() < 0.4:
            place = draw.choice(calls).get("operating_point")
            scenario["delays"].append({"train": name, "delay_s": draw.randrange(600), "at": place})
    return line, scenario | {
        "holding": draw.choice(["signals", "signals", "anywhere", "outside"]),
        "objective": draw.choice(["total", "greatest"]),
        "reroute": draw.random() < 0.8,
        "reorder": draw.random() < 0.85,
        "overlaps": draw.random() < 0.8,
        "minimum_stop_s": draw.choice([None, 20]),
        "now": draw.choice([None, None, None, "08:03"]),
    }
