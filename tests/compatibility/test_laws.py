"""The rules of the domain, on random tracks and vehicles."""

from hypothesis import given, settings
from hypothesis import strategies as st

import railkernel as rk
from railkernel.route_check.verdicts import RANK
from tests.support import europe as eu

FEW = settings(max_examples=settings.default.max_examples // 15)
STOCK = [eu.vehicle(it) for it in (eu.LOCOMOTIVE, eu.RAILCAR, eu.COACH)]
VARIANTS = [
    eu.DC,
    eu.UNWIRED,
    eu.ETCS,
    {"more": eu.second_system(eu.DC)},
    {"CPO_LegacyTrainProtection": "4"},
    {"IPP_LoadCap": ["30 200", "40 140", "120 60"]},
    {"IPP_LoadCap": "40 100"},
    {"IPP_MaxSpeed": "90"},
    {"ITP_NomGauge": ["30", "70"]},
    {"ITP_NomGauge": "70"},
    {"ILL_MinRadHorzCurve": "140"},
    {"ILR_MagneticBrakes": "30"},
    {"EPA_TSIHeads": "20"},
    {"IPP_TempRange": "NYA"},
    {"ECS_MaxTrainCurrent": "much"},
]
RESTRICTIONS = [
    ("closed", True),
    ("line_category", "C2"),
    ("line_category", "E5"),
    ("speed_limit", "50 km/h"),
    ("speed_limit", "300 km/h"),
    ("power_systems", "25 kV 50 Hz; 3 kV DC"),
    ("protection", "ETCS L2; ATB-EG"),
    ("protection", "does not apply"),
    ("max_current", "400 A"),
    ("max_current", "9 kA"),
    ("min_curve_radius", "unknown"),
]

changes = st.lists(st.sampled_from(VARIANTS), max_size=3).map(
    lambda listed: {name: value for variant in listed for name, value in variant.items()}
)
lines = st.lists(changes, min_size=4, max_size=4)
trains = st.lists(st.sampled_from(STOCK), min_size=1, max_size=3)


def judge(line, train, **options):
    sections = (eu.section(f"P{n}", f"P{n + 1}", eu.track(**it)) for n, it in enumerate(line))
    return rk.compatibility(eu.network(*sections), train, **options)


def assert_permits_no_more(after, before):
    for new, old in zip(after.tracks, before.tracks, strict=True):
        assert not new or old
        assert not (new.speed_kmh and old.speed_kmh) or new.speed_kmh <= old.speed_kmh


@FEW
@given(lines, trains, st.sampled_from([*eu.LINE, *eu.ETCS]), st.sampled_from(["NYA", None, "77x"]))
def test_knowing_less_of_a_track_never_permits_more(line, train, parameter, value):
    assert_permits_no_more(
        judge([it | {parameter: value} for it in line], train), judge(line, train)
    )


@FEW
@given(lines, st.sampled_from(list(eu.LOCOMOTIVE)[1:]), st.sampled_from([None, "77x"]))
def test_knowing_less_of_a_vehicle_never_permits_more(line, code, value):
    vaguer = eu.vehicle(eu.LOCOMOTIVE | {code: value})
    assert_permits_no_more(judge(line, vaguer), judge(line, STOCK[0]))


@FEW
@given(lines, trains, st.sampled_from(RESTRICTIONS))
def test_a_restriction_never_loosens(line, train, restriction):
    before = judge(line, train)
    facts = [eu.fact("track", it.id, *restriction, restriction=True) for it in before.tracks]
    assert_permits_no_more(judge(line, train, facts=facts), before)


@FEW
@given(lines, trains, st.sampled_from(STOCK))
def test_a_further_vehicle_never_permits_more(line, train, further):
    assert_permits_no_more(judge(line, [*train, further]), judge(line, train))


@FEW
@given(lines, trains)
def test_trouble_stays_local(line, train):
    troubled = judge([{"XYZ_Ban": "Y"}, *line[1:]], train).tracks
    assert not troubled[0]
    assert troubled[1:] == judge(line, train).tracks[1:]


@FEW
@given(lines, trains)
def test_order_and_a_fact_that_says_nothing_new_change_nothing(line, train):
    """A track that a fact names is compiled in full, and others by a short cut."""
    before = judge(line, train)
    facts = [eu.fact("track", it.id, "closed", False) for it in before.tracks]
    sections = [eu.section(f"P{n}", f"P{n + 1}", eu.track(**it)) for n, it in enumerate(line)]
    lines_reversed = ("".join(_parameters_reversed(it)) for it in reversed(sections))
    after = rk.compatibility(eu.network(*lines_reversed), train[::-1], facts=facts)
    assert after.to_dict() == before.to_dict()


def _parameters_reversed(text):
    rows = text.splitlines(keepends=True)
    parameters = [it for it in rows if "Parameter" in it]
    return (parameters.pop() if "Parameter" in it else it for it in rows)


@FEW
@given(lines, trains)
def test_a_way_is_as_good_as_its_worst_track_however_it_is_cut(line, train):
    whole = judge(line, train, through=["P0", "P4"])
    assert RANK[whole.verdict] == max(RANK[it.verdict] for it in whole.tracks)
    halves = [it for own in line for it in (own, own)]
    cut = judge(halves, train, through=["P0", "P8"]).way
    assert (cut.verdict, cut.speed_kmh) == (whole.way.verdict, whole.way.speed_kmh)


@settings(max_examples=3)
@given(lines, trains)
def test_the_engines_agree_and_every_refusal_explains_itself(line, train):
    for track in judge(line, train, engine="both").tracks:
        assert bool(track) == (not track.findings)
        assert all(it.values or it.missing for it in track.findings)
