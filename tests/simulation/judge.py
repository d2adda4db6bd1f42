"""The judge: it walks a train over a plan metre by metre, and says which sections do not fit.

It is written from the manual, reads the raw documents and imports nothing from railkernel. It
knows only the attributes that `railways.py` varies, and lengths in whole metres.
"""

from functools import cache
from itertools import compress, groupby, pairwise
from typing import NamedTuple
from xml.etree import ElementTree

CATEGORIES = ["B1", "C2", "D4"]
BORNE_T = {"B1": 18, "C2": 20, "D4": 22.5}
ABSENT = "does not apply"


class Section(NamedTuple):
    route: str
    automatic: bool
    speed_kmh: int
    departure: str


class Metre(NamedTuple):
    """The track from `at` to `at + 1`, as it is travelled."""

    track: str
    at: int
    direction: str


class Broken(Exception):
    """The plan is wrong for this run, whichever sections are manual."""


def sections_of(xml):
    return tuple(
        Section(
            node.get("route"),
            node.get("steering") != "manual",
            int(node.get("speedKmh")),
            node.get("departure"),
        )
        for node in ElementTree.fromstring(xml).iter("section")
    )


def number(quantity):
    return None if quantity in (None, ABSENT) else float(quantity.split()[0])


def metres_of(route):
    for span in route["path"]:
        a, b = span["from_mm"] // 1000, span["to_mm"] // 1000
        ats = range(a, b) if a < b else range(a - 1, b - 1, -1)
        yield from (Metre(span["track"], at, "up" if a < b else "down") for at in ats)


def covers(extent, at, direction):
    is_there = extent.get("from_mm", 0) <= 1000 * at < extent.get("to_mm", 10**12)
    return is_there and extent.get("direction") in (None, direction)


def stricter(attribute, old, new):
    """What a restriction leaves of a value. It cannot make an unknown one known."""
    if old is None:
        return None
    match attribute:
        case "closed" | "neutral_section":
            return old or new
        case "freight_allowed":
            return old and new
        case "line_category":
            return min(old, new, key=CATEGORIES.index)
        case "power_systems":
            return [system for system in old if system in new]
        case "platform_length":
            return old if old == ABSENT else min(old, new, key=number)
    raise AssertionError(attribute)


def fits(train, track, stop):
    """The default criteria. `stop` is None on the move, else "operational" or "passenger"."""
    category, is_electric = track.get("line_category"), train["traction"] == "electric"
    has_power = set(train["power_systems"]) & set(track["power_systems"])
    if track["closed"] is not False or category is None:
        return False
    if CATEGORIES.index(train["line_category"]) > CATEGORIES.index(category):
        return False
    if number(train["axle_load"]) > BORNE_T[category]:
        return False
    if train["freight"] and track.get("freight_allowed") is not True:
        return False
    if is_electric and (stop if track["neutral_section"] else not has_power):
        return False
    if stop == "passenger":
        length, height = number(track["platform_length"]), number(track["platform_height"])
        if length is None or height is None or length < number(train["length"]):
            return False
        return (
            number(train["min_platform_height"]) <= height <= number(train["max_platform_height"])
        )
    return True


