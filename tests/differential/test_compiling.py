"""The kernel's compilation, drafts and findings against the reference's, on random railways."""

import math
import pickle
from bisect import bisect_left
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from functools import cache

import pytest

import railkernel as rk
from railkernel.criteria.language.statements import CLEAR_OF_POINTS, INPUTS_USABLE, ROUTE_EQUIPPED
from railkernel.model import Network, Run, Settings
from railkernel.reference.steering import acceptance
from railkernel.reference.steering.evidence import judged_sections
from railkernel.reference.steering.legs import legs_of, visits_of
from railkernel.reference.steering.marking import is_automatic
from railkernel.steering.compile import second_form
from railkernel.steering.compile.profiles import whole_kmh
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.compile.runs import Runs
from railkernel.steering.compile.second_form import _with_values
from railkernel.steering.generator.generation import propose_plans
from railkernel.steering.generator.proposal import drafted_as
from railkernel.steering.railway import compiled_railway
from railkernel.steering.routing.running_time import time_run
from tests.differential.described import CATALOGUE, DescribedRailway
from tests.support.line import TRAIN, Line, fact
from tests.support.railways import EXAMPLES, codes
from tests.support.terminus import Terminus

MISTAKES = ("unreadable", "misfit", "other")


def compiled(network, timetable, facts):
    return CompiledRailway(network, timetable, rules=CATALOGUE, facts=facts, contain=True)


@cache
def described(seed):
    made = DescribedRailway(seed, faulty=seed % 3 == 0)
    return made, compiled(*made.models(), made.facts)


def views(railway):
    """The railway under the facts of each period that one of its runs meets."""
    return list(dict.fromkeys([railway, *map(railway.of, railway.usable.parts)]))


def test_both_forms_compile_alike():
    seen = Counter()
    for seed in range(75):
        _, railway = described(seed)
        for view in views(railway):
            assert list(view.reference.differences(view.kernel)) == [], seed
        assert not any("disagree" in reason for _, reason in railway.unusable), seed
        formations = [formation for run in railway.runs for formation in run.formations]
        features = {
            "dated facts": len(views(railway)) > 1,
            "blocked track": railway.ground.blocked,
            "unusable run": railway.unusable,
            "traction units": any(it.makeup.units for it in formations),
            "light engine": any(it.makeup.inferred_length_mm for it in formations),
            "unread field": any(it.doubted for it in formations),
            "station path": any(call.station_path for it in railway.runs for call in it.run.calls),
            "lead-in": any(route.lead_in for route in railway.routes.routes),
        }
        seen.update(name for name, is_there in features.items() if is_there)
        seen.update(kind for kind in MISTAKES if railway.troubles.of(kind))
    assert all(seen[name] >= 3 for name in (*features, *MISTAKES)), seen


def routes_of(railway):
    return [_with_values(railway.tracks, route) for route in railway.routes.routes]


def assert_alike(derived, afresh):
    assert derived.digests == afresh.digests
    assert derived.unusable == afresh.unusable
    assert set(derived.troubles.of(*MISTAKES)) == set(afresh.troubles.of(*MISTAKES))
    assert [it.compiled for it in derived.runs] == [it.compiled for it in afresh.runs]
    for ours, theirs in zip(views(derived), views(afresh), strict=True):
        assert ours.ground.blocked == theirs.ground.blocked
        assert routes_of(ours) == routes_of(theirs)


def test_other_facts_give_what_compiling_afresh_gives():
    for seed in range(10):
        made = DescribedRailway(seed, faulty=seed % 3 == 0)
        _, railway = described(seed)
        of_all = [it for it in made.facts if it.id == "*"]
        named = [it for it in made.random_facts() if it.id != "*"]
        for facts in ([*of_all, *named], named):
            railway = railway.with_facts(facts, ())
            assert_alike(railway, compiled(railway.network, railway.timetable, facts))


def test_other_runs_give_what_compiling_afresh_gives():
    for seed in range(15):
        made, railway = described(seed)
        timetable = railway.timetable.model_copy(update={"runs": railway.timetable.runs[1:]})
        afresh = compiled(railway.network, timetable, made.facts)
        assert_alike(views(railway)[-1].with_runs(timetable), afresh)


def kept(routes):
    """Those of these routes that the operator keeps manual."""
    return [route for route in routes if route.endswith(("1", "5"))]


def drafts(seeds):
    """Each proposal, with its railway, its run and its routes as the reference has them."""
    for seed in seeds:
        made, railway = described(seed)
        settings = Settings(sections=[{"route": it, "manual": True} for it in kept(made.routes)])
        for proposal in propose_plans(railway, settings, "rust").proposals:
            plans, number = drafted_as(proposal)
            view = railway.of(plans.parts[number])
            run, routes = view.runs[railway.usable.parts.index(plans.parts[number])], view.routes
            chain = [
                view.reference.routes.routes[routes.index[it.route]] for it in proposal.sections
            ]
            yield proposal, view, run, chain


