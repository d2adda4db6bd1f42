"""Makes a draft into a plan, and into the account of why each section is marked as it is."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import groupby

from railkernel.criteria.findings import Finding
from railkernel.criteria.truth import TRUTHS, Truth, truth_of
from railkernel.model.days import OperatingDays, day_mask
from railkernel.model.plan import Steering
from railkernel.model.plan_rows import AreaRows, PlanRows, SectionRow
from railkernel.model.settings import SectionSetting
from railkernel.model.timetable import wanted_days
from railkernel.reference.criteria.evaluation import Evidence
from railkernel.reference.steering.compiled import Route
from railkernel.reference.steering.marking import is_automatic
from railkernel.steering.compile.dated import InForce
from railkernel.steering.compile.profiles import route_length_mm
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.generator.draft import Draft
from railkernel.steering.generator.priorities import MergePriorities
from railkernel.steering.generator.proposal import Assessment, Proposal, ProposalSource
from railkernel.steering.generator.section_settings import SectionSettings
from railkernel.steering.routing.likeness import Likeness
from railkernel.steering.validator.findings import equipment_findings, section_findings

_STEERING = {
    (int(verdict), equipped, kept): Steering.AUTOMATIC
    if is_automatic(Evidence(verdict is Truth.TRUE, verdict is Truth.FALSE), equipped, kept)
    else Steering.MANUAL
    for verdict in Truth
    for equipped in (False, True)
    for kept in (False, True)
}


class PlanWriter:
    """Makes proposals of drafts, with the operator's settings and the priority trains."""

    def __init__(
        self, railway: CompiledRailway, settings: Sequence[SectionSetting], merges: MergePriorities
    ) -> None:
        self._railway, self._settings, self._merges = (
            railway,
            SectionSettings(railway, settings),
            merges,
        )
        self._assessed: dict[tuple[str, int, bool, tuple[Finding, ...], InForce], Assessment] = {}
        self._likeness = Likeness(railway)
        self._alike: dict[object, tuple[Assessment, ...]] = {}

    def proposal(self, draft: Draft) -> Proposal:
        """The draft as a proposal, whose plan may be read once all merges are sorted."""
        run = draft.compiled_run.run
        days = wanted_days(self._railway.timetable, run) or run.days
        rows = partial(self._rows, draft, days)
        source = ProposalSource(days, rows, partial(self._assess, draft))
        lacking = (unit for it in draft.compiled_run.formations for unit in it.lacking_units)
        notes = [f"the network has no traction unit {unit}" for unit in dict.fromkeys(lacking)]
        return Proposal(run.train, (*run.notes, *notes, *draft.warnings), source)

    def _rows(self, draft: Draft, days: OperatingDays) -> PlanRows:
        run, sections = draft.compiled_run.compiled, []
        columns = (
            draft.verdicts,
            draft.departures_s,
            draft.waits_s,
            draft.speeds_kmh,
            draft.tops_kmh,
        )
        for route, verdict, departure_s, wait_s, speed_kmh, top_kmh in zip(
            draft.routes, *columns, strict=True
        ):
            chosen = self._settings.of(run.train, route.id)
            steering = _STEERING[verdict, route.equipped, chosen.pop("manual", False)]
            speed_kmh = min(chosen.pop("speed_kmh", speed_kmh), top_kmh)
            ahead = self._merges.ahead_of(run, route, departure_s)
            row = SectionRow(route.id, departure_s, wait_s, ahead, speed_kmh, steering)
            sections.append(row._replace(**chosen) if chosen else row)
        name, areas = f"{run.train[:180]}@{days.dates()[0]}", _areas(draft, sections)
        return PlanRows(
            name, run.train, days.first, day_mask(days), run.zone, run.basis._asdict(), areas
        )

    def _assess(self, draft: Draft) -> tuple[Assessment, ...]:
        """The assessments, shared by trains that are alike and take the same routes."""
        run = draft.compiled_run
        kept = tuple(self._settings.of(run.run.train, it.id).get("manual") for it in draft.routes)
        key = self._likeness.of(run), tuple(route.id for route in draft.routes), kept
        if (assessments := self._alike.get(key)) is None:
            assessments = self._assess_anew(draft)
            values = (it for each in assessments for found in each.findings for it in found.values)
            if all(name != "train.number" for name, _ in values):
                self._alike[key] = assessments
        return assessments

    def _assess_anew(self, draft: Draft) -> tuple[Assessment, ...]:
        run, railway = draft.compiled_run.compiled, self._railway.of(draft.compiled_run)
        doubtful = [index for index, verdict in enumerate(draft.verdicts) if verdict != Truth.TRUE]
        found = section_findings(railway, run, draft.routes, doubtful)
        assessments = []
        for index, (route, verdict) in enumerate(zip(draft.routes, draft.verdicts, strict=True)):
            kept = self._settings.of(run.train, route.id).get("manual", False)
            findings = tuple(found.get(index, ()))
            key = route.id, verdict, kept, findings, draft.compiled_run.in_force
            if (known := self._assessed.get(key)) is None:
                known = self._assessed[key] = self._assessment(
                    railway, route, verdict, kept, findings
                )
            assessments.append(known)
        return tuple(assessments)

    def _assessment(
        self,
        railway: CompiledRailway,
        route: Route,
        verdict: int,
        kept: bool,
        findings: tuple[Finding, ...],
    ) -> Assessment:
        equipment = equipment_findings(railway, route.id)
        verdicts = {TRUTHS[verdict], *(finding.verdict for finding in equipment)}
        return Assessment(
            route.id,
            _STEERING[verdict, route.equipped, kept],
            truth_of(verdicts == {Truth.TRUE}, Truth.FALSE in verdicts),
            (*findings, *equipment),
            route_length_mm(route),
        )


def _areas(draft: Draft, sections: list[SectionRow]) -> list[AreaRows]:
    routes, run = draft.routes, draft.compiled_run.compiled
    passages = [
        list(group) for _, group in groupby(range(len(routes)), lambda index: routes[index].area)
    ]
    entries_s = defaultdict(list)
    for first, *_ in passages:
        entries_s[routes[first].area].append(sections[first].departure_s)
    areas, seen, entering = [], dict.fromkeys(entries_s, 0), run.train
    for passage in passages:
        route, leaving = routes[passage[0]], run.phases[draft.phases[passage[-1]]].number
        index = seen[route.area] = seen[route.area] + 1
        entry_s, *later_s = entries_s[route.area][index - 1 : index + 1]
        area = AreaRows(
            route.area,
            route.area_version,
            index,
            entry_s,
            later_s[0] if later_s else None,
            None if leaving == entering else leaving,
            sections[passage[0] : passage[-1] + 1],
        )
        areas.append(area)
        entering = leaving
    return areas
