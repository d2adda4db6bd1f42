"""XML-KSS timetables: working times, on the station paths of XML-ISS."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import chain
from typing import Any

from railkernel.errors import InputError, quote_value
from railkernel.formats.parsing.xml import (
    Element,
    amount_at,
    child_at,
    complaint,
    made,
    needed_at,
    number_at,
    text_at,
)
from railkernel.formats.railway.iss.master_data import (
    flag_at,
    is_electric,
    power_system,
    speed_at,
    unit_name,
)
from railkernel.model.clock import parse_clock
from railkernel.model.days import MAX_DAYS, OperatingDays, on_dates
from railkernel.model.record import digest
from railkernel.model.timetable import Run, Timetable, UnreadRun
from railkernel.model.train import RollingStock

ZONE = "Europe/Berlin"

_CLASSES = {
    **dict.fromkeys(("frz", "nrz", "rz", "s"), (True, False)),
    **dict.fromkeys(("fgz", "ngz", "gz", "gzg"), (False, True)),
}
_MODE = "relevantStopPositionMode"
_DURATION = re.compile(r"PT(?:([0-9]{1,3})H)?(?:([0-9]{1,5})M)?(?:([0-9]{1,6}(?:\.[0-9]+)?)S)?")


def read_kss(roots: Sequence[Element]) -> Timetable:
    """Read an XML-KSS export, which may be spread over several files."""
    runs, unread, stocks = [], [], dict[str, RollingStock]()
    for position, element in enumerate(
        chain(*(it.iter("constructionTrain") for it in roots)), start=1
    ):
        train = f"run {position}"
        try:
            train = made(UnreadRun, element, train=_name(element), reason="").train
            runs.append(_run(element, train, stocks))
        except InputError as error:
            unread.append(UnreadRun(train=train, reason=str(error)))
    version = "header/description/scheduleVersion/"
    labels = (text_at(root, version + it) for root in roots for it in ("name", "number"))
    revision = " ".join(dict.fromkeys(filter(None, labels)))[:200]
    fields = {"rolling_stock": list(stocks.values()), "runs": runs, "unread": unread}
    return made(Timetable, roots[0], revision=revision or digest(*runs), zone=ZONE, **fields)


def _name(element: Element) -> str:
    if main := text_at(element, "trainNumber/mainNumber"):
        return "/".join(filter(None, (main, text_at(element, "trainNumber/subNumber"))))
    return next((it.get("trainNumber", "") for it in element.iterancestors("train")), "")


def _run(element: Element, train: str, stocks: dict[str, RollingStock]) -> Run:
    for owner in element.iterancestors("train"):
        if (status := owner.get("trainStatus", "freig")).strip().casefold() != "freig":
            raise complaint(
                "bad-value", f"its status is {quote_value(status)}, not released", owner
            )
    if flag_at(element, "characteristic/isPhantom"):
        raise complaint("bad-value", "it is a phantom train", element)
    for stop in element.iter("additionalStop"):
        raise complaint("bad-value", "a second stop in one operating point is not read", stop)

    def stock(characteristic: Element | None) -> str | None:
        if characteristic is None:
            return None
        read = made(RollingStock, characteristic, id=train, **_formation(characteristic))
        name = f"{train[:180]} {digest(read)[:6]}"
        return stocks.setdefault(name, read.model_copy(update={"id": name})).id

    points = element.findall("sequence/sequenceServicePoints/sequenceServicePoint")
    calls, mode = list(_calls(element, points)), text_at(element, "characteristic/" + _MODE)
    first = stock(child_at(element, "characteristic"))
    for point, call in zip(points, calls, strict=True):
        mode = text_at(point, "characteristic/" + _MODE) or mode
        call["at_freight_stop"] = (text_at(point, _MODE) or mode or "").upper() == "G"
        if changed := stock(child_at(point, "characteristic")):
            if point is points[0]:
                first = changed
            else:
                call["change"] = {"rolling_stock": changed}
    return made(Run, element, train=train, days=_days(element), calls=calls, rolling_stock=first)


def _formation(element: Element) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, path, unit in (("length_mm", "totalLength", "m"), ("mass_kg", "totalWeight", "t")):
        if amount := amount_at(element, path, unit):
            values[name] = math.ceil(amount)
    hauled = ("trainsetLength", "trainsetWeight", "numberOfPassengerCars")
    if any(number_at(element, it) for it in hauled):
        values.setdefault("length_mm", None)
    if kind := _CLASSES.get((text_at(element, "trainClass") or "").casefold()):
        values["carries_passengers"], values["freight"] = kind
    products = (it.get("ZuggattungsProdukt", "").strip() for it in element.iterchildren("kind"))
    for name, text in (("category", next(products, "")), ("remarks", text_at(element, "comment"))):
        values |= {name: text} if text else {}
    units = element.findall("tractionUnits/tractionUnit/tractionUnitDesignSeries")
    series = [needed_at(it, "designSeries") for it in units]
    values |= {"classes": sorted(set(series))} if series else {}
    if chosen := [it for unit in units for it in unit.iter("stromart") if is_electric(it)]:
        systems = set(map(power_system, chosen))
        is_clear = len(systems) == 1 and None not in systems
        values |= {"traction": "electric", "power_systems": list(systems) if is_clear else None}
    speed_kmh = speed_at(element, "maxVelocity")
    return {
        "attributes": values,
        "dynamics": speed_kmh and {"max_speed_kmh": speed_kmh},
        "traction_units": list(map(unit_name, series, (text_at(it, "variante") for it in units))),
    }


def _calls(element: Element, points: list[Element]) -> Iterator[dict[str, Any]]:
    """The calls of a run, at their working times. Published times are never read."""
    nights = 0
    for point in points:
        call: dict[str, Any] = {"operating_point": needed_at(point, "servicePoint")}
        call["station_path"] = text_at(point, "trackSystem")
        for name in ("arrival", "departure"):
            if (given := child_at(point, name)) is not None:
                nights = max(nights, _nights(given))
                try:
                    time = parse_clock(needed_at(given, "time").replace(",", "."))
                except ValueError as error:
                    raise complaint("bad-value", str(error), given) from None
                call[name] = time + timedelta(days=max(nights - time.days, 0) if nights else 0)
        mode = (text_at(point, "stopMode") or "D").upper()
        waits = call.get("arrival", call.get("departure")) != call.get("departure")
        is_origin = point is points[0] and not flag_at(element, "sequence/breakin")
        is_last = point is points[-1] and not flag_at(element, "sequence/breakout")
        if mode != "D" or waits or is_origin or is_last:
            call["stop"] = "operational" if mode.startswith("+") else "unspecified"
            call["dwell_s"] = _least_stop_s(point)
        yield {"stop": "none"} | call


def _nights(time: Element) -> int:
    if child_at(time, "nightLeap") is None:
        return 0
    text = text_at(time, "nightLeap") or "1"
    return int(text) if re.fullmatch("[0-9]", text) else int(bool(flag_at(time, "nightLeap")))


def _least_stop_s(point: Element) -> float | None:
    if (text := text_at(point, "minStopTime")) is None:
        return None
    if not (match := _DURATION.fullmatch(text.upper())):
        raise complaint(
            "bad-value", f"{quote_value(text)} is not a duration such as PT2M30S", point
        )
    hours, minutes, seconds = map(float, match.groups("0"))
    return hours * 3600 + minutes * 60 + seconds


def _days(element: Element) -> OperatingDays:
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
