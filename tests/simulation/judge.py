"""The judge: it walks a train over a plan metre by metre, and says which sections do not fit.

It is written from the manual, reads the raw documents and imports nothing from railkernel. It
knows only the attributes that `railways.py` varies, and lengths in whole metres.
"""

from functools import cache
from itertools import pairwise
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


class Ground:
    """One delivery of the network, with the facts and restrictions that hold at one minute.

    Each restriction is a fact about a stretch of line, given by its chainage.
    """

    def __init__(self, network, facts, restrictions):
        self.network, self.facts, self.restrictions = network, facts, restrictions
        self.tracks = {track["id"]: track for track in network["tracks"]}
        self.values = cache(self.values)
        self.routes = {route["id"]: route for route in network["routes"]}

    def restrictions_on(self, metre):
        line, begin = chainage(self.tracks[metre.track])
        for fact in self.restrictions:
            if fact["id"] == line and covers(fact, begin + metre.at, metre.direction):
                yield fact

    def values(self, metre):
        track = self.tracks[metre.track]
        values = dict(track["attributes"])
        for extent in track["ranges"]:
            if covers(extent, metre.at, metre.direction):
                values |= extent["attributes"]
        for fact in self.facts:
            if fact["object"] == "track" and fact["id"] == "*":
                values.setdefault(fact["attribute"], fact["value"])
            elif fact["id"] == metre.track and covers(fact, metre.at, metre.direction):
                values[fact["attribute"]] = fact["value"]
        for fact in self.restrictions_on(metre):
            if (name := fact["attribute"]) != "speed_limit":
                values[name] = stricter(name, values.get(name), fact["value"])
        return values

    def speed_kmh(self, metre):
        limits = self.tracks[metre.track]["speed_limits"]
        speeds = [it["speed_kmh"] for it in limits if covers(it, metre.at, metre.direction)]
        temporary = [it for it in self.restrictions_on(metre) if it["attribute"] == "speed_limit"]
        return min([1000, *speeds, *(number(it["value"]) for it in temporary)])

    def behind(self, metre):
        """Each metre from which a train can come onto this one, and whether over points."""
        step = -1 if metre.direction == "up" else 1
        if 0 <= metre.at + step < self.tracks[metre.track]["length_mm"] // 1000:
            return [(metre._replace(at=metre.at + step), False)]
        end = {"track": metre.track, "end": "begin" if metre.direction == "up" else "end"}
        found = []
        for switch in self.network["switches"]:
            for connection in switch["connections"]:
                if end in (connection["a"], connection["b"]):
                    other = connection["a" if connection["b"] == end else "b"]
                    last = self.tracks[other["track"]]["length_mm"] // 1000 - 1
                    place = (last, "up") if other["end"] == "end" else (0, "down")
                    found.append((Metre(other["track"], *place), len(switch["connections"]) > 1))
        return found

    def rear(self, metre, length):
        """The values on all track within `length` metres behind this one."""
        front = [metre]
        for _ in range(length):
            if any(not self.behind(it) for it in front):
                yield self.values(front[0]) | {"platform_length": None, "platform_height": None}
            front = [before for it in front for before, _ in self.behind(it)]
            yield from map(self.values, front)

    def is_at(self, call, metre):
        """Whether the head has reached the call's place when it has run over this metre."""
        point = next(
            it for it in self.network["operating_points"] if it["id"] == call["operating_point"]
        )
        head = metre.at + (metre.direction == "up")
        return any(
            (place["track"], place["offset_mm"], place["direction"])
            == (metre.track, 1000 * head, metre.direction)
            and call.get("track") in (None, place["name"])
            for place in point["locations"]
        )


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


def unfit_sections(ground, run, stocks, sections):
    """The numbers of the sections that must be manual. `stocks` has the run's rolling stock."""
    if not all(section.route in ground.routes for section in sections):
        raise Broken("a route does not exist")
    way = [
        (index, metre)
        for index, section in enumerate(sections)
        for metre in metres_of(ground.routes[section.route])
    ]
    points = []
    for position, ((_, before), (_, after)) in enumerate(pairwise(way), start=1):
        if before not in (sources := dict(ground.behind(after))):
            raise Broken(f"no train can run from {before} to {after}")
        points += [position] if sources[before] else []
    heads = _heads(ground, run, way)
    for index, section in enumerate(sections):
        # A speed restriction whose track is gone makes the section manual, and no longer binds it.
        binding = ground if section.automatic else Ground(ground.network, ground.facts, ())
        if section.speed_kmh > max(binding.speed_kmh(it) for at, it in way if at == index):
            raise Broken(f"{section.route} is too fast")

    unfit = {at for at, it in enumerate(sections) if not ground.routes[it.route]["equipped"]}

    def judge(train, begin, end, stop):
        for index, metre in way[max(begin, 0) : end]:
            if not fits(train, ground.values(metre), stop):
                unfit.add(index)
        if not all(fits(train, values, stop) for values in ground.rear(way[0][1], -begin)):
            unfit.add(0)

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


def _heads(ground, run, way):
    """How many metres the head has run at each call."""
    behind = [metre for metre, _ in ground.behind(way[0][1])]
    heads = [0] if any(ground.is_at(run["calls"][0], metre) for metre in behind) else []
    for call in run["calls"][len(heads) :]:
        onward = range(heads[-1] if heads else 0, len(way))
        head = next((at + 1 for at in onward if ground.is_at(call, way[at][1])), None)
        if head is None:
            raise Broken(f"it does not pass {call['operating_point']}")
        heads.append(head)
    if way[max(heads[0] - 1, 0)][0] != 0 or way[heads[-1] - 1][0] != way[-1][0]:
        raise Broken("it has a route before the origin or past the destination")
    return heads
