"""Obstacle zones, reactions and missions of a driverless train."""

from typing import TYPE_CHECKING

from railkernel._lazy import exports

if TYPE_CHECKING:
    from railkernel.formats.onboard.openlabel.recording import recording_from
    from railkernel.formats.onboard.parameters import parameters_from
    from railkernel.formats.onboard.run_log import DataLogger
    from railkernel.onboard.dimensions import ZoneTable, zone_table
    from railkernel.onboard.interface import Commands, Fault, Inputs
    from railkernel.onboard.logged_run import LogReplay
    from railkernel.onboard.mission import Leg, Mission, TrainData
    from railkernel.onboard.monitor import Lookout, ObstacleMonitor
    from railkernel.onboard.parameters import Parameters
    from railkernel.onboard.reaction import Reaction, Report
    from railkernel.onboard.recording import RecordedFrame, Recording, Replay, ReplayedFrame, replay
    from railkernel.onboard.simulation.encounters import Encounter
    from railkernel.onboard.simulation.trial import Trial, simulate_encounters
    from railkernel.onboard.supervisor import Supervisor
    from railkernel.onboard.zones import Zones
    from railkernel.reference.zones.frame import Box, Detection, Frame, ObjectAssessment, Sighting
    from railkernel.reference.zones.rules import Dimensions
    from railkernel.report.onboard.folder import write_replay
    from railkernel.workflows.onboard import (
        read_parameters,
        read_recording,
        replay_file,
        replay_log,
        rerun,
    )

__all__ = [
    "Box",
    "Commands",
    "DataLogger",
    "Detection",
    "Dimensions",
    "Encounter",
    "Fault",
    "Frame",
    "Inputs",
    "Leg",
    "LogReplay",
    "Lookout",
    "Mission",
    "ObjectAssessment",
    "ObstacleMonitor",
    "Parameters",
    "Reaction",
    "RecordedFrame",
    "Recording",
    "Replay",
    "ReplayedFrame",
    "Report",
    "Sighting",
    "Supervisor",
    "TrainData",
    "Trial",
    "ZoneTable",
    "Zones",
    "parameters_from",
    "read_parameters",
    "read_recording",
    "recording_from",
    "replay",
    "replay_file",
    "replay_log",
    "rerun",
    "simulate_encounters",
    "write_replay",
    "zone_table",
]

_MODULES = {
    "formats.onboard.openlabel.recording": "recording_from",
    "formats.onboard.parameters": "parameters_from",
    "formats.onboard.run_log": "DataLogger",
    "onboard.dimensions": "ZoneTable zone_table",
    "onboard.interface": "Commands Fault Inputs",
    "onboard.logged_run": "LogReplay",
    "onboard.mission": "Leg Mission TrainData",
    "onboard.monitor": "Lookout ObstacleMonitor",
    "onboard.parameters": "Parameters",
    "onboard.reaction": "Reaction Report",
    "onboard.recording": "RecordedFrame Recording Replay ReplayedFrame replay",
    "onboard.simulation.encounters": "Encounter",
    "onboard.simulation.trial": "Trial simulate_encounters",
    "onboard.supervisor": "Supervisor",
    "onboard.zones": "Zones",
    "reference.zones.frame": "Box Detection Frame ObjectAssessment Sighting",
    "reference.zones.rules": "Dimensions",
    "report.onboard.folder": "write_replay",
    "workflows.onboard": "read_parameters read_recording replay_file replay_log rerun",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = exports(__name__, _MODULES)
