"""Stochastic Petri nets, hazard rates and integrity."""

from typing import TYPE_CHECKING

from railkernel._lazy import exports

if TYPE_CHECKING:
    from railkernel.dependability.exact.solution import solve
    from railkernel.dependability.hazards import (
        Hazard,
        Scenario,
        hazard,
        hazard_sweep,
        required_lambda_s,
    )
    from railkernel.dependability.integrity import Integrity, Positions, assess_integrity
    from railkernel.dependability.petri.invariants import Proof, prove
    from railkernel.dependability.petri.net import Net
    from railkernel.dependability.petri.space import StateSpace, explore
    from railkernel.dependability.petri.token_game import Firing, Witness, enabled, fire, trace
    from railkernel.dependability.profund import (
        localisation,
        measurement,
        opposing_movement,
        process_control,
        traffic,
    )
    from railkernel.dependability.questions import Answer, MeanTimeTo, Reach, Steady, Throughput
    from railkernel.dependability.simulation.estimation import simulate
    from railkernel.dependability.sweeps import sweep
    from railkernel.formats.dependability.petri.recognise import read_net
    from railkernel.formats.dependability.positions import read_positions
    from railkernel.report.dependability.net_file import write_net

__all__ = [
    "Answer",
    "Firing",
    "Hazard",
    "Integrity",
    "MeanTimeTo",
    "Net",
    "Positions",
    "Proof",
    "Reach",
    "Scenario",
    "StateSpace",
    "Steady",
    "Throughput",
    "Witness",
    "assess_integrity",
    "enabled",
    "explore",
    "fire",
    "hazard",
    "hazard_sweep",
    "localisation",
    "measurement",
    "opposing_movement",
    "process_control",
    "prove",
    "read_net",
    "read_positions",
    "required_lambda_s",
    "simulate",
    "solve",
    "sweep",
    "trace",
    "traffic",
    "write_net",
]

_MODULES = {
    "dependability.exact.solution": "solve",
    "dependability.petri.token_game": "Firing Witness enabled fire trace",
    "dependability.hazards": "Hazard Scenario hazard hazard_sweep required_lambda_s",
    "dependability.integrity": "Integrity Positions assess_integrity",
    "dependability.petri.invariants": "Proof prove",
    "dependability.petri.net": "Net",
    "dependability.profund": "localisation measurement opposing_movement process_control traffic",
    "dependability.questions": "Answer MeanTimeTo Reach Steady Throughput",
    "dependability.simulation.estimation": "simulate",
    "dependability.petri.space": "StateSpace explore",
    "dependability.sweeps": "sweep",
    "formats.dependability.petri.recognise": "read_net",
    "formats.dependability.positions": "read_positions",
    "report.dependability.net_file": "write_net",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = exports(__name__, _MODULES)
