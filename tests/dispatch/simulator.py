"""Drives the trains of a timetable step by step, and tells what they meet that was not planned.

It reads a network and a timetable as plain JSON, with the names of each train's routes, and imports
nothing of railkernel. A train moves by its forces, or else at a constant rate. Each driver follows
the timetable's times, with the time between them shared out in proportion to the fastest run, as
far as the train can. The interlocking sets a route when the driver must see it clear, and releases
it circuit by circuit. A train that reverses goes on from its tail, which must be on the same track
as its head.
"""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise

STEP_S, STEP_M, GRAVITY = 0.5, 10, 9.81
FORMATION_S, RELEASE_S, OVERLAP_S = 10, 5, 60
ERROR_S = 1.5
"""What the steps and the driver's reaction may add to a time."""
LATE_S = 6
"""How far a train may fall behind the timetable's times."""


def seconds(text):
    return sum(float(part) * 60 ** (2 - place) for place, part in enumerate(text.split(":")))


def metres(span):
    return span["track"], span["from_mm"] / 1000, span["to_mm"] / 1000


def acceleration(rates, speed, climb):
    """The most that a train can do at this speed, on a slope in per mille."""
    if not (effort := rates.get("tractive_effort")):
        return rates["acceleration_m_s2"]
    kmh = 3.6 * speed
    force = effort[-1][1] * effort[-1][0] / max(kmh, 1)
    for (low, pull), (high, then) in pairwise(effort):
        if low <= kmh <= high:
            force = pull + (then - pull) * (kmh - low) / (high - low)
    terms, mass = rates["resistance"], rates["mass_kg"]
    force -= terms["a_n"] + terms["b_n_s_m"] * speed + terms["c_n_s2_m2"] * speed**2
    return (force - mass * GRAVITY * climb / 1000) / (mass * rates["rotating_mass_factor"])


class Line:
    """Some routes, laid end to end."""

    def __init__(self, network, routes):
        self.network, self.spans, self.blocks, at = network, [], [], 0
        for route in routes:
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
        return min((at for at in found if at >= since), default=None)

    def place(self, at):
        """The track, the offset and the sign of the direction."""
        begin, _, track, a, b = next(it for it in self.spans if at <= it[1])
        sign = 1 if b > a else -1
        return track, a + sign * (at - begin), sign

    def climb(self, at):
        name, offset, sign = self.place(at)
        slopes = next(it for it in self.network["tracks"] if it["id"] == name).get("gradients", [])
        met = (it for it in slopes if it["from_mm"] <= 1000 * offset <= it["to_mm"])
        return max((sign * it["per_mille"] for it in met), default=0)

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


def legs(network, stocks, run, names):
    """A run as one train from each start or reversal to the next."""
    known = {route["id"]: route for route in network["routes"]}
    routes, stock, calls = [known[it] for it in names], stocks[run["rolling_stock"]], []
    length, before = float(stock["attributes"]["length"].split()[0]), None
    for number, call in enumerate(run["calls"]):
        stock = stocks[(call.get("change") or {}).get("rolling_stock", stock["id"])]
        times = [seconds(call[key]) for key in ("arrival", "departure") if call.get(key)]
        is_last = number == len(run["calls"]) - 1
        stops = call.get("stop", "yes" if times or is_last else "none") != "none"
        calls.append(call | {"times": times, "stops": stops, **stock["dynamics"]})
        if is_last:
            yield Train(run["train"], length, Line(network, routes), calls, before)
        elif call.get("reverses"):
            lines = (Line(network, routes[:count]) for count in range(1, len(routes)))
            line = next(it for it in lines if None not in positions(it, calls))
            yield (before := Train(run["train"], length, line, calls, before))
            track, head, sign = line.place(before.calls[-1]["at"])
            tail = {"track": track, "offset_mm": round(1000 * (head - sign * length))}
            calls, routes = (
                [calls[-1] | tail | {"operating_point": None}],
                routes[len(line.blocks) :],
            )
            start_mm = routes[0]["path"][0]["from_mm"]
            if (1000 * head - start_mm) * sign > 0:
                lead_in = {"track": track, "from_mm": round(1000 * head), "to_mm": start_mm}
                routes = [{"path": [lead_in]}, *routes]


def positions(line, calls):
    found = [0]
    for call in calls:
        found.append(line.position(call, found[-1] or 0))
    return found[1:]


class Train:
    def __init__(self, name, length, line, calls, before):
        """`before` is the train that this one has been until it reversed."""
        self.name, self.length, self.line, self.before = name, length, line, before
        places = positions(line, calls)
        self.calls = [call | {"at": at} for call, at in zip(calls, places, strict=True)]
        self.plan()
        self.stops = [call for call in self.calls if call["stops"]]
        self.head, self.speed = self.calls[0]["at"], 0
        self.set, self.is_over, self.stood_since = 0, False, None
        self.warnings = [self.line.warning(block["signal"]) for block in self.line.blocks]
        self.appears = before.times[-1] - LATE_S if before else self.times[0]

    def is_there(self, time):
        return self.before.is_over if self.before else self.appears <= time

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
        speed, fastest, self.climbs = ceiling[0], [0], list(map(self.line.climb, grid))
        for index, gap in enumerate(gaps):
            rate = acceleration(rates[index], speed, self.climbs[index])
            gained = math.sqrt(speed**2 + 2 * rate * gap)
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
        ready = (
            self.before.stood_since + stop["reversal_s"]
            if stop.get("reverses") and self.before
            else 0
        )
        return self.head == stop["at"] and (
            time < max(stop["times"][-1], ready) or len(self.stops) == 1
        )

    def move(self, time):
        """One step toward where the timetable will have the train in a moment."""
        if self.is_standing(time):
            return
        if self.head == self.stops[0]["at"]:
            self.stops.pop(0)
        rates, stop = self.rates(self.head), self.stops[0]["at"]
        climb = self.climbs[bisect_right(self.grid, self.head) - 1]
        up, down = acceleration(rates, self.speed, climb), rates["braking_m_s2"]
        pace = (self.planned(time + STEP_S) - self.planned(time)) / STEP_S
        behind = self.planned(time) - self.head
        change = min(abs(behind) / 2, math.sqrt(max(up, 0.05) * abs(behind)))
        wanted = pace + math.copysign(change, behind)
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
        fall = -max(
            *(self.climbs[bisect_right(self.grid, it) - 1] for it in (self.head, block["signal"]))
        )
        rate = self.rates(self.head)["braking_m_s2"] - GRAVITY * max(fall, 0) / 1000
        braking = self.speed**2 / (2 * rate)
        return self.head + braking >= block["signal"] or self.head >= self.warnings[self.set]


def simulate(network, timetable, routes):
    """What goes wrong, in words. `routes` has the names of the routes of each train."""
    stocks = {stock["id"]: stock for stock in timetable["rolling_stock"]}
    runs = timetable["runs"]
    trains = [it for run in runs for it in legs(network, stocks, run, routes[run["train"]])]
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

    time, waiting = 0, sorted(trains, key=lambda train: train.appears)
    while waiting:
        time = max(time + STEP_S, waiting[0].appears)
        for train in (it for it in waiting if it.is_there(time)):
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
