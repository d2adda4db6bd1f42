"""Plans the example railway, then marks a manual section automatic and asks the validator."""

import shlex
from importlib import import_module
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from textwrap import indent
from typing import Any, NamedTuple

from railkernel.criteria.truth import Truth
from railkernel.files import load, write_file
from railkernel.gate.planning import Planning, plan_all
from railkernel.gate.validation import validate
from railkernel.report.folder import Written, write_folder
from railkernel.report.summary import decision_json, planning_json
from railkernel.report.terminal import print_planning
from railkernel.steering.validator import Decision

_INPUTS = {"infra": "network.json", "timetable": "timetable.json", "facts": "facts.csv"}
_PARTS = ("dispatch", "onboard", "dependability")


class Demo(NamedTuple):
    inputs: dict[str, Path]
    planning: Planning
    written: Written
    tampered: Path
    decision: Decision


def run_demo(folder: Path) -> Demo:
    inputs = {option: folder / name for option, name in _INPUTS.items()}
    for path in inputs.values():
        # Someone may be trying things out on these.
        if not path.exists():
            write_file(path, files(__package__).joinpath(path.name).read_bytes())
    shipped = {option: Path(__file__).with_name(name) for option, name in _INPUTS.items()}
    railway = load(shipped["infra"], shipped["timetable"], facts=shipped["facts"])
    planning = plan_all(railway, engine="both")
    written = write_folder(planning, folder / "plans")
    victim = next(it for it in planning.planned if b'steering="manual"' in it.xml)
    for part in _PARTS:
        if find_spec(f"{__package__}.{part}"):
            import_module(f"{__package__}.{part}").run(folder / part)
    tampered = victim.xml.replace(b'steering="manual"', b'steering="automatic"')
    write_file(folder / "tampered.xml", tampered)
    return Demo(inputs, planning, written, folder / "tampered.xml", validate(railway, tampered))


def demo_json(demo: Demo) -> dict[str, Any]:
    tampered = decision_json(demo.decision, demo.tampered)
    extras = {"tampered": tampered, "report": str(demo.written.page)}
    return planning_json(demo.planning, demo.written.plans) | extras


def tell(demo: Demo) -> None:
    network = demo.planning.railway.network
    print(
        f"1. Plan the {network.name}: {len(network.operating_points)} stations, "
        f"{len(network.control_areas)} control areas, {len(network.routes)} routes.\n"
    )
    print_planning(demo.planning, demo.written)
    for number, verdict, heading in (
        (2, Truth.FALSE, "Where a train does not fit, the section is manual."),
        (3, Truth.UNKNOWN, "Unknown never permits: where a fact is missing, it is manual too."),
    ):
        train, route, finding = next(
            (planned.proposal.train, section.route, section.findings[0])
            for planned in demo.planning.planned
            for section in planned.proposal.sections
            if section.verdict is verdict
        )
        print(f"\n{number}. {heading}\n")
        print(f"   {train}, route {route}: {finding.criterion} is {verdict}\n     {finding.detail}")
    print('\n4. Change "manual" to "automatic" in a plan, and the validator rejects it.\n')
    print(indent(str(demo.decision), "   "))
    options = " ".join(
        f"--{option} {shlex.quote(str(path))}" for option, path in demo.inputs.items()
    )
    print(
        f"\nTry it yourself:\n\n   railkernel validate {shlex.quote(str(demo.tampered))} {options}"
    )