def test_the_kernel_marks_sections_by_the_rule_of_the_reference():
    seen = Counter()
    for proposal, railway, run, routes in drafts(range(50)):
        legs, evidence = legs_of(routes, run.compiled), railway.reference.pairs.evidence
        judged = judged_sections(legs, run.compiled, evidence)
        for section, route, (evaluations, _) in zip(
            proposal.plan.sections, routes, judged, strict=True
        ):
            verdict, is_kept = acceptance.verdict(evaluations), bool(kept([route.id]))
            expected = is_automatic(verdict, route.equipped, is_kept)
            assert (section.steering == "automatic") == expected
            seen[verdict.holds, route.equipped, is_kept] += 1
    assert len(seen) == 8, seen


def essence(finding):
    """A finding without its place, and without what is said of a tail beyond the network."""
    values = tuple(it for it in finding.values if it[0] != "the train's tail")
    return replace(finding, place=None, values=values, missing=())


def test_the_kernel_finds_what_explain_finds():
    """It says less only where the train's length is unknown, or exceeds its platform."""
    compared = 0
    for proposal, railway, run, routes in drafts(range(40)):
        if any(phase.length_mm is None for phase in run.compiled.phases):
            continue
        explained = [[] for _ in routes]
        for leg in legs_of(routes, run.compiled):
            for placed, row in leg.journey.trains_on_stretches(run.compiled.phases, leg.matches):
                found = railway.reference.pairs.findings(row, placed.stretch.row)
                explained[leg.first_section + placed.section] += found
        for section, expected in zip(proposal.sections, explained, strict=True):
            built_in = (CLEAR_OF_POINTS, INPUTS_USABLE, ROUTE_EQUIPPED)
            own = [it for it in section.findings if it.criterion not in built_in]
            left_out = set(map(essence, expected)) - set(map(essence, own))
            assert set(map(essence, own)) <= set(map(essence, expected))
            assert all(("track.platform_length", "does not apply") in it.values for it in left_out)
            for finding in (it for it in own if it.place):
                missing = {
                    name.replace("carries_passengers", "passenger_stop") for name in finding.missing
                }
                assert missing in [
                    set(it.missing) for it in expected if essence(it) == essence(finding)
                ]
            compared += len(own)
    assert compared > 300


def test_drafts_have_the_times_speeds_and_warnings_of_time_run(example):
    example.run("ICE 591")["calls"][-1]["arrival"] = None
    terminus, compared = Terminus(), 0
    for railway in (example.railway(), terminus.railway(), Line().railway()):
        view = compiled_railway(railway)
        generation = rk.generate(railway, Settings(departure_reach_m=0))
        for proposal, run in zip(generation.proposals, view.runs, strict=True):
            sections = proposal.plan.sections
            routes = [view.routes.routes[view.routes.index[it.route]] for it in sections]
            visits = [match.position_mm for _, match in visits_of(legs_of(routes, run.compiled))]
            timing = time_run(view, run, routes, [visits[it] for it in run.course.of_call], 0.05)
            marks = [0, *(bisect_left(timing.marks_mm, end_mm) for end_mm in timing.ends_mm)]
            assert proposal.warnings == timing.warnings
            for section, first, last in zip(sections, marks, marks[1:], strict=False):
                assert section.departure.total_seconds() == math.floor(timing.leaving_s[first])
                assert section.speed_kmh == whole_kmh(max(timing.peaks_kmh[first:last]))
                compared += 1
    assert compared > 30


FAULTS = {
    "track": (second_form.Tracks, "profile", lambda it: it._replace(rows=[0] * len(it.rows))),
    "route": (second_form.Behind, "_rear", lambda _: ()),
    "train": (second_form, "whole_kmh", lambda it: it + 1),
    "train RE 1": (
        Runs,
        "formations",
        lambda it: [
            own._replace(makeup=own.makeup._replace(values=own.values | {"train.freight": 1}))
            for own in it
        ],
    ),
    "a mistake": (second_form, "checkpoints_of", lambda _: Network(tracks=[{}])),
}


@pytest.mark.parametrize("subject", FAULTS)
def test_a_fault_in_one_form_is_a_refusal(monkeypatch, subject):
    proposal, (owner, name, spoil) = Line().proposal(), FAULTS[subject]
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: spoil(sound(*given)))
    railway = Line().railway()
    decision = rk.validate(railway, proposal, engine="both")
    assert codes(decision) == {"engines-disagree"}
    assert f"disagree on {subject}" in str(decision)
    assert rk.generate(railway, engine="both").proposals == ()
    assert rk.validate(railway, proposal)


