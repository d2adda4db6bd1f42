"""Random railways with all that compiling must combine: stock, traction units, doubts and facts."""

import random

import railkernel as rk
from railkernel.model import Fact, Network, Timetable
from tests.differential.catalogues import catalogue_text
from tests.differential.networks import RULES, RandomRailway, ShuttleRailway

CATALOGUE = rk.Catalogue(
    catalogue_text(
        [
            *RULES,
            'train.traction = "electric" implies '
            "train.power_systems intersects track.power_systems",
            "track.permitted_classes applies implies "
            "train.classes intersects track.permitted_classes",
            "track.protection applies implies train.protection intersects track.protection",
            "train.exceptional or train.mass > 150 t implies track.freight_allowed",
            "train.c fits track.c by o",
        ]
    )
    + "\ninterpret train.classes, track.permitted_classes, train.exceptional"
)
# The first value of each attribute lets any train pass.
OF_TRACK = {
    "power_systems": [["15 kV", "25 kV"], ["25 kV"], []],
    "permitted_classes": ["does not apply", ["101"], ["BR 185", "101"], ["see notice"]],
    "protection": ["does not apply", ["PZB"], ["ETCS"]],
    "freight_allowed": [True, False],
    "c": ["C", "B", "D"],
}
OF_TRAIN = {
    "traction": ["thermal", "electric", "electric"],
    "power_systems": [["15 kV", "25 kV"], ["15 kV"]],
    "classes": [["101"], ["BR 185"], ["some engine"]],
    "protection": [["PZB", "ETCS"], ["PZB"]],
    "mass": ["80 t", "160 t", "300 t"],
    "exceptional": [False, True, "ask the office"],
    "exceptional_consignment": [False, True],
    "oversize_code": ["does not apply", "A", "B"],
    "c": ["A", "B", "D"],
}
VALUES = {
    "track": OF_TRACK | {"closed": [False, True], "n": ["does not apply", "1 mm", "2 mm"]},
    "train": OF_TRAIN | {"f": [False, True], "length": ["1 mm", "2 mm", "3 mm"]},
    "route": {"equipped": [True, False]},
}
STOCK = ["light", "hauled", "train 1"]
UNITS = ["engine", "banker"]


