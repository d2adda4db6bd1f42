import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import railkernel as rk
from tests.support.railways import codes, edited, refused


@pytest.fixture
def xml(example):
    return rk.plan_to_xml(example.proposal("GZ 60412").plan)


def test_every_field_survives_the_round_trip(example):
    def fill(document):
        document["train"] = "<b>\"Zug\" & 'Söhne' ]]>"
        document["areas"][0].update(reentry="-00:00:30", new_number="7")
        document["areas"][0]["sections"][0].update(wait_s=3725, priority_trains=["A", "B"])

    plan = edited(example.proposal("GZ 60412").plan, fill)
    assert rk.plan_from_xml(rk.plan_to_xml(plan)) == plan


def test_other_spellings_of_the_same_xml(xml):
    plan = rk.plan_from_xml(xml)
    utf16 = xml.decode().replace("UTF-8", "UTF-16").encode("utf-16")
    commented = xml.replace(b"<basis", b"<!-- checked --><basis").replace(b"\n", b"\r\n")
    assert rk.plan_from_xml(utf16) == rk.plan_from_xml(b"\xef\xbb\xbf" + commented) == plan


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'steering="manual"', b'steering="Manual"'),
        (b'steering="manual"', b'steering="manual "'),
        (b' steering="manual"', b""),
        (b'steering="manual"', b'steering="manual" fits="yes"'),
        (b'steering="manual"/>', b'steering="manual">automatic</section>'),
        (b'waitSeconds="0"', b'waitSeconds="60"'),
        (b'speedKmh="80"', b'speedKmh="0"'),
        (b"2026-12-14", b"2026-13-14"),
        (b"Europe/Berlin", b"../../etc/passwd"),
        (b"</area>", b"<other/></area>"),
        (b'Plan version="1"', b'Plan version="2"'),
    ],
)
def test_a_document_off_the_schema_is_rejected_under_its_train(example, xml, old, new):
    assert old in xml
    decision = rk.validate(example.railway(), xml.replace(old, new))
    assert (decision.train, codes(decision)) == ("GZ 60412", {"malformed"})


def test_a_truncated_document_names_no_train(example, xml):
    assert rk.validate(example.railway(), xml[:-20]).train is None


def test_entities_are_not_resolved_and_nothing_is_fetched(xml, tmp_path):
    requests = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    secret = tmp_path / "secret"
    secret.write_text("hush")
    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/plan.dtd"
        doctype = f'<!DOCTYPE steeringPlan SYSTEM "{url}" [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'
        document = xml.replace(b"<steeringPlan", doctype.encode() + b"<steeringPlan", 1)
        with refused("syntax", "DOCTYPE"):
            rk.plan_from_xml(document.replace(b"</area>", b"&e;</area>"))
        server.shutdown()
    assert requests == []


def test_size_is_limited(xml):
    with refused("limit", "8 MiB"):
        rk.plan_from_xml(xml + b" " * (8 << 20))
