"""The days on which a train starts its run."""

from collections.abc import Collection
from datetime import date, timedelta
from functools import lru_cache
from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, StringConstraints, model_validator

from railkernel.errors import input_error
from railkernel.model.dates import read_date
from railkernel.model.record import Record

MAX_DAYS = 1100

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
_WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


Day = Annotated[date, Field(ge=date(1900, 1, 1), le=date(2999, 12, 31)), BeforeValidator(read_date)]


class OperatingDays(Record):
    """One day or a period, narrowed by weekdays, a bitmask, or both if they agree."""

    first: Day
    """The first day of the period."""
    last: Day | None = None
    """The last day. If left out, the period is one day, or as long as the mask."""
    weekdays: tuple[Weekday, ...] | None = None
    """The days of the week on which the train runs; all if left out."""
    mask: Annotated[str, StringConstraints(pattern="^[01]+$", max_length=MAX_DAYS)] | None = None
    """One digit for each day from the first on; 1 if the train runs."""
    except_on: tuple[Day, ...] = ()
    """Days on which the train does not run."""

    @model_validator(mode="after")
    def _has_a_day(self) -> Self:
        if "1" not in day_mask(self):
            raise ValueError("the train runs on no day")
        return self

    def dates(self) -> list[date]:
        """List the days on which the train starts its run.

        Returns:
            The days, in order.
        """
        numbered = enumerate(day_mask(self), start=self.first.toordinal())
        return [date.fromordinal(number) for number, digit in numbered if digit == "1"]


def on_dates(dates: Collection[date]) -> OperatingDays:
    """The operating days that are exactly these dates."""
    first, mask = mask_of(dates)
    return OperatingDays(first=first, mask=mask)


def mask_of(dates: Collection[date]) -> tuple[date, str]:
    """The first of some dates, and one digit for each day from then until the last."""
    first = min(dates)
    digits = ["0"] * ((max(dates) - first).days + 1)
    for day in dates:
        digits[(day - first).days] = "1"
    return first, "".join(digits)


@lru_cache(maxsize=4096)
def day_mask(days: OperatingDays) -> str:
    """One digit for each day of the period."""
    count = (days.last - days.first).days + 1 if days.last else len(days.mask or "1")
    if not 1 <= count <= MAX_DAYS:
        raise ValueError(f"last must be first or up to {MAX_DAYS - 1} days later")
    if days.mask is not None and len(days.mask) != count:
        raise input_error(
            "contradiction", f"the period has {count} days, the mask {len(days.mask)}"
        )
    digits = []
    for index in range(count):
        day = days.first + timedelta(days=index)
        by_list = day not in days.except_on and (
            days.weekdays is None or _WEEKDAYS[day.weekday()] in days.weekdays
        )
        by_mask = by_list if days.mask is None else days.mask[index] == "1"
        if by_mask != by_list and (by_mask or days.weekdays is not None):
            raise input_error(
                "contradiction",
                f"the mask and the listed days disagree on {day:%A} {day}",
                help="give one of them, or list the exceptions in except_on",
            )
        digits.append("1" if by_mask else "0")
    return "".join(digits)
