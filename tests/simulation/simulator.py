"""Drives a gate through a seeded history, by its public API, and has each step checked.

A step changes the gate and tells the archive the same. It returns a function that says which
plans in service it may have touched, or `None` if it must touch none.
"""

import random
import re
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime
from xml.etree import ElementTree

import railkernel as rk
from railkernel.model import Fact, Network, Settings, Timetable
from tests.simulation import railways
from tests.simulation.archive import (
    FOREVER,
    Archive,
    Delivery,
    placed,
    readings,
    stock_names,
)
from tests.simulation.checks import Checks, days_in, is_displaced
from tests.simulation.judge import chainage
from tests.simulation.railways import DAYS, FIRST, STOCKS, TRAINS

WEIGHTS = {
    "deliver_network": 4,
    "restrict": 12,
    "change_status": 6,
    "replace_timetable": 2,
    "merge_run": 7,
    "revise_stock": 4,
    "cancel": 3,
    "go_back": 2,
    "send_refused_revision": 2,
    "replace_facts": 3,
    "change_settings": 2,
    "submit_edited_plan": 8,
    "repeat": 10,
    "generate": 14,
    "recheck": 8,
    "let_time_pass": 10,
    "restart": 1,
    "restore": 0.2,
}
EDITS = ["none", "automatic", "automatic", "manual", "days", "track", "speed", "times", "further"]


def instant(minute):
    return None if minute == FOREVER else datetime.fromtimestamp(60 * minute, UTC)


def everything(train, day, plan):
    return True


