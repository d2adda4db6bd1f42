"""Nothing is dropped in silence: a field that is added or changed shows in what was read."""

import pytest

from tests.formats.test_railjson import dumped, infra, stock
from tests.formats.test_railjson_today import service
from tests.support import german
from tests.support.mutations import Json, Xml, unnoticed

ISS = german.encoded(german.iss())
SAMPLES = {
    "RailJSON": (
        Json(dumped(infra())),
        ("switches_directions", "electrifications.id", "track_ranges.end"),
    ),
    "schedules": (
        Json(dumped([service({"occurrence_index": 1, "disabled": True})])),
        ("path.id", "exceptions"),
    ),
    "rolling stock": (Json(dumped(stock("25000V"))), ("modes",)),
    "ISS": (Xml(ISS["Spurplan.xml"], "Spurplan.xml", ISS), (".ID",)),
    "master data": (Xml(ISS["Stammdaten.xml"], "Stammdaten.xml", ISS), ()),
    # Any unknown kind of stop counts as one for passengers, which asks the most.
    "KSS": (Xml(german.KSS.encode()), ("stopMode",)),
    "PlanPro": (
        Xml(german.planpro().encode(), within=".//LST_Zustand_Ziel/Container/*"),
        ("Identitaet",),
    ),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_in_our_samples(name):
    sample, harmless = SAMPLES[name]
    assert unnoticed(sample, seed=1, count=30, harmless=harmless) == []
