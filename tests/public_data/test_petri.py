"""Nets of the Model Checking Contest, QComp, GreatSPN and PIPE."""

import csv

import pytest
from lxml import etree

import railkernel.dependability as dp
from railkernel.dependability.exact import chains

RARE = "M2on > 0 and M2go = 0 and Spares = 0"
REFERENCES = [
    ("philosophers.4", dp.MeanTimeTo("deadlock"), 5.445544554455446, "simulate"),
    ("philosophers.4", dp.Reach("deadlock", 1), 0.09123940783, "simulate"),
    ("philosophers.16", dp.MeanTimeTo("deadlock"), 10.78297345, "simulate"),
    ("philosophers.16", dp.Reach("deadlock", 1), 6.92824e-5, "simulate"),
    ("flexible-manufacturing", dp.Steady("M3on > 0 and M3go = 0"), 0.09226035, "simulate"),
    ("flexible-manufacturing", dp.Steady(RARE), 2.1889357e-6, "rare"),
    ("flexible-manufacturing", dp.Reach(RARE, 1), 9.060491286e-11, "rare"),
    ("flexible-manufacturing", dp.MeanTimeTo(RARE), 4_892_261.7, "rare"),
]


def test_every_state_space_is_as_expected(public_data, published_table):
    folder = public_data / "petri" / "pnml"
    rows = list(
        csv.reader(published_table("petri/pnml/expected.tsv").splitlines(), delimiter="\t")
    )[1:]
    assert len(rows) == len(list(folder.glob("*.pnml")))
    for name, *expected in rows:
        space = dp.explore(dp.read_net(folder / f"{name}.pnml"))
        found = space.states, space.edges, space.deadlock is not None
        assert [str(it).lower() for it in found] == expected, name


@pytest.mark.parametrize(("name", "question", "value", "method"), REFERENCES)
def test_the_references_are_matched_and_bracketed(
    public_data, monkeypatch, name, question, value, method
):
    # The references have seven digits, and three more would take a million markings much longer.
    monkeypatch.setattr(chains, "TOLERANCE", 1e-7)
    net = dp.read_net(public_data / "petri" / "gspn" / f"{name}.PNPRO")
    # The published steady state of the rare marking is 1.4e-5 below that of a direct solve.
    tolerance = 2e-5 if question == dp.Steady(RARE) else 1e-6
    assert dp.solve(net, question).value == pytest.approx(value, rel=tolerance, abs=0)
    low, high = dp.simulate(net, question, method=method, precision=0.3, most_events=1.5e7).interval
    assert value / 2 < low < value < high < value * 2


def test_greatspns_stored_results_are_matched(public_data):
    file, checked = public_data / "petri" / "gspn" / "MRNPs.PNPRO", set()
    for measures in etree.parse(file).iterfind("measures"):
        name, means = measures.get("gspn-name"), measures.findall(".//mean")
        if means and name not in {"MRNP2", "MRNP3", *checked}:
            net = dp.read_net(file, name)
            found = [dp.solve(net, dp.Steady(it.get("place"))).value for it in means]
            assert found == pytest.approx([float(it.get("value")) for it in means], abs=1e-5)
            checked.add(name)
    assert len(checked) == 7


def test_pipes_loops_are_told_apart(public_data):
    spaces = {it.stem: dp.explore(dp.read_net(it)) for it in public_data.glob("petri/pipe/*.xml")}
    loops = {name: [loop.is_trap for loop in it.loops] for name, it in spaces.items() if it.loops}
    assert (len(spaces), loops) == (6, {"cyclic_vanishing": [False], "timeless_trap": [True]})


def test_priorities_and_templates(public_data):
    folder = public_data / "petri" / "gspn"
    space = dp.explore(dp.read_net(folder / "flexible-manufacturing.PNPRO"))
    assert (space.states, space.states - space.vanishing) == (1675, 675)
    net = dp.read_net(folder / "readers-writers.pnpro").with_parameters(K=3)
    assert dp.prove(net, "p_read = 0 or p_write = 0")
