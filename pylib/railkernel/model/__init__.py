"""The railway's data: networks, timetables, facts, plans and settings.

All but `Delivery`, `Item` and `Steering` are frozen pydantic models, and take dicts in place of
nested models. Bad values raise an error that is both a `railkernel.InputError` and a
`pydantic.ValidationError`.
"""

from railkernel.model.days import OperatingDays
from railkernel.model.delivery import Border, Delivery, Item
from railkernel.model.facts import Fact
from railkernel.model.geometry import Location, Span, TrackEnd
from railkernel.model.interoperability import (
    LineTrack,
    LoadCapability,
    Platform,
    PointTrack,
    Supply,
    TopSpeed,
    VehicleType,
)
from railkernel.model.network import Network
from railkernel.model.plan import AreaPlan, Basis, Plan, Section, Steering
from railkernel.model.policy import ObjectClass, Policy, Selection
from railkernel.model.record import NOT_APPLICABLE
from railkernel.model.settings import SectionSetting, Settings
from railkernel.model.signalling import (
    ControlArea,
    Detector,
    OperatingPoint,
    Route,
    Signal,
    StationPath,
    SwitchPosition,
    TrackCircuit,
)
from railkernel.model.timetable import Call, Change, Margin, Run, Timetable, UnreadRun
from railkernel.model.track import (
    AttributeRange,
    ClearancePoint,
    Connection,
    Curve,
    Gradient,
    SpeedLimit,
    Switch,
    Track,
)
from railkernel.model.train import Dynamics, Resistance, RollingStock
from railkernel.model.unread import UnreadField, UnreadRange

__all__ = [
    "NOT_APPLICABLE",
    "AreaPlan",
    "AttributeRange",
    "Basis",
    "Border",
    "Call",
    "Change",
    "ClearancePoint",
    "Connection",
    "ControlArea",
    "Curve",
    "Delivery",
    "Detector",
    "Dynamics",
    "Fact",
    "Gradient",
    "Item",
    "LineTrack",
    "LoadCapability",
    "Location",
    "Margin",
    "Network",
    "ObjectClass",
    "OperatingDays",
    "OperatingPoint",
    "Plan",
    "Platform",
    "PointTrack",
    "Policy",
    "Resistance",
    "RollingStock",
    "Route",
    "Run",
    "Section",
    "SectionSetting",
    "Selection",
    "Settings",
    "Signal",
    "Span",
    "SpeedLimit",
    "StationPath",
    "Steering",
    "Supply",
    "Switch",
    "SwitchPosition",
    "Timetable",
    "TopSpeed",
    "Track",
    "TrackCircuit",
    "TrackEnd",
    "UnreadField",
    "UnreadRange",
    "UnreadRun",
    "VehicleType",
]
