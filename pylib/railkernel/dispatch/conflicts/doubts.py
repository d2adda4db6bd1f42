"""The doubts that arise between trains, where the data of each one alone is complete."""

from collections.abc import Collection, Iterator
from datetime import date, tzinfo

from railkernel.dispatch.conflicts.circuits import USUAL_CLEARANCE_MM, Circuits
from railkernel.dispatch.conflicts.concern import stated_period_ms
from railkernel.dispatch.conflicts.conflict import Conflict
from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.day import Surroundings
from railkernel.dispatch.conflicts.scenario_clock import readings_ms
from railkernel.dispatch.conflicts.standing import Platforms, Stand, stood_on
from railkernel.dispatch.conflicts.traffic import Traffic
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.scenario import present
from railkernel.model.clock import FOREVER_MS, clock_text, from_ms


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
    trips, circuits = around.trips, traffic.context.circuits
    is_near_open = {"standing", "clearance"}.isdisjoint(traffic.context.scenario.assume)
    has_near = is_near_open and any(it.role == "near-switch" for it in circuits.all)
    near = Platforms(trips, circuits, ["near-switch"]) if has_near else None

    def rival(platforms: Platforms, stand: Stand) -> tuple[str, str] | None:
        """Another train that needs what this one stands on, and when."""
        trip, is_later = trips[stand.trip], stand.is_arrival
        if need := platforms.neighbour(stand, is_later, others_only=True):
            other = trips[need.trip]
            if trip.key in concerned or other.key in concerned:
                return other.train, f"at {_clock(need.begin_ms, traffic.zone)}"
        elif trip.key in concerned:
            day = days[0] if is_later else days[1]
            if user := traffic.other_user(platforms.stands[stand], trip.train, day, is_later):
                return user[0], f"on {user[1]}"
        return None

    for stand in around.open_stands():
        trip, is_later = trips[stand.trip], stand.is_arrival
        begin_ms, end_ms = trip.window_ms
        if begin_ms >= period_ms[1] if is_later else end_ms <= period_ms[0]:
            continue
        if found := rival(around.platforms, stand):
            yield _standing(trip, stand, *found)
        elif near and (found := rival(near, stand)):
            message = (
                f"{_where(trip, stand)}, near a switch without clearance points that {found[0]} "
                f"needs {found[1]}; {USUAL_CLEARANCE_MM // 1000} m is taken"
            )
            yield DataGap("clearance", message, (trip.train, found[0]))
        if trip.key in concerned and _meets_closure(trip, stand, circuits, period_ms):
            yield _on_closed_track(trip, stand)
    for first, second, is_unformed, hit in around.short_turns():
        if any(it.key in concerned for it in hit):
            message = (
                f"{first} does not arrive to form {second}; other vehicles are taken to be at hand"
                if is_unformed
                else f"{second} does not run; its vehicles from {first} are taken to be gone"
            )
            yield DataGap("standing", message, (first, second))


def night_doubts(
    traffic: Traffic, around: Surroundings, day: date, period_ms: tuple[int, int]
) -> Iterator[DataGap]:
    """A doubt for each train of another day that may stand where the scenario closes the track.

    It may be there from the train that needs the track before it, or until the one after it.
    """
    closed_ms = [stated_period_ms(traffic, day, it) for it in traffic.context.scenario.closures]
    for stand in around.open_stands() if closed_ms else ():
        if (trip := around.trips[stand.trip]).day == day:
            continue
        free_ms = -FOREVER_MS, FOREVER_MS
        if need := around.platforms.neighbour(stand, stand.is_arrival):
            free_ms = (free_ms[0], need.begin_ms) if stand.is_arrival else (need.end_ms, free_ms[1])
        for stated_ms in closed_ms:
            begins_ms, ends_ms = zip(period_ms, free_ms, stated_ms, strict=True)
            if _meets_closure(
                trip, stand, traffic.context.circuits, (max(begins_ms), min(ends_ms))
            ):
                yield _on_closed_track(trip, stand)


def clock_doubts(traffic: Traffic, day: date) -> Iterator[DataGap]:
    """A doubt for `now` and each report, if a change of the clocks leaves open when that is."""
    scenario = traffic.context.scenario
    reported = (time for it in scenario.positions for time in (it.time, it.until))
    for time in sorted(filter(None, {present(scenario), *reported})):
        usual_ms, other_ms = readings_ms(traffic.scenario_zone, day, time)
        if usual_ms != other_ms:
            taken = from_ms(usual_ms).astimezone(traffic.zone).isoformat()
            what = f"{clock_text(time)} is in the hour in which the clocks change"
            yield DataGap("past", f"{what}; {taken} is taken", ())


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


def _meets_closure(
    trip: Trip, stand: Stand, circuits: Circuits, period_ms: tuple[int, int]
) -> bool:
    """Whether the track is closed at some time of the period at which the train may stand there."""
    if not circuits.closures:
        return False
    begin_ms, end_ms = period_ms
    if stand.is_arrival:
        begin_ms = max(begin_ms, trip.window_ms[1])
    else:
        end_ms = min(end_ms, trip.window_ms[0])
    under = stood_on(trip.expected, stand.is_arrival, circuits, ["closure"])
    return any(
        closure.binds(trip.booked_end_ms)
        and max(begin_ms, closure.begin_ms) < min(end_ms, closure.end_ms)
        for closure in map(circuits.closures.__getitem__, under)
    )


def _on_closed_track(trip: Trip, stand: Stand) -> DataGap:
    then = "later; it is taken to be gone by then"
    then = then if stand.is_arrival else "before; it is taken to come after that"
    return DataGap("standing", f"{_where(trip, stand)}, which is closed {then}", (trip.train,))


def _where(trip: Trip, stand: Stand) -> str:
    path = trip.expected.path
    if stand.is_arrival:
        return f"{trip.train} ends on track {path.track(path.destination_mm)}"
    return f"{trip.train} starts from track {path.track(path.origin_mm)}"


def _standing(trip: Trip, stand: Stand, other: str, when: str) -> DataGap:
    taken = "be gone by then" if stand.is_arrival else "come after that"
    message = f"{_where(trip, stand)}, which {other} needs {when}; it is taken to {taken}"
    return DataGap("standing", message, (trip.train, other))


def _clock(time_ms: int, zone: tzinfo) -> str:
    return f"{from_ms(time_ms).astimezone(zone):%Y-%m-%d %H:%M:%S}"
