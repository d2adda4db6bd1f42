"""The valley line, from the delivery of its data through a delay to the plans in service."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from pathlib import Path

from railkernel._io import remove_file, write_file
from railkernel.criteria.truth import Truth
from railkernel.dispatch.scenario import Delay, Scenario
from railkernel.examples.chapter import Chapter
from railkernel.gate.gate import Gate
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.timetable import Timetable
from railkernel.report.dispatch.text import CHANGE_HEADINGS, change_rows
from railkernel.report.steering.folder import write_folder
from railkernel.report.steering.records import decision_json, planning_json
from railkernel.report.steering.text import PLAN_HEADINGS, plan_rows
from railkernel.rescheduling import Rescheduling, reschedule
from railkernel.steering.railway import Railway, compiled_railway
from railkernel.storage.database import Database
from railkernel.workflows.planning import Planning, plan_all

INPUTS = {"infra": "network.json", "timetable": "timetable.json", "facts": "facts.csv"}
_DAY = date(2026, 12, 14)
_DELIVERED = datetime(2026, 12, 1, tzinfo=UTC)
_DELAY_MIN = 5


def run(
    folder: Path, network: Network, timetable: Timetable, facts: Sequence[Fact]
) -> Iterator[Chapter]:
    """Take the valley line through register, planning, a delay and the gate: a chapter each."""
    db = folder / "gate" / "rail.db"
    for suffix in ("-wal", "-shm", ""):
        remove_file(db.with_name(db.name + suffix))
    write_file(db, b"")
    # Made here, since a gate would warn that its database is new.
    Database(db).close()
    with Gate(db, engine="both", clock=lambda: _DELIVERED) as gate:
        yield _delivery(gate, db, network)
        network = gate.register.snapshot(_DELIVERED).network
        railway = Railway(network, timetable, facts=facts)
        planning = plan_all(compiled_railway(railway), engine="both")
        yield _plans(folder, planning)
        late = Delay(train=timetable.runs[-1].train, delay_s=60 * _DELAY_MIN)
        scenario = Scenario(day=_DAY, delays=(late,), assume=("standing",))
        result = reschedule(railway, scenario, engine="both")
        yield _delay(folder, late, result)
        gate.submit_facts(facts)
        gate.submit_timetable(timetable, generate=True)
        yield _gate(folder, db, gate, planning, result)


def _options(folder: Path) -> list[str]:
    return [it for option, name in INPUTS.items() for it in (f"--{option}", str(folder / name))]


def _delivery(gate: Gate, db: Path, network: Network) -> Chapter:
    register = gate.register
    version = register.add(network, owner="valley", status="provisional", valid_from=_DELIVERED)
    early = len(register.snapshot(_DELIVERED).network.routes)
    flaws = register.snapshot(_DELIVERED, statuses="provisional").check()
    register.set_status(version.number, "released")
    released = register.snapshot(_DELIVERED).network
    story = (
        f"The owner of the {network.name} delivers its data to the register, as provisional "
        f"version {version.number}. The checks find {len(flaws)} inconsistencies, yet until it is "
        f"released, planning sees {early} routes. Then it sees {len(released.routes)}, through "
        f"{len(released.operating_points)} stations."
    )
    show = ["register", "show", "--db", str(db), "--at", _DELIVERED.isoformat()]
    return Chapter(
        "A delivery", (str(len(released.routes)), "routes delivered"), [story], commands=[show]
    )


def _plans(folder: Path, planning: Planning) -> Chapter:
    written, proposals = (
        write_folder(planning, folder / "plans"),
        [it.proposal for it in planning.planned],
    )
    quotes = [
        next(
            f"{proposal.train}, route {section.route}: "
            f"{section.findings[0].criterion} is {verdict}\n"
            f"  {section.findings[0].detail}"
            for proposal in proposals
            for section in proposal.sections
            if section.verdict is verdict
        )
        for verdict in (Truth.FALSE, Truth.UNKNOWN)
    ]
    accepted = f"{sum(it.decision.accepted for it in planning.planned)} of {len(proposals)}"
    story = (
        f"The generator turns the timetable into steering plans, and the validator accepts "
        f"{accepted}. A section is left to the signaller where the train does not fit, and also "
        f"where a fact is missing: unknown never permits."
    )
    return Chapter(
        "Plans for the timetable",
        (accepted, "plans accepted"),
        [story],
        [PLAN_HEADINGS, *plan_rows(planning)],
        commands=[["plan", *_options(folder), "--out", str(folder / "plans")]],
        results=planning_json(planning, written.plans),
        quotes=quotes,
        proposals=proposals,
    )


def _delay(folder: Path, late: Delay, result: Rescheduling) -> Chapter:
    assert result.after is not None
    written, conflicts = result.write(folder / "delay"), result.before.conflicts
    first, second = conflicts[0].trains
    story = (
        f"On the night of {_DAY.day} {_DAY:%B}, {late.train} leaves {_DELAY_MIN} minutes late. Now "
        f"{first} and {second} need track circuit {conflicts[0].place} at once. The search "
        f"proposes a new schedule, the occupation check finds it free of "
        f"conflicts, and the validator accepts all {len(result.plans)} revised plans. The "
        "timetable does not say where trains go after their runs, so they are assumed to be gone."
    )
    given = [*_options(folder), "--day", str(_DAY), "--delay", f"{late.train}={_DELAY_MIN} min"]
    given += ["--assume", "standing"]
    return Chapter(
        "A delay",
        (f"{len(conflicts)} → {len(result.after.conflicts)}", "conflicts after a delay"),
        [story],
        [CHANGE_HEADINGS, *change_rows(result.changes)],
        [("Blocking times before and after; red is a conflict", written.diagram.read_bytes())],
        [
            ["dispatch", "conflicts", *given],
            ["dispatch", "reschedule", *given, "--out", str(folder / "delay")],
        ],
        {"delay": {"status": result.status, "objective": result.objective}},
    )


def _gate(folder: Path, db: Path, gate: Gate, planning: Planning, result: Rescheduling) -> Chapter:
    assert result.timetable is not None
    rows = [("on that day", "plans in service", "manual trains")]

    def note(step: str) -> None:
        manual = ", ".join(it.train for it in gate.manual(_DAY))
        rows.append((step, str(len(gate.plans(day=_DAY))), manual))

    note("The timetable is planned")
    revised = gate.submit_timetable(result.timetable)
    note("The revised timetable arrives")
    gate.submit_many(plan for plan in result.plans if plan.train in revised)
    note("Its plans arrive")
    victim = next(it.xml for it in planning.planned if b'steering="manual"' in it.xml)
    file, tampered = (
        folder / "tampered.xml",
        victim.replace(b'steering="manual"', b'steering="automatic"'),
    )
    write_file(file, tampered)
    decision = gate.submit(tampered).decision
    note("A tampered plan arrives")
    story = (
        "The gate serves only plans that are accepted and current, so a revision takes old ones "
        'out of service. Then someone changes "manual" to "automatic" in a plan. The gate rejects '
        "it, withdraws that train's plan, and lists the train for the signaller."
    )
    return Chapter(
        "The gate",
        ("0" if decision else "1", "tampered plan rejected"),
        [story],
        rows,
        commands=[["validate", str(file), *_options(folder)], ["log", "show", "--db", str(db)]],
        results={"tampered": decision_json(decision, file)},
        quotes=[str(decision)],
    )
