"""What cuts a plan into legs at a reversal, before the proved checks decide on it."""

from functools import partial
from typing import Any

from proofs.claims import Mutant, contract
from railkernel.reference.criteria.evaluation import Evidence
from railkernel.reference.steering import compiled as c
from railkernel.reference.steering.acceptance import turns_round, verdict
from railkernel.reference.steering.evidence import judged_sections, reversals_of
from railkernel.reference.steering.legs import legs_of

fault = partial(Mutant, "reference/steering/legs.py")
BOUND = "1 route in, and 1 out with a lead-in of 2 stretches"


def terminus(signal_mm: int, cut_mm: int, lead_in_mm: int) -> list[c.Route]:
    """A route up a track, and one back down from a signal. That has row 2, its lead-in 3 and 4."""
    lead_in = (c.Stretch(0, lead_in_mm, cut_mm, 4), c.Stretch(0, cut_mm, signal_mm, 3))
    out = (c.Stretch(0, signal_mm, 0, 2),)
    return [
        c.Route("in", 0, 0, "area", "1", True, (c.Stretch(0, 0, 10**12, 1),), ()),
        c.Route("out", 1, 1, "area", "1", True, out, (), lead_in=lead_in),
    ]


def there_and_back(stop_mm: int, length_mm: int | None) -> c.Run:
    """From the begin of the track to a passenger stop with a reversal, and back."""
    start = c.Checkpoint((c.Place(0, 0, 0),), 0, c.UNBOUNDED_MM, c.Halt.NONE, 0, None)
    stop = start._replace(
        places=(c.Place(0, stop_mm, 1),), halt=c.Halt.PASSENGER, reversal=c.ReversalTime(0, 0)
    )
    phases = (c.Phase(0, length_mm, "1"),)
    return c.Run("1", c.Days(1, "1"), "UTC", c.Basis(*"trifr"), (start, stop, start), phases)


@contract(
    fault("position_mm - reversing_length_mm(run, matches[-1].checkpoint)", "position_mm"),
    fault("offset_mm, -sign)", "offset_mm, sign)"),
    fault("faces and 0 <= into_mm <", "faces and into_mm <"),
    bound=BOUND,
)
def a_reversal_starts_at_the_tail(signal: int, cut: int, far: int, stop: int, length: int) -> bool:
    """A train may leave by a route exactly if its tail is on that route or its lead-in, and the
    way back is then as long as from the tail.

    pre: 0 < signal < cut < far < 10**12 and 0 < stop < 10**12 and length > 0
    post: _
    """
    run = there_and_back(stop, length)
    legs = legs_of(terminus(signal, cut, far), run)
    (reversal,) = reversals_of(legs, run, [0, 0])
    if not 0 <= stop - length <= far:
        return not turns_round(reversal)
    start, end = legs[1].matches
    return turns_round(reversal) and end.position_mm - start.position_mm == stop - length


@contract(
    fault("rear=(*_nearest_first(behind), *beyond)", "rear=(*beyond,)"),
    fault("stretches=(*ahead, *route.stretches)", "stretches=(ahead[0], *route.stretches)"),
    bound=BOUND,
)
def a_reversed_train_is_judged_whole(
    signal: int, cut: int, far: int, stop: int, length: int
) -> bool:
    """After a reversal, the stop is judged on exactly the stretches under the train, and the
    running train on all between its head and the route's end.

    pre: 0 < signal < cut < far < 10**12 and 0 < length < stop <= far
    post: _
    """
    run, tail = there_and_back(stop, length), stop - length
    rows: Any = lambda train, track: (train, track)  # noqa: E731
    routes = terminus(signal, cut, far)
    rear = (c.Rear(routes[1].lead_in[1], 0), c.Rear(routes[1].lead_in[0], cut - signal))
    routes[1] = routes[1]._replace(rear=rear)
    judged: list[Any] = list(judged_sections(legs_of(routes, run), run, rows))[1][0]
    return all(
        ((c.Situation.AT_PASSENGER_STOP, row) in judged) == (low < stop and tail < high)
        and (tail <= low or (c.Situation.RUNNING, row) in judged)
        for row, low, high in ((2, 0, signal), (3, signal, cut), (4, cut, far))
    )


@contract(
    Mutant("reference/steering/journey.py", "range(len(self.ends_mm))", "range(1)"),
    bound="1 route in and 2 out",
)
def an_unknown_length_never_permits(signal: int, cut: int, far: int, stop: int) -> bool:
    """After a train of unknown length has reversed, no section is true, even if all criteria are.

    pre: 0 < signal < cut < far < 10**12 and 0 < stop < 10**12
    post: _
    """
    run, routes = there_and_back(stop, None), terminus(signal, cut, far)
    routes.append(routes[1]._replace(stretches=(c.Stretch(1, 5, 0, 5),)))
    judged = list(judged_sections(legs_of(routes, run), run, lambda *_: [Evidence(True, False)]))
    return not any(verdict(evaluations).holds for evaluations, _ in judged[1:])
