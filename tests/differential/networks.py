"""Random railways a few millimetres long, so that every boundary is hit, and damage to plans.

A network is a row of stages, each with one or two parallel tracks laid either way round, and may
close into a ring. A cell is one millimetre of one track, travelled one way.
"""

from itertools import pairwise, product

from railkernel.model import Network, Timetable

RULES = [
    "train.f implies track.f",
    "train.stands implies not track.neutral_section",
    "train.passenger_stop implies train.length <= track.platform_length",
    "track.n does not apply or train.n <= track.n",
    'train.number contains "second" implies not track.closed',
]


def spans(cells):
    found = []
    for track, start, end in cells:
        if found and found[-1]["track"] == track and found[-1]["to_mm"] == start:
            found[-1]["to_mm"] = end
        else:
            found.append({"track": track, "from_mm": start, "to_mm": end})
    return found


class RandomRailway:
    def __init__(self, chance):
        self.chance = chance
        self.is_ring = chance.random() < 0.3
        self.stages = [self._stage(index) for index in range(chance.randint(2, 5))]
        tracks = [self._track(cells) for stage in self.stages for cells in stage]
        self.cells_of = {}
        self.network = {"tracks": tracks, "switches": self._switches(), "routes": self._routes()}
        self.network["control_areas"] = [{"id": "X"}, {"id": "Y", "version": "2"}]
        self.network |= {"operating_points": [], "station_paths": []}
        self.runs = [self._run(index) for index in range(2)]

    def models(self):
        return Network(**self.network), Timetable(revision="1", zone="UTC", runs=self.runs)

    def _stage(self, index):
        stage = []
        for lane in range(self.chance.randint(1, 2)):
            offsets = list(range(self.chance.randint(2, 6)))[:: self.chance.choice([1, -1])]
            stage.append([(f"t{index}{lane}", *pair) for pair in pairwise(offsets)])
        return stage

    def _mostly(self, usual, *others):
        return usual if self.chance.random() < 0.8 else self.chance.choice(others)

    def _track(self, cells):
        def values():
            return {
                "f": self._mostly(True, False, None),
                "neutral_section": self._mostly(False, True, None),
                "platform_length": self._mostly("3 mm", "1 mm", "does not apply", None),
                "n": self._mostly("does not apply", "1 mm", "2 mm"),
                "closed": self._mostly(False, True),
            }

        ranges = [
            {
                "from_mm": it,
                "to_mm": it + 1,
                "attributes": values(),
                "direction": self._mostly(None, "up", "down"),
            }
            for it in range(len(cells))
            if self.chance.random() < 0.3
        ]
        return {
            "id": cells[0][0],
            "length_mm": len(cells),
            "attributes": values(),
            "ranges": ranges,
            "speed_limits": [
                {
                    "from_mm": self.chance.randrange(len(cells)) if is_partial else 0,
                    "to_mm": len(cells),
                    "speed_kmh": self.chance.choice([40, 60.5, 160]),
                    "direction": self._mostly(None, "up", "down"),
                    "tag": self._mostly(None, "slow"),
                }
                for is_partial in (False, True)[: self.chance.randint(0, 2)]
            ],
        }

    def _switches(self):
        def end(track, offset):
            return {"track": track, "end": "end" if offset else "begin"}

        following = self.stages[1:] + self.stages[:1] * self.is_ring
        return [
            {
                "id": f"s{index}",
                "clearance_points": [
                    end(*lane[0][:2]) | {"distance_mm": self.chance.randint(1, 3)}
                    for lane in pair[1]
                    if self.chance.random() < 0.2
                ],
                "connections": [
                    {"a": end(*a[-1][::2]), "b": end(*b[0][:2])} for a, b in product(*pair)
                ],
            }
            for index, pair in enumerate(zip(self.stages, following, strict=False))
        ]

    def _way(self, lanes, is_back):
        cells = [cell for lane in lanes for cell in lane]
        return [(track, b, a) for track, a, b in reversed(cells)] if is_back else cells

    def _routes(self):
        routes = {}
        for is_back in (False, True):
            ways = [self._way(lanes, is_back) for lanes in product(*self.stages)]
            signals = {
                it
                for it in sorted({cell for way in ways for cell in way})
                if self.chance.random() < 0.35
            }
            for way in ways:
                cuts = [
                    0,
                    *(index for index, cell in enumerate(way) if index and cell in signals),
                    len(way),
                ]
                routes |= dict.fromkeys(tuple(way[a:b]) for a, b in pairwise(cuts))
        self.cells_of = {f"r{index}": cells for index, cells in enumerate(routes)}
        return [
            {
                "id": name,
                "path": spans(cells),
                "equipped": self._mostly(True, True, False, None),
                "control_area": self.chance.choice("XY"),
            }
            for name, cells in self.cells_of.items()
        ]

    def _train(self):
        return {
            "f": self.chance.choice([True, False, False, None]),
            "n": self._mostly("1 mm", "2 mm", None),
            "length": self._mostly(f"{self.chance.randint(1, 4)} mm", None),
            "carries_passengers": self.chance.choice([True, False, None]),
        }

    def _run(self, index):
        chance = self.chance
        laps = 2 if self.is_ring and chance.random() < 0.5 else 1
        way = self._way(
            [chance.choice(stage) for stage in self.stages * laps], chance.random() < 0.5
        )
        cuts = sorted(chance.sample(range(len(way) + 1), min(len(way) + 1, chance.randint(3, 5))))
        calls, seconds = [], 0
        for number, (a, b) in enumerate(pairwise(cuts)):
            call = self._place(f"p{index}{number}", way[a:b])
            call["stop"] = chance.choice(["none", "operational", "passenger", "unspecified"])
            seconds += chance.randint(0, 9)
            if number == 0 or chance.random() < 0.5:
                call["departure"] = f"00:00:{seconds:02}"
            if number and chance.random() < 0.3:
                call["change"] = {
                    "number": chance.choice([None, "second"]),
                    "attributes": self._train(),
                }
            calls.append(call)
        days = {"first": "2026-12-14", "mask": "1101"}
        return {
            "train": f"train {index}",
            "days": days,
            "speed_tag": chance.choice([None, "slow"]),
            "attributes": self._train(),
            "calls": calls,
        }

    def _place(self, name, cells):
        track, *ends = self.chance.choice(cells)
        here = {"track": track, "offset_mm": self.chance.choice(ends)}
        kind = self.chance.choice(["offset", "point", "path", "path"])
        if kind == "offset":
            return here
        other = self.chance.choice([cell for lane in self.stages[int(track[1])] for cell in lane])
        locations = [here, {"track": other[0], "offset_mm": other[1]}]
        self.network["operating_points"].append({"id": name, "locations": locations})
        if kind == "point":
            return {"operating_point": name}
        self.network["station_paths"].append(
            {"id": "w", "operating_point": name, "path": spans(cells), "stop": here}
        )
        return {"operating_point": name, "station_path": "w"}


