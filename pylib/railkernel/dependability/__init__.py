"""Stochastic Petri nets, hazard rates and integrity."""

from typing import TYPE_CHECKING

from railkernel._lazy import exports

if TYPE_CHECKING:
    from railkernel.dependability.exact import solve
    from railkernel.dependability.firing import Firing, Witness, enabled, fire, trace
    from railkernel.dependability.hazards import (
        Hazard,
        Scenario,
        hazard,
        hazard_sweep,
        required_lambda_s,
    )
    from railkernel.dependability.integrity import Integrity, Positions, assess_integrity
    from railkernel.dependability.invariants import Proof, prove
    from railkernel.dependability.net import Net
    from railkernel.dependability.profund import (
        localisation,
        measurement,
        opposing_movement,
        process_control,
        traffic,
    )
    from railkernel.dependability.questions import Answer, MeanTimeTo, Reach, Steady, Throughput
    from railkernel.dependability.simulation import simulate
    from railkernel.dependability.space import StateSpace, explore
    from railkernel.dependability.sweeps import sweep
    from railkernel.formats.petri.recognise import read_net
    from railkernel.formats.positions import read_positions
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
    "dependability.exact": "solve",
    "dependability.firing": "Firing Witness enabled fire trace",
    "dependability.hazards": "Hazard Scenario hazard hazard_sweep required_lambda_s",
    "dependability.integrity": "Integrity Positions assess_integrity",
    "dependability.invariants": "Proof prove",
    "dependability.net": "Net",
    "dependability.profund": "localisation measurement opposing_movement process_control traffic",
    "dependability.questions": "Answer MeanTimeTo Reach Steady Throughput",
    "dependability.simulation": "simulate",
    "dependability.space": "StateSpace explore",
    "dependability.sweeps": "sweep",
    "formats.petri.recognise": "read_net",
    "formats.positions": "read_positions",
    "report.dependability.net_file": "write_net",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = exports(__name__, _MODULES)
