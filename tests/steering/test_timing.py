"""Runs on routes: margins, holds, temporary limits, and what a timing says it assumed."""

import pytest

import railkernel as rk
from railkernel.model import Network, Timetable
from railkernel.steering.railway import compiled_railway
from railkernel.steering.routing.running_time import Hold, TemporaryLimit, time_run

KM = 1_000_000
RATES = {"max_speed_kmh": 72, "acceleration_m_s2": 0.5, "braking_m_s2": 0.5}
FORCES = RATES | {
    "tractive_effort": [(0, 100_000), (72, 100_000)],
    "mass_kg": 200_000,
    "rotating_mass_factor": 1,
    "resistance": {},
}
SHORTEST_S = 10_000 / 20 + 40


def railway(*, gradients=(), down=False, stock=None, units=(), calls=({}, {}), **run):
    ends = (10 * KM, 0) if down else (0, 10 * KM)
    path = [{"track": "L", "from_mm": ends[0], "to_mm": ends[1]}]
    network = Network(
        tracks=[{"id": "L", "length_mm": 10 * KM, "gradients": gradients}],
        routes=[{"id": "R", "path": path}],
        traction_units=units,
    )
    first, *middle, last = calls
    calls = [{"offset_mm": ends[0], "departure": "0:00"} | first, *middle]
    calls.append({"offset_mm": ends[1]} | last)
    stock = {"id": "T", "attributes": {"length_m": 200}, "dynamics": RATES} | (stock or {})
    run |= {"train": "T", "days": {"first": "2027-03-01"}}
    run["calls"] = [call | {"track": "L"} for call in calls]
    return rk.Railway(
        network, Timetable(revision="1", zone="UTC", rolling_stock=[stock], runs=[run])
    )


def timed(railway, supplement=0, **options):
    compiled = compiled_railway(railway)
    run = compiled.runs[0]
    calls_mm = [abs(it.offset_mm - run.run.calls[0].offset_mm) for it in run.run.calls]
    return time_run(compiled, run, compiled.routes.routes, calls_mm, supplement, **options)


def arrival_s(*arguments, **options):
    return pytest.approx(timed(*arguments, **options).stops_s[-1][0], abs=0.01)


def assumed(railway):
    return {it.figure for it in timed(railway).assumptions}


def slope(per_mille, from_km=0, to_km=10):
    return {"from_mm": from_km * KM, "to_mm": to_km * KM, "per_mille": per_mille}


def test_a_climb_one_way_is_a_fall_the_other_way():
    def running_s(per_mille):
        return 500 + 20 + 10 / (0.5 - 9.80665 * per_mille / 1000)

    hill = {"gradients": [slope(20, 0, 5), slope(10, 5, 10)], "stock": {"dynamics": FORCES}}
    assert arrival_s(railway(**hill)) == running_s(20)
    assert arrival_s(railway(**hill, down=True)) == running_s(-10)


def test_a_held_train_brakes_waits_and_starts_again():
    assert arrival_s(railway(), holds=[Hold(5 * KM)]) == SHORTEST_S + 40
    timing = timed(railway(), holds=[Hold(5 * KM, 1000)])
    assert timing.holds_s == [pytest.approx((290, 1000))]
    assert timing.stops_s[-1][0] == pytest.approx(1290)
    late = timed(railway(calls=({}, {"arrival": "0:10"})), holds=[Hold(5 * KM, 1000)])
    assert [it.short_s for it in late.too_soon] == [pytest.approx(690)]
    assert late.leaving_s == sorted(late.leaving_s)


def test_a_train_that_is_held_on_a_climb_may_not_start_again():
    hill = railway(gradients=[slope(60, 4, 5)], stock={"dynamics": FORCES})
    assert timed(hill).stall_mm is None
    held = timed(hill, holds=[Hold(4_500_000)])
    assert held.stall_mm == 4_500_000
    assert "stalls on route R" in held.warnings[0]


