"""The command line: its arguments and flags, and a run of each command with `--json`."""

import json
import shlex
import shutil
import typing
from contextlib import chdir
from enum import Enum

from typer.main import get_command
from typer.testing import CliRunner

from railkernel.cli import app, app_for
from tests.promises import database, stored
from tests.promises.database import LATER, START, WORKS, WORKS_END
from tests.promises.snapshot import lost_shape, recorded, releases, shape_of

_GIVEN = "--timetable timetable.json --facts facts.csv --rules line.rules"
_FILES, _DB = f"--infra network.json {_GIVEN}", "--db rail.db"
_LATE = "--day 2125-03-05 --delay 'RB 1=60 min'"
_QUICK = "--max-events 1e5 --threads 1"

# They run in this order, in a copy of the release's files, beside its database. No correction
# should change a status: a train of 201 m does not fit a platform of 120 m, and so on.
RUNS = [
    *(
        f"inspect {it}"
        for it in ("network.json --rules line.rules", "timetable.json --rules line.rules")
    ),
    *(
        f"inspect {it}"
        for it in ("facts.csv", "line.rules", "out/RB-1.xml", "problem.json", "timed.pnml")
    ),
    *(f"inspect {it}" for it in ("run.jsonl", "recording.json", "absent.json")),
    f"plan {_FILES} --settings settings.toml --out plans",
    f"plan {_DB} {_GIVEN} --out plans",
    "plan --infra network.json --timetable astray.json --rules line.rules --out thin",
    f"validate plans {_FILES}",
    f"validate tampered.xml {_FILES}",
    f"validate tampered.xml {_DB} {_GIVEN}",
    "rules check line.rules",
    "rules check flawed.rules",
    "rules diff line.rules line.rules",
    "rules diff line.rules flawed.rules",
    "rules diff flawed.rules line.rules",
    "rules test line.rules",
    "rules test line.rules --cases failing.toml",
    f"log show {_DB}",
    f"log verify {_DB}",
    f"log verify {_DB} --anchor 00",
    f"log replay 12 {_DB}",
    f"register show {_DB} --at {WORKS} --class signal --class restriction",
    f"register versions {_DB} --from {START}",
    f"register history track AB {_DB}",
    f"register history track nowhere {_DB}",
    f"register diff {START} {LATER} {_DB}",
    f"register check {_DB} --at {START}",
    f"register check {_DB} --at {LATER} --status provisional --status released",
    f"register status 5 withdrawn {_DB}",
    "register configure policy.toml --db new.db",
    f"register add delivery.json --db new.db --owner north --status released --from {WORKS} "
    f"--until {WORKS_END}",
    "token reader --tokens tokens.toml --role plans",
    f"dispatch conflicts {_FILES} {_LATE}",
    f"dispatch conflicts {_DB} {_GIVEN} {_LATE}",
    "dispatch conflicts --infra network.json --timetable astray.json --rules line.rules",
    f"dispatch reschedule {_FILES} {_LATE} --threads 1 --out revised",
    "dispatch solve problem.json --out solution.json --threads 1",
    "dispatch verify problem.json solution.json",
    "dispatch verify problem.json wrong.json",
    "petri states channels.pnml",
    "petri states mortal.pnml",
    "petri states restless.pnml",
    "petri states channels.pnml --max-states 1",
    "petri prove channels.pnml 'up + down = 2'",
    "petri prove channels.pnml 'up = 2'",
    "petri solve channels.pnml --steady 'up = 0'",
    f"petri simulate channels.pnml --reach 'up = 0' --within 10 {_QUICK}",
    "petri sweep channels.pnml --mean-time-to 'up = 0' --vary failure=0.1,0.2 --threads 1",
    "petri trace channels.pnml --firings 2",
    "petri convert timed.pnml --out again.pnml",
    "petri draw channels.pnml --out channels.dot",
    "hazard --lambda-s 1e-2 --lambda-v 1e-4 --sil 4 --exposure 0.1 --severity 2",
    "hazard --lambda-s 1e-5 --lambda-s 1e-6 --lambda-v 1e-4 --threads 1",
    "hazard --solve --sil 4 --lambda-v 1e-4",
    "integrity positions.csv --alarm-limit 12 --window 2",
    "onboard replay recording.json --speed-kmh 20",
    "onboard replay fresh.jsonl",
    "onboard zones --parameters parameters.toml",
    "onboard encounters --count 1",
]
_SCRATCH = {
    "flawed.rules": "criterion never require train.length < 10 m and train.length > 20 m",
    "failing.toml": 'case = [{name = "with nothing known", verdict = true}]',
    "wrong.json": '{"events": [{"time": 0, "train": 0, "operation": 1}]}',
}


