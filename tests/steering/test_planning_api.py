"""Planning and validating from Python give what the commands give, and refuse mistakes clearly."""

import json
import pickle

import pandas as pd
import polars as pl
import pytest

import railkernel as rk
from tests.support.railways import EXAMPLES, INPUTS

NETWORK, TIMETABLE, FACTS = (
    EXAMPLES / it for it in ("network.json", "timetable.json", "facts.csv")
)
frames = pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])


@pytest.fixture(scope="module")
def railway():
    return rk.load(NETWORK, TIMETABLE, facts=FACTS)


@pytest.fixture(params=["files", "register"])
def source(request, railway, tmp_path):
    """The same railway in Python and as options, from files or from a register."""
    if request.param == "files":
        return railway, INPUTS
    db = tmp_path / "rail.db"
    with rk.Register(db) as register:
        register.add(railway.network, owner="a", status="released", valid_from="2020-01-01T00:00Z")
    options = ["--db", db, "--timetable", TIMETABLE, "--facts", FACTS]
    return rk.load_registered(db, TIMETABLE, facts=FACTS), options


def test_plan_and_validate_give_what_the_commands_print(cli, source, tmp_path):
    railway, options = source
    steps = []
    result = rk.plan(railway, progress=lambda *step: steps.append(step))
    assert result
    assert steps[-1] == (5, 5)
    files = result.write(str(tmp_path / "out"))
    assert (
        result.to_dict(files) == cli("plan", *options, "--out", tmp_path / "out", "--json").json()
    )
    assert pickle.loads(pickle.dumps(result)).plans == result.plans

    tampered = tmp_path / "tampered.xml"
    tampered.write_bytes(
        (tmp_path / "out/ICE-591.xml").read_bytes().replace(b"manual", b"automatic")
    )
    decision = rk.validate(railway, tampered.read_bytes())
    assert not decision
    (printed,) = cli("validate", tampered, *options, "--json").json()["plans"]
    assert decision.to_dict() == printed | {"file": None}


def test_a_result_with_an_unplanned_train_is_false(example):
    example.run("ICE 591")["rolling_stock"] = "ghost"
    result = rk.plan(example.railway())
    assert not result
    assert "ICE 591 has no plan" in str(result)


def test_a_generation_is_true_only_without_an_unplanned_train(example):
    assert rk.generate(example.railway())
    example.run("ICE 591")["rolling_stock"] = "ghost"
    assert not rk.generate(example.railway())


def test_a_register_shows_only_the_statuses_asked_for(railway, tmp_path):
    with rk.Register(tmp_path / "rail.db") as register:
        register.add(
            railway.network, owner="a", status="provisional", valid_from="2020-01-01T00:00Z"
        )
        assert not rk.plan(rk.load_registered(register, railway.timetable))
        assert rk.plan(rk.load_registered(register, railway.timetable, statuses="provisional"))


def test_a_mistyped_register_is_not_created(tmp_path):
    with pytest.raises(rk.InputError, match="no such database"):
        rk.load_registered(tmp_path / "typo.db", TIMETABLE)
    assert not list(tmp_path.iterdir())


def test_a_proposal_is_validated_like_its_plan(source, example):
    railway, _ = source
    assert all(rk.validate_many(railway, rk.plan(railway).proposals))
    example.facts = []
    stale = rk.generate(example.railway()).proposals[0]
    assert [it.code for it in rk.validate(railway, stale).reasons] == ["stale"]


def test_one_plan_is_not_taken_for_many(railway):
    proposal = rk.generate(railway).proposals[0]
    for one in (proposal, proposal.plan, rk.plan_to_xml(proposal), "plans", NETWORK):
        with pytest.raises(TypeError, match="several plans"):
            rk.validate_many(railway, one)


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda railway: rk.generate(railway.network), "load"),
        (lambda railway: rk.plan(railway.network), "load_registered"),
        (lambda railway: rk.plan(railway, "settings.toml"), "read_settings"),
        (lambda railway: rk.generate(railway, "settings.toml"), "read_settings"),
        (lambda railway: rk.missing_facts(railway, []), "generate"),
        (lambda railway: rk.Railway(railway.network, railway.timetable, facts="f"), "read_facts"),
        (lambda railway: rk.check_rules("my.rules"), "read_rules"),
        (lambda railway: rk.diff_rules(railway.rules, "my.rules"), "read_rules"),
        (lambda railway: rk.Catalogue(NETWORK), "read_rules"),
        (lambda railway: rk.plan_from_xml(NETWORK), "bytes"),
        (lambda railway: rk.read_network(b"{}"), "name of a file"),
        (lambda railway: railway.rules.prepare("trains.csv", []), "data frame"),
    ],
)
def test_an_argument_of_the_wrong_type_gets_advice(railway, mistake, advice):
    with pytest.raises(TypeError, match=advice):
        mistake(railway)


def test_load_takes_objects_for_files(railway):
    first, *rest = railway.facts
    again = rk.load(railway.network, railway.timetable, rules=railway.rules, facts=[first, *rest])
    assert rk.generate(again).plans == rk.generate(railway).plans
    assert rk.load(NETWORK, TIMETABLE, facts=first).facts == (first,)


@frames
def test_facts_from_a_frame_are_those_of_its_file(railway, library):
    loaded = rk.load(NETWORK, TIMETABLE, facts=library.read_csv(FACTS))
    assert rk.generate(loaded).plans == rk.generate(railway).plans


@frames
def test_numbers_in_a_frame_of_facts_keep_their_meaning(library):
    columns = {
        "object": ["train"] * 3,
        "id": [591.0] * 3,
        "attribute": ["length_m", "freight", "mass_t"],
        "value": [402.125, 1.0, float("nan")],
    }
    length, freight = rk.read_facts(library.DataFrame(columns))
    assert length.id == "591"
    assert freight.value == "1"
    rules = rk.Catalogue("criterion exact require train.length = 402125 mm")
    assert rules.check({length.attribute: length.value}, {})


def test_a_generation_pickles(railway):
    generation = rk.generate(railway)
    copy = pickle.loads(pickle.dumps(generation))
    assert copy.plans == generation.plans
    assert copy.to_dict() == generation.to_dict()


@frames
def test_records_make_a_frame(railway, library):
    result = rk.plan(railway)
    frame = library.DataFrame(result.to_records())
    assert len(frame) == sum(len(it.sections) for it in result.proposals)
    assert {"true", "false"} <= set(frame["verdict"]) <= {"true", "false", "unknown"}


def test_a_frame_of_proposals_has_no_private_column(railway):
    assert list(pd.DataFrame(rk.generate(railway).proposals)) == ["train", "warnings"]


def test_results_have_a_short_repr_and_plain_values(example):
    example.facts = []
    result = rk.plan(example.railway())
    proposal, rules = result.proposals[0], rk.Catalogue.default()
    rejection = rk.validate(rk.load(NETWORK, TIMETABLE, facts=FACTS), proposal)
    results = [result, proposal, *proposal.sections, *result.missing_facts, rejection]
    for value in [*results, rk.generate(example.railway()), rules.check({}, {})]:
        assert len(repr(value)) < 200
        assert json.loads(json.dumps(value.to_dict())) == value.to_dict()
        assert type(value).__name__ in rk.__all__