def back(cells):
    return [(track, end, start) for track, start, end in reversed(cells)]


class ShuttleRailway(RandomRailway):
    """Its runs go back and forth. Some routes are missing, so that trains need lead-ins."""

    def _routes(self):
        routes = [it for it in super()._routes() if self.chance.random() < 0.93]
        self.cells_of = {it["id"]: self.cells_of[it["id"]] for it in routes}
        return routes

    def _run(self, index):
        chance, run = self.chance, super()._run(index)
        way = self._way([chance.choice(stage) for stage in self.stages], chance.random() < 0.5)
        calls, seconds = [{"track": way[0][0], "offset_mm": way[0][1], "departure": "0:00"}], 0
        for number in range(chance.randint(2, 3)):
            at = chance.randrange(len(way) * 2 // 3, len(way))
            call = self._place(f"q{index}{number}", way[at : at + 1])
            call |= {"reverses": True, "reversal_s": chance.choice([None, 0, 3, 3])}
            call["stop"] = chance.choice(["operational", "passenger", "unspecified"])
            for name in ("arrival", "departure"):
                seconds += chance.randint(0, 7)
                call |= {name: f"00:00:{seconds:02}"} if chance.random() < 0.6 else {}
            if chance.random() < 0.2:
                call["change"] = {"number": "second", "attributes": self._train()}
            calls.append(call)
            way = back(way)
        calls[-1] |= {"reverses": False, "reversal_s": None}
        return run | {"calls": calls}


def damage(chance, plan, routes):
    """Changes a plan's JSON document in one of the ways that matter to the validator."""
    area = chance.choice(plan["areas"])
    sections = area["sections"]
    index, route = chance.randrange(len(sections)), chance.choice([*routes, "nowhere"])
    time = f"00:00:{chance.randint(0, 30):02}"
    flipped = {"steering": "manual" if sections[index]["steering"] == "automatic" else "automatic"}
    chance.choice(
        [
            lambda: sections[index].update(flipped),
            lambda: sections[index].update(flipped),
            lambda: [it.update(steering="automatic") for it in sections],
            lambda: sections[index].update(route=route),
            lambda: sections[index].update(departure=time),
            lambda: sections[index].update(speed_kmh=chance.choice([40, 41, 61, 62, 120, 121])),
            lambda: sections.insert(
                index + chance.randint(0, 1), sections[index] | {"route": route}
            ),
            lambda: sections.pop(index) if len(sections) > 1 else None,
            lambda: sections.reverse(),
            lambda: plan["areas"].remove(area) if len(plan["areas"]) > 1 else None,
            lambda: plan["areas"].append(area | {"sections": [sections[-1] | {"route": route}]}),
            lambda: area.update({chance.choice(["entry", "reentry"]): time}),
            lambda: area.update(index=chance.randint(1, 3)),
            lambda: area.update(chance.choice([{"area": "X"}, {"area": "Y"}, {"version": "3"}])),
            lambda: area.update(new_number=chance.choice([None, "second", "train 0"])),
            lambda: plan.update(train=chance.choice(["train 0", "train 1", "train 2"])),
            lambda: plan.update(zone="Europe/Berlin"),
            lambda: plan["days"].update(
                first=f"2026-12-{chance.randint(12, 18)}", mask=chance.choice(["1", "01", "11"])
            ),
            lambda: plan["basis"].update({chance.choice(list(plan["basis"])): "old"}),
        ]
    )()