def run(line):
    words = shlex.split(line)
    return CliRunner().invoke(app_for(words), words, catch_exceptions=False)


def answers(release, folder, lines):
    """The exit status of each line, and the shape of its JSON."""
    shutil.copytree(release / "files", folder, dirs_exist_ok=True)
    database.load(release, str(folder / "rail.db"))
    for name, text in _SCRATCH.items():
        (folder / name).write_text(text)
    timetable = json.loads((folder / "timetable.json").read_bytes())
    timetable["runs"][1]["calls"][2]["operating_point"] = "nowhere"
    (folder / "astray.json").write_text(json.dumps(timetable))
    # Today's own log, since a corrected reaction may differ from the one that the release logged.
    stored.write_run_log(folder / "fresh.jsonl")
    found = {}
    with chdir(folder):
        for line in lines:
            result = run(f"{line} --json")
            assert result.stdout, f"{line}: {result.stderr}"
            found[line] = {"status": result.exit_code, "json": shape_of(json.loads(result.stdout))}
    return found


def lost_demo_keys(results):
    """For the test that runs `demo --json` anyway, since the demo is too slow to run twice."""
    shapes = (recorded(it, "commands")["demo"] for it in releases())
    return [fault for it in shapes for fault in lost_shape(it, shape_of(results))]


def grammar(command=None, path="railkernel"):
    """For each command, its arguments by position and its options by flag."""
    command = command or get_command(app)
    found, positions = {}, 0
    hints = typing.get_type_hints(command.callback) if command.callback else {}
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            positions += 1
            found[f"argument {positions}"] = _parameter(parameter, hints)
        else:
            found |= dict.fromkeys(
                parameter.opts + parameter.secondary_opts, _parameter(parameter, hints)
            )
    commands = {path: found}
    for name, inner in getattr(command, "commands", {}).items():
        commands |= grammar(inner, f"{path} {name}")
    return commands


def _takes(hint):
    """The name of the type within `list[...] | None`, or its choices."""
    if typing.get_origin(hint) is typing.Literal:
        return "choice", list(typing.get_args(hint))
    if inner := typing.get_args(hint):
        return _takes(inner[0])
    if issubclass(hint, Enum):
        return "choice", [it.value for it in hint]
    return {bool: "nothing", int: "integer", float: "number"}.get(hint, "text"), None


def _parameter(parameter, hints):
    takes, choices = _takes(hints.get(parameter.name, bool))
    default = getattr(parameter.default, "value", parameter.default)
    limits = getattr(parameter, "type", parameter)  # Where they are depends on Typer's version.
    fields = {
        "takes": takes,
        "required": parameter.required or None,
        "repeats": parameter.multiple or parameter.nargs == -1 or None,
        "default": None if default is False else default,
        "choices": choices,
        "min": getattr(limits, "min", None),
        "max": getattr(limits, "max", None),
        "env": parameter.envvar,
    }
    given = {name: it for name, it in fields.items() if it is not None}
    return json.loads(json.dumps(given, default=str))


def broken_grammar(old, new):
    for command, parameters in old.items():
        if command not in new:
            yield f"{command} is gone"
            continue
        for name, was in parameters.items():
            faults = narrowed(was, new[command][name]) if name in new[command] else ["is gone"]
            yield from (f"{command}: {name} {it}" for it in faults)
        for name, now in new[command].items():
            # A second spelling of a required flag is recorded like the first.
            is_alias = any(new[command].get(it) is now for it in parameters)
            if now.get("required") and not is_alias:
                yield f"{command}: {name} is new and required"


def narrowed(was, now):
    """How a parameter of a command or route takes less than it did, or means something else."""
    wider = {("integer", "number"), ("choice", "text")}
    if was["takes"] != now["takes"] and (was["takes"], now["takes"]) not in wider:
        yield f"took {was['takes']} and takes {now['takes']}"
    if now.get("required") and not was.get("required"):
        yield "is now required"
    for field in ("repeats", "default", "env"):
        if field in was and was[field] != now.get(field):
            yield f"had {field} {was[field]!r} and has {now.get(field)!r}"
    if "choices" in now:
        yield from (
            f"no longer takes {it}" for it in was.get("choices", ()) if it not in now["choices"]
        )
    if now.get("min", float("-inf")) > was.get("min", float("-inf")):
        yield f"now takes at least {now['min']}"
    if now.get("max", float("inf")) < was.get("max", float("inf")):
        yield f"now takes at most {now['max']}"
