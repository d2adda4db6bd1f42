"""The kernel's reader of plain JSON against the models, which it mirrors field by field."""

import json
import random
from collections import Counter
from contextlib import contextmanager
from copy import deepcopy
from functools import partial
from typing import get_args

import pytest

import railkernel as rk
from railkernel._kernel import railway as kernel
from railkernel.formats.parsing.documents import read_json
from railkernel.formats.railway.inputs import timetable_from
from railkernel.formats.railway.plain import plain_network, plain_timetable
from railkernel.model import Network, RollingStock, Run
from railkernel.model.clock import is_zone
from railkernel.model.network import network_digest
from railkernel.model.record import Record, digest
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.compile.runs import run_basis
from railkernel.steering.railway import compiled_railway

LAP = {"track": "ring", "from_mm": 0, "to_mm": 9000}
PART = {"from_mm": 10, "to_mm": 9000, "direction": "up"}
PLACE = {"track": "ring", "offset_mm": 500, "direction": "up", "name": "1a"}
UNREAD = {"field": "Bemerkung", "attributes": ["length"], "times": False}
DYNAMICS = {
    "max_speed_kmh": 160,
    "acceleration_m_s2": 0.4,
    "braking_m_s2": 0.375,
    "tractive_effort": [[0, 3e5], [80.5, 1e5]],
    "mass_kg": 84_000,
    "rotating_mass_factor": 1.06,
    "resistance": {"a_n": 1500, "b_n_s_m": 10.5, "c_n_s2_m2": 0.001},
}
TRACK = {
    "id": "ring",
    "name": "Süd",
    "length_mm": 9000,
    "operating_point": "A",
    "attributes": {"platform_length_m": 400.5, "closed": False, "protection": ["PZB", 90]},
    "ranges": [PART | {"attributes": {"line_category": "D4"}}],
    "speed_limits": [
        PART
        | {"speed_kmh": 80, "tag": "a", "routes": ["lap"], "within": ["ring"]}
        | {"other_tags": ["b"], "except_tags": ["c"]}
    ],
    "gradients": [{"from_mm": 0, "to_mm": 9000, "per_mille": -2.5}],
    "curves": [{"from_mm": 0, "to_mm": 9000, "radius_m": 300}],
    "unread_fields": [UNREAD | PART | {"attributes": ["closed"]}],
    "coordinates": [[6.1, 50.7]],
    "usual_direction": "down",
    "siding": True,
    "source": "survey",
}
ENDS = {"a": {"track": "ring", "end": "end"}, "b": {"track": "ring", "end": "begin"}}
SWITCH = {
    "id": "w",
    "kind": "joint",
    "connections": [ENDS | {"position": "left"}],
    "clearance_points": [ENDS["a"] | {"distance_mm": 40}],
}
SIGNAL = {"id": "N", "name": "N1", "track": "ring", "offset_mm": 9000, "direction": "up"}
ROUTE = {
    "id": "lap",
    "path": [LAP],
    "entry": "d",
    "exit": "N",
    "overlap": [LAP],
    "equipped": True,
    "control_area": "X",
    "flank_switches": [{"switch": "w", "position": "left"}],
    "flank_areas": [LAP],
    "unread_fields": [UNREAD],
}
UNIT = {"id": "101", "attributes": {"mass": "84 t"}, "dynamics": DYNAMICS}
NETWORK = {
    "format": "railkernel-network",
    "version": 1,
    "name": "Ring",
    "tracks": [TRACK],
    "switches": [SWITCH],
    "signals": [
        SIGNAL | {"kind": "distant", "announces": ["N"], "blocks_ahead": 2, "overlap": [LAP]}
    ],
    "detectors": [{"id": "d", "track": "ring", "offset_mm": 0}],
    "track_circuits": [{"id": "c", "spans": [LAP]}],
    "routes": [ROUTE],
    "operating_points": [{"id": "A", "name": "Au", "aliases": ["AU"], "locations": [PLACE]}],
    "station_paths": [
        {"id": "p", "operating_point": "A", "path": [LAP], "signals": ["N"]}
        | {"stop": PLACE, "freight_stop": PLACE}
    ],
    "control_areas": [{"id": "X", "name": "West", "version": "2"}],
    "traction_units": [
        UNIT | {"traction_units": ["x"], "unread_fields": [UNREAD], "used_for": ["*"]}
    ],
}
MARGIN = {"percent": 3, "minutes_per_100_km": 1.5}
CHANGE = {"number": "2", "rolling_stock": "101", "attributes": {"freight": True}}
RUN = {
    "train": "1",
    "days": {"first": "2026-12-14", "last": "2026-12-21", "mask": "10000000"}
    | {"weekdays": ["mon"], "except_on": ["2026-12-21"]},
    "calls": [
        {"track": "ring", "offset_mm": 100, "departure": "-0:01", "stop": "none"},
        {"operating_point": "A", "station_path": "p", "at_freight_stop": True, "margin": MARGIN}
        | {"arrival": "08:00:01.5", "dwell_s": 30.25, "reverses": True, "reversal_s": 10.5}
        | {"change": CHANGE | {"dynamics": {"max_speed_kmh": 80}}},
        {"operating_point": "A", "arrival": "24:05"},
    ],
    "rolling_stock": "101",
    "attributes": {"length_m": 0.004},
    "dynamics": DYNAMICS,
    "speed_tag": "a",
    "revision": "2",
    "zone": "Europe/Berlin",
    "initial_speed_kmh": 40,
    "margin": MARGIN,
    "unread_fields": [UNREAD],
    "published": True,
    "notes": ["cut at the border"],
}
HEADING = {"revision": "1", "zone": "UTC", "rolling_stock": [UNIT]}
LEFT_TO_THE_MODEL = {
    ("Track", "section"): {"start": "A", "end": "A"},
    ("OperatingPoint", "tracks"): [{"id": "1"}],
    ("RollingStock", "vehicle_type"): {},
}
NUMBERS = [
    *(0, -0.0, -1, 1, 0.009, 0.5, 0.99, 3.5, 9.9, 11, 12.0, 90.5, 99.9, 120, 180.5, 1001, -1001),
    *(1e-7, 9001, 86_401, 864_001, 1e22, 2**64, float("nan")),
    *(10**power + 1 for power in (6, 7, 8, 9, 10)),
]
TEXTS = [
    *(
        "",
        " ring",
        "ring\xa0",
        "x" * 201,
        'ä"\\/\u2028\U0001f686',
        "a\nb",
        "\x7f",
        "\ud800",
        "\uffff",
    ),
    *("1", "N", "d", "UP", "down", "begin", "none", "tue", "00000000", "1000000", "+01:00", 7),
    *("8:00", "08:00:31.7", "999:00:01", "08:60", "8:0", "08:00:00.1234", "14.12.2026"),
    *("2026-12-13", "2026-02-30", "1899-12-31", "2030-01-01"),
]
SHAPES = [None, True, False, [], {}, [None], [1.5], [["a"]], "1", 1]


