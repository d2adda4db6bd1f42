"""Ready modules after the PROFUND method, and the scenario of two trains made of them.

The source is Dodinoiu, Geffert, Lan and Becker (2021), doi:10.1515/auto-2020-0125. These nets are
rebuilt from that paper's text and its table 3, not from its figures. Time is in hours.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from railkernel.dependability.petri.compiled import listed
from railkernel.dependability.petri.net import Net, require_net
from railkernel.errors import input_error

__all__ = [
    "following_traffic",
    "localisation",
    "measurement",
    "opposing_movement",
    "process_control",
    "traffic",
]

RECOVERY_PER_HOUR = 36_000.0
INTERLOCKING_PER_HOUR = 1e-9
STEP_S = 0.1
PHASES = ("generating", "locating", "entry1", "entry2")
HAZARD = "hazard"
RESTART_S = 60.0
SAFE_FAILURES = ("train1.stop", "train2.stop")
STOPPED = "train1.stopped"

_RATES = {"lambda_s": None, "mu_s": RECOVERY_PER_HOUR, "lambda_v": None, "mu_v": RECOVERY_PER_HOUR}
_POSITIONS = ("working", "unavailable", "unsafe")
_OTHER_POSITIONS = tuple(f"other_{it}" for it in _POSITIONS)
_RESTART = 2250 * 3600 / RESTART_S
"""The default rate of restarts in the net, whose traffic runs 2250 times as fast as the line's."""


def measurement(*, is_settled: bool = False) -> Net:
    """Build the module of a measured position, with its two independent faults.

    It is `safe` or `hazardous` (rates `lambda_s` and `mu_s`), and `trusted` or `untrusted` (rates
    `lambda_v` and `mu_v`).

    Args:
        is_settled: Start each measurement in a state drawn from its long-run distribution, not safe
            and trusted. A simulation then needs no warm-up.

    Returns:
        The net. `lambda_s` and `lambda_v` have no value yet.
    """
    net = Net("measurement", _RATES)
    for good, bad, fails, recovers, letter in (
        ("safe", "hazardous", "mislead", "recover", "s"),
        ("trusted", "untrusted", "alarm", "clear", "v"),
    ):
        net.place(good, 0 if is_settled else 1)
        net.place(bad)
        net.exponential(fails, f"lambda_{letter}", takes=good, gives=bad)
        net.exponential(recovers, f"mu_{letter}", takes=bad, gives=good)
        if is_settled:
            start = net.place(f"start_{letter}", 1)
            for place, weight in ((good, f"mu_{letter}"), (bad, f"lambda_{letter}")):
                net.immediate(f"start_{place}", weight=weight, priority=4, takes=start, gives=place)
    return net


def localisation(*, is_settled: bool = False) -> Net:
    """Build the module of a position's state, which follows its `measurement` at once.

    It is `working`, `unavailable` while an alarm is up, or `unsafe`: misleading with no alarm.

    Args:
        is_settled: Start each measurement in a state drawn from its long-run distribution, not safe
            and trusted. A simulation then needs no warm-up.

    Returns:
        The net, with the parameters of `measurement`.
    """
    net = Net("localisation", _RATES)
    net.include(
        "measurement", measurement(is_settled=is_settled), parameters={it: it for it in _RATES}
    )
    causes = {
        "working": ("measurement.safe", "measurement.trusted"),
        "unavailable": ("measurement.untrusted",),
        "unsafe": ("measurement.hazardous", "measurement.trusted"),
    }
    for place in _POSITIONS:
        net.place(place, 1 if place == "working" else 0)
    for old in _POSITIONS:
        for new in _POSITIONS:
            if old != new:
                net.immediate(
                    f"{old}_to_{new}", priority=3, takes=old, gives=new, tests=causes[new]
                )
    return net


def process_control() -> Net:
    """Build the module that paces the scenario, as a cycle of four equal steps.

    Returns:
        The net. Its places are `generating`, `locating`, `entry1` and `entry2`, and its parameter
        `step` is the length of a step.
    """
    net = Net("process_control", {"step": STEP_S / 3600})
    for phase in PHASES:
        net.place(phase, 1 if phase == PHASES[0] else 0)
    for index, name in enumerate(("T2", "T3", "T5a", "T5b")):
        net.deterministic(name, "step", takes=PHASES[index], gives=PHASES[(index + 1) % 4])
    return net


def traffic() -> Net:
    """Build the module of one train, which comes to the danger point once in each cycle.

    Fuse `working`, `unavailable` and `unsafe` with a localisation; `locating` and `entry` with a
    process control; and `intrusion` with the block, which gets a token for each wrong entry.

    A train that finds its position unavailable is `stopped` until it restarts. The next train comes
    all the same, so stops never lower the hazard rate.

    Returns:
        The net, with the parameters `interlocking` and `restart`.
    """
    outcomes: dict[str, dict[str, Any]] = {
        "obey": {"tests": ["working"]},
        "stop": {"tests": ["unavailable"]},
        "enter_misled": {"tests": ["unsafe"]},
    }
    return _train("traffic", _POSITIONS, outcomes)


