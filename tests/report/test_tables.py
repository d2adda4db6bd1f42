import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from railkernel.report.common import console

CELL = st.text("ab 1[]:ő→", max_size=12)


def lines(text):
    return [it.rstrip() for it in text.split("\n")]


@settings(max_examples=50)
@given(st.lists(st.tuples(CELL, CELL, CELL), min_size=1, max_size=4), st.integers(20, 50))
def test_a_table_looks_the_same_with_rich_and_without(table, width):
    headings, *rows = table
    if aligned := console._aligned(headings, rows, width, bold=False):
        assert lines(aligned) == lines(console._folded(headings, rows, width, bold=False))


def test_what_is_padded_takes_one_cell_for_each_character():
    plain = filter(console._ONE_CELL_EACH.fullmatch, map(chr, range(0x3000)))
    assert set(map(cell_len, plain)) == {1}


@pytest.mark.parametrize("name", ["東京", "e\N{COMBINING ACUTE ACCENT}", "x" * 300])
def test_wide_and_long_cells_keep_the_columns(name):
    table = lines(console.table_text(["a", "b"], [[name, "|"], ["c", "|"]]))
    (width,) = {cell_len(it) for it in table if it.endswith("|")}
    assert width <= 200
