import pytest

from railkernel import InputError
from railkernel.errors import needing


def test_a_missing_extra_names_the_install_command():
    with pytest.raises(InputError) as raised, needing("milp"):
        __import__("a_package_that_is_absent")
    (problem,) = raised.value.problems
    assert problem.code == "missing-extra"
    assert 'pip install ".[milp]"' in problem.help


def test_no_answer_within_the_limit_is_neither_yes_nor_no(cli):
    result = cli("rules", "check", "default", "--time-limit", 0, "--json")
    assert result.exit_code == 3
    assert result.json()["errors"][0]["code"] == "undecided"
