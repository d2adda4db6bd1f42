"""A line from A to the terminus T, which has two platform tracks and routes only from signals."""

import railkernel as rk
from railkernel.model import Network, Timetable
from tests.support.line import DAY, TRAIN, platform, route, switch, track

RATES = {"max_speed_kmh": 72, "acceleration_m_s2": 0.5, "braking_m_s2": 0.5}


def shuttle(name="RE 1", start="08:00", **at_terminus):
    calls = [
        {"operating_point": "A", "departure": start},
        {"operating_point": "T", "reverses": True, "reversal_s": 240} | at_terminus,
        {"operating_point": "A"},
    ]
    run = {"train": name, "days": {"first": DAY}, "dynamics": RATES}
    return run | {"attributes": dict(TRAIN), "calls": calls}


class Terminus:
    """Trains stop at 590 m of T1 or T2. Platforms begin at 200 m, exit signals stand at 100 m."""

    def __init__(self, **at_terminus):
        ends = ("T1", "T2")
        self.network = {
            "tracks": [
                track("A1", 900, platform(100, 700)),
                track("AT", 10000),
                *(track(name, 600, platform(200, 600)) for name in ends),
            ],
            "switches": [switch("w1", ("A1", "AT")), switch("w2", ("AT", "T1"), ("AT", "T2"))],
            "routes": [
                route("in-A", ("A1", 0, 750)),
                route("A-T", ("A1", 750, 900), ("AT", 0, 9700)),
                *(route(f"in-{it}", ("AT", 9700, 10000), (it, 0, 600)) for it in ends),
                *(route(f"{it}-A", (it, 100, 0), ("AT", 10000, 300)) for it in ends),
                route("home-A", ("AT", 300, 0), ("A1", 900, 0)),
            ],
            "operating_points": [
                {
                    "id": "A",
                    "locations": [
                        {"track": "A1", "offset_mm": 690_000, "direction": "up"},
                        {"track": "A1", "offset_mm": 110_000, "direction": "down"},
                    ],
                },
                {"id": "T", "locations": [{"track": it, "offset_mm": 590_000} for it in ends]},
            ],
        }
        self.run = shuttle(**at_terminus)
        self.runs, self.facts = [self.run], []

    def item(self, kind, name):
        return next(it for it in self.network[kind] if it["id"] == name)

    def railway(self):
        timetable = Timetable(revision="1", zone="Europe/Berlin", runs=self.runs)
        return rk.Railway(Network(**self.network), timetable, facts=self.facts)

    def proposal(self):
        """That of the first run, which both engines must accept."""
        railway = self.railway()
        generation = rk.generate(railway, engine="both")
        assert generation.unplanned == ()
        decision = rk.validate(railway, generation.proposals[0], engine="both")
        assert decision, decision
        return generation.proposals[0]
