"""ERATV records: their layout, their free texts, and trains that are made of them."""

import pytest

import railkernel as rk
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.railway import inputs
from railkernel.formats.railway.eratv import wording
from tests.support import europe as eu
from tests.support.railways import EXAMPLES

RECORDS = EXAMPLES / "europe"
WAGON = eu.COACH | {"1.1": "wagon", "1.4": "Freight wagons (hauled)", "1.5": "Freight wagon"}


def test_a_locomotive_has_the_standard_attributes():
    stock = eu.vehicle()
    assert stock.attributes == {
        "axle_load": "21500 kg",
        "carries_passengers": False,
        "length": "19000 mm",
        "line_category": "D2",
        "loading_gauge": "G1",
        "mass": "86000 kg",
        "mass_per_metre": "4527 kg/m",
        "power_systems": ("15 kV 16.7 Hz", "3 kV DC"),
        "protection": ("ETCS L1", "ETCS L2", "PZB"),
        "track_gauges": ("1435 mm",),
        "traction": "electric",
    }
    assert stock.dynamics.max_speed_kmh == 140


def test_values_belong_to_the_code_before_them():
    def part(code, value):
        inner = f"<Characteristic><Value>{value}</Value><Unit>m</Unit></Characteristic>"
        return f"<Name>any</Name><Code>{code}</Code><Configurations>{inner}</Configurations>"

    both = f"<Characteristic>{part('4.8.1', '20,5')}{part('4.8.4', '90')}</Characteristic>"
    stock = eu.vehicle(eu.COACH | {"4.8.1": None, "4.8.4": None}, more=both)
    assert stock.attributes["length"] == "20500 mm"
    assert stock.vehicle_type.attributes["min_curve_radius"] == "90000 mm"


@pytest.mark.parametrize(
    ("read", "text", "meaning"),
    [
        (wording.power_system, "15kV-16,7Hz", "15 kV 16.7 Hz"),
        (wording.power_system, "DC 1.5kV (Specific Case FR)", "1.5 kV DC"),
        (wording.power_system, "3000V DC", "3 kV DC"),
        (wording.power_system, "DC 750V third rail", "750 V DC third rail"),
        (wording.power_system, "AC 25kV", None),
        (wording.power_system, "hybrid", None),
        (wording.gauges, "G1/Gl1", ["G1", "GI1"]),
        (wording.gauges, "DE3 (Lower parts GI2)", ["DE3", "GI2"]),
        (wording.gauges, "3.3 (French network)", ["FR3.3"]),
        (wording.gauges, "PTb+", ["PTb+"]),
        (wording.gauges, "UIC 505-1", None),
        (wording.gauges, "G2/Gl1 (with timber cassette 20 feet)", None),
        (wording.gauges, "other", None),
        (wording.class_b, "ATB (EG vv)", "ATB-EG"),
        (wording.class_b, "TVM 430", "TVM430"),
        (wording.class_b, "ATB", None),
        (wording.class_b, "PZB 90 (not fitted)", None),
        (wording.class_b, "PZB 90 (isolated)", None),
        (wording.class_b, "GNT (Geschwindigkeitsüberwachung für NeiTech-Züge)", "GNT"),
        (wording.class_b, "LZB (LZB L72, LZB L72 CE I and LZB L72 CE II)", "LZB"),
        (wording.etcs_version, "Implementing Regulation (EU) 2020/420 (Only German) Set_1", 1),
        (wording.class_b, "PZB 90 (I60R)", "PZB"),
        (wording.etcs_version, "Decision 2012/463/EU Set_1", 1),
        (wording.etcs_version, "Regulation 2016/919 Set_3 (prepared for)", None),
        (wording.is_specification, "Regulation 2016/919 Set_3, switched off", False),
        (wording.line_categories, "A: 39,5 t; B1 47 t, D4xL", ["A", "B1", "D4xL"]),
        (wording.is_specification, "Regulation (EU) 2023/1695, Appendix B Baseline 1", True),
        (wording.line_categories, "C2 when empty", None),
        (wording.head, "1950  sc DE and AT", "1950 type 1"),
        (wording.head, "1950 mm (PL)", "1950 PL"),
        (wording.head, "1951", None),
        (wording.temperatures_c, "T3 (-25 to +45)", (-25, 45)),
        (wording.temperatures_c, "Tx", (-40, 50)),
        (wording.platform_heights_mm, "550 mm to 760 mm", [(550, 760)]),
        (wording.platform_heights_mm, "a: 380, 760; b: 550mm", [(380, 760), (550, 550)]),
        (wording.platform_heights_mm, "300 mm, 1 060 mm", None),
        (wording.platform_heights_mm, "not for: 760", None),
        (wording.compatibility_type, "ESC-DK-01-East", "ESC-DK-01"),
    ],
)
def test_wording(read, text, meaning):
    assert read(text) == meaning


