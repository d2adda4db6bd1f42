"""The items of the route compatibility check that the registers cannot settle."""

from typing import NamedTuple


class CheckByHand(NamedTuple):
    """An item that a person must check. No verdict covers it."""

    item: str
    """Its name."""
    what: str
    """What is to be checked."""
    conditions: tuple[str, ...] = ()
    """What the vehicles' records say about it, in their own words."""


ITEMS = {
    "authorisation": "The route lies in the area of use, and every restriction is kept.",
    "composition": "The vehicles may be coupled and run together, and the train is not too long.",
    "structures": "Bridges bear the vehicle's axle spacing and its dynamic load.",
    "loads-and-clearances": "The load keeps to the gauge and to the combined transport profiles.",
    "running-behaviour": "Cant deficiency, vertical curves and tunnel pressure allow the speed.",
    "braking-and-gradients": "The train stops within the signalled distances, and starts, descends "
    "and stands on the gradients.",
    "pantographs": "Their number, spacing and contact force suit the line and its separation "
    "sections.",
    "interference": "Axles, wheels, sanding and emissions suit each detection system in detail.",
    "hot-axle-boxes": "The line's detectors can watch the axle bearings, or the vehicle does.",
    "transitions": "The vehicle can change between the systems on the route, and has those for "
    "degraded operation.",
    "radio-networks": "Its SIM cards may roam in the networks on the route, with their functions.",
    "climate": "Altitude, snow, ice and hail are within its design.",
    "connections": "The tracks connect within each operating point, may be used in that direction, "
    "and have power there.",
    "sidings": "The sidings that it is to use are long enough, and suit it.",
    "local-rules": "Local rules, quieter routes and level crossings allow it.",
}
