"""Free text and codes never permit by accident."""

import pytest

import railkernel as rk
from tests.support.line import TRACK, TRAIN, Line, fact

NO_ORDER = {
    "number": "4711",
    "stands": False,
    "passenger_stop": False,
    "exceptional_consignment": False,
    "couplers": "screw",
    "remarks": "none",
    "oversize_code": "does not apply",
    "carriage_order_text": "none",
    "carriage_order_ids": "none",
}
KV = {"oversize_code": "A"}
AK = {"exceptional": True, "couplers": "UIC 69"}
ORDER = {"exceptional": True, "carriage_order_text": "Bza", "carriage_order_ids": "B 17"}


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        (KV | {"remarks": "KV"}, "true"),
        (KV | {"remarks": "Lok nur 15 kV; KV P400"}, "true"),
        (KV | {"remarks": "Lok nur 15 kV"}, "unknown"),
        (KV | {"remarks": "KV: nein"}, "unknown"),
        (KV | {"remarks": "KV, gestrichen"}, "unknown"),
        (KV | {"remarks": "Fahrdraht 15\nkV"}, "unknown"),
        (ORDER | {"carriage_order_text": "wird nachgereicht"}, "unknown"),
        (ORDER | {"carriage_order_text": "required"}, "unknown"),
        (AK | {"remarks": "Ersatzzug, AK-Zug"}, "true"),
        (AK | {"remarks": "kein AK-Zug"}, "unknown"),
        (AK | {"remarks": "AK-Zug beantragt"}, "unknown"),
        (AK | {"remarks": "AK-Zug?"}, "unknown"),
        (AK | {"remarks": "AK-Zug", "oversize_code": "D"}, "false"),
        *(
            (KV | {"remarks": it}, "unknown")
            for it in ("KV, ab 2028", "KV. Nur leer", "bis Hamm; KV", "(KV)", "KV*", "KV \u2717")
        ),
        (AK | {"remarks": "AK-Zug, in Prüfung"}, "unknown"),
        *(
            (ORDER | {"carriage_order_text": it}, "unknown")
            for it in ("in Bearbeitung", "Bza ab 2028", "BZA BIS 2026", "k. A.", "(Bza)")
        ),
        *(
            (ORDER | {"carriage_order_text": it}, "true")
            for it in ("ja", "Bza liegt vor", "gemäß Beförderungsanordnung Nr. 17/26")
        ),
        *((ORDER | {"carriage_order_ids": it}, "unknown") for it in ("ab 2028", "B 17 alt")),
        *((ORDER | {"carriage_order_ids": it}, "true") for it in ("Bza 4711/26", "NL-17; 18")),
        ({"classes": "401", "category": "ab 2028 ICE-A"}, "unknown"),
        ({"exceptional_consignment": True, "number": "47 aS ab 2028"}, "unknown"),
        ({"exceptional_consignment": True, "number": "DGS 47 aS"}, "true"),
        (ORDER, "true"),
        (ORDER | {"carriage_order_text": "nein", "carriage_order_ids": "nein"}, "false"),
        (ORDER | {"carriage_order_text": "liegt nicht vor"}, "unknown"),
        (ORDER | {"carriage_order_ids": "folgt"}, "unknown"),
        (ORDER | {"carriage_order_ids": "0"}, "false"),
        *(
            ({"classes": it}, "false")
            for it in ("BR 401", "Baureihe 401", "DB 401", "401.1", "5401", "401012")
        ),
        *(({"classes": it}, "true") for it in ("BR 425", "V 90", "1116")),
        ({"classes": "ICE 1"}, "unknown"),
        ({"classes": "401", "category": "ICE-A"}, "true"),
        ({"classes": "401", "category": "Linie A"}, "unknown"),
        *(({"coach_types": it}, "false") for it in ("DBpza", "dabpbzfa", "DApza 753")),
        ({"coach_types": "Bpmz; WRmz; Habbins"}, "true"),
        ({"coach_types": "BPMZ; ARkimbz; WLABmz 173.1; Sggmrss; Eanos; Res; Dm; n"}, "true"),
        *(
            ({"coach_types": it}, "unknown")
            for it in ("Dosto", "Twindexx", "Bilevel", "KISS", "Kiss", "IC2", "Unklar", "Fehlt")
        ),
        ({"classes": "Tz 401"}, "unknown"),
        ({"oversize_code": "D"}, "false"),
        ({"exceptional_consignment": True}, "false"),
        ({"exceptional_consignment": True, "number": "aS 47"}, "true"),
        ({"exceptional_consignment": True, "number": "AS 47"}, "unknown"),
    ],
)
def test_a_carriage_order_is_what_it_says(values, verdict):
    train, rules = TRAIN | NO_ORDER | values, rk.Catalogue.default()
    assert str(rules.check(train, TRACK, engine="both").verdict) == verdict
    columns = {name: [value] for name, value in train.items() if not isinstance(value, list)}
    columns |= {
        name: ["; ".join(it) or "none"] for name, it in train.items() if isinstance(it, list)
    }
    assert str(rules.prepare(columns, [TRACK]).verdict(0, 0)) == verdict


def test_a_class_is_permitted_with_or_without_its_prefix_but_not_through_a_subclass():
    def is_permitted(own, listed):
        train = TRAIN | NO_ORDER | {"classes": own}
        return bool(rk.Catalogue.default().check(train, TRACK | {"permitted_classes": listed}))

    assert is_permitted("425", "BR 425") and is_permitted("BR 425.2", "425")
    assert not is_permitted("425.1", "425.2")


def test_a_consignment_needs_its_order_in_a_plan_too():
    assert {it[1] for it in Line(oversize_code="D").findings()} == {"carriage-order"}


def test_rules_that_do_not_ask_for_it_read_text_as_it_is_written():
    text = 'criterion a require train.remarks contains "KV"'
    plain, careful = rk.Catalogue(text), rk.Catalogue(f"interpret train.remarks {text}")
    assert plain.check({"remarks": "15 kV"}, {}) and not careful.check({"remarks": "15 kV"}, {})
    assert plain.digest != careful.digest


def test_a_default_does_not_fill_in_what_is_not_understood_but_a_fact_does():
    stated, changed = Line(coach_types="Dosto"), Line()
    changed.run["calls"][1]["change"] = {"attributes": {"coach_types": "Dosto"}}
    for line in (stated, changed):
        line.facts = [fact("*", "coach_types", "none", "train")]
        assert {it[1:] for it in line.findings()} == {("carriage-order", "unknown")}
        line.facts.append(fact("RE 1", "coach_types", "none", "train"))
        assert not line.findings()


def test_a_fact_that_is_not_understood_is_not_ignored():
    line = Line()
    line.facts = [fact("RE 1", "coach_types", "Dosto", "train")]
    assert {it[1:] for it in line.findings()} == {("carriage-order", "unknown")}
