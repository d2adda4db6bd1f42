"""The doubts that arise between trains, where the data of each one alone is complete."""

from collections.abc import Collection, Iterator
from datetime import date, tzinfo

from railkernel.dispatch.conflicts.circuits import USUAL_CLEARANCE_MM
from railkernel.dispatch.conflicts.conflict import Conflict
from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.day import Surroundings
from railkernel.dispatch.conflicts.standing import Stand
from railkernel.dispatch.conflicts.traffic import Traffic
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.model.clock import FOREVER_MS, from_ms


def standing_doubts(
    traffic: Traffic,
    around: Surroundings,
    days: tuple[date, date],
    concerned: Collection[TripKey],
    period_ms: tuple[int, int] = (-FOREVER_MS, FOREVER_MS),
) -> Iterator[DataGap]:
    """A doubt for each train that may stand, before or after its run, where another must pass.

    `around` is that of the first of `days`, and stands for all of them. One of the two trains
    must be `concerned`, and the time in which the standing one may be there must meet the period.
    """
    trips = around.trips
    for stand in around.open_stands():
        trip, is_later = trips[stand.trip], stand.is_arrival
        begin_ms, end_ms = trip.window_ms
        if begin_ms >= period_ms[1] if is_later else end_ms <= period_ms[0]:
            continue
        if need := around.platforms.neighbour(stand, is_later, others_only=True):
            other = trips[need.trip]
            if trip.key in concerned or other.key in concerned:
                when = f"at {_clock(need.begin_ms, traffic.zone)}"
                yield _standing(trip, stand, other.train, when)
        elif trip.key in concerned:
            circuits, day = around.platforms.stands[stand], days[0] if is_later else days[1]
            if user := traffic.other_user(circuits, trip.train, day, is_later):
                yield _standing(trip, stand, user[0], f"on {user[1]}")
    for cancelled, trip in around.unformed:
        if trip.key in concerned or cancelled.key in concerned:
            message = (
                f"{cancelled.train} does not arrive to form {trip.train}; "
                "other vehicles are taken to be at hand"
            )
            yield DataGap("standing", message, (cancelled.train, trip.train))


def clearance_doubt(conflict: Conflict) -> DataGap:
    """The doubt about two trains that are near a switch whose clearance points are not given."""
    first, second = conflict.trains
    message = (
        f"{conflict.place} has no clearance points, and {first} and {second} are both near it at "
        f"{conflict.begin:%Y-%m-%d %H:%M:%S}; {USUAL_CLEARANCE_MM // 1000} m is taken"
    )
    return DataGap("clearance", message, conflict.trains)


def past_doubt(conflict: Conflict) -> DataGap:
    """The doubt about trains that, by the forecast, have been in each other's way."""
    first, second = conflict.trains
    when = f"{conflict.begin:%Y-%m-%d %H:%M:%S}"
    if conflict.kind == "closure":
        what = f"{first} would have run over the closed track {conflict.place} at {when}"
    elif conflict.kind in ("route", "overlap"):
        what = f"{first} and {second} would both have had {conflict.place} at {when}"
    else:
        what = f"{second} would have left {conflict.place} at {when}, too soon for {first}"
    message = f"the past contradicts itself: {what}; the forecast is taken to hold all the same"
    return DataGap("past", message, tuple(dict.fromkeys(conflict.trains)))


def horizon_doubt(later: Collection[Conflict], horizon_ms: int, zone: tzinfo) -> DataGap:
    """The doubt about the conflicts that are left for later."""
    trains = tuple(dict.fromkeys(train for it in later for train in it.trains))
    message = f"conflicts after the horizon at {_clock(horizon_ms, zone)} are left: {len(later)}"
    return DataGap("horizon", message, trains)


def _standing(trip: Trip, stand: Stand, other: str, when: str) -> DataGap:
    path = trip.expected.path
    if stand.is_arrival:
        message = (
            f"{trip.train} ends on track {path.track(path.destination_mm)}, which {other} needs "
            f"{when}; it is taken to be gone by then"
        )
    else:
        message = (
            f"{trip.train} starts from track {path.track(path.origin_mm)}, which {other} needs "
            f"{when}; it is taken to come after that"
        )
    return DataGap("standing", message, (trip.train, other))


def _clock(time_ms: int, zone: tzinfo) -> str:
    return f"{from_ms(time_ms).astimezone(zone):%Y-%m-%d %H:%M:%S}"
