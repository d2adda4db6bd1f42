"""A small job loads nothing that it does not use."""

import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import railkernel.examples
from railkernel.cli import app, app_for

EXAMPLES = Path(railkernel.examples.__file__).parent
_INPUTS = "--infra network.json --timetable timetable.json --facts facts.csv"
_LISTING = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from railkernel.cli import main
main()
"""
_NEVER = (
    "alembic lark matplotlib numpy openpyxl rich scipy sqlalchemy yaml z3 railkernel.cli.gate "
    "railkernel.cli.petri railkernel.dispatch.rescheduling railkernel.dispatch.solvers "
    "railkernel.formats.railway.iss railkernel.formats.railway.railjson "
    "railkernel.formats.railway.gtfs.records railkernel.formats.railway.osm.extract "
    "railkernel.formats.railway.sheets railkernel.storage"
)


@pytest.mark.parametrize(
    ("line", "needed", "spared"),
    [
        (f"plan {_INPUTS} --out OUT", "jinja2", "lxml railkernel.dispatch.conflicts"),
        (f"dispatch conflicts {_INPUTS}", "railkernel.conflicts", "jinja2 lxml"),
        (
            "compatibility --infra europe/rinf.xml --rolling-stock europe/railcar.xml",
            "railkernel.compatible",
            "jinja2",
        ),
    ],
    ids=["plan", "conflicts", "compatibility"],
)
def test_a_command_imports_only_what_it_needs(line, needed, spared, tmp_path):
    arguments = [tmp_path if it == "OUT" else it for it in line.split()]
    done = subprocess.run(
        [sys.executable, "-c", _LISTING, *arguments], cwd=EXAMPLES, capture_output=True, text=True
    )
    assert done.returncode in (0, 1, 3), done.stderr
    loaded = set(done.stderr.splitlines()[-1].split())
    assert needed in loaded
    assert loaded & {*_NEVER.split(), *spared.split()} == set()


def test_a_command_built_alone_is_the_one_among_all():
    whole = get_command(app)
    for name, command in whole.commands.items():
        for inner in getattr(command, "commands", [None]):
            words = [name, inner] if inner else [name]
            alone, expected = get_command(app_for(words)), whole
            for word in words:
                assert list(alone.commands) == [word]
                alone, expected = alone.commands[word], expected.commands[word]
            assert alone.help == expected.help
            assert [it.opts for it in alone.params] == [it.opts for it in expected.params]


@pytest.mark.parametrize(
    ("line", "named"), [("plna", "plan"), ("dispatch conflict", "conflicts"), ("log -h", "replay")]
)
def test_help_and_mistakes_name_the_other_commands(line, named):
    assert named in CliRunner().invoke(app_for(line.split()), line.split()).output