class Layout:
    """How the tracks and routes of one delivery of the network lie."""

    def __init__(self, network):
        self.network = network
        self.tracks = {track["id"]: track for track in network["tracks"]}
        self.routes = {route["id"]: route for route in network["routes"]}
        self.walk, self.places = cache(self.walk), cache(self.places)
        self.metres = cache(lambda route: list(metres_of(self.routes[route])))
        self.walked = {}
        """The values along each route, by all that is said of its tracks."""

    def behind(self, metre):
        """Each metre from which a train can come onto this one, and whether over points."""
        at = metre.at + (-1 if metre.direction == "up" else 1)
        if 0 <= at < self.tracks[metre.track]["length_mm"] // 1000:
            return {Metre(metre.track, at, metre.direction): False}
        end = {"track": metre.track, "end": "begin" if metre.direction == "up" else "end"}
        found = {}
        for switch in self.network["switches"]:
            for connection in switch["connections"]:
                if end in (connection["a"], connection["b"]):
                    other = connection["a" if connection["b"] == end else "b"]
                    last = self.tracks[other["track"]]["length_mm"] // 1000 - 1
                    place = (last, "up") if other["end"] == "end" else (0, "down")
                    found[Metre(other["track"], *place)] = len(switch["connections"]) > 1
        return found

    def walk(self, routes):
        """Each metre of these routes with the number of its section, and where points lie."""
        if not all(route in self.routes for route in routes):
            raise Broken("a route does not exist")
        way = [(index, metre) for index, route in enumerate(routes) for metre in self.metres(route)]
        points = []
        for position, ((_, before), (_, after)) in enumerate(pairwise(way), start=1):
            if before not in (sources := self.behind(after)):
                raise Broken(f"no train can run from {before} to {after}")
            points += [position] if sources[before] else []
        return way, points

    def places(self, operating_point, track):
        """The metres over which the head of a train reaches a call's place."""
        point = next(it for it in self.network["operating_points"] if it["id"] == operating_point)
        return {
            Metre(place["track"], place["offset_mm"] // 1000 - (way == "up"), way)
            for place in point["locations"]
            for way in [place["direction"]]
            if track in (None, place["name"])
        }


class Ground:
    """A layout, with the facts and restrictions that hold at one minute.

    Those about track name a stretch of line by its chainage.
    """

    def __init__(self, layout, facts, restrictions):
        self.layout, self.facts, self.restrictions = layout, facts, restrictions
        self.filling = [it for it in facts if (it["object"], it["id"]) == ("track", "*")]
        self.layers, self.merged = cache(self.layers), cache(self.merged)

    def layers(self, name):
        """All that is said of parts of a track, in the order in which it counts."""
        track = self.layout.tracks[name]
        line, begin = chainage(track)

        def on_track(fact):
            return fact | {end: fact[end] - 1000 * begin for end in ("from_mm", "to_mm")}

        return [
            *(("range", extent) for extent in track["ranges"]),
            *(("limit", limit) for limit in track["speed_limits"]),
            *(("fact", on_track(fact)) for fact in self.facts if fact["id"] == line),
            *(("restriction", on_track(it)) for it in self.restrictions if it["id"] == line),
        ]

    def values(self, metre):
        """The attributes of one metre, with its speed before and after restrictions."""
        track, at, direction = metre
        return self.merged(track, *[covers(it, at, direction) for _, it in self.layers(track)])

    def merged(self, track, *covering):
        values = {fact["attribute"]: fact["value"] for fact in self.filling}
        values |= self.layout.tracks[track]["attributes"] | {"line_kmh": 1000, "kmh": 1000}
        for kind, said in compress(self.layers(track), covering):
            name = said.get("attribute")
            if kind == "range":
                values |= said["attributes"]
            elif kind == "limit":
                values["line_kmh"] = values["kmh"] = min(values["kmh"], said["speed_kmh"])
            elif kind == "fact":
                values[name] = said["value"]
            elif name == "speed_limit":
                values["kmh"] = min(values["kmh"], number(said["value"]))
            else:
                values[name] = stricter(name, values.get(name), said["value"])
        return values

    def along(self, route):
        """The values of each metre of a route."""
        said = [self.layers(span["track"]) for span in self.layout.routes[route]["path"]]
        if (key := (route, repr([self.filling, said]))) not in self.layout.walked:
            self.layout.walked[key] = list(map(self.values, self.layout.metres(route)))
        return self.layout.walked[key]

    def rear(self, metre, length):
        """The values on all track within `length` metres behind this one."""
        front = [metre]
        for _ in range(length):
            behind = [self.layout.behind(it) for it in front]
            if not all(behind):
                yield self.values(front[0]) | {"platform_length": None, "platform_height": None}
            front = [before for some in behind for before in some]
            yield from map(self.values, front)


def chainage(track):
    """The line that a track is part of, and where on it the track begins, from its name."""
    line, _, begin = track["name"].partition("+")
    return line, int(begin)


def formation(run, stock, facts):
    """The train's attributes with one rolling stock. A fact overrides."""
    values = dict(stock["attributes"])
    for fact in facts:
        if fact["object"] == "train" and fact["id"] == run["train"]:
            values[fact["attribute"]] = fact["value"]
    return values


def unlike(metres):
    """These metres, but for each that is just like the one before it."""
    return [metre for metre, _ in groupby(metres)]


def unfit_sections(ground, run, stocks, sections):
    """The numbers of the sections that must be manual. `stocks` has the run's rolling stock."""
    layout = ground.layout
    way, points = layout.walk(tuple(section.route for section in sections))
    heads = _heads(layout, run, way)
    along = [(at, values) for at, it in enumerate(sections) for values in ground.along(it.route)]
    changes = unlike(along)
    for index, section in enumerate(sections):
        # A speed restriction whose track is gone makes the section manual and does not bind it.
        binding = "kmh" if section.automatic else "line_kmh"
        if section.speed_kmh > max(values[binding] for at, values in changes if at == index):
            raise Broken(f"{section.route} is too fast")

    unfit = {at for at, it in enumerate(sections) if not layout.routes[it.route]["equipped"]}

    def judge(train, begin, end, stop):
        behind = [(0, values) for values in ground.rear(way[0][1], -begin)]
        for index, values in unlike([*behind, *along[max(begin, 0) : end]]):
            if not fits(train, values, stop):
                unfit.add(index)

    def stand(train, head, stop, is_origin):
        tail = head - int(number(train["length"]))
        judge(train, tail, head, stop)
        passed = [position for position in points if position < head]
        if passed and tail < passed[-1] and not is_origin:
            unfit.update(range(way[passed[-1]][0], way[head - 1][0] + 1))

    train, since = formation(run, stocks[run["rolling_stock"]], ground.facts), 0
    for call, head in zip(run["calls"], heads, strict=True):
        if call["stop"] != "none":
            stand(train, head, call["stop"], head == heads[0])
        if "change" in call:
            entered = sum(index <= way[head - 1][0] for index, _ in way)
            judge(train, since, entered, None)
            train = formation(run, stocks[call["change"]["rolling_stock"]], ground.facts)
            since = head
            stand(train, head, call["stop"], False)
    judge(train, since, len(way), None)
    return unfit


def _heads(layout, run, way):
    """How many metres the head has run at each call."""
    stops = [(it, layout.places(it["operating_point"], it.get("track"))) for it in run["calls"]]
    heads = [] if stops[0][1].isdisjoint(layout.behind(way[0][1])) else [0]
    for call, places in stops[len(heads) :]:
        onward = range(heads[-1] if heads else 0, len(way))
        head = next((at + 1 for at in onward if way[at][1] in places), None)
        if head is None:
            raise Broken(f"it does not pass {call['operating_point']}")
        heads.append(head)
    if way[max(heads[0] - 1, 0)][0] != 0 or way[heads[-1] - 1][0] != way[-1][0]:
        raise Broken("it has a route before the origin or past the destination")
    return heads
