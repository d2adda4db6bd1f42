"""The signaller's page: which trains are manual on a day, and why."""

from datetime import date, timedelta

from railkernel.gate import serving
from railkernel.gate.gate import Gate, parts_of
from railkernel.model.clock import SECOND, clock_text, from_ms, time_zone
from railkernel.model.extent import MILLISECOND, Extent, extent_of, has_timed_end
from railkernel.model.timetable import leaves, place_name
from railkernel.report.common.html import render
from railkernel.workflows.bookings import Booking

MAX_TRAINS = 500
OVERDUE = timedelta(hours=3)
"""How long after its window a train is still shown, as it may be later than the margin."""
_DAY = timedelta(days=1)

_Runs = dict[date, tuple[int, Booking | None]]
"""One train's runs by the day on which they start, each with its start as an instant."""


def signaller_page(gate: Gate, day: date | None) -> str:
    """The page's HTML for a day, or for today in the timetable's zone."""
    parts = parts_of(gate)
    with parts.database.reading() as connection:
        standings = serving.Standings(connection, parts)
        now = from_ms(standings.now_ms).astimezone(time_zone(standings.trains.zone))
        day = min(max(day or now.date(), date(1900, 3, 1)), date(2999, 10, 31))
        runs = {
            name: _runs(standings, name, day, day == now.date())
            for name in standings.trains.by_name
        }
        partly = standings.partly_manual(connection, lambda name: runs.get(name, {}), MAX_TRAINS)
    timeline = standings.loaded.timeline.of({plan.train for _, plan in partly})

    def start_ms(train: str, on: date | None) -> int:
        return runs[train][on][0] if on else 0

    def journey(train: str, on: date | None) -> str:
        return _journey(runs[train][on][1], on, day) if on else ""

    listed = [
        (train, on)
        for train in standings.manual(lambda name: runs.get(name, {}))
        for on in (train.days or [None])
    ]
    listed.sort(key=lambda pair: start_ms(pair[0].train, pair[1]))
    partly.sort(key=lambda pair: start_ms(pair[1].train, pair[0]))
    values = {
        "day": day,
        "before": day - _DAY,
        "after": day + _DAY,
        "now": now,
        "revision": standings.trains.revision,
        "running": sum(map(len, runs.values())),
        "max_trains": MAX_TRAINS,
        "manual": [(it, journey(it.train, on)) for it, on in listed if it.cause != "expired"],
        "overdue": [
            (train.train, journey(train.train, on))
            for train, on in listed
            if train.cause == "expired" and on and _is_overdue(standings, train.train, on)
        ],
        "partly": [
            (plan.train, journey(plan.train, on), serving.manual_sections(timeline, plan.plan, on))
            for on, plan in partly
        ],
    }
    return render("signaller.html", values)


def _runs(standings: serving.Standings, name: str, day: date, is_today: bool) -> _Runs:
    """The runs of a train that start on a day, or may be under way during what is left of it."""
    train = standings.trains.by_name[name]
    begin_ms, end_ms = Extent(standings.trains.zone, timedelta(), _DAY).on(day)
    since_ms = standings.now_ms - OVERDUE // MILLISECOND if is_today else begin_ms
    runs: _Runs = {day: (0, None)} if day in train.refused else {}
    margin = standings.settings.lateness_margin_s * SECOND
    checked = [row.extent.end for row in standings.rows.get(name, ())]
    for booking in train.bookings:
        extent = extent_of(booking.run, booking.zone, margin)
        if not has_timed_end(booking.run) and not checked:
            extent = extent.until(extent.end + _DAY)
        extent = extent.until(max(checked, default=extent.end))
        for offset in range(-(extent.end + margin).days - 2, 3 - min(extent.start.days, 0)):
            if (start := day + offset * _DAY) in booking.days:
                opens_ms, closes_ms = extent.on(start)
                if start == day or (opens_ms < end_ms - 1 and since_ms < closes_ms):
                    runs[start] = opens_ms, booking
    return runs


def _is_overdue(standings: serving.Standings, train: str, day: date) -> bool:
    ends_ms = (row.extent.on(day)[1] for row in standings.rows[train] if day in row.days)
    return any(standings.now_ms - it < OVERDUE // MILLISECOND for it in ends_ms)


def _journey(booking: Booking | None, start: date, shown: date) -> str:
    if booking is None:
        return ""
    first, last = booking.run.calls[0], booking.run.calls[-1]
    when = clock_text(leaves(first) or timedelta())[:-3]
    on = "" if start == shown else f" on {start:%A} {start}"
    return f"{when}{on} {place_name(first)} → {place_name(last)}"
