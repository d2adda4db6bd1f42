"""The rules of the domain, on random railways."""

import random
from copy import deepcopy

import pytest

import railkernel as rk
from railkernel.model import Fact, Network, Steering, Timetable
from railkernel.model.plan import steered
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.generator.generation import propose_plans
from tests.differential.catalogues import catalogue_text
from tests.differential.networks import RULES, RandomRailway

CATALOGUE = rk.Catalogue(catalogue_text([*RULES, "train.passenger_stop implies track.f"]))
VALUES = {
    "f": [True, False, "unknown"],
    "neutral_section": [True, False],
    "closed": [True, False],
    "platform_length": ["1 mm", "9 mm", "does not apply"],
    "n": ["1 mm", "9 mm", "does not apply"],
}
SEEDS = range(80)


def railway_of(network, runs, facts=()):
    timetable = Timetable(revision="1", zone="UTC", runs=runs)
    return rk.Railway(Network(**network), timetable, rules=CATALOGUE, facts=facts)


def refused_routes(railway, plans):
    """The routes of each plan that may not be automatic on this railway."""
    decisions = rk.validate_many(railway, [steered(it, Steering.AUTOMATIC) for it in plans])
    kinds = ("does-not-fit", "not-equipped")
    return [{it.route for it in decision.reasons if it.code in kinds} for decision in decisions]


def restriction(chance, network):
    track, name = chance.choice(network["tracks"]), chance.choice(list(VALUES))
    from_mm = chance.randrange(track["length_mm"])
    return Fact(
        object="track",
        id=track["id"],
        attribute=name,
        value=chance.choice(VALUES[name]),
        from_mm=from_mm,
        to_mm=chance.randint(from_mm + 1, track["length_mm"]),
        direction=chance.choice([None, "up", "down"]),
        restriction=True,
    )


@pytest.fixture(scope="module")
def railways():
    made = [RandomRailway(random.Random(seed)) for seed in SEEDS]
    plans = [rk.generate(railway_of(it.network, it.runs)).plans for it in made]
    return list(zip(SEEDS, made, plans, strict=True))


def test_a_further_restriction_never_permits_and_their_order_is_irrelevant(railways):
    tightened = 0
    for seed, made, plans in railways:
        chance = random.Random(seed)
        facts = [restriction(chance, made.network) for _ in range(8)]
        none, few, many, reordered = (
            refused_routes(railway_of(made.network, made.runs, some), plans)
            for some in ([], facts[:4], facts, facts[::-1])
        )
        assert all(a <= b <= c for a, b, c in zip(none, few, many, strict=True)), seed
        assert many == reordered, seed
        tightened += none != many
    assert tightened > 5


def test_a_closure_is_never_lost_among_other_restrictions(railways):
    rules = rk.Catalogue(catalogue_text(["not track.closed"]))
    for seed, made, plans in railways:
        chance = random.Random(seed)
        closed = chance.choice(made.network["tracks"])["id"]
        facts = [restriction(chance, made.network) for _ in range(8)]
        facts.insert(
            4, Fact(object="track", id=closed, attribute="closed", value=True, restriction=True)
        )
        railway = rk.Railway(*made.models(), rules=rules, facts=facts)
        for plan, refused in zip(plans, refused_routes(railway, plans), strict=True):
            routes = (it.route for it in plan.sections)
            assert {
                it for it in routes if any(cell[0] == closed for cell in made.cells_of[it])
            } <= refused, seed


def test_less_information_never_permits(railways):
    for seed, made, plans in railways:
        chance, network, runs = random.Random(seed), deepcopy(made.network), deepcopy(made.runs)
        for owner in (*runs, *chance.sample(network["tracks"], 2)):
            owner["attributes"][chance.choice(list(owner["attributes"]))] = None
        before = refused_routes(railway_of(made.network, made.runs), plans)
        after = refused_routes(railway_of(network, runs), plans)
        assert all(a <= b for a, b in zip(before, after, strict=True)), seed


def renamed(value):
    if isinstance(value, dict):
        return {name: renamed(it) for name, it in value.items()}
    if isinstance(value, list):
        return list(map(renamed, value))
    return (
        f"z{99 - int(value[1:])}"
        if isinstance(value, str) and value[0] == "t" and value[1:].isdigit()
        else value
    )


def test_the_order_and_the_names_of_tracks_change_nothing(railways):
    for seed, made, plans in railways:
        network = {kind: objects[::-1] for kind, objects in renamed(made.network).items()}
        other = railway_of(network, renamed(made.runs)[::-1])
        assert refused_routes(other, plans) == refused_routes(
            railway_of(made.network, made.runs), plans
        ), seed