class DescribedRailway:
    """The documents of a network and a timetable, and facts. Only a `faulty` one has bad values.

    Facts may contradict the documents in any.
    """

    def __init__(self, seed, faulty=False):
        self.chance, self.faulty = random.Random(seed), faulty
        made = self.chance.choice([RandomRailway, ShuttleRailway])(self.chance)
        self.network, self.routes = made.network, list(made.cells_of)
        self.network["traction_units"] = [self._vehicle(name, 0.8) for name in UNITS]
        for track in self.network["tracks"]:
            self._describe_track(track)
        for route in self.network["routes"]:
            route["unread_fields"] = self._unread("route")
        for run in made.runs:
            self._describe_run(run)
        stock = [self._stock(name) for name in STOCK]
        self.timetable = {"revision": "1", "zone": "UTC", "rolling_stock": stock, "runs": made.runs}
        self.facts = self.random_facts()

    def models(self):
        return Network(**self.network), Timetable(**self.timetable)

    def random_facts(self):
        defaults = [
            Fact(object=kind, id="*", attribute=name, value=values[0])
            for kind, attributes in VALUES.items()
            for name, values in attributes.items()
            if self.chance.random() < 0.9
        ]
        named = (self._fact() for _ in range(self.chance.randint(0, 8)))
        distinct = {it.model_dump_json(exclude={"value", "restriction"}): it for it in named}
        return [*defaults, *distinct.values()]

    def _maybe(self, share, **fields):
        return fields if self.chance.random() < share else {}

    def _value(self, values):
        if self.faulty and self.chance.random() < 0.02:
            return -1.5
        return self.chance.choice([values[0], values[0], *values, None])

    def _values(self, attributes, share):
        names = [name for name in attributes if self.chance.random() < share]
        return {name: self._value(attributes[name]) for name in names}

    def _unread(self, kind, **place):
        names = self.chance.choice([[], ["*"], [self.chance.choice(list(VALUES[kind]))]])
        field = {"field": "remark", "attributes": names} | place
        return [field] if self.chance.random() < 0.08 else []

    def _range(self, track):
        from_mm = self.chance.randrange(track["length_mm"])
        to_mm = self.chance.randint(from_mm + 1, track["length_mm"])
        direction = self.chance.choice([None, None, "up", "down"])
        return {"from_mm": from_mm, "to_mm": to_mm, "direction": direction}

    def _describe_track(self, track):
        chance = self.chance
        track["attributes"] |= self._values(OF_TRACK, 0.3)
        track["unread_fields"] = self._unread("track", **self._range(track))
        for _ in range(chance.choice([0, 1, 2 if self.faulty else 0])):
            track["ranges"].append(self._range(track) | {"attributes": self._values(OF_TRACK, 0.3)})
        track["gradients"] = [{"from_mm": 0, "to_mm": 1, "per_mille": chance.uniform(-20, 20)}]
        for limit in track["speed_limits"]:
            limit |= self._maybe(0.1, other_tags=["fast"]) | self._maybe(0.1, except_tags=["slow"])
            limit |= self._maybe(0.1, routes=self.routes[::2])
            limit |= self._maybe(0.1, within=[track["id"]])

    def _dynamics(self):
        chance = self.chance
        figures = self._maybe(0.5, max_speed_kmh=chance.choice([50, 120, 140.5]))
        figures |= self._maybe(0.4, tractive_effort=[[0, 3e5], [100, 1e5]])
        figures |= self._maybe(0.4, mass_kg=8e4) | self._maybe(0.2, acceleration_m_s2=0.01)
        return figures if chance.random() < 0.6 else None

    def _vehicle(self, name, share):
        return {
            "id": name,
            "attributes": self._values(VALUES["train"], share),
            "dynamics": self._dynamics(),
            "unread_fields": self._unread("train"),
        }

    def _stock(self, name):
        units = self.chance.choices([*UNITS * 4, "lacking"], k=self.chance.randint(0, 2))
        stock = self._vehicle(name, 0.3) | {"traction_units": units}
        return stock | {"attributes": {"mass": "80 t"}} if name == "light" else stock

    def _describe_run(self, run):
        chance = self.chance
        names = [None, *STOCK, *["lacking"] * self.faulty]
        run |= {"rolling_stock": chance.choice(names), "dynamics": self._dynamics()}
        run |= {"unread_fields": self._unread("train")} | self._maybe(0.2, speed_tag="fast")
        run["attributes"] |= self._values(OF_TRAIN, 0.2)
        run |= self._maybe(0.3, attributes={})
        for change in (call["change"] for call in run["calls"] if "change" in call):
            change |= self._maybe(0.5, rolling_stock=chance.choice(names), attributes={})
            change["dynamics"] = self._dynamics()
        if self.faulty and chance.random() < 0.05:
            run["calls"][-1] = {"operating_point": "nowhere"}

    def _fact(self):
        chance = self.chance
        kind = chance.choice(["track", "track", "track", "train", "train", "route"])
        name, values = chance.choice(list(VALUES[kind].items())[-chance.choice([2, 20]) :])
        fact = {"object": kind, "attribute": name, "value": self._value(values)}
        if kind == "track":
            track = chance.choice(self.network["tracks"])
            fact |= {"id": track["id"]} | self._maybe(0.5, **self._range(track))
            fact |= self._maybe(0.2, attribute="speed_limit", value=self._value(["30 km/h"]))
            fact |= self._maybe(0.05 * self.faulty, to_mm=99)
        else:
            fact["id"] = chance.choice(self.routes if kind == "route" else ["train 0", *STOCK])
        first = chance.randint(13, 17)
        days = {"first_day": f"2026-12-{first}", "last_day": f"2026-12-{chance.randint(first, 18)}"}
        fact |= self._maybe(0.3, **days) | self._maybe(0.5 if self.faulty else 0.8, override=True)
        return Fact(**fact | self._maybe(0.3 * (kind != "train"), restriction=True))
