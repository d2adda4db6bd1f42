"""Obstacle zones, reactions and missions of a driverless train."""

from typing import TYPE_CHECKING

from railkernel._lazy import exports

if TYPE_CHECKING:
    from railkernel.formats.onboard.openlabel.recording import recording_from
    from railkernel.formats.onboard.parameters import parameters_from
    from railkernel.formats.onboard.run_log import DataLogger
    from railkernel.onboard.dimensions import ZoneTable, zone_table
    from railkernel.onboard.from_plan import mission_from_plan
    from railkernel.onboard.interface import Commands, Fault, Inputs
    from railkernel.onboard.itinerary import Itinerary, TrackStretch
    from railkernel.onboard.logged_run import LogReplay
    from railkernel.onboard.mission import Leg, Mission, TrainData
    from railkernel.onboard.monitor import Lookout, ObstacleMonitor
    from railkernel.onboard.parameters import GaugeBand, Parameters, SizeCategory
    from railkernel.onboard.reaction import Reaction, Report
    from railkernel.onboard.recording import RecordedFrame, Recording, Replay, ReplayedFrame, replay
    from railkernel.onboard.simulation.loop import Encounter
    from railkernel.onboard.simulation.trial import Trial, simulate_encounters
    from railkernel.onboard.supervisor import Supervisor
    from railkernel.onboard.zones import Zones
    from railkernel.reference.zones.frame import (
        Box,
        Detection,
        Frame,
        Motion,
        ObjectAssessment,
        Sighting,
    )
    from railkernel.reference.zones.rules import Dimensions
    from railkernel.report.onboard.folder import write_replay
    from railkernel.workflows.onboard import (
        read_mission,
        read_parameters,
        read_recording,
        replay_file,
        replay_log,
        rerun,
        write_mission,
    )
    from railkernel.workflows.onboard_stream import run_stream

__all__ = [
    "Box",
    "Commands",
    "DataLogger",
    "Detection",
    "Dimensions",
    "Encounter",
    "Fault",
    "Frame",
    "GaugeBand",
    "Inputs",
    "Itinerary",
    "Leg",
    "LogReplay",
    "Lookout",
    "Mission",
    "Motion",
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
    "SizeCategory",
    "Supervisor",
    "TrackStretch",
    "TrainData",
    "Trial",
    "ZoneTable",
    "Zones",
    "mission_from_plan",
    "parameters_from",
    "read_mission",
    "read_parameters",
    "read_recording",
    "recording_from",
    "replay",
    "replay_file",
    "replay_log",
    "rerun",
    "run_stream",
    "simulate_encounters",
    "write_mission",
    "write_replay",
    "zone_table",
]

_MODULES = {
    "formats.onboard.openlabel.recording": "recording_from",
    "formats.onboard.parameters": "parameters_from",
    "formats.onboard.run_log": "DataLogger",
    "onboard.dimensions": "ZoneTable zone_table",
    "onboard.from_plan": "mission_from_plan",
    "onboard.itinerary": "Itinerary TrackStretch",
    "onboard.interface": "Commands Fault Inputs",
    "onboard.logged_run": "LogReplay",
    "onboard.mission": "Leg Mission TrainData",
    "onboard.monitor": "Lookout ObstacleMonitor",
    "onboard.parameters": "GaugeBand Parameters SizeCategory",
    "onboard.reaction": "Reaction Report",
    "onboard.recording": "RecordedFrame Recording Replay ReplayedFrame replay",
    "onboard.simulation.loop": "Encounter",
    "onboard.simulation.trial": "Trial simulate_encounters",
    "onboard.supervisor": "Supervisor",
    "onboard.zones": "Zones",
    "reference.zones.frame": "Box Detection Frame Motion ObjectAssessment Sighting",
    "reference.zones.rules": "Dimensions",
    "report.onboard.folder": "write_replay",
    "workflows.onboard": "read_mission read_parameters read_recording replay_file replay_log rerun "
    "write_mission",
    "workflows.onboard_stream": "run_stream",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = exports(__name__, _MODULES)
