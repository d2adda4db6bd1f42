"""The first promise: a program written against a release keeps working."""

import pytest

from tests.promises import commands, library, routes
from tests.promises.snapshot import lost_shape, recorded
from tests.promises.tour import tour


def broken_answers(old, new):
    for asked, was in old.items():
        now = new[asked]
        for field in ("status", "media"):
            if was.get(field) != now.get(field):
                yield f"{asked}: the {field} was {was[field]} and is {now[field]}"
        yield from (f"{asked}: {it}" for it in lost_shape(was["json"], now["json"]))


def hold(faults):
    if listed := list(faults):
        pytest.fail("\n".join(listed), pytrace=False)


def test_exported_names_and_their_parameters(release):
    hold(library.broken_names(recorded(release, "library")["names"]))


def test_the_classes_that_calls_return(release, files, tmp_path):
    hold(library.broken_classes(recorded(release, "library"), tour(files, tmp_path)))


def test_commands_arguments_and_flags(release):
    hold(commands.broken_grammar(recorded(release, "commands")["grammar"], commands.grammar()))


def test_exit_statuses_and_json_keys(release, tmp_path):
    old = recorded(release, "commands")["answers"]
    # The release took trains to vanish where their runs end. That is now a doubt, and only with
    # that doubt accepted must the answer be the old one.
    asked = {
        line: f"{line} --assume standing" if line.startswith("dispatch reschedule") else line
        for line in old
    }
    new = commands.answers(release, tmp_path, list(asked.values()))
    hold(broken_answers(old, {line: new[as_asked] for line, as_asked in asked.items()}))


def test_every_command_with_json_was_run(release):
    old = recorded(release, "commands")
    lines = [f"railkernel {it} " for it in (*old["answers"], "demo")]
    wanted = [name for name, flags in old["grammar"].items() if "--json" in flags]
    assert [name for name in wanted if not any(it.startswith(f"{name} ") for it in lines)] == []


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("-h", "Usage"),
        ("--version", "railkernel "),
        ("rules show", "criterion "),
        ("rules show --attributes", "attribute train.length"),
        ("rules show --cases", "[[case]]"),
        ("schema plan-xml", "XMLSchema"),
        *((f"schema {it}", '"$schema"') for it in ("network", "timetable", "settings", "plan")),
    ],
)
def test_commands_that_print_a_document(line, text):
    result = commands.run(line)
    assert result.exit_code == 0 and text in result.stdout


def test_routes_parameters_and_response_keys(release, tmp_path):
    old = recorded(release, "routes")
    new = routes.service(release, tmp_path, old["answers"])
    hold(
        [
            *commands.broken_grammar(old["routes"], new["routes"]),
            *broken_answers(old["answers"], new["answers"]),
        ]
    )