def nodes(node):
    """Each member of a document, as its owner and its key."""
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            yield from nodes(node[key])


def records(model, node):
    """Each object of a document, with its model."""
    yield model, node
    for name, value in node.items():
        for part in models_in(model.model_fields[name].annotation):
            for item in value if isinstance(value, list) else [value]:
                yield from records(part, item)


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Record):
        return [annotation]
    return [model for part in get_args(annotation) for model in models_in(part)]


def max_length(field):
    """That of a list, also of one that may be left out."""
    inner = (it for part in get_args(field.annotation) for it in getattr(part, "__metadata__", ()))
    limits = [*field.metadata, *(it for info in inner for it in getattr(info, "metadata", ()))]
    return next((it.max_length for it in limits if hasattr(it, "max_length")), None)


@contextmanager
def replaced(owner, key, value):
    before, owner[key] = owner[key], value
    yield
    owner[key] = before


def unshared(document):
    return json.loads(json.dumps(document))


def damaged(document, sparing=False):
    """The JSON of a document with one member changed, left out, repeated or added."""
    document, chance = unshared(document), random.Random(0)
    for owner, key in nodes(document):
        given = owner[key]
        with replaced(owner, key, "@"):
            text, written = json.dumps(document), json.dumps(given)
        texts = chance.sample(TEXTS, 6) if sparing else TEXTS
        others = {str: texts, int: NUMBERS, float: NUMBERS}.get(type(given), ())
        for value in (*SHAPES, *others):
            yield text.replace('"@"', json.dumps(value))
        yield text.replace('"@"', f"{written}, {written}")
        if isinstance(owner, dict):
            yield text.replace(f'"{key}": "@", ', "").replace(f', "{key}": "@"', "")
            for name in (key, "unheard_of"):
                yield text.replace('"@"', f'{written}, "{name}": {written}')


def timetable_of(*runs):
    return f'{json.dumps(HEADING)[:-1]}, "runs": [{", ".join(runs)}]}}'.encode()


def is_plain(model, text):
    if model is Network:
        return plain_network(text.encode()) is not None
    run = text.encode()
    return bool(kernel.Timetable.of_plain(run, [(0, len(run))], is_zone, lambda _: None).trains())


@pytest.fixture(scope="module")
def ring():
    return CompiledRailway(Network(**NETWORK), timetable_from(timetable_of()))