@pytest.mark.parametrize(
    ("changes", "criterion", "named"),
    [
        ({"4.2.1": "UIC 505-1"}, "loading-gauge", "4.2.1=UIC 505-1"),
        ({"4.2.1": ["G1", "GC", "GI2"]}, "loading-gauge", "4.2.1=G1, GC"),
        ({"4.10.1": ["AC 15kV-16.7Hz", "hybrid"]}, "power-supply", "4.10.1=hybrid"),
        ({"4.5.3.3": "21.500|kg"}, "line-category", "4.5.3.3=21.500"),
        ({"4.8.4": "150|ft"}, "curve-radius", "4.8.4=150 ft"),
        ({"4.13.1.5": "Indusi/PZB"}, "train-protection", "4.13.1.5=Indusi/PZB"),
        ({"4.13.2.7": None}, "train-protection", "4.13.1.1"),
        ({"4.16.1": "True"}, "track-gauge", "4.16.1"),
        ({"4.8.4.1": "300|m"}, "curve-radius", "4.8.4.1"),
    ],
)
def test_what_is_not_understood_is_named_and_star_does_not_fill_it(changes, criterion, named):
    stock = eu.vehicle(eu.LOCOMOTIVE | changes, account=(account := Account()))
    assert [it["field"] for it in account.summary()["unread_fields"]] == [named]
    usual = eu.vehicle()
    stated = usual.attributes | usual.vehicle_type.attributes
    stars = [eu.fact("train", "*", *it) for it in stated.items()]
    assert eu.found(eu.judged(stock=stock, facts=stars))[criterion] == "unknown"


def test_a_text_that_is_not_understood_under_one_system_leaves_the_others_alone():
    strips = {"AC 15kV-16.7Hz": "Plain carbon", "DC 3kV": "something new"}
    stock = eu.vehicle(eu.LOCOMOTIVE | {"4.10.10": strips})
    assert eu.judged(stock=stock)
    result = rk.compatibility(eu.network(eu.section("A", "B", eu.track(**eu.DC))), stock)
    (missing,) = (it for it in result.missing_facts if it.attribute == "train.strip_materials")
    assert missing.needs_own_fact == ("locomotive/3 kV DC",)
    fact = eu.fact("train", "locomotive/3 kV DC", "strip_materials", "plain carbon")
    assert eu.judged(eu.track(**eu.DC), stock=stock, facts=fact)


def test_a_value_for_a_configuration_that_is_not_understood_permits_under_no_system():
    heads = {"AC 15kV-16.7Hz": "1450|mm", "some other system": "1950|mm"}
    assert not eu.judged(stock=eu.vehicle(eu.LOCOMOTIVE | {"4.10.6": heads}))
    alone = {"some other system": "1950|mm"}
    assert not eu.judged(stock=eu.vehicle(eu.LOCOMOTIVE | {"4.10.6": alone}))


def test_a_wagon_is_taken_fully_loaded_and_never_by_its_empty_weight():
    listed = {"4.5.1.1": ["A", "B2", "C2", "D4"]}
    assert eu.vehicle(WAGON | listed).attributes["line_category"] == "D4"
    assert eu.vehicle(eu.COACH | listed).attributes["line_category"] == "A"
    empty = eu.vehicle(WAGON | {"4.5.3.3": None, "4.5.3.1": "5000|kg"})
    assert "axle_load" not in empty.attributes


def test_coded_restrictions_make_a_vehicle_stricter_and_are_shown_to_a_person():
    coded = ["1.1 Minimum curve radius in meters: 700", "1.3 Speed restrictions in km/h: 90"]
    stock = eu.vehicle(restrictions=coded)
    assert eu.found(eu.judged(stock=stock)) == {"curve-radius": "false"}
    assert eu.judged(eu.track(ILL_MinRadHorzCurve="700"), stock=stock).speed_kmh == 90
    result = rk.compatibility(eu.network(eu.section("A", "B")), stock)
    assert f"XX, coded restrictions: {coded[0]}" in result.needs_a_person[0].conditions