def cut(network, runs, name, at_mm):
    """The same railway, with a plain joint in a track. What lies beyond it is called "rest"."""

    def place(given):
        is_beyond = given.get("track") == name and given["offset_mm"] > at_mm
        return (
            given | {"track": "rest", "offset_mm": given["offset_mm"] - at_mm}
            if is_beyond
            else given
        )

    def parts(extent):
        ends = ("from_mm", "to_mm")
        near = extent | {it: min(extent[it], at_mm) for it in ends}
        far = extent | {it: max(extent[it] - at_mm, 0) for it in ends}
        return [it if it["from_mm"] != it["to_mm"] else None for it in (near, far)]

    def spans(span):
        if span["track"] != name:
            return [span]
        near, far = parts(span)
        both = [it for it in (near, far and far | {"track": "rest"}) if it]
        return both if span["from_mm"] < span["to_mm"] else both[::-1]

    network, runs = deepcopy((network, runs))
    track = next(it for it in network["tracks"] if it["id"] == name)
    rest = track | {"id": "rest", "length_mm": track["length_mm"] - at_mm}
    for field in ("ranges", "speed_limits"):
        pairs = list(map(parts, track[field]))
        track[field], rest[field] = ([it[side] for it in pairs if it[side]] for side in (0, 1))
    track["length_mm"] = at_mm
    network["tracks"].append(rest)
    for switch in network["switches"]:
        for end in (
            *switch["clearance_points"],
            *(it[side] for it in switch["connections"] for side in "ab"),
        ):
            if (end["track"], end["end"]) == (name, "end"):
                end["track"] = "rest"
    joint = {"a": {"track": name, "end": "end"}, "b": {"track": "rest", "end": "begin"}}
    network["switches"].append({"id": "joint", "connections": [joint]})
    for owner in (*network["routes"], *network["station_paths"]):
        owner["path"] = [part for span in owner["path"] for part in spans(span)]
    for path in network["station_paths"]:
        path["stop"] = place(path["stop"])
    for point in network["operating_points"]:
        point["locations"] = list(map(place, point["locations"]))
    for run in runs:
        run["calls"] = list(map(place, run["calls"]))
    return network, runs


def test_cutting_a_track_changes_nothing(railways):
    compared = 0
    for seed, made, plans in railways:
        places = [it for point in made.network["operating_points"] for it in point["locations"]]
        places += [call for run in made.runs for call in run["calls"] if "track" in call]
        taken = {(it["track"], it["offset_mm"]) for it in places}
        free = [(it["id"], mm) for it in made.network["tracks"] for mm in range(1, it["length_mm"])]
        if free := [it for it in free if it not in taken]:
            other = railway_of(*cut(made.network, made.runs, *random.Random(seed).choice(free)))
            assert refused_routes(other, plans) == refused_routes(
                railway_of(made.network, made.runs), plans
            ), seed
            compared += len(plans)
    assert compared > 50


@pytest.mark.parametrize(
    "mistake",
    [
        {"attribute": "closed", "value": "perhaps"},
        {"attribute": "colour", "value": "red"},
        {"attribute": "closed", "value": True, "to_mm": 99},
    ],
)
def test_trouble_stays_local(railways, mistake):
    for seed, made, _ in railways[:25]:
        track = random.Random(seed).choice(made.network["tracks"])["id"]
        facts = [
            Fact(object="track", id=track, **mistake),
            Fact(object="train", id="train 0", attribute="n", value="7 mm"),
            Fact(object="train", id="train 0", attribute="n", value="8 mm", first_day="2000-01-01"),
            Fact(object="train", id="train 0", attribute="n", value="9 mm", first_day="2001-01-01"),
        ]
        troubled = CompiledRailway(*made.models(), rules=CATALOGUE, facts=facts, contain=True)
        over = {
            name for name, cells in made.cells_of.items() if any(it[0] == track for it in cells)
        }
        blocked = set(filter(troubled.routes.blocked_by, troubled.routes.index))
        assert blocked == over and "train 0" in dict(troubled.unusable), seed
        generation = propose_plans(troubled, None, "rust")
        sound = refused_routes(railway_of(made.network, made.runs), generation.plans)
        for proposal, refused in zip(generation.proposals, sound, strict=True):
            manual = {it.route for it in proposal.sections if it.steering == "manual"}
            assert manual == refused | over & {it.route for it in proposal.sections}, seed
