import json
from pathlib import Path

import jsonschema
import pytest

import railkernel as rk
from railkernel.formats.parsing.documents import configuration_from
from railkernel.formats.railway import native
from railkernel.formats.railway.inputs import network_from, timetable_from
from tests.support.railways import EXAMPLES, refused

SCHEMAS = Path(__file__).parents[2] / "docs" / "schemas"


@pytest.mark.parametrize("name", native.SCHEMAS)
def test_the_published_schema_is_the_models(name):
    published = json.loads((SCHEMAS / f"{name}.json").read_text())
    assert published == json.loads(native.schema_text(name)), "run `make schemas`"


def test_documents_conform_to_the_published_schemas(example):
    plan = example.proposal("GZ 60412").plan.model_dump(mode="json")
    for name, document in (
        ("network", example.network),
        ("timetable", example.timetable),
        ("plan", plan),
    ):
        schema = json.loads((SCHEMAS / f"{name}.json").read_text())
        jsonschema.validate(document, schema)
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(document | {"version": 2}, schema)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(example, encoding):
    text = json.dumps(example.network | {"name": "Südbahn"}, ensure_ascii=False)
    assert network_from(text.encode(encoding)) == network_from(text.encode())


@pytest.mark.parametrize(
    ("data", "code", "phrase"),
    [
        (b"", "unknown-format", "empty"),
        (b"<railml/>", "unknown-format", "railML"),
        (b'{"a": 1}', "unknown-format", "not infrastructure"),
        (b'{"runs": []}', "unknown-format", "a railkernel timetable"),
        (b'{"tracks": [\n}', "syntax", "line 2, column 1"),
        (b'{"tracks": [{"id": "a", "x": 1, "x": 2}]}', "duplicate", "'x'"),
        (b'{"tracks": NaN}', "bad-value", "NaN"),
        (rb'{"tracks": ["\ud83d\ude82 \\ud800", "\udc00"]}', "syntax", r"\udc00 is only half"),
        (b"[" * 100_000, "limit", "nested"),
    ],
    ids=range(9),
)
def test_what_is_not_a_network(data, code, phrase):
    with refused(code, phrase):
        network_from(data)


def test_a_bad_run_is_set_aside(example):
    example.run("ICE 591")["calls"][0]["departure"] = "soon"
    example.timetable["runs"].append(17)
    timetable = timetable_from(json.dumps(example.timetable).encode())
    assert (len(timetable.runs), [it.train for it in timetable.unread]) == (4, ["ICE 591", "run 6"])
    assert "calls[0].departure" in timetable.unread[0].reason


def test_rolling_stock_from_further_files(example, tmp_path):
    (tmp_path / "more.json").write_text(json.dumps([{"id": "tram", "attributes": {}}]))
    timetable = rk.read_timetable(EXAMPLES / "timetable.json", rolling_stock=tmp_path)
    assert timetable.rolling_stock[-1].id == "tram"
    with refused("duplicate", "more.json", "tram"):
        rk.read_timetable(EXAMPLES / "timetable.json", rolling_stock=[tmp_path, tmp_path])


def test_settings_as_toml_or_json():
    toml = b'version = 1\ndetour_km = 5\n[[sections]]\nroute = "A"\nmanual = true\n'
    assert configuration_from(rk.model.Settings, toml) == configuration_from(
        rk.model.Settings, b'{"detour_km": 5, "sections": [{"route": "A", "manual": true}]}'
    )
    with refused("unknown-name", "manual?"):
        configuration_from(rk.model.Settings, toml.replace(b"manual", b"manuel"))
    with refused("syntax", "line 1"):
        configuration_from(rk.model.Settings, b"detour_km = far\n")


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    with refused("file", "absent.json", "no such file"):
        rk.read_network(tmp_path / "absent.json")
    monkeypatch.setattr("railkernel._io.MAX_BYTES", 100)
    with refused("limit", "network.json"):
        rk.read_network(EXAMPLES / "network.json")


def test_keywords_in_another_case_and_whole_numbers_with_a_point(example):
    clean = network_from(json.dumps(example.network).encode())
    for signal in example.network["signals"]:
        signal.update(
            direction=f" {signal['direction'].upper()}", offset_mm=float(signal["offset_mm"])
        )
    assert network_from(json.dumps(example.network).encode()) == clean
    example.network["signals"][0]["offset_mm"] += 0.5
    with refused("bad-value", "offset_mm"):
        network_from(json.dumps(example.network).encode())


def test_an_empty_configuration_is_no_configuration(tmp_path):
    (tmp_path / "settings.toml").touch()
    with refused("unknown-format", "empty"):
        rk.read_settings(tmp_path / "settings.toml")
