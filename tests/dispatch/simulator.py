"""Drives the trains of a timetable step by step, and tells what they meet that was not planned.

It reads a network and a timetable as plain JSON, with the names of each train's routes, and imports
nothing of railkernel. Trains have constant rates. Each driver follows the timetable's times, with
the time between them shared out in proportion to the fastest run, as far as the train can. The
interlocking sets a route when the driver must see it clear, and releases it circuit by circuit.
"""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise

STEP_S, STEP_M = 0.5, 10
FORMATION_S, RELEASE_S, OVERLAP_S = 10, 5, 60
ERROR_S = 1.5
"""What the steps and the driver's reaction may add to a time."""
LATE_S = 6
"""How far a train may fall behind the timetable's times."""


def seconds(text):
    return sum(float(part) * 60 ** (2 - place) for place, part in enumerate(text.split(":")))


def metres(span):
    return span["track"], span["from_mm"] / 1000, span["to_mm"] / 1000


class Line:
    """Some routes, laid end to end."""

    def __init__(self, network, names):
        routes = {route["id"]: route for route in network["routes"]}
        self.network, self.spans, self.blocks, at = network, [], [], 0
        for route in map(routes.get, names):
            own = self.lay(route["path"], at)
            end = own[-1][1]
            overlap = self.circuits(self.lay(route.get("overlap", []), end))
            self.blocks.append({"signal": at, "end": end, "path": self.circuits(own)})
            self.blocks[-1]["overlap"] = overlap
            self.spans, at = self.spans + own, end

    @staticmethod
    def lay(spans, at):
        laid = []
        for track, a, b in map(metres, spans):
            laid.append((at, at := at + abs(b - a), track, a, b))
        return laid

    @staticmethod
    def shared(laid, track, low, high):
        for begin, _, own, a, b in laid:
            ends = max(min(a, b), low), min(max(a, b), high)
            if own == track and ends[0] <= ends[1]:
                yield sorted(begin + abs(end - a) for end in ends)

    def circuits(self, laid):
        found = {}
        for circuit in self.network["track_circuits"]:
            for track, a, b in map(metres, circuit["spans"]):
                for near, far in self.shared(laid, track, min(a, b), max(a, b)):
                    if near < far:
                        found[circuit["id"]] = max(far, found.get(circuit["id"], far))
        return found

    def position(self, call, since):
        places = [call]
        for point in self.network["operating_points"]:
            if point["id"] == call.get("operating_point"):
                places = [
                    it for it in point["locations"] if call.get("track") in (None, it["track"])
                ]
        offsets = [(place["track"], place["offset_mm"] / 1000) for place in places]
        found = (
            near for track, at in offsets for near, _ in self.shared(self.spans, track, at, at)
        )
        return min(at for at in found if at >= since)

    def limits(self):
        for track in self.network["tracks"]:
            for limit in track["speed_limits"]:
                ends = limit["from_mm"] / 1000, limit["to_mm"] / 1000
                for near, far in self.shared(self.spans, track["id"], *ends):
                    if near < far:
                        yield near, far, limit["speed_kmh"] / 3.6

    def warning(self, signal):
        """The distant signal in the block before a signal, if there is one."""
        before = max((it["signal"] for it in self.blocks if it["signal"] < signal), default=0)
        found = [
            at
            for post in self.network["signals"]
            if post.get("kind") == "distant"
            for span in self.spans
            if (span[4] > span[3]) == (post["direction"] == "up")
            for at, _ in self.shared([span], post["track"], *[post["offset_mm"] / 1000] * 2)
        ]
        return min((at for at in found if before <= at < signal), default=signal)


