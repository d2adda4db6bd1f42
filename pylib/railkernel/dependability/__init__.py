"""Stochastic Petri nets, hazard rates, and the integrity of recorded positions.

Build a `Net` or read one with `read_net`. `explore` and `prove` tell what can happen in it;
`solve`, `simulate`, `curve` and `sweep` tell how likely that is. `hazard` rates the ready-made
model of two trains that locate themselves, whose parts are in `profund`, and `assess_integrity`
estimates that model's rates from a receiver's record.
"""

from typing import TYPE_CHECKING

from railkernel._lazy import exports

if TYPE_CHECKING:
    from railkernel.dependability import profund
    from railkernel.dependability.curves import Curve, curve
    from railkernel.dependability.exact.solution import solve
    from railkernel.dependability.hazard_results import Hazard, HazardLimit, HazardSweep
    from railkernel.dependability.hazards import (
        hazard,
        hazard_limit,
        hazard_sweep,
        required_lambda_s,
    )
    from railkernel.dependability.integrity import Integrity, Positions, Rate
    from railkernel.dependability.petri.invariants import Proof, prove
    from railkernel.dependability.petri.net import Net
    from railkernel.dependability.petri.space import (
        ImmediateLoop,
        PartialDeadlock,
        StateSpace,
        explore,
    )
    from railkernel.dependability.petri.token_game import (
        Firing,
        Trace,
        Witness,
        enabled,
        fire,
        trace,
    )
    from railkernel.dependability.profund import (
        localisation,
        measurement,
        opposing_movement,
        process_control,
        traffic,
    )
    from railkernel.dependability.questions import (
        Answer,
        Average,
        MeanTimeTo,
        Probability,
        Reach,
        Reward,
        Steady,
        Throughput,
    )
    from railkernel.dependability.scenario import HazardScenario, Scenario
    from railkernel.dependability.simulation.estimation import simulate
    from railkernel.dependability.sweeps import Point, Sweep, sweep
    from railkernel.report.dependability.files import write_chart, write_net
    from railkernel.workflows.dependability import (
        assess_integrity,
        read_net,
        read_positions,
    )

__all__ = [
    "Answer",
    "Average",
    "Curve",
    "Firing",
    "Hazard",
    "HazardLimit",
    "HazardScenario",
    "HazardSweep",
    "ImmediateLoop",
    "Integrity",
    "MeanTimeTo",
    "Net",
    "PartialDeadlock",
    "Point",
    "Positions",
    "Probability",
    "Proof",
    "Rate",
    "Reach",
    "Reward",
    "Scenario",
    "StateSpace",
    "Steady",
    "Sweep",
    "Throughput",
    "Trace",
    "Witness",
    "assess_integrity",
    "curve",
    "enabled",
    "explore",
    "fire",
    "hazard",
    "hazard_limit",
    "hazard_sweep",
    "localisation",
    "measurement",
    "opposing_movement",
    "process_control",
    "profund",
    "prove",
    "read_net",
    "read_positions",
    "required_lambda_s",
    "simulate",
    "solve",
    "sweep",
    "trace",
    "traffic",
    "write_chart",
    "write_net",
]

_MODULES = {
    "dependability": "profund",
    "dependability.curves": "Curve curve",
    "dependability.exact.solution": "solve",
    "dependability.hazard_results": "Hazard HazardLimit HazardSweep",
    "dependability.hazards": "hazard hazard_limit hazard_sweep required_lambda_s",
    "dependability.integrity": "Integrity Positions Rate",
    "dependability.petri.invariants": "Proof prove",
    "dependability.petri.net": "Net",
    "dependability.petri.space": "ImmediateLoop PartialDeadlock StateSpace explore",
    "dependability.petri.token_game": "Firing Trace Witness enabled fire trace",
    "dependability.profund": "localisation measurement opposing_movement process_control traffic",
    "dependability.questions": (
        "Answer Average MeanTimeTo Probability Reach Reward Steady Throughput"
    ),
    "dependability.scenario": "HazardScenario Scenario",
    "dependability.simulation.estimation": "simulate",
    "dependability.sweeps": "Point Sweep sweep",
    "workflows.dependability": "assess_integrity read_net read_positions",
    "report.dependability.files": "write_chart write_net",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = exports(__name__, _MODULES)
