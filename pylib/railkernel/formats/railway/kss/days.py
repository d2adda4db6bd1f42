"""The operating days of a KSS train: periods with a bitmask, and special days."""

import re
from datetime import date

from railkernel.formats.parsing.xml import Element, complaint, made
from railkernel.model.days import MAX_DAYS, OperatingDays, on_dates


def operating_days(element: Element) -> OperatingDays:
    """Read the days on which a train starts."""
    specials: dict[str, set[date]] = {"include": set(), "exclude": set()}
    for special in element.iterfind("services/service/special"):
        if (kind := special.get("type", "").strip().casefold()) not in specials:
            raise complaint("bad-value", "its type is neither include nor exclude", special)
        specials[kind].add(_date(special, "date"))
    days = set(specials["include"])
    for service in element.iterfind("services/service"):
        if service.get("startDate") or service.find("special") is None:
            days.update(_period(service, specials["include"]))
    days -= specials["exclude"]
    if not days or (max(days) - min(days)).days >= MAX_DAYS:
        raise complaint("bad-value", f"it must run on some day, within {MAX_DAYS} days", element)
    return on_dates(days)


def _period(service: Element, included: set[date]) -> list[date]:
    first, last = _date(service, "startDate"), _date(service, "endDate")
    rules = service.findall("operatingDay")
    code = rules[0].get("operatingCode", "").strip() if len(rules) == 1 else ""
    is_weekly = re.fullmatch("[01]{7}", code) and rules[0].get("dayType") in (None, "regularday")
    mask = service.get("bitMask", "").strip() or None
    if mask is None and not is_weekly:
        raise complaint("missing-field", "it has no bitMask", service)
    dates = made(OperatingDays, service, first=first, last=last, mask=mask).dates()
    # A mask may leave out a holiday, but a day that it adds needs a reason.
    odd = [it for it in dates if is_weekly and code[it.weekday()] == "0" and it not in included]
    if mask and odd:
        message = f"the bitMask has {odd[0]:%A} {odd[0]}, but the operatingCode is {code}"
        raise complaint("contradiction", message, service)
    return [it for it in dates if it not in odd]


def _date(element: Element, attribute: str) -> date:
    return made(OperatingDays, element, first=element.get(attribute, "")).first