def load_example():
    files = (EXAMPLES / name for name in ("network.json", "timetable.json"))
    return rk.load(*files, facts=EXAMPLES / "facts.csv")


def test_plain_files_are_planned_and_validated_without_a_model_of_the_network(monkeypatch):
    def refuse(_):
        raise RuntimeError("a Network was built")

    monkeypatch.setattr("railkernel.model.network._check_ids", refuse)
    railway = load_example()
    assert rk.plan(railway).to_dict()["plans"]
    documents = [rk.plan_to_xml(it) for it in rk.generate(railway).proposals]
    assert all(rk.validate_many(railway, documents))
    forced = [it.replace(b'"manual"', b'"automatic"') for it in documents]
    assert set().union(*map(codes, rk.validate_many(railway, forced))) >= {"does-not-fit"}
    with pytest.raises(RuntimeError, match="a Network was built"):
        _ = railway.network


def test_a_loaded_railway_can_be_pickled_and_shared_by_threads():
    expected, railway = rk.plan(load_example()).to_dict(), load_example()
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda engine: rk.plan(railway, engine=engine), ["rust", "both"] * 2)
    assert all(result.to_dict() == expected for result in results)
    assert rk.plan(pickle.loads(pickle.dumps(railway))).to_dict() == expected


def first_findings(network, timetable, facts=()):
    proposal = rk.generate(rk.Railway(network, timetable, facts=facts)).proposals[0]
    return {it.criterion for section in proposal.sections for it in section.findings}


def test_attributes_count_that_were_filled_in_place():
    line = Line()
    values = line.item("tracks", "AB").pop("attributes")
    network, timetable = line.models()
    network.tracks[1].attributes["closed"] = True
    usual = [fact("*", name, value) for name, value in values.items()]
    assert first_findings(network, timetable, usual) == {"closed-track"}


def test_the_defaults_of_a_subclass_count():
    class Diverted(Run):
        attributes: dict[str, list[str]] = {"power_systems": ["3 kV"]}  # noqa: RUF012

    line = Line()
    line.rolling_stock = [{"id": "RE 1", "attributes": line.run.pop("attributes")}]
    line.run = Diverted(**line.run)
    assert first_findings(*line.models()) == {"power-supply"}


@pytest.mark.parametrize("field", ["attributes", "calls"])
def test_a_run_that_skipped_the_checks_of_its_model_stops_its_own_train(field):
    line = Line()
    proposal, (network, timetable) = line.proposal(), line.models()
    first, other = timetable.runs
    late = first.calls[-1].model_copy(update={"departure": timedelta(hours=1200)})
    unsound = {"attributes": {"length_m": math.inf}, "calls": (*first.calls[:-1], late)}
    runs = (first.model_copy(update={field: unsound[field]}), other)
    railway = rk.Railway(network, timetable.model_copy(update={"runs": runs}))
    assert [it.train for it in rk.generate(railway).proposals] == ["RB 9"]
    assert codes(rk.validate(railway, proposal)) == {"unknown-train"}


def test_a_top_speed_is_stated_even_if_it_is_the_usual_one():
    line = Line()
    line.rolling_stock = [{"id": "RE 1", "dynamics": {"max_speed_kmh": 80}}]
    for dynamics, top_kmh in (({"braking_m_s2": 0.5}, 80), ({"max_speed_kmh": 120}, 120)):
        line.run["dynamics"] = dynamics
        assert max(it.speed_kmh for it in line.proposal().plan.sections) <= top_kmh
        assert CompiledRailway(*line.models()).runs[0].compiled.phases[0].top_kmh == top_kmh


def test_a_reason_is_given_once_for_all_checkpoints_of_a_station_path():
    line = Line()
    path = [{"track": "B1", "from_mm": 0, "to_mm": 900_000}]
    line.network["station_paths"] = [{"id": "1", "operating_point": "B", "path": path}]
    line.run["calls"][1]["station_path"] = "1"
    xml = rk.plan_to_xml(line.proposal()).replace(b"B1", b"B2")
    reasons = rk.validate(line.railway(), xml).reasons
    assert "missed-call" in [it.code for it in reasons]
    assert len(set(reasons)) == len(reasons)


def test_only_the_stock_that_lacks_a_fact_is_asked_for_it():
    line, silent = Line(), TRAIN | {"carries_passengers": None}
    line.rolling_stock = [
        {"id": "known", "attributes": TRAIN},
        {"id": "open", "attributes": silent},
    ]
    line.run |= {"rolling_stock": "known", "attributes": {}}
    line.run["calls"][1]["change"] = {"rolling_stock": "open"}
    line.item("tracks", "C1")["ranges"] = []
    railway = line.railway()
    (missing,) = rk.missing_facts(railway, rk.generate(railway))
    assert missing.attribute == "train.carries_passengers"
    assert [gap.id for gap in missing.gaps] == ["open"]