class Train:
    def __init__(self, network, stocks, run, routes):
        self.name, self.line, calls = run["train"], Line(network, routes), run["calls"]
        stock, self.calls, at = stocks[run["rolling_stock"]], [], 0
        self.length = float(stock["attributes"]["length"].split()[0])
        for number, call in enumerate(calls):
            stock = stocks[(call.get("change") or {}).get("rolling_stock", stock["id"])]
            times = [seconds(call[key]) for key in ("arrival", "departure") if call.get(key)]
            stops = (
                call.get("stop", "yes" if times or number == len(calls) - 1 else "none") != "none"
            )
            at = self.line.position(call, at)
            self.calls.append({"at": at, "times": times, "stops": stops, **stock["dynamics"]})
        self.plan()
        self.stops = [call for call in self.calls if call["stops"]]
        self.head, self.speed = self.calls[0]["at"], 0
        self.set, self.is_over, self.stood_since = 0, False, None
        self.warnings = [self.line.warning(block["signal"]) for block in self.line.blocks]

    def rates(self, at):
        return self.calls[max(bisect_right([it["at"] for it in self.calls], at) - 1, 0)]

    def plan(self):
        """The speed that must not be exceeded, and the timetable's time, every few metres."""
        first, last = self.calls[0]["at"], self.calls[-1]["at"]
        steps = (first + STEP_M * step for step in range(int((last - first) / STEP_M)))
        self.grid = grid = sorted({*steps, *(it["at"] for it in self.calls)})
        rates = list(map(self.rates, grid))
        self.ceiling = ceiling = [it["max_speed_kmh"] / 3.6 for it in rates]
        for near, far, speed in self.line.limits():
            for index in range(bisect_left(grid, near), bisect_right(grid, far + self.length)):
                ceiling[index] = min(ceiling[index], speed)
        for call in self.calls:
            if call["stops"]:
                ceiling[grid.index(call["at"])] = 0
        gaps = [b - a for a, b in pairwise(grid)]
        for index in reversed(range(len(gaps))):
            braked = ceiling[index + 1] ** 2 + 2 * rates[index]["braking_m_s2"] * gaps[index]
            ceiling[index] = min(ceiling[index], math.sqrt(braked))
        speed, fastest = ceiling[0], [0]
        for index, gap in enumerate(gaps):
            gained = math.sqrt(speed**2 + 2 * rates[index]["acceleration_m_s2"] * gap)
            before, speed = speed, min(gained, ceiling[index + 1])
            fastest.append(fastest[-1] + 2 * gap / max(before + speed, 0.1))
        self.times, self.places = [], []
        for a, b in pairwise(call for call in self.calls if call["times"]):
            low, high = grid.index(a["at"]), grid.index(b["at"])
            pace = (b["times"][0] - a["times"][-1]) / (fastest[high] - fastest[low])
            self.times += [
                a["times"][-1] + pace * (it - fastest[low]) for it in fastest[low : high + 1]
            ]
            self.places += grid[low : high + 1]

    def planned(self, time):
        index = bisect_right(self.times, time)
        if index in (0, len(self.times)):
            return self.places[min(index, len(self.places) - 1)]
        share = (time - self.times[index - 1]) / (self.times[index] - self.times[index - 1])
        return self.places[index - 1] + share * (self.places[index] - self.places[index - 1])

    def is_standing(self, time):
        stop = self.stops[0]
        return self.head == stop["at"] and (time < stop["times"][-1] or len(self.stops) == 1)

    def move(self, time):
        """One step toward where the timetable will have the train in a moment."""
        if self.is_standing(time):
            return
        if self.head == self.stops[0]["at"]:
            self.stops.pop(0)
        rates, stop = self.rates(self.head), self.stops[0]["at"]
        up, down = rates["acceleration_m_s2"], rates["braking_m_s2"]
        pace = (self.planned(time + STEP_S) - self.planned(time)) / STEP_S
        behind = self.planned(time) - self.head
        wanted = pace + math.copysign(min(abs(behind) / 2, math.sqrt(up * abs(behind))), behind)
        index = min(bisect_right(self.grid, self.head + self.speed * STEP_S), len(self.grid) - 1)
        allowed = math.sqrt(self.ceiling[index] ** 2 + 2 * down * STEP_M)
        to_stop = math.sqrt(2 * down * max(stop - self.head - self.speed * STEP_S / 2, 0))
        wanted = min(
            wanted, self.speed + up * STEP_S, allowed, to_stop, rates["max_speed_kmh"] / 3.6
        )
        speed = max(wanted, self.speed - 1.05 * down * STEP_S, 0)
        self.head, self.speed = self.head + (self.speed + speed) / 2 * STEP_S, speed
        if stop - self.head < 0.5:
            self.head, self.speed = stop, 0

    def needs(self, time):
        """Whether the driver must now find the next signal clear."""
        block, stop = self.line.blocks[self.set], self.stops[0]["at"]
        if block["signal"] >= stop and (self.head < stop or self.is_standing(time)):
            return False
        if self.is_standing(time):
            return False
        braking = self.speed**2 / (2 * self.rates(self.head)["braking_m_s2"])
        return self.head + braking >= block["signal"] or self.head >= self.warnings[self.set]


def simulate(network, timetable, routes):
    """What goes wrong, in words. `routes` has the names of the routes of each train."""
    stocks = {stock["id"]: stock for stock in timetable["rolling_stock"]}
    trains = [Train(network, stocks, run, routes[run["train"]]) for run in timetable["runs"]]
    events, held, freed = [], {}, {}

    def take(train, circuit, until, time):
        """`until` is where the tail frees it, or for an overlap the signal before it."""
        others = {name for name, _ in held.get(circuit, {})} - {train.name}
        name, free = freed.get(circuit, (train.name, 0))
        if name != train.name and time - FORMATION_S + ERROR_S < free:
            others.add(name)
        events.extend(f"{train.name} finds {circuit} locked for {it} at {time}" for it in others)
        held.setdefault(circuit, {})[train.name, until[0]] = until[1]

    def release(train, time):
        for circuit, locks in held.items():
            for kind in ("path", "overlap"):
                if (at := locks.get((train.name, kind))) is None:
                    continue
                is_clear = train.is_over or train.head - train.length > at
                if kind == "overlap":
                    waited = train.stood_since is not None and time - train.stood_since >= OVERLAP_S
                    is_near = at - train.head <= 1000
                    has_left = train.head > at or train.line.blocks[train.set - 1]["signal"] >= at
                    is_clear = train.is_over or has_left or (waited and is_near)
                if is_clear:
                    del locks[train.name, kind]
                    freed[circuit] = train.name, time + RELEASE_S

    time, waiting = 0, sorted(trains, key=lambda train: train.times[0])
    while waiting:
        time = max(time + STEP_S, waiting[0].times[0])
        for train in (it for it in waiting if it.times[0] <= time):
            blocks = train.line.blocks
            while train.set < len(blocks) and (not train.set or train.needs(time)):
                for circuit, far in blocks[train.set]["path"].items():
                    if far > train.head - train.length:
                        take(train, circuit, ("path", far), time)
                for circuit in blocks[train.set]["overlap"] if train.set else ():
                    take(train, circuit, ("overlap", blocks[train.set]["end"]), time)
                train.set += 1
            train.move(time)
            if train.speed:
                train.stood_since = None
            elif train.stood_since is None and train.head > train.calls[0]["at"]:
                train.stood_since = time
            late = (
                time
                + STEP_S
                - train.times[min(bisect_left(train.places, train.head), len(train.places) - 1)]
            )
            if train.speed and late > LATE_S:
                events.append(f"{train.name} is {late:.0f} s late at {train.head:.0f} m")
            train.is_over = train.head == train.calls[-1]["at"] or late > 3600 * 24
            release(train, time)
        waiting = [train for train in waiting if not train.is_over]
    return events
