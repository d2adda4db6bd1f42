"""What the judge knows of a history: the raw documents, and which of them count when.

Like the judge, it follows the manual and imports nothing from railkernel. Instants are whole
minutes since 1970.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache, cached_property
from itertools import compress
from typing import NamedTuple
from zoneinfo import ZoneInfo

from tests.simulation.judge import Ground, Layout, chainage

ZONE = ZoneInfo("Europe/Berlin")
FOREVER = 10**9


@dataclass(eq=False)
class Delivery:
    """A network, or else the facts of a restriction."""

    number: int
    status: str
    begin: int
    end: int
    network: dict | None = None
    facts: tuple = ()
    meant: dict | None = None
    """The network that the author of the restriction had in mind."""

    @cached_property
    def layout(self):
        return Layout(self.network)

    @cached_property
    def placed(self):
        return [placed(fact, self.meant) for fact in self.facts]

    def holds(self, minute):
        return self.status == "released" and self.begin <= minute < self.end


class Word(NamedTuple):
    """The latest word on one train and day. Without a run, the day is cancelled."""

    run: dict | None
    stocks: dict
    is_for_the_day: bool = False

    @property
    def content(self):
        return self.run and (self.run["calls"], self.run["rolling_stock"], self.stocks)


def clock_minutes(text):
    hours, minutes, *_ = text.split(":")
    return 60 * int(hours) + int(minutes)


def days_of(run):
    first, mask = date.fromisoformat(run["days"]["first"]), run["days"]["mask"]
    return [first + timedelta(days=index) for index, digit in enumerate(mask) if digit == "1"]


def stock_names(run):
    changes = [call["change"]["rolling_stock"] for call in run["calls"] if "change" in call]
    return [run["rolling_stock"], *changes]


@cache
def readings(day, minutes):
    """Each instant that a time on the wall clock may mean."""
    wall = datetime.combine(day, time(), ZONE) + timedelta(minutes=minutes)
    return [int(wall.replace(fold=fold).timestamp()) // 60 for fold in (0, 1)]


def placed(fact, network):
    """The fact by line and chainage, which no renaming or cutting of tracks changes."""
    track = next(it for it in network["tracks"] if it["id"] == fact["id"])
    line, begin = chainage(track)
    extent = fact.get("from_mm", 0), fact.get("to_mm", track["length_mm"])
    return fact | {
        "id": line,
        "from_mm": 1000 * begin + extent[0],
        "to_mm": 1000 * begin + extent[1],
    }


def latest(deliveries):
    """The version of the network that counts among these."""
    versions = [it for it in deliveries if it.network]
    return max(versions, key=lambda version: (version.begin, version.number), default=None)


class Archive:
    def __init__(self):
        self.deliveries, self.facts, self.margin = [], [], 30
        self.about_track = None
        """The gate's own fact about a track, if it has one, in the form of a restriction."""
        self.words = defaultdict(dict)
        self.stocks = {}
        self.doubted = set()
        """The trains and days that a refused revision would have changed."""
        self.rejected = set()
        self.manual_marks = []

    def version_at(self, minute):
        return latest([it for it in self.deliveries if it.holds(minute)])

    def in_force(self, first, last):
        """Each version, with its restrictions, that holds at some minute from first to last."""
        found = [it for it in self.deliveries if it.begin <= last and first < it.end]
        states = {tuple([it.holds(minute) for it in found]) for minute in range(first, last + 1)}
        holding = [list(compress(found, state)) for state in states]
        return {(latest(some), tuple(it for it in some if it.facts)) for some in holding}

    def facts_on(self, day):
        facts = [*self.facts, *(self.about_track.placed if self.about_track else ())]
        return [
            it for it in facts if it.get("first_day", "") <= str(day) <= it.get("last_day", "9")
        ]

    def ground(self, version, restrictions, day):
        facts = [fact for restriction in restrictions for fact in restriction.placed]
        return Ground(version.layout, self.facts_on(day), facts)

    def window(self, run, day):
        """The first and last minute at which the run must be reckoned with."""
        given = [call[it] for call in run["calls"] for it in ("arrival", "departure") if it in call]
        start, end = clock_minutes(given[0]), clock_minutes(given[-1])
        end += 0 if "arrival" in run["calls"][-1] else 15
        ends = [*readings(day, end), *(it + end - start for it in readings(day, start))]
        return min(readings(day, start)), max(ends) + self.margin

    def revised(self, document, merge, cancel=(), cancel_days=None):
        """The words that this revision sets, by train and day. `None` removes one."""
        given = {stock["id"]: stock for stock in document["rolling_stock"]}
        stocks, words = self.stocks | given, {}
        standing = {
            (train, day): it for train in self.words for day, it in self.words[train].items()
        }
        for run in document["runs"]:
            days = days_of(run)
            word = Word(run, {it: stocks[it] for it in stock_names(run)}, merge and len(days) == 1)
            for key in ((run["train"], day) for day in days):
                keeps = key in standing and standing[key].is_for_the_day and len(days) > 1
                words[key] = standing[key] if keeps else word
        for (train, day), word in standing.items():
            if not merge:
                words.setdefault((train, day), None)
            elif train in cancel and cancel_days is None:
                words[train, day] = None
            elif train in cancel and day in cancel_days:
                words[train, day] = Word(None, {}, True)
            elif not (document["runs"] or cancel) and given.keys() & word.stocks:
                new = {name: given.get(name, stock) for name, stock in word.stocks.items()}
                words[train, day] = word._replace(stocks=new)
        return {
            key: word
            for key, word in words.items()
            if word is None or word is not standing.get(key)
        }

    def differing(self, words):
        def content(word):
            return word and word.content

        return {key for key, it in words.items() if content(it) != content(self.word(*key))}

    def word(self, train, day):
        return self.words[train].get(day)

    def accept(self, document, merge, words):
        self.stocks = (self.stocks if merge else {}) | {
            it["id"]: it for it in document["rolling_stock"]
        }
        if document["runs"] or not (merge and document["rolling_stock"]):
            self.doubted -= words.keys()
        for (train, day), word in words.items():
            if word is None:
                del self.words[train][day]
            else:
                self.words[train][day] = word
