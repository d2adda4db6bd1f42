"""What counts as gained or lost when a register divides its lines anew."""

import pytest

import railkernel as rk
from tests.support import europe as eu

WHOLE = [eu.section("A", "B")]
FIRST = eu.section("A", "C", km="4")


def kinds(path, before, after):
    with rk.Register(path / "register.db") as register:
        for year, objects in (("2020", before), ("2021", after)):
            (file := path / f"{year}.xml").write_text(eu.rinf(*objects))
            delivery, start = rk.read_delivery(file), f"{year}-01-01T00:00Z"
            register.add(delivery, owner="XX", status="released", valid_from=start)
        result = rk.compatibility(register, eu.vehicle(), since="2020-06-01T00:00Z")
    return [it.kind for it in result.changes]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (WHOLE, [FIRST, eu.section("B", "C", km="6")], ["removed", "added", "added"]),
        ([FIRST, eu.section("C", "B", km="6")], WHOLE, ["added", "removed", "removed"]),
        (WHOLE, [eu.section("a", "b", line="M")], ["removed", "added"]),
        (WHOLE, [FIRST, eu.section("C", "B", km="30")], ["lost", "gained", "gained"]),
        (
            WHOLE,
            [FIRST, eu.section("C", "B", eu.track(**eu.UNWIRED), km="6")],
            ["lost", "gained", "added"],
        ),
    ],
    ids=["cut", "joined", "renamed", "diverted", "partly unwired"],
)
def test_a_line_that_is_only_redrawn_is_neither_gained_nor_lost(tmp_path, before, after, expected):
    assert kinds(tmp_path, before, after) == expected
