import pytest

from railkernel.dispatch import find_conflicts
from railkernel.formats.parsing.accounting import USED, Account, Fields, irrelevant, unread
from railkernel.formats.parsing.xml import read_xml
from tests.support.railways import refused

FIELDS = Fields(
    (USED, "line.id line.ports.*.track line.sign.speed line.@kind"),
    (irrelevant("a drawing"), "line.geo line.sign **.changed"),
    (unread("free text", "loading_gauges", times=False), "line.gauge line.ports.X"),
)


def names(found):
    return [it.field for it in found]


def test_each_field_is_used_or_irrelevant_or_unread():
    account = Account()
    line = {"id": 1, "geo": {"x": 1}, "gauge": "odd", "ports": {"A": {"track": "t", "bent": False}}}
    gauge, bent = account.of_json(FIELDS, line, "line")
    assert (gauge.field, gauge.attributes, gauge.times) == (
        "line.gauge",
        ("loading_gauges",),
        False,
    )
    assert (bent.field, bent.attributes, bent.times) == ("line.ports.A.bent", ("*",), True)
    summary = account.summary()
    assert summary["irrelevant_fields"] == [
        {"field": "line.geo", "objects": 1, "reason": "a drawing"}
    ]
    assert [it["field"] for it in summary["unread_fields"]] == [gauge.field, bent.field]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ({"new": None, "more": [], "most": {}}, []),
        ({"new": 0}, ["line.new"]),
        ({"id": {"inner": 1}}, ["line.id.inner"]),
        ({"sign": [{"speed": 1, "colour": "red"}], "ports": {"A": {"changed": 1}}}, []),
        ({"ports": {"X": {"other": 1}}}, ["line.ports.X.other"]),
        ({"a\nb" + "c" * 300: 1}, ["line.a?b" + "c" * 192]),
    ],
)
def test_json(line, expected):
    assert names(Account().of_json(FIELDS, line, "line")) == expected


def test_xml_elements_and_attributes():
    line = read_xml(b'<line kind="a" era="b"><id>1</id><flag/><geo><x/></geo><part/></line>')
    found = Account().of_xml(FIELDS, line, "line", without=["part"])
    assert names(found) == ["line.@era", "line.flag"]


def test_tags():
    assert names(Account().of_names(FIELDS, ["id", "geo", "fog"], "line")) == ["line.fog"]


def verdicts(example, train):
    return {(criterion, verdict) for _, criterion, verdict in example.findings(train)}


@pytest.fixture
def train(example):
    sound = (it["train"] for it in example.timetable["runs"] if not example.findings(it["train"]))
    return next(sound)


def test_a_star_does_not_fill_what_is_unread_but_a_named_fact_does(example, train):
    for track in example.network["tracks"]:
        track["unread_fields"] = [{"field": "barrier", "attributes": ["closed"]}]
    assert verdicts(example, train) == {("closed-track", "unknown")}
    for track in example.network["tracks"]:
        example.fact("track", track["id"], "closed", False)
    assert verdicts(example, train) == set()


def test_an_unread_field_of_a_run_leaves_its_train_unknown(example, train):
    example.run(train)["unread_fields"] = [{"field": "cargo"}]
    assert ("track-gauge", "unknown") in verdicts(example, train)


def test_an_unread_field_of_a_route_leaves_it_manual(example, train):
    for route in example.network["routes"]:
        route["unread_fields"] = [{"field": "locked"}]
    example.fact("route", "*", "equipped", True)
    assert {str(it.steering) for it in example.proposal(train).plan.sections} == {"manual"}


def test_an_unread_range_lies_on_its_track(example):
    example.network["tracks"][0]["unread_fields"] = [{"field": "x", "from_mm": 10**9}]
    with refused("off-track"):
        example.railway()


@pytest.mark.parametrize("times", [True, False])
@pytest.mark.parametrize("kind", ["tracks", "routes", "runs"])
def test_an_unread_field_is_a_data_gap_if_it_bears_on_times(example, kind, times):
    for item in example.network.get(kind) or example.timetable[kind]:
        item["unread_fields"] = [{"field": "fog", "attributes": [], "times": times}]
    gaps = find_conflicts(example.railway()).data_gaps
    assert any(it.kind == "unread" and "fog" in it.message for it in gaps) == times
