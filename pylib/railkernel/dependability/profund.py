"""Ready modules after the PROFUND method, and the opposing-movement scenario made of them.

The source is Dodinoiu, Geffert, Lan and Becker (2021), doi:10.1515/auto-2020-0125. These nets are
rebuilt from that paper's text and its table 3, not from its figures. Time is in hours.
"""

from railkernel.dependability.petri.net import Net

__all__ = ["localisation", "measurement", "opposing_movement", "process_control", "traffic"]

RECOVERY_PER_HOUR = 36_000.0
INTERLOCKING_PER_HOUR = 1e-9
STEP_S = 0.1
PHASES = ("generating", "locating", "entry1", "entry2")
HAZARD = "hazard"
SAFE_FAILURES = ("train1.stop", "train2.stop")

_RATES = {"lambda_s": None, "mu_s": RECOVERY_PER_HOUR, "lambda_v": None, "mu_v": RECOVERY_PER_HOUR}
_POSITIONS = ("working", "unavailable", "unsafe")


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

    Returns:
        The net, with the parameter `interlocking`.
    """
    net = Net("traffic", {"interlocking": INTERLOCKING_PER_HOUR})
    for place in (*_POSITIONS, "locating", "entry", "intrusion", "approaching", "held", "passed"):
        net.place(place)
    net.place("away", 1)
    net.immediate("approach", priority=2, takes="away", gives="approaching", tests="locating")
    for name, position, result in (
        ("obey", "working", ["held"]),
        ("stop", "unavailable", ["held"]),
        ("enter_misled", "unsafe", ["passed", "intrusion"]),
    ):
        net.immediate(
            name, priority=2, takes="approaching", gives=result, tests=["entry", position]
        )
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
    shared = {"interlocking": INTERLOCKING_PER_HOUR, "step": STEP_S / 3600}
    net = Net("opposing_movement", {**_RATES, **shared})
    net.include("control", process_control(), parameters={"step": "step"})
    net.place("intrusion")
    net.place("endangered")
    for number in (1, 2):
        position = f"position{number}"
        net.include(
            position, localisation(is_settled=is_settled), parameters={it: it for it in _RATES}
        )
        fuse = {it: f"{position}.{it}" for it in _POSITIONS} | {
            "locating": "control.locating",
            "entry": f"control.entry{number}",
            "intrusion": "intrusion",
        }
        net.include(
            f"train{number}", traffic(), fuse=fuse, parameters={"interlocking": "interlocking"}
        )
    net.immediate(HAZARD, takes="intrusion", gives="endangered", unless="endangered")
    net.immediate("same_hazard", takes="intrusion", tests="endangered")
    net.immediate("clear_block", takes="endangered", tests="control.generating")
    return net
