import csv

import pytest

import railkernel as rk


def test_running_times_are_within_one_percent_of_trainruns(public_data, published_table):
    folder = public_data / "trainruns"
    rows = list(
        csv.DictReader(published_table("trainruns/expected.tsv").splitlines(), delimiter="\t")
    )
    assert len(rows) == 9
    for row in rows:
        train, path = folder / f"trains/{row['train']}.yaml", folder / f"paths/{row['path']}.yaml"
        assert rk.running_time(train, path).time_s == pytest.approx(float(row["time_s"]), rel=0.01)


def test_every_field_of_the_files_is_accounted_for(public_data):
    files = list((public_data / "trainruns").glob("*/*.yaml"))
    assert len(files) == 6
    for file in files:
        found = rk.inspect(file).to_dict()
        assert found["format"].startswith("railtoolkit")
        assert found["unread_fields"] == []
