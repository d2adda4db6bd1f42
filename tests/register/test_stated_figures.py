"""A figure of a train's dynamics that equals its default is still a figure that was stated."""

import json

import railkernel as rk
from railkernel.model import Timetable
from railkernel.report.dispatch.folder import document
from tests.support.terminus import RATES, Terminus, shuttle

SINCE = "2026-01-01T00:00Z"


def registered(folder, dynamics):
    """The version and the snapshot of a network with one traction unit."""
    units = [{"id": "185", "dynamics": dynamics}]
    network = {"format": "railkernel-network", "version": 1, "traction_units": units}
    folder.mkdir()
    (file := folder / "network.json").write_text(json.dumps(network | Terminus().network))
    with rk.Register(folder / "rail.db") as register:
        added = register.add(rk.read_delivery(file), owner="a", status="released", valid_from=SINCE)
        register.snapshot(at=SINCE).write_network(file)
    return added.to_dict()["digest"], rk.read_network(file).traction_units[0].dynamics


def test_it_comes_back_from_the_register_and_changes_no_digest(tmp_path):
    digest, dynamics = registered(tmp_path / "stated", RATES)
    assert dynamics.model_fields_set == set(RATES)
    same, dynamics = registered(tmp_path / "left out", {"max_speed_kmh": 72})
    assert dynamics.model_fields_set == {"max_speed_kmh"}
    assert same == digest


def test_it_comes_back_from_a_written_timetable():
    given = Timetable(revision="1", zone="UTC", runs=[shuttle(change={"dynamics": RATES})])
    (run,) = Timetable.model_validate_json(document(given)).runs
    assert run.dynamics.model_fields_set == set(RATES)
    assert run.calls[1].change.dynamics.model_fields_set == set(RATES)
