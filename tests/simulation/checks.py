"""What must hold after every step: safety, and availability."""

from datetime import date
from functools import lru_cache
from typing import NamedTuple
from xml.etree import ElementTree

from tests.simulation import judge
from tests.simulation.archive import clock_minutes, days_of
from tests.simulation.railways import DAYS, ROUTES, SWITCHES

SLACK = 75
"""Minutes by which the gate may be more cautious than the judge, where times are uncertain."""

sections_of = lru_cache(1000)(judge.sections_of)


@lru_cache(1000)
def days_in(xml):
    return days_of({"days": ElementTree.fromstring(xml).find("days").attrib})


class Served(NamedTuple):
    xml: bytes
    sections: tuple

    @property
    def manual(self):
        return sum(not section.automatic for section in self.sections)

    @property
    def lines(self):
        """The lines that it runs over, and those on which its tail may stand at the start."""
        used = {line for section in self.sections for line, *_ in ROUTES[section.route]}
        near = {ROUTES[self.sections[0].route][0][0]}
        for _ in range(2):
            near |= {it for pairs in SWITCHES for pair in pairs if near & {*pair} for it in pair}
        return used | near


class Checks:
    def __init__(self, archive):
        self.archive, self._verdicts, self._grounds, self._eras = archive, {}, {}, {}

    def forget_register(self):
        self._eras.clear()

    def in_force(self, first, last):
        if (first, last) not in self._eras:
            self._eras[first, last] = self.archive.in_force(first, last)
        return self._eras[first, last]

    def wide_window(self, train, day, plan=None):
        """All minutes that the gate might take the run to meet."""
        run = self.archive.word(train, day).run
        first, last = self.archive.window(run, day)
        if plan:
            span = clock_minutes(plan.sections[-1].departure) - clock_minutes(
                plan.sections[0].departure
            )
            last = max(last, first + span + self.archive.margin)
        is_sure = "arrival" in run["calls"][-1] and day not in (DAYS[0], DAYS[1], DAYS[3], DAYS[4])
        return (first, last) if is_sure else (first - SLACK, last + SLACK)

    def unfit(self, train, day, plan, window):
        """The sections that do not fit at some minute of the window."""
        word, found, lines = self.archive.word(train, day), set(), plan.lines
        facts = repr(self.archive.facts_on(day))
        for version, everywhere in self.in_force(*window):
            if version is None:
                raise judge.Broken("no infrastructure is in force")
            restrictions = tuple(it for it in everywhere if it.placed[0]["id"] in lines)
            key = version, restrictions, facts, id(word.run), id(word.stocks), plan.sections
            if key not in self._verdicts:
                if key[:3] not in self._grounds:
                    self._grounds[key[:3]] = self.archive.ground(version, restrictions, day)
                ground = self._grounds[key[:3]]
                unfit = judge.unfit_sections(ground, word.run, word.stocks, plan.sections)
                # Holding the word keeps its ids from being used again.
                self._verdicts[key] = unfit, word
            found |= self._verdicts[key][0]
        return found

    def served(self, plans):
        """The plan in service for each train, on each day on which things happen."""
        served = {}
        for plan in plans:
            if word := self.archive.word(plan.train, first := plan.days[0]):
                last = word.run and self.archive.window(word.run, first)[1]
                assert plan.expires_at.timestamp() >= 60 * (last or 0), f"{plan} expires too soon"
            named = set(days_in(plan.xml)).difference(plan.days)
            assert max(named, default=date.min) < first, f"the XML of {plan} names other days"
            for day in plan.days:
                word = self.archive.word(plan.train, day)
                assert word and word.run, f"{plan.train} is served on {day}, when it does not run"
                if day in DAYS:
                    assert (plan.train, day) not in served, f"{plan.train} has two plans on {day}"
                    served[plan.train, day] = Served(plan.xml, sections_of(plan.xml))
        return served

    def safety(self, served, now):
        """All that is served as automatic fits."""
        archive = self.archive
        for (train, day), plan in served.items():
            name, word = f"{train} on {day}", archive.word(train, day)
            assert train not in archive.rejected, f"{name} is served after a rejection"
            assert (train, day) not in archive.doubted, f"{name} is served after a refused revision"
            assert now <= self.wide_window(train, day, plan)[1], f"{name} has not expired"
            try:
                unfit = self.unfit(train, day, plan, archive.window(word.run, day))
            except judge.Broken as fault:
                raise AssertionError(f"{name} is served, but {fault}") from None
            for index, section in enumerate(plan.sections):
                if section.automatic:
                    assert index not in unfit, f"{name} does not fit {section.route}"
                    marks = {(train, section.route), (train, None), (None, section.route)}
                    assert marks.isdisjoint(archive.manual_marks), f"{name} ignores a manual mark"

    def untouched(self, before, after, touches, now):
        """What was served and is untouched is still served, and no less automatic."""
        for (train, day), plan in before.items():
            if not touches(train, day, plan) and self.is_ahead(train, day, now):
                assert (train, day) in after, f"{train} on {day} is out of service for no reason"
                assert after[train, day].manual <= plan.manual, f"{train} on {day} went manual"

    def is_ahead(self, train, day, now):
        word = self.archive.word(train, day)
        return word and word.run and now < self.archive.window(word.run, day)[1]

    def complete(self, served, now, edited):
        """After `generate`, each run has a plan, which is automatic if all of it fits.

        `edited` are the trains for which somebody has submitted a plan.
        """
        archive = self.archive
        for train, day in [(train, day) for train in archive.words for day in DAYS]:
            if (
                train in edited
                or (train, day) in archive.doubted
                or not self.is_ahead(train, day, now)
            ):
                continue
            assert (train, day) in served, f"{train} has no plan on {day}"
            plan, window = served[train, day], self.wide_window(train, day)
            eras = self.in_force(*window)
            own = [archive.about_track] if archive.about_track else []
            if any(is_displaced(it, version) for version, some in eras for it in (*some, *own)):
                continue
            try:
                fits = not self.unfit(train, day, plan, window)
            except judge.Broken:
                continue
            if fits and not archive.manual_marks:
                assert not plan.manual, f"{train} fits on {day}, but is manual"


def is_displaced(restriction, version):
    """Whether a track that it names is, in this version, not what its author meant."""
    tracks = {track["id"]: track for track in version.network["tracks"]}
    meant = {track["id"]: track for track in restriction.meant["tracks"]}
    return any(
        fact["id"] not in tracks
        or any(tracks[fact["id"]][it] != meant[fact["id"]][it] for it in ("name", "length_mm"))
        for fact in restriction.facts
    )
