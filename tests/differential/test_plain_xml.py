"""The kernel's reader of plain plan XML against the schema, lxml and the model."""

import random
import re
from datetime import date, timedelta
from itertools import product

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


def reads_alike(document, xml):
    """Whether the kernel reads a document. If so, it and the full parser find the plan of `xml`."""
    if (claims := read_plain(document)) is not None:
        assert claims == read_plain(xml)
        assert rk.plan_from_xml(document) == rk.plan_from_xml(xml)
    return claims is not None


def test_comments_may_stand_between_any_elements(xml):
    gaps = [found.end() for found in re.finditer(rb">", xml)]
    sound = ["<!---->", "<!-- ä <area> & - ]]> -->", "<!---> -->\n<!--\U0001f686-->"]
    unsound = ["<!-- -- -->", "<!-- --->", "<!-->", "<!--\x01-->", "<!--\uffff-->", "<!- ->"]
    for gap, comment in product(gaps, sound + unsound):
        assert reads_alike(xml[:gap] + comment.encode() + xml[gap:], xml) == (comment in sound)
    assert not reads_alike(b"<!-- -->" + xml, xml)


def test_references_are_resolved(xml):
    def of_train(name):
        return xml.replace(b'train="ICE 591"', f'train="{name}"'.encode())

    written = "&lt;&gt;&amp;amp;&quot;&apos;&#228;&#xE4;&#x0001f686;"
    assert read_plain(of_train(written))[0] == "<>&amp;\"'ää\U0001f686"
    assert is_read(of_train(written))
    unsound = ["&", "&amp", "&auml;", "&#;", "&#x;", "&#X41;", "&#+65;", "&#0;", "&#9;", "&#xD800;"]
    assert not any(is_read(of_train(it)) for it in (*unsound, "&#xFFFE;", "&#x110000;"))
    assert reads_alike(xml.replace(b'"automatic"', b'"&#97;utomatic"'), xml)


def test_a_document_is_read_only_in_the_encoding_that_it_declares(xml):
    declared = ["", "UTF-8", "utf-16", "ISO-8859-1", "US-ASCII", "windows-1252", "UTF-16LE"]
    saved = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"]
    read = set()
    for name, encoding, train in product(declared, saved, ["ICE 591", "Zug ä"]):
        plain = xml.replace(b"ICE 591", train.encode())
        text = plain.decode().replace(" encoding='UTF-8'", name and f' encoding="{name}"')
        mark = "\ufeff" if encoding == "utf-16-be" else ""
        if reads_alike((mark + text).encode(encoding), plain) and not train.isascii():
            read.add((name, encoding))
    marked = {*product(["", "UTF-8"], saved[:2]), *product(["", "utf-16"], saved[2:4])}
    assert read == marked | {("ISO-8859-1", "latin-1")}


def test_the_root_may_say_where_the_schema_is(xml):
    instance = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    schema = ' xmlns:xsd="http://www.w3.org/2001/XMLSchema"'
    location = ' xsi:noNamespaceSchemaLocation="../plan.xsd"'
    sound = [instance, schema + instance, location + instance, instance + schema + location]
    unsound = [location, instance * 2, ' xmlns:xsi="x"' + location, instance + ' xsi:nil="true"']
    for hints in sound + unsound:
        document = xml.replace(b"<steeringPlan", f"<steeringPlan{hints}".encode())
        assert reads_alike(document, xml) == (hints in sound)
    assert not reads_alike(xml.replace(b"<days", f"<days{instance}{location}".encode()), xml)


def test_spacing_and_end_tags_are_free_where_xml_leaves_them_free(xml):
    def with_end_tags(content):
        return re.sub(rb"<(\w+)([^<>]*)/>", rb"<\1\2>" + content + rb"</\1 >", xml)

    assert reads_alike(re.sub(rb">\s+", b">", xml), xml)
    assert reads_alike(re.sub(rb' (\w+)="', rb'\r\n\t\1 =\n"', xml), xml)
    assert reads_alike(with_end_tags(b""), xml)
    for document in (b" " + xml, xml.replace(b'" ', b'"'), with_end_tags(b" "), xml + b"x"):
        assert not reads_alike(document, xml)
        with pytest.raises(rk.InputError):
            rk.plan_from_xml(document)


def test_the_limits_are_those_of_the_full_parser(xml):
    section = re.search(rb"<section[^>]*>", xml)[0]
    for count, is_within in ((10_000 - 4, True), (10_000 - 3, False)):
        assert is_read(xml.replace(b"</area>", section * count + b"</area>", 1)) == is_within
    for size, is_within in ((8 << 20, True), ((8 << 20) + 1, False)):
        assert is_read(xml.ljust(size)) == is_within


def test_every_date_has_its_number(xml):
    for day in (date(1900, 1, 1) + timedelta(n) for n in range(0, 401_767, 7)):
        assert read_plain(xml.replace(b"2026-12-14", str(day).encode()))[1][0] == day.toordinal()
