"""One train on one path: the physics, the reader of railtoolkit's YAML, and the command."""

import json
import math
import pickle
import random

import numpy as np
import pandas as pd
import polars as pl
import pytest

import railkernel as rk
from railkernel.model import Margin, RollingStock, Track
from tests.support.railways import refused

G = 9.80665
FORCES = {
    "max_speed_kmh": 100,
    "braking_m_s2": 0.4,
    "tractive_effort": [(0, 200_000), (30, 200_000), (60, 100_000), (100, 60_000)],
    "mass_kg": 800_000,
    "rotating_mass_factor": 1.05,
    "resistance": {"a_n": 12_000, "b_n_s_m": 100, "c_n_s2_m2": 30},
}
TRAIN = """
trains: [{id: Goods, formation: [loco, wagon, wagon]}]
vehicles:
  - &loco {id: loco, vehicle_type: traction unit, length: 15, mass: 80, speed_limit: 100,
     base_resistance: 2.5, tractive_effort: [[0, 2.2e5], [100, 42000]]}
  - {id: wagon, vehicle_type: freight, length: 20, mass: 25, load_limit: 55, base_resistance: 1.4}
"""
PATH = """
paths:
  - id: Hill
    characteristic_sections: [[1000, 100, 0], [3000, 40, 10], [5000, 100, 0]]
    points_of_interest: [[3000, foot, front], [3000, foot, rear], [4990, end, rear]]
"""


def stock(length_m=300, **changes):
    return RollingStock(id="T", attributes={"length_m": length_m}, dynamics=FORCES | changes)


def line(*sections, **more):
    """Sections of a length in metres, a limit and a gradient."""
    limits, gradients, at_mm = [], [], 0
    for metres, speed_kmh, per_mille in sections:
        extent = {"from_mm": at_mm, "to_mm": (at_mm := at_mm + 1000 * metres)}
        limits.append(extent | {"speed_kmh": speed_kmh})
        gradients += [] if per_mille is None else [extent | {"per_mille": per_mille}]
    return Track(id="L", length_mm=at_mm, speed_limits=limits, gradients=gradients, **more)


def stepped(dynamics, length_m, sections, step_s=0.05):
    """The running time by small steps of time, or None if the train comes to a stand."""
    ends = np.cumsum([it[0] for it in sections]).tolist()
    parts = [
        (end - metres, end, kmh / 3.6, slope)
        for end, (metres, kmh, slope) in zip(ends, sections, strict=True)
    ]
    speeds, forces = zip(*dynamics["tractive_effort"], strict=True)
    table = np.interp(np.arange(1001) / 10, speeds, forces).tolist()
    mass, braking = dynamics["mass_kg"], dynamics["braking_m_s2"]
    a, b, c = dynamics["resistance"].values()
    at = speed = time = 0
    while at < ends[-1] - 0.01:
        slope = next(slope for _, end, _, slope in parts if at < end)
        force = table[round(36 * speed)] - a - b * speed - c * speed**2 - mass * G * slope / 1000
        allowed = [100 / 3.6, math.sqrt(2 * braking * (ends[-1] - at))]
        for begin, end, limit, _ in parts:
            if at < end + length_m:
                allowed.append(math.sqrt(limit**2 + 2 * braking * max(begin - at, 0)))
        speed = min(speed + step_s * force / mass / dynamics["rotating_mass_factor"], *allowed)
        if speed <= 0:
            return None
        at, time = at + speed * step_s, time + step_s
    return time


@pytest.mark.parametrize("seed", range(25))
def test_it_agrees_with_a_plain_integration(seed):
    draw = random.Random(seed)
    dynamics = FORCES | {"mass_kg": draw.choice([1, 4, 8, 14]) * 100_000}
    sections = [
        (draw.randint(50, 1500), draw.choice([30, 60, 100, 160]), draw.choice([-20, 0, 5, 9, 30]))
        for _ in range(6)
    ]
    wanted = stepped(dynamics, 300, sections)
    found = rk.running_time(stock(**dynamics), line(*sections)).time_s
    assert found == (wanted and pytest.approx(wanted, rel=0.003))


