"""The kernel's reader of plain plan XML against the schema, lxml and the model."""

import random
import re
from datetime import date, timedelta

import pytest

import railkernel as rk
from railkernel._kernel import read_plain
from railkernel.steering.validator.decision import claims_of
from tests.support.railways import edited

PIECES = [
    *(it.encode() for it in "<>&\"'/=: \t\n\r-+0169aä\x00\x7f\x85\ufffe\uffff\ufeff\U0001f686"),
    *(b"", b"\xff", b"\xed\xa0\x80", b"&amp;", b"&#49;", b"<!-- -->", b"<?x?>", b"]]>", b"</area>"),
    *(b' steering="manual"', b' xmlns="x"', b"<!DOCTYPE steeringPlan>", b' standalone="no"'),
]
VALUES = [
    *("", " ", "x" * 200, "x" * 201, "ä" * 200, "1.0", "1.1", "utf-8", "UTF-16", "latin1"),
    *("0", "00", "01", "1", "2", "+1", "59", "60", "1000", "1001", "9999", "10000", "10001"),
    *("999:00:00", "999:00:01", "-999:00:00", "-999:00:01", "1:00:00", "1000:00:00", "00:60:00"),
    *("00:00:60", "00:59:59", "00:0:00", "-00:00:01", "00:00:00.5", "manual", "automatic"),
    *("1899-12-31", "1900-02-29", "2000-02-29", "3000-01-01", "2027-00-01", "2027-04-31"),
    *("2027-13-01", "2027-01-00", "2027-1-01", "1" * 1100, "1" * 1101, "102", "a\tb", "a\x9fb"),
]


@pytest.fixture
def xml(example):
    def fill(document):
        document["areas"][0].update(reentry="01:00:30", new_number="7")
        document["areas"][0]["sections"][0].update(priority_trains=["A", "B"])
        for area in document["areas"]:
            del area["sections"][2:]

    return rk.plan_to_xml(edited(example.proposal("ICE 591").plan, fill))


def is_read(document):
    claims = read_plain(document)
    if claims is not None:
        # No plan is accepted unless its zone is that of its run, which has been checked.
        zoned = re.sub(rb'zone="[^"]*"', b'zone="UTC"', document)
        full = claims_of(rk.plan_from_xml(zoned))._replace(zone=claims[2])
        assert claims[:3] == full[:3] and tuple(claims[3]) == full.basis
        assert [(*area[:-1], tuple(area[-1])) for area in claims[4]] == list(full.areas)
    return claims is not None


def test_what_the_kernel_reads_the_full_parser_reads_alike(xml):
    chance, read = random.Random(0), 0
    for position in range(len(xml) + 1):
        for piece in PIECES:
            read += is_read(xml[:position] + piece + xml[position + chance.choice([0, 1, 1, 2]) :])
    assert 2000 < read < len(xml) * len(PIECES) / 2


def test_each_value_is_read_exactly_if_it_is_allowed(xml):
    for found in re.finditer(rb' (\w+)="([^"]*)"', xml):
        without = xml[: found.start()] + xml[found.end() :]
        assert not is_read(xml[: found.end()] + xml[found.start() :])
        values = (xml[: found.start(2)] + it.encode() + xml[found.end(2) :] for it in VALUES)
        for document in (without, *values) if found[1] != b"zone" else ():
            try:
                is_plan = bool(rk.plan_from_xml(document)) and b"\t" not in document
            except rk.InputError:
                is_plan = False
            assert is_read(document) == is_plan, document


def test_the_forms_that_programs_write_are_plain(xml):
    body = xml.partition(b"\n")[2]
    for document in (body, body.replace(b'"', b"'"), xml.replace(b"\n", b"\r\n\t")):
        assert is_read(document)
    assert is_read(b'<?xml version="1.0" ?>' + body.replace(b"/>", b" />"))


def test_the_limits_are_those_of_the_full_parser(xml):
    section = re.search(rb"<section[^>]*>", xml)[0]
    for count, is_within in ((10_000 - 4, True), (10_000 - 3, False)):
        assert is_read(xml.replace(b"</area>", section * count + b"</area>", 1)) == is_within
    for size, is_within in ((8 << 20, True), ((8 << 20) + 1, False)):
        assert is_read(xml.ljust(size)) == is_within


def test_every_date_has_its_number(xml):
    for day in (date(1900, 1, 1) + timedelta(n) for n in range(0, 401_767, 7)):
        assert read_plain(xml.replace(b"2026-12-14", str(day).encode()))[1][0] == day.toordinal()