def following_traffic() -> Net:
    """Build the module of a train that closes up on the other one, once in each cycle.

    It enters the occupied block if its own position misleads, or if that of the train ahead does,
    which clears the block too early. If neither misleads and either is unavailable, it stops.

    Returns:
        The net, with the places and parameters of `traffic`. Fuse `other_working`,
        `other_unavailable` and `other_unsafe` with the localisation of the train ahead.
    """
    outcomes: dict[str, dict[str, Any]] = {
        "obey": {"tests": ["working", "other_working"]},
        "stop": {"unless": ["unsafe", "other_unsafe"], "guard": "unavailable or other_unavailable"},
        "enter_misled": {"guard": "unsafe or other_unsafe"},
    }
    return _train("following", (*_POSITIONS, *_OTHER_POSITIONS), outcomes)


def _train(name: str, positions: Sequence[str], outcomes: Mapping[str, Mapping[str, Any]]) -> Net:
    """A traffic module, from the conditions in which the train obeys, stops and is misled."""
    net = Net(name, {"interlocking": INTERLOCKING_PER_HOUR, "restart": _RESTART})
    for place in (*positions, "locating", "entry", "intrusion", "approaching", "held", "passed"):
        net.place(place)
    net.place("away", 1)
    net.place("braking")
    net.place("stopped")
    net.immediate("approach", priority=2, takes="away", gives="approaching", tests="locating")
    results = {
        "obey": ["held"],
        "stop": ["held", "braking"],
        "enter_misled": ["passed", "intrusion"],
    }
    for outcome, condition in outcomes.items():
        arcs = {**condition, "tests": ["entry", *condition.get("tests", ())]}
        net.immediate(outcome, priority=2, takes="approaching", gives=results[outcome], **arcs)
    net.immediate("halt", priority=3, takes="braking", gives="stopped", unless="stopped")
    net.immediate("stay", priority=3, takes="braking", tests="stopped")
    net.exponential("restart", "restart", takes="stopped")
    net.exponential(
        "enter_unauthorised",
        "interlocking",
        takes="held",
        gives=["passed", "intrusion"],
        tests="entry",
    )
    net.immediate("leave", priority=2, takes="held", gives="away", unless="entry")
    net.immediate("leave_block", priority=2, takes="passed", gives="away", unless="entry")
    return net


def opposing_movement(*, is_settled: bool = False) -> Net:
    """Build the net of two trains, each with its own localisation, on either side of one block.

    Its transition `hazard` fires once in each cycle in which either train enters wrongly.

    Args:
        is_settled: Start each measurement in a state drawn from its long-run distribution, not safe
            and trusted. A simulation then needs no warm-up.

    Returns:
        The net. `lambda_s` and `lambda_v` have no value yet.
    """
    return two_trains("opposing_movement", traffic(), localisation(is_settled=is_settled))


def check_modules(train: Net, position: Net) -> None:
    """Refuse a traffic or a localisation module that lacks a place by which it is connected."""
    for role, module, needed in (
        ("traffic", train, (*_POSITIONS, "locating", "entry", "intrusion")),
        ("localisation", position, _POSITIONS),
    ):
        require_net(module, role)
        if lacking := [place for place in needed if place not in module.places]:
            help = f"start from profund.{role}(); the places are {listed(needed)}"
            message = f"the {role} module has no place {listed(lacking)}"
            raise input_error("missing-field", message, help=help)


def two_trains(name: str, train: Net, position: Net) -> Net:
    """The net of two trains at one block, from a traffic and a localisation module.

    Each module gets those of the net's parameters that it has itself. Wrong entries in one cycle
    are one hazard, unless the trains read each other's position.
    """
    shared = {"interlocking": INTERLOCKING_PER_HOUR, "step": STEP_S / 3600, "restart": _RESTART}
    net = Net(name, {**_RATES, **shared})

    def handed_to(module: Net) -> dict[str, str]:
        return {it: it for it in (*_RATES, *shared) if it in module.parameters}

    net.include("control", process_control(), parameters={"step": "step"})
    net.place("intrusion")
    net.place("endangered")
    for number in (1, 2):
        net.include(f"position{number}", position, parameters=handed_to(position))
    for number, other in ((1, 2), (2, 1)):
        fuse = {it: f"position{number}.{it}" for it in _POSITIONS} | {
            "locating": "control.locating",
            "entry": f"control.entry{number}",
            "intrusion": "intrusion",
        }
        for place, state in zip(_OTHER_POSITIONS, _POSITIONS, strict=True):
            if place in train.places:
                fuse[place] = f"position{other}.{state}"
        net.include(f"train{number}", train, fuse=fuse, parameters=handed_to(train))
    net.immediate(HAZARD, takes="intrusion", gives="endangered", unless="endangered")
    net.immediate("same_hazard", takes="intrusion", tests="endangered")
    if any(place in train.places for place in _OTHER_POSITIONS):
        # One position can mislead both such trains, but on the line they come minutes apart.
        net.immediate("clear_block", takes="endangered", unless="intrusion")
    else:
        net.immediate("clear_block", takes="endangered", tests="control.generating")
    return net
