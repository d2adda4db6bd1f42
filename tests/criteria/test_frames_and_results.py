"""Catalogues take data frames, and Python gives what the `rules` commands print."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import railkernel as rk

OLD = "criterion platform require train.length <= track.platform_length"
NEW = "criterion platform require train.freight or train.length <= track.platform_length"
COLUMNS = {
    "length_m": [140, 402, None],
    "freight": [0, None, 0],
    "protection": ["PZB", None, "PZB; LZB"],
}


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(COLUMNS, index=[7, 5, 3]),
        pd.DataFrame(COLUMNS).convert_dtypes(),
        pd.DataFrame(COLUMNS).astype("category"),
        pl.DataFrame(COLUMNS),
        pl.DataFrame(COLUMNS | {"protection": [["PZB"], None, ["PZB", "LZB"]]}),
    ],
    ids=["NaN", "NA", "categories", "null", "lists"],
)
def test_a_missing_cell_of_a_frame_is_unknown(frame, engine):
    rules = rk.Catalogue(f'{NEW}\ncriterion pzb require "PZB" in train.protection')
    pairs = pickle.loads(pickle.dumps(rules.prepare(frame, [{"platform_length": "320 m"}])))
    verdicts = pairs.verdicts([0, 1, 2], [0, 0, 0], by_criterion=True, engine=engine)
    true, unknown = rk.Truth.TRUE, rk.Truth.UNKNOWN
    assert verdicts.tolist() == [[true, true], [unknown, unknown], [unknown, true]]


def test_a_column_that_a_frame_has_twice_is_refused():
    with pytest.raises(rk.InputError, match="more than once"):
        rk.Catalogue(OLD).prepare(pd.DataFrame([[1, 2]], columns=["length_m"] * 2), [])


def test_a_comparison_is_true_where_the_command_succeeds(cli, tmp_path):
    old, new = tmp_path / "old.rules", tmp_path / "new.rules"
    old.write_text(OLD)
    new.write_text(NEW)
    assert rk.diff_rules(rk.read_rules(new), rk.read_rules(old))
    looser = rk.diff_rules(rk.read_rules(old), rk.read_rules(new))
    assert not looser
    printed = cli("rules", "diff", old, new, "--json").json()
    assert looser.to_dict()["relation"] == printed["relation"] == "looser"
    assert looser.to_dict()["differences"][0].keys() == printed["differences"][0].keys()
    assert list(pl.DataFrame(looser.to_records())["permitted_by"]) == ["new"]


def test_flaws_are_those_that_the_command_prints(cli, tmp_path):
    file = tmp_path / "twice.rules"
    file.write_text(f"{OLD}\n{OLD.replace('platform ', 'again ')}")
    flaws = [it.to_dict() for it in rk.check_rules(rk.read_rules(file))]
    assert flaws
    assert flaws == cli("rules", "check", file, "--json").json()["flaws"]


def test_cases_run_from_python(cli, tmp_path):
    shipped = rk.run_rule_tests(rk.Catalogue.default())
    assert shipped
    assert shipped.to_dict() == cli("rules", "test", "default", "--json").json()
    assert len(pd.DataFrame(shipped.to_records())) == len(rk.Catalogue.default().criteria)

    cases = tmp_path / "cases.toml"
    cases.write_text('[[case]]\nname = "nothing known"\nverdict = "unknown"')
    assert rk.run_rule_tests(rk.Catalogue(OLD), cases)
    assert not rk.run_rule_tests(rk.Catalogue(OLD), cases, min_coverage=50)
    assert not rk.run_rule_tests(rk.Catalogue("criterion always require 1 < 2"), cases)
    with pytest.raises(TypeError, match="give cases"):
        rk.run_rule_tests(rk.Catalogue(OLD))


def test_the_index_of_a_frame_turned_into_dicts_is_not_read_as_its_values():
    rules = rk.Catalogue("criterion fits require train.length <= track.platform_length")
    trains = pd.DataFrame({"length_m": [400, 600]}, index=[1, 2])
    with pytest.raises(rk.InputError, match="column length_m is a dict"):
        rules.prepare(trains.to_dict(), [{"platform_length_m": 100}])
    pairs = rules.prepare(trains.to_dict("list"), [{"platform_length_m": 100}])
    assert pairs.verdict(0, 0) is rk.Truth.FALSE


def test_a_list_that_pandas_holds_as_an_array_reads_as_the_list():
    rules = rk.Catalogue("criterion fed require train.power_systems intersects track.power_systems")
    both, one, neither = (np.array(it, dtype=object) for it in (["AC", "DC"], ["DC"], []))
    trains = pd.DataFrame({"power_systems": [both, one, neither, None]})
    pairs = rules.prepare(trains, [{"power_systems": ["AC"]}])
    verdicts = [str(pairs.verdict(row, 0)) for row in range(4)]
    assert verdicts == ["true", "false", "false", "unknown"]

    row = {"object": "track", "id": "A", "attribute": "power_systems"}
    facts = pd.DataFrame([row | {"value": both}, row | {"value": neither}])
    assert [fact.value for fact in rk.read_facts(facts)] == ["AC; DC", "none"]


@pytest.mark.parametrize("missing", [None, float("nan"), pd.NA])
def test_a_missing_member_of_a_list_of_facts_is_not_read_as_a_code(missing):
    row = {"object": "track", "id": "A", "attribute": "power_systems", "value": ["AC", missing]}
    with pytest.raises(rk.InputError, match="which is no value"):
        rk.read_facts(pd.DataFrame([row]))