def test_constant_rates_give_the_textbook_time():
    rates = {"max_speed_kmh": 72, "acceleration_m_s2": 0.8, "braking_m_s2": 0.5}
    train = RollingStock(id="T", attributes={"length_m": 50}, dynamics=rates)
    run = rk.running_time(train, line((5000, 160, 0)))
    assert run.time_s == pytest.approx(5000 / 20 + 20 / 1.6 + 20 / 1.0)
    assert run.assumptions == ()
    flying = rk.running_time(train, line((5000, 160, 0)), initial_speed_kmh=72)
    assert flying.time_s == pytest.approx(270)
    margin = Margin(percent=10, minutes_per_100_km=5)
    padded = rk.running_time(train, line((5000, 160, 0)), margin=margin)
    assert padded.time_s == pytest.approx(1.1 * run.time_s + 15)
    assert "a constant rate" in rk.running_time(train, line((5000, 160, 10))).assumptions[0]
    with refused("bad-value", "at most 72.0 km/h"):
        rk.running_time(train, line((5000, 160, 0)), initial_speed_kmh=80)


def test_a_speed_limit_for_certain_trains_is_named_as_left_out():
    track = line((900, 80, 0))
    tagged = track.speed_limits[0].model_copy(update={"speed_kmh": 30, "tag": "freight"})
    track = track.model_copy(update={"speed_limits": (*track.speed_limits, tagged)})
    (assumed,) = rk.running_time(stock(), track).assumptions
    assert "for certain trains or routes" in assumed


def test_cutting_a_section_in_two_changes_nothing():
    whole = rk.running_time(stock(), line((4000, 80, 8), (3000, 50, -3)))
    cut = rk.running_time(stock(), line((1, 80, 8), (3999, 80, 8), (2999, 50, -3), (1, 50, -3)))
    assert cut.time_s == pytest.approx(whole.time_s, abs=0.02)


def test_a_curve_resists_like_a_climb():
    curves = [{"from_mm": 0, "to_mm": 5_000_000, "radius_m": radius} for radius in (400, 900)]
    curved = rk.running_time(stock(), line((5000, 100, 3), curves=curves))
    assert curved.time_s == pytest.approx(rk.running_time(stock(), line((5000, 100, 5))).time_s)


def test_momentum_takes_a_train_over_a_short_climb_but_not_a_long_one():
    assert rk.running_time(stock(), line((5000, 100, 0), (500, 100, 35), (500, 100, 0)))
    run = rk.running_time(stock(), line((5000, 100, 0), (5000, 100, 35)))
    assert not run
    assert run.time_s is None
    assert 5500 < run.stall_m < 8000
    assert run.to_records()[-1]["speed_kmh"] <= 1
    assert rk.running_time(stock(), line((5000, 100, 35))).stall_m == 0


def test_a_table_that_ends_in_a_cliff_holds_the_train_at_its_edge():
    cliff = stock(tractive_effort=[(0, 300_000), (50, 300_000), (50.001, 0)], mass_kg=50_000)
    speeds = [it["speed_kmh"] for it in rk.running_time(cliff, line((9000, 160, 0))).to_records()]
    assert 49 < max(speeds) < 52


def test_what_is_missing_is_named():
    bare = {"tractive_effort": FORCES["tractive_effort"]}
    train = RollingStock(id="T", attributes={"mass_t": 500}, dynamics=bare)
    text = str(rk.running_time(train, Track(id="L", length_mm=5_000_000)))
    for figure in ("top speed", "braking", "rotating", "resistance", "length", "gradient", "limit"):
        assert figure in text
    assert rk.running_time(stock(), line((900, 80, 0))).assumptions == ()


@pytest.fixture
def files(tmp_path):
    def save(train=TRAIN, path=PATH, encoding="utf-8"):
        (tmp_path / "train").write_text(train, encoding)
        (tmp_path / "path").write_text(path, encoding)
        return tmp_path / "train", tmp_path / "path"

    return save