def test_every_category_in_a_text_counts_and_so_does_the_heaviest_configuration():
    assert eu.vehicle(WAGON | {"4.5.1.1": "A, B2, D4"}).attributes["line_category"] == "D4"
    listed = {"4.5.1.1": {"1435mm": ["B1", "C2"], "1668mm": ["C2", "D2"]}}
    assert eu.vehicle(eu.COACH | listed).attributes["line_category"] == "C2"


def test_a_coded_restriction_is_never_lost():
    odd = eu.vehicle(restrictions=["1.1 Minimum curve radius 700 m"])
    assert eu.found(eu.judged(stock=odd)) == {"curve-radius": "unknown"}
    slow = ["1.3 Speed restrictions in km/h: 90"]
    renamed = eu.eratv("1", eu.COACH, restrictions=slow).replace("Coded Restr", "Restr")
    assert inputs.rolling_stock_from(renamed.encode())[0].dynamics.max_speed_kmh == 90
    verdict = eu.judged(stock=eu.vehicle(eu.COACH | {"4.1.2.1": None}, restrictions=slow))
    assert verdict.speed_kmh is None
    assert verdict.speed_at_most_kmh == 90


def test_an_authorisation_that_is_not_in_force_is_warned_of():
    status = "<Characteristic><Code>3.1.2.1</Code><Value>Withdrawn</Value></Characteristic>"
    data = eu.eratv("1", eu.COACH).replace("</Authorisation>", f"{status}</Authorisation>")
    inputs.rolling_stock_from(data.encode(), account=(account := Account()))
    assert account.warnings == ["the authorisation of 1 for XX is: Withdrawn"]


def test_a_record_with_entities_is_refused():
    data = '<!DOCTYPE VehicleType [<!ENTITY a "1435">]>' + eu.eratv("1", eu.COACH)
    with pytest.raises(rk.InputError, match="entities"):
        inputs.rolling_stock_from(data.encode())


def test_a_timetable_may_name_a_train_of_several_types(tmp_path):
    table = tmp_path / "day.csv"
    table.write_text(
        "train,date,station,departure,rolling_stock\n"
        "IC 1,2026-12-14,Westerau,08:00,locomotive + 4 x coach\n,,Osthausen,08:30,\n"
        "RB 2,2026-12-14,Westerau,09:00,railcar\n,,Osthausen,09:30,\n"
    )
    railway = rk.load(EXAMPLES / "network.json", table, rolling_stock=RECORDS)
    stock = {it.id: it for it in railway.timetable.rolling_stock}
    train = stock["locomotive + 4 x coach"]
    assert train.attributes["length"] == "124.6 m"
    assert train.attributes["axle_load"] == "21.5 t"
    assert train.attributes["line_category"] == "D2"
    assert train.attributes["traction"] == "electric"
    assert train.attributes["carries_passengers"] == "yes"
    assert train.attributes["max_platform_height"] == "760 mm"
    assert train.dynamics.max_speed_kmh == 140
    assert stock["railcar"].attributes["traction"] == "thermal"
    assert len(rk.generate(railway).plans) == 2


def test_a_row_of_a_trains_table_may_be_such_a_train(tmp_path):
    (table := tmp_path / "fleet.csv").write_text("name,classes,length_m\n2 x railcar,642,60\n")
    timetable = rk.read_timetable(EXAMPLES / "timetable.json", rolling_stock=[RECORDS, table])
    (train,) = (it for it in timetable.rolling_stock if it.id == "2 x railcar")
    assert train.attributes["mass"] == "112 t"
    assert len([it for it in train.attributes if it.startswith("length")]) == 1


def test_a_record_can_be_timed():
    limit = {"from_mm": 0, "to_mm": 10_000_000, "speed_kmh": 200}
    track = rk.model.Track(id="line", length_mm=10_000_000, speed_limits=[limit])
    assert rk.running_time(RECORDS / "railcar.xml", track).to_dict()[
        "peak_speed_kmh"
    ] == pytest.approx(120)


def test_inspect_says_what_a_record_lacks(cli):
    summary = cli("inspect", RECORDS / "locomotive.xml", "--json").json()
    assert summary["format"] == "ERATV XML"
    assert "train.etcs_types" in [it["attribute"] for it in summary["missing_facts"]]
    assert summary["unread_fields"] == []
