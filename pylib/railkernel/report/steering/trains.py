"""The trains of the planning report: a row for each, and the data from which it unfolds."""

import sys
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from railkernel.criteria.findings import Place
from railkernel.criteria.truth import Truth
from railkernel.model.clock import seconds_text
from railkernel.model.days import OperatingDays
from railkernel.model.plan_rows import AreaRows, SectionRow
from railkernel.report.map.component import Numbered, Tone
from railkernel.report.steering.stretches import Causes, state
from railkernel.steering.generator.proposal import Assessment, Unplanned, proposal_rows
from railkernel.steering.generator.sections import manual_sections
from railkernel.workflows.planning import Planned, Planning

_MAX_PLACES = 4

_Entry = tuple[int, tuple[object, ...], tuple[str, ...]]


class TrainRow(NamedTuple):
    """One train of the list."""

    key: str
    train: str
    status: str
    tone: Tone
    journey: str
    tags: list[str]
    """What the filter can ask for."""
    calls: str = ""
    """The names of its stations, for the search."""
    start_s: int = 0
    bar: Sequence[tuple[Tone, int]] = ()
    """Each run of sections in the same state, with its length in metres."""
    reasons: Sequence[str] = ()
    remarks: Sequence[str] = ()


def urgency(planned: Planned) -> tuple[bool, int, int]:
    """Sorts rejected plans first, then those with the most false and unknown sections."""
    manual = manual_sections(planned.proposal)
    return planned.decision.accepted, -sum(it.verdict is Truth.FALSE for it in manual), -len(manual)


def days_text(days: OperatingDays) -> str:
    """Operating days in a few words."""
    first, *rest = days.dates()
    return f"{len(rest) + 1} days from {first} to {rest[-1]}" if rest else str(first)


class TrainList:
    """Makes the rows, and collects the `data` that `planning.js` reads. Each text is in it once."""

    def __init__(self, planning: Planning) -> None:
        self._railway = railway = planning.railway
        self._names = {it.id: it.name for it in railway.ground.network.sketch.stations}
        self._causes, self._places = Causes(), Numbered[Place | str]()
        self._sections: dict[int, _Entry] = {}
        self._trains: dict[str, object] = {}

    @property
    def data(self) -> dict[str, Any]:
        """The sections of the rows that have been made."""
        causes = [(it.criterion, str(it.verdict), it.detail, it.help) for it in self._causes.all]
        return {
            "trains": self._trains,
            "sections": [entry for _, entry, _ in self._sections.values()],
            "causes": causes,
            "places": list(map(str, self._places.numbers)),
        }

    def unplanned(self, key: str, train: Unplanned) -> TrainRow:
        """The row of a train without a plan."""
        first, *more = train.reason.split("\n", 1)
        return TrainRow(key, train.train, "no plan", "false", first, ["no-plan"], reasons=more)

    def planned(self, key: str, planned: Planned) -> TrainRow:
        """The row of a train with a proposal."""
        proposal, decision = planned.proposal, planned.decision
        areas, sections = proposal_rows(proposal).areas, proposal.sections
        entries = [self._section(it) for it in sections]
        numbers = (number for number, _, _ in entries)
        self._trains[key] = [
            (_area_text(area), [(next(numbers), _remark(it)) for it in area.sections])
            for area in areas
        ]
        states = list(map(state, sections))
        automatic, tags = (
            states.count("automatic"),
            set[str](states).union(*(it[2] for it in entries)),
        )
        tags |= {"all-automatic"} if automatic == len(states) and decision.accepted else set()
        tags |= set() if decision.accepted else {"no-plan"}
        worst: Tone = next(it for it in ("false", "unknown", "kept", "automatic") if it in states)
        start_s, calls = areas[0].entry_s, self._calls(proposal.train, proposal.days)
        return TrainRow(
            key,
            proposal.train,
            f"{automatic} of {len(states)} automatic" if decision.accepted else "plan rejected",
            worst if decision.accepted else "false",
            f"{_minute(start_s)} {calls[0]} → {calls[-1]} · {days_text(proposal.days)}",
            sorted(tags),
            " ".join(calls[1:-1]),
            start_s,
            [
                (tone, sum(it.length_mm for it in run) // 1000 + 1)
                for tone, run in groupby(sections, state)
            ],
            list(map(str, decision.reasons)),
            [f"Timetable: {it}" for it in proposal.warnings],
        )

    def _calls(self, train: str, days: OperatingDays) -> list[str]:
        source, day = self._railway.source, days.dates()[0]
        numbers = source.by_train[train]
        then = (it for it in numbers if len(numbers) == 1 or day in source.days[it].dates())
        return [self._names.get(name, name) for name in source.kernel.call_names(next(then))]

    def _section(self, section: Assessment) -> _Entry:
        """Its number, its entry in the data, and the tags that it gives its train."""
        if id(section) not in self._sections:
            places: dict[int, list[Place]] = {}
            for finding in section.findings:
                own = places.setdefault(self._causes(finding), [])
                own += [finding.place] if finding.place else []
            causes = [(cause, self._listed(own)) for cause, own in places.items()]
            length = f"{section.length_mm / 1_000_000:.1f} km"
            entry = section.route, state(section), sys.intern(length), tuple(causes)
            tags = (f"criterion:{it.criterion}" for it in section.findings)
            self._sections[id(section)] = (
                len(self._sections),
                entry,
                (*tags, *(str(it.verdict) for it in section.findings)),
            )
        return self._sections[id(section)]

    def _listed(self, places: list[Place]) -> list[int]:
        more = [f"and {len(places) - _MAX_PLACES} more"] if len(places) > _MAX_PLACES else []
        return [*map(self._places, places[:_MAX_PLACES]), *map(self._places, more)]


def _minute(time_s: int) -> str:
    return seconds_text(time_s).rpartition(":")[0]


def _area_text(area: AreaRows) -> str:
    passage = f", passage {area.passage}" if area.passage > 1 else ""
    number = f" · becomes {area.new_number}" if area.new_number else ""
    return f"Control area {area.area}{passage}{number}"


def _remark(section: SectionRow) -> str:
    ahead = f" · after {', '.join(section.priority_trains)}" if section.priority_trains else ""
    return seconds_text(section.departure_s) + ahead
