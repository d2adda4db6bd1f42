"""What the gate refuses leaves no plan in service that it may concern, and stops nothing else."""

import gzip
import io
import zipfile
from datetime import timedelta

import pytest
from fastapi.testclient import TestClient

import railkernel as rk
from railkernel.model import Settings
from tests.support.gate_line import DAY, manual_routes, other, plan_of, run, start, state, timetable
from tests.support.gates import causes, served
from tests.support.line import fact
from tests.support.railways import refused

OF_UNIT = {"load": None, "rolling_stock": "unit"}


@pytest.fixture
def db(tmp_path):
    return str(tmp_path / "rail.db")


def merge(gate, number, *runs, stock=(), **options):
    revision = timetable(*runs, revision=f"r{number}", rolling_stock=stock)
    return gate.submit_timetable(revision, merge=True, sequence=number, generate=True, **options)


def unit(load):
    return [{"id": "unit", "attributes": {"axle_load": load}}]


def zipped(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("first.xml", "<broken" * 20)
        archive.writestr("second.xml", text)
    return buffer.getvalue()


@pytest.mark.parametrize("is_readable", [True, False])
def test_a_lower_number_is_not_the_latest_word_after_a_refused_one(line, is_readable):
    merge(line, 1, other())
    with pytest.raises(rk.InputError):
        if is_readable:
            merge(line, 3, run(load="25 t"), cancel=["RB 8"])
        else:
            line.submit_timetable(b'{"runs": [{"train": "RE 1", ', merge=True, sequence=3)
    with refused("superseded"):
        merge(line, 2, run(load="19 t"))
    assert causes(line) == {"RE 1": "refused"}
    merge(line, 3, run(load="25 t"))
    assert manual_routes(line) == ["A-B", "B-C"]


def test_stock_that_comes_late_concerns_the_later_runs_that_only_name_it(empty, db, clock):
    start(empty, run(**OF_UNIT), other(**OF_UNIT), rolling_stock=unit("18 t"))
    merge(empty, 3, run(**OF_UNIT))
    merge(empty, 4, other(**OF_UNIT), stock=unit("18 t"))
    with rk.Gate(db, clock=clock) as restarted, refused("superseded"):
        merge(restarted, 2, stock=unit("25 t"))
    assert causes(empty) == {"RE 1": "refused"}


def test_a_broken_file_stops_the_trains_that_it_names_in_any_form(empty):
    name, filler = "S&U 7/2", " ".join(map(str, range(2000)))
    start(empty, run(name, **OF_UNIT), other(), rolling_stock=unit("18 t"))
    text = f"<t>S&amp;U 7/2</t>{filler}"
    files = [
        b'{"runs": [], "rolling_stock": [{"id": "unit", "attributes": {"axle_load": "25 t"',
        b'{"runs": [{"train": "S&U 7\\/2"',
        b"<KSS><mainNumber>S&amp;U 7</mainNumber><subNumber>2</subNumber>",
        zipped(text),
        zipped(text)[:-1000],
        gzip.compress(text.encode()),
    ]
    for number, data in enumerate(files):
        with pytest.raises(rk.InputError):
            empty.submit_timetable(data, merge=True)
        assert causes(empty) == {name: "refused"}, data[:80]
        merge(empty, number, run(name, **OF_UNIT))
        assert causes(empty) == {}


def test_a_misspelt_parameter_does_not_pass_for_success(line, tmp_path):
    secret = rk.add_token(tmp_path / "tokens.toml", "feed", ["timetable", "deliver:net"])
    app = rk.create_app(line, tokens=tmp_path / "tokens.toml")
    client = TestClient(app, headers={"Authorization": f"Bearer {secret}"})
    body, before = timetable(revision="2").model_dump_json(), state(line)
    for query, meant in [
        ("/timetables?merge=true&canel=RE 1", "cancel"),
        (f"/timetables?merge=true&cancel=RE 1&cancel_days={DAY}", "cancel_day"),
        ("/timetables?merge=true&seq=4", "sequence"),
        ("/deliveries?owner=net&status=released&from=2027-01-01T00:00Z&valid_until=x", "until"),
    ]:
        (error,) = client.post(query, content=body).json()["errors"]
        assert error["help"] == f"did you mean {meant}?"
    assert state(line) == before
    assert client.post("/timetables?merge=true&request_id=7", content=body).status_code == 200


def test_a_silence_is_logged_again_when_it_outlasts_a_longer_limit(line, clock):
    for limit_s in (60, 600):
        line.submit_settings(Settings(max_feed_silence_s=limit_s))
        assert served(line)
        clock.at += timedelta(seconds=limit_s + 1)
        line.check_departures()
        assert line.changes()[-1].body.get("state") == "silent"


def test_facts_that_have_ceased_to_fit_do_not_keep_out_a_closure(line):
    old = [fact("RB 9", "freight", False, "train"), fact("RE 1", "length", "140 m", "train")]
    line.submit_facts(old)
    longer = run(days=DAY)
    longer["attributes"]["length"] = "200 m"
    merge(line, 1, longer, cancel=["RB 9"])
    assert line.submit_facts([*old, fact("BC", "closed", True, restriction=True)])
    with refused("unknown-name"):
        line.submit_facts([*old, fact("RB 8", "freight", False, "train")])
    with refused("contradiction"):
        line.submit_facts([*old, fact("BC", "closed", True)])


def test_a_top_speed_that_equals_the_default_counts_and_survives_a_restart(empty, db, clock):
    def changing(**figures):
        ride = run(dynamics={"max_speed_kmh": 160})
        ride["calls"].insert(1, {"track": "AB", "offset_mm": 0, "change": {"dynamics": figures}})
        return ride

    start(empty, changing())
    assert merge(empty, 1, changing(max_speed_kmh=120)) == ["RE 1"]
    with rk.Gate(db, clock=clock) as restarted:
        assert merge(restarted, 2, changing(max_speed_kmh=120)) == []
        assert plan_of(restarted)