class Simulator:
    def __init__(self, seed, folder, db=None):
        self.rng, self.folder, self.db = random.Random(seed), folder, db or folder / "rail.db"
        self.engine = {1: "python", 2: "both"}.get(seed % 8, "rust")
        self.archive = Archive()
        self.checks = Checks(self.archive)
        self.now = readings(FIRST, 0)[0] - 120
        self.served, self.sent, self.contents, self.edited = {}, [], [], set()
        self.story, self.counts, self.serial = [], Counter(), 0
        self.surveys = {line: railways.survey(self.rng, line) for line in railways.LINES}
        self.gate = self._open(create=True)

    def run(self, steps):
        """Raises `AssertionError` with the story so far if a check fails."""
        try:
            self._deliver(
                self.now - 14400, FOREVER, "released", network=railways.network(self.surveys)
            )
            chosen = self.rng.choices(list(WEIGHTS), list(WEIGHTS.values()), k=steps - 2)
            for name in ["replace_timetable", "generate", *chosen]:
                self.step(name)
            assert self.gate.verify(), "the log does not verify"
        except Exception as error:
            error.add_note("\n".join(f"{at}: {it}" for at, it in enumerate(self.story)))
            raise
        finally:
            self.gate.close()
        return self.counts

    def step(self, name):
        self.story.append(name)
        touches = getattr(self, name)() or (lambda *_: False)
        before, self.served = self.served, self.checks.served(self.gate.plans())
        self.checks.safety(self.served, self.now)
        self.checks.untouched(before, self.served, touches, self.now)
        if name == "generate":
            self.checks.complete(self.served, self.now, self.edited)
        self.counts.update(
            steps=1,
            served=len(self.served),
            automatic=sum(not plan.manual for plan in self.served.values()),
        )

    def deliver_network(self):
        self.surveys = railways.resurveyed(self.rng, self.surveys, self._fresh())
        begin, end, _ = self._period()
        end = self.rng.choice([end, FOREVER])
        return self._deliver(begin, end, self._status(), network=railways.network(self.surveys))

    def restrict(self):
        earlier = [it for it in self.archive.deliveries if it.facts]
        begin, end, plan = self._period()
        lines = plan.lines if plan and self.rng.random() < 0.8 else railways.LINES
        last = earlier[-1] if earlier and self.rng.random() < 0.4 else None
        if last:
            begin, end = last.begin, last.end + self.rng.choice([0, 30])
            lines = [placed(last.facts[0], last.meant)["id"]]
        meant = self.archive.version_at(begin).network
        track = self.rng.choice([it for it in meant["tracks"] if chainage(it)[0] in lines])
        facts = tuple(railways.restriction(self.rng, track) for _ in range(self.rng.randint(1, 2)))
        return self._deliver(begin, end, self._status(), facts=facts, meant=meant)

    def change_status(self):
        if open_ := [it for it in self.archive.deliveries[1:] if it.status != "withdrawn"]:
            delivery = self.rng.choice(open_)
            delivery.status = "released" if delivery.status == "provisional" else "withdrawn"
            self._tell(delivery.number, delivery.status)
            self.gate.register.set_status(delivery.number, delivery.status)
            return self._touched_by(delivery)
        return None

    def replace_timetable(self):
        runs = [railways.run(self.rng, train) for train in TRAINS if self.rng.random() < 0.9]
        return self._revise(runs, [railways.stock(self.rng, name) for name in STOCKS], merge=False)

    def merge_run(self):
        run = railways.run(self.rng, self.rng.choice(TRAINS), single=self.rng.random() < 0.7)
        stocks = [railways.stock(self.rng, it) for it in STOCKS if self.rng.random() < 0.3]
        return self._revise([run], stocks)

    def revise_stock(self):
        """Mostly that which some train in service takes on along the way."""
        used = [stock_names(self.archive.word(*key).run) for key in sorted(self.served)]
        taken_on = [names[-1] for names in used if names[-1] != names[0]]
        name = self.rng.choice(taken_on if taken_on and self.rng.random() < 0.7 else STOCKS)
        return self._revise([], [railways.stock(self.rng, name)])

    def cancel(self):
        words = self.archive.words
        if running := [
            (it, day) for it in words for day in DAYS if day in words[it] and words[it][day].run
        ]:
            train, day = self.rng.choice(running)
            days = {"cancel_days": [day]} if self.rng.random() < 0.8 else {}
            return self._revise([], [], cancel=[train], **days)
        return None

    def go_back(self):
        runs, stocks, merge = self.rng.choice(self.contents)
        return self._revise(runs, stocks, merge=merge)

    def send_refused_revision(self):
        document = self._document([railways.run(self.rng, self.rng.choice(TRAINS), True)], [])
        self._tell(document)
        try:
            self.gate.submit_timetable(Timetable(**document), merge=True, cancel=["no such train"])
        except rk.InputError:
            words = self.archive.revised(document, True)
            self.archive.doubted |= self.archive.differing(words)
            return lambda train, day, plan: (train, day) in words
        raise AssertionError("the cancellation of an unknown train was accepted")

    def replace_facts(self):
        drawn = [railways.fact(self.rng) for _ in range(self.rng.randrange(3))]
        facts = list({(fact["id"], fact["attribute"]): fact for fact in drawn}.values())
        facts = [
            it
            for it in facts
            if it["id"] == "*" or any(word.run for word in self.archive.words[it["id"]].values())
        ]
        before = self.archive.about_track
        self.archive.about_track = after = self._fact_about_track(before)
        given = [*facts, *(after.facts if after else ())]
        self._tell(given)
        self.gate.submit_facts([Fact(**fact) for fact in given])
        old, self.archive.facts = self.archive.facts, facts
        named = {fact["id"] for fact in (*old, *facts) if (fact in old) != (fact in facts)}
        moved = [self._touched_by(it) for it in (before, after) if it and before is not after]
        return lambda train, day, plan: (
            "*" in named or train in named or any(it(train, day, plan) for it in moved)
        )

    def _fact_about_track(self, before):
        """Mostly the one that the gate has, which may be about a track that has changed since."""
        meant = self.archive.version_at(self.now).network
        names = [track["id"] for track in meant["tracks"]]
        if before and before.facts[0]["id"] in names and self.rng.random() < 0.6:
            return before
        facts = (railways.fact_about(self.rng, self.rng.choice(meant["tracks"])),)
        if before and before.facts == facts:
            return before
        new = Delivery(0, "released", 0, FOREVER, facts=facts, meant=meant)
        return self.rng.choice([new, new, None])

    def change_settings(self):
        marks = [(self.rng.choice([None, *TRAINS]), self.rng.choice(list(railways.ROUTES)))]
        archive, margin = self.archive, self.rng.choice([self.archive.margin] * 3 + [0, 30, 90])
        archive.manual_marks = marks = self.rng.choice([marks, []])
        self._tell(marks, margin)
        sections = [{"train": train, "route": route, "manual": True} for train, route in marks]
        self.gate.submit_settings(Settings(lateness_margin_s=60 * margin, sections=sections))
        if margin != archive.margin:
            archive.margin = margin
            return everything
        return lambda train, day, plan: any(
            it.route == route for it in plan.sections for _, route in marks
        )

    def submit_edited_plan(self):
        if not self.served:
            return None
        (train, _), plan = self.rng.choice(sorted(self.served.items()))
        edit = self.rng.choice(EDITS)
        xml = self._edited(plan.xml, edit)
        receipt = self.gate.submit(xml)
        self._tell(train, edit, str(receipt.decision))
        self.edited.add(train)
        self.counts["accepted" if receipt else "rejected"] += 1
        if receipt:
            days = days_in(xml)
            beyond = [day for day in days if not self._has_run(train, day)]
            assert edit != "days" or days[-1] not in beyond, f"accepted for {days[-1]}"
            self.sent.append(lambda: self.gate.submit(xml))
        else:
            self.archive.rejected.add(train)
        return lambda other, day, plan: other == train

    def repeat(self):
        """Anything that was accepted before arrives once more."""
        index = self.rng.randrange(len(self.sent))
        self._tell(index)
        entries = self._last_entry()
        with suppress(rk.InputError):
            self.sent[index]()
        assert self._last_entry() == entries, "a repeat was logged"
        assert self.checks.served(self.gate.plans()) == self.served, "a repeat changed the plans"

    def generate(self):
        self.gate.generate()

    def recheck(self):
        self.gate.recheck()

    def let_time_pass(self):
        """Mostly by minutes; now and then to the eve of the next day on which things happen."""
        eves = [it for day in DAYS[:-1] if (it := readings(day, 0)[0] - 30) > self.now]
        is_leap = eves and self.rng.random() < 0.1
        self.now = eves[0] if is_leap else self.now + self.rng.choice([1, 10, 40, 120])
        self._tell(instant(self.now))
        self.gate.check_departures()

    def restart(self):
        self.gate.close()
        self.gate = self._open(create=False)

    def restore(self):
        """The gate goes on from a backup, in a SQLite file."""
        backup, self.db = (self.folder / f"{self._fresh()}.db" for _ in range(2))
        assert self.gate.backup(backup), "the backup does not verify"
        rk.Gate.restore(backup, self.db, clock=lambda: instant(self.now))
        self.restart()
        assert not self.gate.plans(), "a restored plan is served before it is checked again"
        self.gate.recheck()

    def _open(self, create):
        return rk.Gate(self.db, create=create, engine=self.engine, clock=lambda: instant(self.now))

    def _fresh(self):
        self.serial += 1
        return str(self.serial)

    def _tell(self, *details):
        if self.story:
            self.story[-1] += "".join(f" {detail}" for detail in details)

    def _status(self):
        return self.rng.choice(["released"] * 5 + ["provisional"])

    def _has_run(self, train, day):
        return (word := self.archive.word(train, day)) and word.run

    def _last_entry(self):
        self.counts["entries"] += len(self.gate.changes(self.counts["entries"], max_entries=10**5))
        return self.counts["entries"]

    def _period(self):
        """Mostly one that begins or ends at the edge of a run's window; and that run's plan."""
        running = [(it, day) for it in TRAINS for day in DAYS if self._has_run(it, day)]
        train, day = self.rng.choice(running or [(None, FIRST)])
        first, last = readings(day, 0)[0], readings(day, 1440)[0]
        if train and self.rng.random() < 0.85:
            first, last = self.archive.window(self.archive.word(train, day).run, day)
        edge = self.rng.choice(
            [
                first,
                first + 1,
                last,
                last,
                last + 1,
                last - self.archive.margin,
                (first + last) // 2,
            ]
        )
        length = self.rng.choice([1, 20, 200, 3000])
        begin = self.rng.choice([edge, edge, edge - length])
        return begin, begin + length, self.served.get((train, day))

    def _deliver(self, begin, end, status, **content):
        self._tell(
            instant(begin),
            instant(end),
            status,
            content.get("facts") or [it["id"] for it in content["network"]["tracks"]],
        )
        data = [Fact(**it) for it in content.get("facts", ())] or Network(**content["network"])

        def send():
            period = {"valid_from": instant(begin), "valid_until": instant(end)}
            return self.gate.register.add(data, owner="valley", status=status, **period)

        number = send().number
        self._tell("as", number)
        known = [it for it in self.archive.deliveries if it.number == number]
        delivery = known[0] if known else Delivery(number, status, begin, end, **content)
        if not known:
            self.archive.deliveries.append(delivery)
            self.sent.append(lambda: self._still_stands(delivery) and send())
        elif delivery.status == "provisional":
            delivery.status = status
        return self._touched_by(delivery)

    def _still_stands(self, delivery):
        """To send one again that was withdrawn or replaced is to go back to it, and no repeat."""
        later = [it for it in self.archive.deliveries if it.number > delivery.number and it.network]
        is_replaced = delivery.network and any(it.begin == delivery.begin for it in later)
        return delivery.status != "withdrawn" and not is_replaced

    def _touched_by(self, delivery):
        self.checks.forget_register()
        lines = {placed(fact, delivery.meant)["id"] for fact in delivery.facts}
        versions = [it for it in self.archive.deliveries if it.network]
        is_general = delivery.network or any(is_displaced(delivery, it) for it in versions)

        def touches(train, day, plan):
            first, last = self.checks.wide_window(train, day, plan)
            is_then = delivery.begin <= last and first < delivery.end
            return (
                delivery.status != "provisional" and is_then and (is_general or lines & plan.lines)
            )

        return touches

    def _document(self, runs, stocks):
        label = f"revision {self._fresh()}"
        return {"revision": label, "zone": "Europe/Berlin", "runs": runs, "rolling_stock": stocks}

    def _revise(self, runs, stocks, merge=True, **cancellation):
        document = self._document(runs, stocks)
        varied = [(it["id"], *list(it["attributes"].values())[-6:-2]) for it in stocks]
        self._tell(runs, varied, merge, cancellation)

        def send():
            self.gate.submit_timetable(Timetable(**document), merge=merge, **cancellation)

        send()
        self.sent.append(send)
        self.contents += [] if cancellation else [(runs, stocks, merge)]
        words = self.archive.revised(document, merge, **cancellation)
        changed = self.archive.differing(words)
        self.archive.rejected -= {train for train, _ in words} if merge else set(TRAINS)
        self.archive.accept(document, merge, words)
        stale = changed.intersection(self.checks.served(self.gate.plans()))
        assert not stale, f"{sorted(stale)} are served with plans for what they were before"
        return lambda train, day, plan: (train, day) in changed

    def _edited(self, xml, edit):
        plan = ElementTree.fromstring(xml)
        plan.set("id", f"edited {self._fresh()}")
        sections, days = list(plan.iter("section")), plan.find("days")
        chosen = self.rng.choice(sections)
        if edit == "automatic":
            for section in sections:
                section.set("steering", "automatic")
        elif edit == "manual":
            chosen.set("steering", "manual")
        elif edit == "days":
            days.set("mask", days.get("mask").ljust(400, "0") + "1")
        elif edit == "track":
            for section in sections:
                other = re.sub(r"[12]", lambda digit: "21"[int(digit[0]) - 1], section.get("route"))
                section.set("route", other)
        elif edit == "speed":
            chosen.set("speedKmh", self.rng.choice(["41", "61", "101"]))
        elif edit == "times" and len(sections) > 1:
            sections[-1].set("departure", sections[-2].get("departure"))
        elif edit == "further":
            onward = {"back-B1": "B1-A", "back-B2": "B2-A", "in-B1": "B1-C", "in-B2": "B2-C"}
            route = onward.get(sections[-1].get("route"), "X-Y")
            ElementTree.SubElement(plan[-1], "section", sections[-1].attrib | {"route": route})
        return ElementTree.tostring(plan, encoding="utf-8")
