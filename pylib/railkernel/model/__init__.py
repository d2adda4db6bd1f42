"""The railway's nouns. Every class is a frozen pydantic model."""

from railkernel.model.days import OperatingDays
from railkernel.model.facts import Fact
from railkernel.model.geometry import Location, Span, TrackEnd
from railkernel.model.network import Network
from railkernel.model.plan import AreaPlan, Basis, Plan, Section, Steering
from railkernel.model.policy import Policy
from railkernel.model.record import NOT_APPLICABLE
from railkernel.model.settings import SectionSetting, Settings
from railkernel.model.signalling import (
    ControlArea,
    Detector,
    OperatingPoint,
    Route,
    Signal,
    StationPath,
    TrackCircuit,
)
from railkernel.model.timetable import Call, Change, Run, Timetable, UnreadRun
from railkernel.model.track import AttributeRange, Connection, SpeedLimit, Switch, Track
from railkernel.model.train import Dynamics, RollingStock

__all__ = [
    "NOT_APPLICABLE",
    "AreaPlan",
    "AttributeRange",
    "Basis",
    "Call",
    "Change",
    "Connection",
    "ControlArea",
    "Detector",
    "Dynamics",
    "Fact",
    "Location",
    "Network",
    "OperatingDays",
    "OperatingPoint",
    "Plan",
    "Policy",
    "RollingStock",
    "Route",
    "Run",
    "Section",
    "SectionSetting",
    "Settings",
    "Signal",
    "Span",
    "SpeedLimit",
    "StationPath",
    "Steering",
    "Switch",
    "Timetable",
    "Track",
    "TrackCircuit",
    "TrackEnd",
    "UnreadRun",
]
