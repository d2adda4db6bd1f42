"""A small railway as documents to edit: A - B (two tracks) - C, and a separate line X - Y."""

import railkernel as rk
from railkernel.model import Fact, Network, Timetable

DAY = "2027-03-01"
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
    "traction": "electric",
    "power_systems": ["15 kV"],
    "classes": ["425"],
    "length": "140 m",
    "track_gauges": ["1435 mm"],
    "loading_gauge": "G2",
    "line_category": "C2",
    "axle_load": "18 t",
    "mass_per_metre": "3 t/m",
    "protection": ["PZB"],
    "category": "RE",
    "coach_types": [],
    "tilting": False,
    "open_car_carriers": False,
    "exceptional": False,
    "min_platform_height": "550 mm",
    "max_platform_height": "760 mm",
    "carries_passengers": True,
    "freight": False,
}


def extent(from_m, to_m, **more):
    return {"from_mm": round(1000 * from_m), "to_mm": round(1000 * to_m), **more}


def platform(from_m, to_m, height="760 mm"):
    values = {"platform_length": f"{to_m - from_m} m", "platform_height": height}
    return extent(from_m, to_m, attributes=values)


def track(name, metres, *ranges):
    limits = [extent(0, metres, speed_kmh=120)]
    layout = {"id": name, "length_mm": 1000 * metres, "speed_limits": limits}
    return layout | {"attributes": dict(TRACK), "ranges": list(ranges)}


def route(name, *spans):
    path = [extent(from_m, to_m, track=on) for on, from_m, to_m in spans]
    return {"id": name, "equipped": True, "path": path}


def switch(name, *pairs):
    ways = [{"a": {"track": a, "end": "end"}, "b": {"track": b, "end": "begin"}} for a, b in pairs]
    return {"id": name, "connections": ways}


def fact(name, attribute, value, kind="track", **more):
    return Fact(object=kind, id=name, attribute=attribute, value=value, **more)


def run(name="RE 1", places="ABC", **attributes):
    calls = [
        {"operating_point": place, "departure": f"08:{15 * number:02}"}
        for number, place in enumerate(places)
    ]
    return {"train": name, "days": {"first": DAY}, "attributes": TRAIN | attributes, "calls": calls}


class Line:
    """Trains stop at the platforms' ends. That at B runs from 290 m to 610 m."""

    def __init__(self, **attributes):
        stops = {"A": (["A1"], 620), "B": (["B1", "B2"], 610), "C": (["C1"], 620)}
        stops |= {"X": (["XY"], 620), "Y": (["XY"], 8620)}
        self.network = {
            "tracks": [
                track("A1", 900, platform(200, 620)),
                track("AB", 20000),
                *(track(name, 900, platform(290, 610)) for name in ("B1", "B2")),
                track("BC", 20000),
                track("C1", 900, platform(200, 620)),
                track("XY", 9000, platform(200, 620), platform(8200, 8620)),
            ],
            "switches": [
                switch("w1", ("A1", "AB")),
                switch("w2", ("AB", "B1"), ("AB", "B2")),
                switch("w3", ("B1", "BC"), ("B2", "BC")),
                switch("w4", ("BC", "C1")),
            ],
            "routes": [
                route("in-A", ("A1", 0, 750)),
                route("A-B", ("A1", 750, 900), ("AB", 0, 19700)),
                *(route(f"in-{it}", ("AB", 19700, 20000), (it, 0, 750)) for it in ("B1", "B2")),
                *(route(f"{it}-C", (it, 750, 900), ("BC", 0, 19700)) for it in ("B1", "B2")),
                route("in-C", ("BC", 19700, 20000), ("C1", 0, 900)),
                route("X-Y", ("XY", 0, 9000)),
            ],
            "operating_points": [
                {"id": name, "locations": [{"track": it, "offset_mm": 1000 * at_m} for it in on]}
                for name, (on, at_m) in stops.items()
            ],
        }
        self.run, self.other = run(**attributes), run("RB 9", "XY")
        self.facts, self.rules, self.rolling_stock = [], None, []

    def item(self, kind, name):
        return next(it for it in self.network[kind] if it["id"] == name)

    def stop_at_b(self, metres):
        for location in self.item("operating_points", "B")["locations"]:
            location["offset_mm"] = round(1000 * metres)

    def models(self):
        runs, stock = [self.run, self.other], self.rolling_stock
        timetable = Timetable(revision="1", zone="Europe/Berlin", runs=runs, rolling_stock=stock)
        return Network(**self.network), timetable

    def railway(self):
        return rk.Railway(*self.models(), rules=self.rules, facts=self.facts)

    def proposal(self, settings=None):
        """That of RE 1, which both engines must accept."""
        railway = self.railway()
        proposal = rk.generate(railway, settings, engine="both").proposals[0]
        decision = rk.validate(railway, proposal, engine="both")
        assert proposal.train == "RE 1" and decision, decision
        return proposal

    def findings(self):
        sections = self.proposal().sections
        return {(s.route, it.criterion, str(it.verdict)) for s in sections for it in s.findings}
