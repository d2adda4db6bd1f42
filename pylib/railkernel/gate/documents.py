"""A stored plan as readers get it: for its days in service, and with the operator's marks."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from railkernel.formats.steering.plan_xml import plan_from_xml, plan_to_xml
from railkernel.model.days import on_dates
from railkernel.model.plan import Steering, steered
from railkernel.model.settings import SectionSetting
from railkernel.storage.plans import Row
from railkernel.workflows.outline import Outline, outline_of, plain_outline


class Marks:
    """The operator's settings that set or lift a manual mark."""

    def __init__(self, settings: Sequence[SectionSetting]) -> None:
        self._by_train: dict[str | None, list[tuple[int, SectionSetting]]] = defaultdict(list)
        for position, setting in enumerate(settings):
            if setting.manual is not None:
                self._by_train[setting.train].append((position, setting))

    def of(self, train: str, new_numbers: Collection[str]) -> list[SectionSetting]:
        """Those that decide for one train; none unless one of them sets a mark.

        A mark under a number that the train takes on its way counts for its whole run.
        """
        filed = dict(it for name in (None, train) for it in self._by_train.get(name, ()))
        for number in new_numbers:
            filed.update(it for it in self._by_train.get(number, ()) if it[1].manual)
        marks = [filed[position] for position in sorted(filed)]
        return marks if any(it.manual for it in marks) else []

    def routes(self, plan: Outline) -> set[str]:
        """The routes of a plan that are to be manual. The last setting for a route wins."""
        marks = self.of(plan.train, plan.new_numbers)
        return {
            route
            for route in (plan.routes if marks else ())
            if next((it.manual for it in reversed(marks) if it.route in (None, route)), False)
        }


def read_outline(xml: bytes) -> Outline:
    """The outline of a document that was accepted."""
    return plain_outline(xml) or outline_of(plan_from_xml(xml))


def as_served(xml: bytes, row: Row, days: Collection[date], marks: Marks) -> bytes:
    """The document of a row for these of its days, with the marks. Neither change needs a check."""
    if len(days) == row.day_count and not marks.of(row.train, row.new_numbers.split("\n")):
        return xml
    outline = read_outline(xml)
    routes = marks.routes(outline)
    unmarked = Counter(it for it in outline.routes if it in routes) - Counter(outline.manual_routes)
    is_cut = len(days) < outline.days.mask.count("1")
    if not unmarked and not is_cut:
        return xml
    plan = steered(plan_from_xml(xml), Steering.MANUAL, routes)
    return plan_to_xml(plan.model_copy(update={"days": on_dates(sorted(days))}) if is_cut else plan)
