"""A safety kernel for automated railway operation: clever code proposes, a small kernel decides.

The public API is the names in `__all__` here and in the packages of `_PARTS`. Each loads on first
use.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from railkernel._lazy import exports

if TYPE_CHECKING:
    from railkernel.compatible import Compatibility, compatibility
    from railkernel.criteria.analysis.cases import Coverage, RuleTestResults
    from railkernel.criteria.analysis.check import Flaw, check_rules
    from railkernel.criteria.analysis.diff import Comparison, RuleDifference, diff_rules
    from railkernel.criteria.catalogue import Catalogue, Judgement, Pairs
    from railkernel.criteria.findings import Finding, Place
    from railkernel.criteria.truth import Truth
    from railkernel.engine import Engine, EngineDisagreement
    from railkernel.errors import InputError, InputProblem, Problem, Undecided
    from railkernel.examples.demo import write_demo
    from railkernel.formats.schemas import schema
    from railkernel.formats.steering.plan_xml import plan_from_xml, plan_to_xml
    from railkernel.gate.audit import Replay, Verification
    from railkernel.gate.gate import Gate
    from railkernel.gate.generating import GeneratedPlans
    from railkernel.gate.serving import ActivePlan, ManualTrain
    from railkernel.gate.store import Receipt
    from railkernel.inspection.inspection import Inspection, inspect
    from railkernel.loading import (
        load,
        read_delivery,
        read_facts,
        read_network,
        read_policy,
        read_rules,
        read_settings,
        read_timetable,
    )
    from railkernel.planning import PlanningResult, plan
    from railkernel.register.findings import (
        Difference,
        Inconsistency,
        ObjectState,
        RegisterObject,
        VersionPeriod,
    )
    from railkernel.register.register import Register
    from railkernel.register.results import ResultList
    from railkernel.register.snapshot import Snapshot
    from railkernel.register.versions import Transition, Version
    from railkernel.report.steering.folder import PlanFiles
    from railkernel.route_check.by_hand import CheckByHand
    from railkernel.route_check.changes import TrackChange
    from railkernel.route_check.missing import MissingAttribute
    from railkernel.route_check.verdicts import PointVerdict, TrackVerdict
    from railkernel.route_check.way import Leg, Way
    from railkernel.running import RunningTime, running_time
    from railkernel.service.app import create_app
    from railkernel.service.tokens import add_token, revoke_token
    from railkernel.steering.generator.generation import generate
    from railkernel.steering.generator.missing import Gap, MissingFact, missing_facts
    from railkernel.steering.generator.proposal import Assessment, Generation, Proposal, Unplanned
    from railkernel.steering.railway import Railway
    from railkernel.steering.validator.decision import Decision
    from railkernel.steering.validator.reasons import Reason
    from railkernel.storage.journal import Entry
    from railkernel.workflows.registered import RegisteredRailway, load_registered
    from railkernel.workflows.rule_tests import run_rule_tests
    from railkernel.workflows.validation import validate, validate_many

__all__ = [
    "ActivePlan",
    "Assessment",
    "Catalogue",
    "CheckByHand",
    "Comparison",
    "Compatibility",
    "Coverage",
    "Decision",
    "Difference",
    "Engine",
    "EngineDisagreement",
    "Entry",
    "Finding",
    "Flaw",
    "Gap",
    "Gate",
    "GeneratedPlans",
    "Generation",
    "Inconsistency",
    "InputError",
    "InputProblem",
    "Inspection",
    "Judgement",
    "Leg",
    "ManualTrain",
    "MissingAttribute",
    "MissingFact",
    "ObjectState",
    "Pairs",
    "Place",
    "PlanFiles",
    "PlanningResult",
    "PointVerdict",
    "Problem",
    "Proposal",
    "Railway",
    "Reason",
    "Receipt",
    "Register",
    "RegisterObject",
    "RegisteredRailway",
    "Replay",
    "ResultList",
    "RuleDifference",
    "RuleTestResults",
    "RunningTime",
    "Snapshot",
    "TrackChange",
    "TrackVerdict",
    "Transition",
    "Truth",
    "Undecided",
    "Unplanned",
    "Verification",
    "Version",
    "VersionPeriod",
    "Way",
    "add_token",
    "check_rules",
    "compatibility",
    "create_app",
    "diff_rules",
    "generate",
    "inspect",
    "load",
    "load_registered",
    "missing_facts",
    "plan",
    "plan_from_xml",
    "plan_to_xml",
    "read_delivery",
    "read_facts",
    "read_network",
    "read_policy",
    "read_rules",
    "read_settings",
    "read_timetable",
    "revoke_token",
    "run_rule_tests",
    "running_time",
    "schema",
    "validate",
    "validate_many",
    "write_demo",
]

_MODULES = {
    "examples.demo": "write_demo",
    "criteria.analysis.check": "Flaw check_rules",
    "criteria.analysis.diff": "Comparison RuleDifference diff_rules",
    "criteria.catalogue": "Catalogue Judgement Pairs",
    "criteria.findings": "Place Finding",
    "criteria.truth": "Truth",
    "engine": "Engine EngineDisagreement",
    "errors": "InputError InputProblem Problem Undecided",
    "loading": "load read_delivery read_facts read_network read_policy read_rules read_settings "
    "read_timetable",
    "compatible": "Compatibility compatibility",
    "route_check.by_hand": "CheckByHand",
    "route_check.changes": "TrackChange",
    "route_check.missing": "MissingAttribute",
    "route_check.verdicts": "PointVerdict TrackVerdict",
    "route_check.way": "Leg Way",
    "running": "RunningTime running_time",
    "planning": "PlanningResult plan",
    "workflows.registered": "RegisteredRailway load_registered",
    "report.steering.folder": "PlanFiles",
    "workflows.rule_tests": "run_rule_tests",
    "criteria.analysis.cases": "Coverage RuleTestResults",
    "gate.gate": "Gate",
    "gate.generating": "GeneratedPlans",
    "register.findings": "Difference ObjectState RegisterObject VersionPeriod Inconsistency",
    "formats.schemas": "schema",
    "gate.audit": "Replay Verification",
    "gate.serving": "ActivePlan ManualTrain",
    "gate.store": "Receipt",
    "inspection.inspection": "Inspection inspect",
    "register.results": "ResultList",
    "register.snapshot": "Snapshot",
    "register.versions": "Transition Version",
    "service.tokens": "add_token revoke_token",
    "storage.journal": "Entry",
    "register.register": "Register",
    "service.app": "create_app",
    "formats.steering.plan_xml": "plan_from_xml plan_to_xml",
    "workflows.validation": "validate validate_many",
    "steering.generator.generation": "generate",
    "steering.generator.missing": "Gap MissingFact missing_facts",
    "steering.generator.proposal": "Assessment Unplanned Generation Proposal",
    "steering.railway": "Railway",
    "steering.validator.reasons": "Reason",
    "steering.validator.decision": "Decision",
}

_PARTS = ("dependability", "dispatch", "model", "onboard")

__version__: str

if not TYPE_CHECKING:
    _load, _names = exports(__name__, _MODULES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        return import_module(f"railkernel.{name}") if name in _PARTS else _load(name)

    def __dir__() -> list[str]:
        return [*_names(), *_PARTS, "__version__"]