@pytest.mark.parametrize(("model", "document"), [(Network, NETWORK), (Run, RUN)])
def test_the_samples_state_every_field_of_every_model(model, document):
    """A field that is added to a model fails here, until the samples and the kernel have it."""
    stated = json.loads(model(**document).model_dump_json(exclude_defaults=True))
    found = list(records(model, stated))
    given = {(kind.__name__, name) for kind, node in found for name in node}
    fields = {(kind.__name__, name) for kind, _ in found for name in kind.model_fields}
    constant = {("Network", "format"), ("Network", "version")}
    assert fields - given - constant <= LEFT_TO_THE_MODEL.keys()
    assert is_plain(model, json.dumps(document))


def test_a_field_that_only_the_model_can_check_is_never_plain():
    for (owner, name), value in LEFT_TO_THE_MODEL.items():
        document = unshared(NETWORK)
        next(it for kind, it in records(Network, document) if kind.__name__ == owner)[name] = value
        assert network_digest(Network(**document)) != network_digest(Network(**NETWORK))
        assert not is_plain(Network, json.dumps(document))


def test_a_damaged_network_is_left_to_the_full_reader_or_read_alike():
    seen = Counter()
    for text in dict.fromkeys([json.dumps(NETWORK), *damaged(NETWORK, sparing=True)]):
        source = plain_network(text.encode())
        seen[source is not None] += 1
        if source:
            assert source.digest == network_digest(Network(**read_json(text.encode()))), text
    assert min(seen[True], seen[False]) > 500


def test_a_damaged_run_is_left_to_the_full_reader_or_read_alike(ring):
    texts = dict.fromkeys([json.dumps(RUN), *damaged(RUN)])
    stock, compared = {"101": digest(RollingStock(**UNIT))}, 0
    for text in filter(partial(is_plain, Run), texts):
        source, run = plain_timetable(timetable_of(text)), Run(**read_json(text.encode()))
        assert source.days[0].dates() == run.days.dates()
        if (usable := ring.with_runs(source).usable).parts:
            basis = usable.kernel.run(0)[3]
            assert tuple(basis[:2]) == run_basis(source.heading, run, stock), text
            compared += 1
    assert 200 < compared < len(texts) / 2


@pytest.mark.parametrize(("model", "document"), [(Network, NETWORK), (Run, RUN)])
def test_no_list_is_longer_than_the_model_allows(model, document):
    document, tried = unshared(document), set()
    for kind, node in list(records(model, document)):
        for name, given in node.items():
            most = max_length(kind.model_fields[name]) if isinstance(given, list) else None
            if most is None or (kind, name) in tried:
                continue
            tried.add((kind, name))
            for count in (most, most + 1) if most <= 10_000 else (most + 1,):
                more = f", {json.dumps(given[-1])}" * (count - len(given))
                longer = json.dumps(given)[:-1] + more + "]"
                if name == "tractive_effort":
                    longer = json.dumps([[step / 4, 1] for step in range(count)])
                with replaced(node, name, "@"):
                    text = json.dumps(document).replace('"@"', longer)
                assert is_plain(model, text) == (count == most), (kind, name)
    assert len(tried) >= 4


def test_a_run_that_is_not_plain_goes_to_the_full_reader_alone(ring):
    runs = [deepcopy(RUN) | {"train": name} for name in ("plain", "faulty", "mended", "last")]
    runs[1]["calls"][2]["arrival"] = "07:00"
    runs[2]["days"]["first"] = "14.12.2026"
    document = timetable_of(*map(json.dumps, runs))
    source, model = plain_timetable(document), timetable_from(document)
    assert source.trains == ["plain", "mended", "last"]
    assert [source.is_plain(index) for index in range(3)] == [True, False, True]
    assert [run.train for run in source.heading.unread] == ["faulty"]
    assert list(ring.with_runs(source).runs) == list(ring.with_runs(model).runs)
    assert source.model == model


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_give_the_digests_and_warnings_of_their_models(tmp_path, caplog, encoding):
    paths = tmp_path / "network.json", tmp_path / "timetable.json"
    for path, document in zip(paths, (NETWORK, HEADING | {"runs": [RUN]}), strict=True):
        text = json.dumps(document, indent="\t", sort_keys=True, ensure_ascii=False)
        path.write_text(text, encoding, newline="\r\n")
    loaded, warnings = rk.load(*paths), caplog.messages
    caplog.clear()
    modelled = rk.Railway(rk.read_network(paths[0]), rk.read_timetable(paths[1]))
    assert warnings == caplog.messages != []
    (run,), (expected,) = (compiled_railway(it).runs for it in (loaded, modelled))
    assert run.compiled == expected.compiled
    assert loaded.network == modelled.network
