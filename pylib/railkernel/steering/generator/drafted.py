"""The plans of one generation. The kernel holds them, and Python builds what is asked for."""

from collections.abc import Sequence
from datetime import date
from functools import cache, cached_property

from railkernel._kernel import railway as _railway
from railkernel.criteria.truth import TRUTHS, Truth, truth_of
from railkernel.model.days import OperatingDays
from railkernel.model.plan import Steering
from railkernel.model.plan_rows import AreaRows, PlanRows, SectionRow
from railkernel.reference.steering.compiled import Basis
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.compile.runs import Part
from railkernel.steering.generator.proposal import Assessment, DraftSource, Proposal
from railkernel.steering.routing.warnings import Shortfalls, warnings_of
from railkernel.steering.validator.findings import equipment_findings, findings_of

_STEERING = {str(it): it for it in Steering}


class DraftedPlans:
    """The finished drafts, by number. `parts` has the run of each."""

    def __init__(
        self, railway: CompiledRailway, kernel: _railway.Plans, parts: Sequence[Part]
    ) -> None:
        self._railway, self.kernel, self.parts = railway, kernel, parts

    def proposal(self, number: int, days: OperatingDays) -> Proposal:
        """One of them as a proposal."""
        part = self.parts[number]
        is_published, has_dynamics, notes = self._railway.source.kernel.remarks(part.number)
        notes += self._lacking_units(part)
        if shortfalls := self.kernel.shortfalls(number):
            notes += warnings_of(Shortfalls(*shortfalls), is_published, has_dynamics)
        return Proposal(part.train, tuple(notes), DraftSource(days, self, number))

    def sections(self, number: int) -> tuple[Assessment, ...]:
        """The assessment of each section of a plan."""
        return tuple(map(self.assessments.__getitem__, self._assessed.of_draft(number)))

    def rows(self, number: int) -> PlanRows:
        """One plan."""
        name, train, first, mask, zone, basis, unnamed = self.kernel.rows(number)
        areas = [
            AreaRows._make((*of_area, [_section(*it) for it in own])) for *of_area, own in unnamed
        ]
        return PlanRows(
            name, train, date.fromisoformat(first), mask, zone, Basis(*basis)._asdict(), areas
        )

    def manual_sections(self, number: int) -> list[Assessment]:
        """The assessments of those sections of a plan that are not automatic."""
        return list(map(self.assessments.__getitem__, self._assessed.manual_of_draft(number)))

    def uses(self) -> list[int]:
        """For each of the `assessments`, how many sections share it."""
        return self._assessed.uses()

    @cached_property
    def assessments(self) -> list[Assessment]:
        """The distinct assessments of all sections."""
        railway, routes = self._railway, self._railway.ground.network.route_ids
        finding = findings_of(railway, self._assessed.findings()).__getitem__
        equipment = cache(
            lambda draft, route: equipment_findings(railway.of(self.parts[draft]), route)
        )
        assessments = []
        for (
            route,
            truth,
            is_automatic,
            numbers,
            draft,
            length_mm,
            can_be_set,
        ) in self._assessed.distinct():
            verdict, findings = TRUTHS[truth], tuple(map(finding, numbers))
            if not can_be_set:
                lacking = equipment(draft, routes[route])
                findings += tuple(lacking)
                verdict = truth_of(False, Truth.FALSE in (verdict, *(it.verdict for it in lacking)))
            steering = Steering.AUTOMATIC if is_automatic else Steering.MANUAL
            assessments.append(Assessment(routes[route], steering, verdict, findings, length_mm))
        return assessments

    @cached_property
    def _assessed(self) -> _railway.Assessments:
        return self.kernel.assess()

    def _lacking_units(self, part: Part) -> list[str]:
        railway = self._railway
        stock, known = railway.usable.stock_of(part.number), railway.ground.network.traction_units
        names = railway.source.kernel.stock_names(part.number)
        units = [unit for name in names if name in stock for unit in stock[name].traction_units]
        lacking = dict.fromkeys([unit for unit in units if unit not in known]) if units else ()
        return [f"the network has no traction unit {unit}" for unit in lacking]


def _section(
    route: str, departure_s: int, wait_s: int, ahead: list[str], speed_kmh: int, steering: str
) -> SectionRow:
    return SectionRow(route, departure_s, wait_s, tuple(ahead), speed_kmh, _STEERING[steering])
