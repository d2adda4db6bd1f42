"""Feeds any bytes to every reader, and what they read to the generator and the validator."""

import json
import re
from contextlib import suppress
from functools import cache

import railkernel as rk
from railkernel.criteria.catalogue import compiled_catalogue
from railkernel.formats.railway import inputs
from railkernel.formats.railway.facts import read_facts
from railkernel.inspection.summary import _summary
from tests.support import german
from tests.support.railways import EXAMPLES

_TOKENS = re.compile(rb'[\w.:/+-]+|"[^"\n<]{0,40}"|[^\w\s]', re.ASCII)
_ELEMENT = re.compile(rb"<(\w+)[^<>]*(/>|>.*?</\1>)|\{[^{}]*\},?|.*\n")
_VALUES = [
    *(
        b"",
        b"0",
        b"-1",
        b"1",
        b"0,001",
        b"1.435",
        b"1e400",
        b"9" * 19,
        b"9" * 5000,
        b"NaN",
        b"null",
    ),
    *(b"true", b"[]", b"{}", b'""', b'"x"', b"[[1]]", b"99:00", b"998:59", b"-0:01", b"9999-12-31"),
    *(b"0001-01-01", b"x" * 300, b'"\\ud800"', b'"\\u0000"', b"&#9;", b"\xe4", b"*", b"(" * 400),
    *(it.encode() for it in ("²", "٣", "ß", "\u2028")),
]
_TYPED = (
    "train;date;until;days;station;track;arrival;departure;stop;length_m;vmax;zone\n"
    "RE 1;1.3.2027;9.3.2027;Mo-Fr;WA;WA1;;23:51;ja;140,5;120;UTC\n;;;;MS;;23:57;0:05;+;90;;\n;;;;OH"
)
_PROBLEM = """{"trains": [[{"start_ub": 0, "min_duration": 5, "successors": [1],
"resources": [{"resource": "a", "release_time": 2}]}, {"min_duration": 0, "successors": []}]],
"objective": [{"type": "op_delay", "train": 0, "operation": 1, "threshold": 3, "coeff": 1}]}"""


def seeds(demo_folder):
    """Small files of every format; the demo writes one of most."""
    written = (it for it in sorted(demo_folder.rglob("*")) if it.suffix not in (".html", ".svg"))
    found = {(it.parent, it.suffix): it.read_bytes() for it in written if it.is_file()}
    iss = german.tags(XmlIssDaten=german.MASTER_DATA + "".join(german.POINTS.values()))
    texts = (
        iss,
        german.KSS,
        german.planpro(),
        _TYPED,
        _PROBLEM,
        compiled_catalogue(rk.Catalogue.default()).text,
    )
    shipped = (
        it.read_bytes() for it in sorted(EXAMPLES.iterdir()) if it.suffix in (".json", ".csv")
    )
    every = (*found.values(), *shipped, *(it.encode() for it in texts))
    return [it for it in dict.fromkeys(every) if len(it) < 50_000]


def mutated(data, chance):
    """Changes a word or a part, and so mostly keeps the syntax that flipped bytes would break."""
    words = list(_TOKENS.finditer(data))
    if not words:
        return data + chance.choice(_VALUES)
    word = chance.choice(words)
    if chance.random() < 0.3 and (part := _ELEMENT.search(data, word.start())):
        return data[: part.start()] + part[0] * chance.choice([0, 2]) + data[part.end() :]
    # Words between tags and after a colon are values.
    values = [it for it in words if data[it.start() - 1 : it.start()] in b'> ";,'] or words
    word = chance.choice(values)
    new = chance.choice(_VALUES) if chance.random() < 0.6 else chance.choice(values)[0]
    return data[: word.start()] + new + data[word.end() :]


@cache
def _partners():
    example = rk.load(EXAMPLES / "network.json", EXAMPLES / "timetable.json")
    iss = inputs.network_from(german.encoded(german.iss()))
    return example, iss, inputs.timetable_from(german.KSS.encode())


def read(data):
    """Raises nothing but `InputError`, which it swallows. Returns whether the data was read."""
    example, iss, kss = _partners()
    with suppress(rk.InputError):
        summary = _summary(data, rk.Catalogue.default(), None)
        json.dumps(summary, allow_nan=False)
        is_german = "SS" in summary["format"]
        if "routes" in summary:
            _plan(inputs.network_from(data), kss if is_german else example.timetable)
        elif "runs" in summary:
            _plan(iss if is_german else example.network, inputs.timetable_from(data))
        elif "facts" in summary:
            _plan(example.network, example.timetable, read_facts(data))
        elif "basis" in summary:
            assert "internal-error" not in [it.code for it in rk.validate(example, data).reasons]
        return True
    return False


def _plan(network, timetable, facts=()):
    railway = rk.Railway(network, timetable, facts=facts)
    decisions = rk.validate_many(railway, map(rk.plan_to_xml, rk.generate(railway).plans))
    assert all(decisions), list(map(str, decisions))