def test_a_temporary_limit_binds_in_its_period_until_the_tail_has_passed():
    works = TemporaryLimit("L", 4 * KM, 5 * KM, 36)
    slowed_s = SHORTEST_S + 1200 / 10 - 1200 / 20 + 2 * 5
    assert arrival_s(railway(), temporary_limits=[works]) == slowed_s
    assert arrival_s(railway(), temporary_limits=[works._replace(begin_s=275)]) == slowed_s
    for other in ({"end_s": 200}, {"begin_s": 300}, {"direction": "down"}, {"track": "M"}):
        assert arrival_s(railway(), temporary_limits=[works._replace(**other)]) == SHORTEST_S
    later = TemporaryLimit("L", 7 * KM, 8 * KM, 36, begin_s=450)
    assert arrival_s(railway(), temporary_limits=[later]) == SHORTEST_S
    assert arrival_s(railway(), temporary_limits=[later, works]) == 2 * slowed_s - SHORTEST_S


def test_margins_replace_the_supplement_from_their_call_on():
    assert arrival_s(railway(), 0.05) == 1.05 * SHORTEST_S
    middle = {"offset_mm": 5 * KM, "margin": {"minutes_per_100_km": 10}}
    padded = railway(margin={"percent": 10}, calls=({}, middle, {}))
    assert arrival_s(padded, 0.05) == 270 * 1.1 + 270 + 30
    assert arrival_s(padded, None) == SHORTEST_S
    fixed = railway(calls=({}, middle, {"arrival": "0:09:20"}))
    assert timed(fixed).stops_s[1][0] == pytest.approx(270)


def test_the_initial_speed_is_the_true_one():
    passing = ({"stop": "none"}, {})
    assert arrival_s(railway(calls=passing)) == SHORTEST_S - 20
    assert assumed(railway(calls=passing)) == {"initial-speed"}
    assert arrival_s(railway(calls=passing, initial_speed_kmh=36)) == SHORTEST_S - 15
    assert timed(railway(calls=passing, initial_speed_kmh=100)).is_too_fast


def test_every_shortfall_is_listed_and_a_great_one_is_warned_of():
    assert timed(railway(calls=({}, {"arrival": "0:09"}))).too_soon == ()
    tight = timed(railway(calls=({}, {"arrival": "0:08:50"})))
    assert tight.too_soon == (pytest.approx((1, 530, 10)),)
    assert tight.warnings == ()
    assert "60 s sooner" in timed(railway(calls=({}, {"arrival": "0:08"}))).warnings[0]


def test_assumed_figures_are_named():
    assert assumed(railway()) == set()
    assert assumed(railway(stock={"dynamics": None})) == {"top-speed", "acceleration", "braking"}
    assert assumed(railway(gradients=[slope(5)])) == {"climbing"}
    forces = {"dynamics": FORCES}
    assert assumed(railway(stock=forces, gradients=[slope(0, 0, 9)])) == {"gradient"}
    assert assumed(railway(stock=forces, gradients=[slope(0)])) == set()
    heavier = railway(stock=forces, gradients=[slope(0)], attributes={"mass_t": 300})
    assert assumed(heavier) == {"resistance"}


def test_traction_units_add_up_and_haul_the_load():
    load = {"mass_kg": 400_000, "rotating_mass_factor": 1, "resistance": {}}
    units = [{"id": "E", "dynamics": FORCES}]
    hauled = railway(units=units, stock={"traction_units": ["E", "E"], "dynamics": load})
    assert arrival_s(hauled) == 500 + 20 + 10 / 0.25
    assert assumed(hauled) == {"gradient"}


def test_a_load_of_unknown_mass_is_not_taken_for_none():
    forces = {name: value for name, value in FORCES.items() if name != "acceleration_m_s2"}
    stock = {"traction_units": ["E"], "dynamics": None}
    assert assumed(railway(units=[{"id": "E", "dynamics": forces}], stock=stock)) == {
        "acceleration"
    }


def test_a_run_that_lowers_the_top_speed_keeps_the_forces_of_its_stock():
    heavy = {"dynamics": FORCES | {"mass_kg": 1_000_000}}
    assert arrival_s(railway(stock=heavy, dynamics={"max_speed_kmh": 36})) == 1000 + 50 + 10
