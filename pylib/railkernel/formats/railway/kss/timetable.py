"""XML-KSS timetables: working times, on the station paths of XML-ISS."""

import re
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import chain
from typing import Any

from railkernel.errors import InputError, quote_value
from railkernel.formats.parsing.accounting import Account, unread
from railkernel.formats.parsing.xml import (
    Element,
    child_at,
    complaint,
    made,
    needed_at,
    text_at,
)
from railkernel.formats.railway.iss.master_data import (
    flag_at,
    speed_at,
)
from railkernel.formats.railway.kss.days import operating_days
from railkernel.formats.railway.kss.declared import KSS
from railkernel.formats.railway.kss.formation import formation
from railkernel.model.clock import parse_clock
from railkernel.model.record import digest
from railkernel.model.timetable import Run, Timetable, UnreadRun
from railkernel.model.train import RollingStock
from railkernel.model.unread import UnreadField

ZONE = "Europe/Berlin"

_MODE = "relevantStopPositionMode"
_DURATION = re.compile(r"PT(?:([0-9]{1,3})H)?(?:([0-9]{1,5})M)?(?:([0-9]{1,6}(?:\.[0-9]+)?)S)?")


def read_kss(roots: Sequence[Element], account: Account) -> Timetable:
    """Read an XML-KSS export, which may be spread over several files."""
    runs, faulty, stocks = [], [], dict[str, RollingStock]()
    around = _around(roots, account)
    for position, element in enumerate(
        chain(*(it.iter("constructionTrain") for it in roots)), start=1
    ):
        train = f"run {position}"
        try:
            train = made(UnreadRun, element, train=_name(element), reason="").train
            shared = [it for owner in element.iterancestors() for it in around.get(owner, ())]
            runs.append(_run(element, train, stocks, shared, account))
        except InputError as error:
            faulty.append(UnreadRun(train=train, reason=str(error)))
    version = "header/description/scheduleVersion/"
    labels = (text_at(root, version + it) for root in roots for it in ("name", "number"))
    revision = " ".join(dict.fromkeys(filter(None, labels)))[:200]
    fields = {"rolling_stock": list(stocks.values()), "runs": runs, "unread": faulty}
    return made(Timetable, roots[0], revision=revision or digest(*runs), zone=ZONE, **fields)


def _around(roots: Sequence[Element], account: Account) -> dict[Element, list[UnreadField]]:
    """The unread fields of each file and each `train`, which touch all the runs within."""
    found = {it: account.of_xml(KSS, it, "KSS", without=["train"]) for it in roots}
    for train in chain(*(it.iter("train") for it in roots)):
        found[train] = account.of_xml(KSS, train, "train", without=["constructionTrain"])
    return found


def _name(element: Element) -> str:
    if main := text_at(element, "trainNumber/mainNumber"):
        return "/".join(filter(None, (main, text_at(element, "trainNumber/subNumber"))))
    return next((it.get("trainNumber", "") for it in element.iterancestors("train")), "")


def _run(
    element: Element,
    train: str,
    stocks: dict[str, RollingStock],
    shared: list[UnreadField],
    account: Account,
) -> Run:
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
        read = made(RollingStock, characteristic, id=train, **formation(characteristic, account))
        name = f"{train[:180]} {digest(read)[:6]}"
        return stocks.setdefault(name, read.model_copy(update={"id": name})).id

    points = element.findall("sequence/sequenceServicePoints/sequenceServicePoint")
    calls, mode = list(_calls(element, points)), text_at(element, "characteristic/" + _MODE)
    # The format has no word for a reversal. A stop between two calls at one place is one.
    for before, call, after in zip(calls, calls[1:], calls[2:], strict=False):
        is_return = before["operating_point"] == after["operating_point"] != call["operating_point"]
        call["reverses"] = is_return and call["stop"] != "none"
    first = stock(child_at(element, "characteristic"))
    for point, call in zip(points, calls, strict=True):
        mode = text_at(point, "characteristic/" + _MODE) or mode
        call["at_freight_stop"] = (text_at(point, _MODE) or mode or "").upper() == "G"
        if changed := stock(child_at(point, "characteristic")):
            if point is points[0]:
                first = changed
            else:
                call["change"] = {"rolling_stock": changed}
    own = account.of_xml(KSS, element, "constructionTrain", without=["characteristic"])
    speed_kmh = speed_at(element, "sequence/startingVelocity")
    return made(
        Run,
        element,
        train=train,
        days=operating_days(element),
        calls=calls,
        rolling_stock=first,
        initial_speed_kmh=speed_kmh if calls and calls[0]["stop"] == "none" else None,
        unread_fields=[*shared, *own, *_unread_values(element, account)],
    )


def _unread_values(element: Element, account: Account) -> Iterator[UnreadField]:
    if (status := text_at(element, "status") or "Ok").casefold() != "ok":
        treatment = unread("its construction may be unfinished", "")
        yield from account.enter(f"constructionTrain.status = {status}", treatment)
    modes = {(it.text or "").strip().upper() for it in element.iter(_MODE)}
    for mode in sorted(modes - {"R", "G", ""}):
        yield from account.enter(
            f"{_MODE} = {mode}", unread("it does not say where the train stops")
        )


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