def test_the_command_gives_what_python_gives(cli, files, tmp_path):
    train, path = files()
    options = ["running-time", "--rolling-stock", train, "--path", path]
    run, result = (
        rk.running_time(train, path),
        cli(*options, "--json", "--chart", tmp_path / "c.svg"),
    )
    assert result.exit_code == 0
    assert result.json() == run.to_dict() == pickle.loads(pickle.dumps(run)).to_dict()
    assert b"speed limit" in (tmp_path / "c.svg").read_bytes()
    front, rear, never = result.json()["points"]
    assert front["speed_kmh"] == pytest.approx(40)
    assert rear["time_s"] - front["time_s"] == pytest.approx(55 / (40 / 3.6))
    assert never["time_s"] is None
    assert run.assumptions == ("train Goods has no braking rate; 0.225 m/s² is taken",)
    assert pd.DataFrame(run.to_records()).shape == pl.DataFrame(run.to_records()).shape
    files(path=PATH.replace("40, 10", "40, 200"))
    stalled = cli(*options)
    assert stalled.exit_code == 1
    assert "stalls at 30" in stalled.stdout


def test_files_read_alike_however_they_are_saved(files):
    wanted = rk.running_time(*files()).time_s
    assert rk.running_time(*files(TRAIN.replace("\n", "\r\n"), encoding="utf-16")).time_s == wanted
    rows = [{"position": 1000, "speed": 100, "resistance": 0}, [3000, 40, 10], {"position": 5000}]
    as_json = json.dumps({"paths": [{"id": 7, "characteristic_sections": rows}]})
    assert rk.running_time(*files(path=as_json)).time_s == wanted


def test_two_locomotives_pull_together(files):
    double = TRAIN.replace("[loco, wagon, wagon]", "[loco, other, wagon, wagon, wagon, wagon]")
    level = "paths: [{id: L, characteristic_sections: [[0, 90, 4], [4000, 90, 0]]}]"
    found = rk.running_time(*files(double + "  - {<<: *loco, id: other}", level)).time_s
    assert found == pytest.approx(rk.running_time(*files(path=level)).time_s)


def test_an_unknown_field_is_reported(files):
    run = rk.running_time(*files(TRAIN.replace("load_limit", "load_limt")))
    assert "vehicles.load_limt is not read" in str(run)


BOMB = "vehicles:\n  - &a0 [x, x]\n" + "".join(
    f"  - &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(40)
)


@pytest.mark.parametrize(
    ("train", "path", "code", "phrase"),
    [
        (TRAIN.replace("wagon, wagon", "wagn"), PATH, "unknown-name", "did you mean wagon?"),
        (TRAIN.replace("loco, wagon,", ""), PATH, "missing-field", "no traction unit"),
        (TRAIN.replace("mass: 25", "mass: 25, mass: 26"), PATH, "duplicate", "line 6"),
        (TRAIN.replace("mass: 25", "mass: .nan"), PATH, "bad-value", "mass"),
        (TRAIN.replace("[100, 42000]", "[0, 42000]"), PATH, "bad-value", "must rise"),
        (TRAIN.replace("}]", "}, {id: B, formation: [loco]}]"), PATH, "bad-value", "--train"),
        (TRAIN[:-5], PATH, "syntax", "line"),
        (BOMB, PATH, "limit", "values"),
        ("vehicles: " + "[" * 100 + "]" * 100, PATH, "limit", "deep"),
        (TRAIN, PATH.replace("[3000, 40", "[500, 40"), "bad-value", "positions must rise"),
        (TRAIN, PATH.replace("40, 10", "40"), "bad-value", "position, speed, resistance"),
        (TRAIN, TRAIN, "unknown-format", "not a running path"),
        (PATH, PATH, "unknown-format", "not rolling stock"),
    ],
    ids=range(13),
)
def test_mistakes_are_named(files, train, path, code, phrase):
    with refused(code, phrase):
        rk.running_time(*files(train, path))
