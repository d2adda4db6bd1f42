"""Obstacle zones, reactions and missions of a driverless train."""

from typing import TYPE_CHECKING

from railkernel._lazy import exports

if TYPE_CHECKING:
    from railkernel.formats.onboard.openlabel.recording import recording_from
    from railkernel.formats.onboard.parameters import parameters_from
    from railkernel.formats.onboard.run_log import DataLogger, rerun
    from railkernel.onboard.interface import Commands, Fault, Inputs
    from railkernel.onboard.mission import Leg, Mission, TrainData
    from railkernel.onboard.monitor import Lookout
    from railkernel.onboard.parameters import Parameters
    from railkernel.onboard.reaction import Reaction, Report
    from railkernel.onboard.recording import replay
    from railkernel.onboard.supervisor import Supervisor
    from railkernel.onboard.zones import Zones
    from railkernel.reference.zones.frame import Box, Detection, Frame, Sighting

__all__ = [
    "Box",
    "Commands",
    "DataLogger",
    "Detection",
    "Fault",
    "Frame",
    "Inputs",
    "Leg",
    "Lookout",
    "Mission",
    "Parameters",
    "Reaction",
    "Report",
    "Sighting",
    "Supervisor",
    "TrainData",
    "Zones",
    "parameters_from",
    "recording_from",
    "replay",
    "rerun",
]

_MODULES = {
    "formats.onboard.parameters": "parameters_from",
    "formats.onboard.openlabel.recording": "recording_from",
    "formats.onboard.run_log": "DataLogger rerun",
    "reference.zones.frame": "Box Detection Frame Sighting",
    "onboard.interface": "Commands Fault Inputs",
    "onboard.monitor": "Lookout",
    "onboard.mission": "Leg Mission TrainData",
    "onboard.parameters": "Parameters",
    "onboard.reaction": "Reaction Report",
    "onboard.recording": "replay",
    "onboard.supervisor": "Supervisor",
    "onboard.zones": "Zones",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = exports(__name__, _MODULES)
