"""Python gets what the commands print, in forms that suit notebooks and data frames."""

import math
import pickle
from datetime import UTC, datetime, timedelta

import pandas as pd
import polars as pl
import pytest

import railkernel.dependability as dp
from railkernel import Undecided
from tests.dependability.nets import machines, refusal

NET, DOWN = machines(2, 1, 1), dp.Steady("up = 0")
SCENARIO = dp.HazardScenario(1e-5, 1e-4)
RECORD = dp.Positions([1.234, 12, math.nan, 1, 1], [4, 5, math.nan, 4, 4], [0, 1, 2, 3, 4])
RATES = "--lambda-s 1e-5 --lambda-v 1e-4"
CALLS = {
    "petri states net.pnml": lambda: dp.explore(NET),
    "petri prove net.pnml up>0": lambda: dp.prove(NET, "up>0"),
    "petri solve net.pnml --steady up=0": lambda: dp.solve(NET, DOWN),
    "petri simulate net.pnml --steady up=0 --max-events 1e6": lambda: dp.simulate(
        NET, DOWN, max_events=1e6
    ),
    "petri sweep net.pnml --steady up=0 --vary repair=1,2": lambda: dp.sweep(
        NET, DOWN, {"repair": [1, 2]}
    ),
    "petri trace net.pnml --firings 5": lambda: dp.trace(NET, 5),
    f"hazard {RATES} --sil 4 --exposure 0.1": lambda: dp.hazard(SCENARIO, sil=4, exposure=0.1),
    f"hazard-sweep {RATES} --sil 3 --exposure 1": lambda: dp.hazard_sweep(
        SCENARIO, [1e-5], [1e-4], sil=3, exposure=1
    ),
    "hazard-limit --lambda-v 1e-4 --tolerable 5": lambda: dp.hazard_limit(
        SCENARIO, tolerable_per_hour=5
    ),
    "integrity record.csv --alarm-limit 10": lambda: dp.assess_integrity(RECORD, 10),
}


@pytest.mark.parametrize("command", CALLS)
def test_a_result_is_what_its_command_prints(command, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dp.write_net(NET, "net.pnml")
    pd.DataFrame(RECORD.to_records()).to_csv("record.csv", index=False)
    result, printed = CALLS[command](), cli(*command.split(), "--json").json()
    assert result.to_dict() == printed
    assert pickle.loads(pickle.dumps(result)).to_dict() == printed
    assert type(result).__name__ in dp.__all__
    assert len(repr(result)) < 200
    assert str(result) != repr(result)
    if hasattr(result, "to_records"):
        records = result.to_records()
        assert not [it for it in records[0].values() if isinstance(it, list | tuple | dict)]
        shape = len(records), len(records[0])
        assert pd.DataFrame(records).shape == pl.DataFrame(records).shape == shape


def test_a_sweep_keeps_a_parameter_that_is_named_like_a_column():
    net = machines(1, 1, 1)
    net.parameter("value", 0)
    (record,) = dp.sweep(net, DOWN, {"value": [7]}).to_records()
    assert record["parameter.value"] == 7
    assert record["value"] == pytest.approx(0.5)


def test_a_missed_precision_is_false_only_if_it_was_asked_for():
    never = dp.Reach("deadlock", 1)
    assert dp.simulate(NET, never, max_events=1e4)
    assert not dp.simulate(NET, never, max_events=1e4, precision=0.1)
    assert not dp.sweep(
        NET, never, {"repair": [1]}, method="simulate", max_events=1e4, precision=0.1
    )


def test_a_hazard_held_against_a_rate_answers_by_its_verdict():
    missed, swept = dp.hazard(SCENARIO, sil=4), dp.hazard_sweep(SCENARIO, [1e-6, 1e-5], [1], sil=4)
    assert missed.verdict is False
    assert [it.verdict for it in swept] == [True, False]
    assert swept.verdict is False
    assert [it["meets"] for it in swept.to_records()] == ["met", "not met"]
    for result in (missed, swept):
        with pytest.raises(TypeError, match="verdict"):
            bool(result)
    assert refusal(lambda: dp.hazard(SCENARIO, sil=5))[0] == "bad-value"
    assert refusal(lambda: dp.hazard_limit(SCENARIO))[0] == "missing-field"


def test_older_names_mean_the_same():
    assert dp.Scenario is dp.HazardScenario
    assert dp.traffic is dp.profund.traffic
    assert dp.simulate(NET, DOWN, most_events=1e6) == dp.simulate(NET, DOWN, max_events=1e6)
    assert dp.prove(NET, "up <= 2") == (True, "state equation", None)
    for name in ("most_states", "max_states"):
        with pytest.raises(Undecided, match="more than 2 markings"):
            dp.solve(NET, DOWN, **{name: 2})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: dp.explore("net.pnml"), "read_net"),
        (lambda: dp.simulate("net.pnml", DOWN), "read_net"),
        (lambda: dp.write_net("net.pnml", NET), "must be Net"),
        (lambda: dp.read_net(b"<pnml/>"), "path"),
        (lambda: dp.prove(NET, DOWN), "must be str"),
        (lambda: dp.Throughput(["fail"]), "of its own"),
        (lambda: dp.sweep(NET, DOWN, {"repair": 1}), "list of numbers"),
        (lambda: dp.hazard(NET), "HazardScenario"),
        (lambda: dp.assess_integrity("record.csv", 10), "read_positions"),
        (lambda: dp.write_chart(NET, "net.svg"), "write_net"),
        (lambda: dp.simulate(NET, DOWN, max_event=1e4), "max_events"),
        (lambda: dp.simulate(NET, DOWN, max_events=1e4, most_events=1e4), "not both"),
        (lambda: dp.explore(NET, max_states=5, most_states=6), "not both"),
    ],
)
def test_a_wrong_argument_is_named(call, words):
    with pytest.raises(TypeError, match=words):
        call()


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize("start", [None, timedelta(0), datetime(2025, 3, 1, tzinfo=UTC)])
def test_a_data_frame_reads_like_a_file(library, start):
    frame = library.DataFrame(
        {
            "HPE (m)": [1.234, 12.0, None, 1.0, 1.0],
            "protection_level_cm": [400, 500, None, 400, 400],
            "time": [it if start is None else start + timedelta(seconds=it) for it in range(5)],
            "satellites": [9] * 5,
        }
    )
    expected = dp.assess_integrity(RECORD, 10)
    assert dp.assess_integrity(frame, 10) == expected
    # Dates cast to nanoseconds would make every rate far too low.
    assert dp.assess_integrity(RECORD._replace(times_s=frame["time"]), 10) == expected


def test_a_faulty_data_frame_is_refused():
    frame = pd.DataFrame({"error": [1, None], "pl": [4, 4]}).convert_dtypes()
    assert "epoch 2: a position without" in refusal(lambda: dp.assess_integrity(frame, 10))[1]
    assert refusal(lambda: dp.assess_integrity(frame[["pl"]], 10))[0] == "missing-field"
    assert refusal(lambda: dp.assess_integrity(frame.assign(hpl=5), 10))[0] == "duplicate"


def test_python_writes_the_chart_that_the_command_does(cli, tmp_path):
    dp.write_chart(dp.hazard(SCENARIO, sil=3), tmp_path / "python.svg")
    cli("hazard", *RATES.split(), "--sil", 3, "--chart", tmp_path / "command.svg")
    assert "SIL 3: 1e-8" in (tmp_path / "python.svg").read_text()
    assert (tmp_path / "python.svg").read_bytes() == (tmp_path / "command.svg").read_bytes()
