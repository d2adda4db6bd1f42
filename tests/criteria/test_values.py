import pytest
from hypothesis import given
from hypothesis import strategies as st

from railkernel import Catalogue, InputError
from railkernel.criteria.attributes import Attribute
from railkernel.criteria.catalogue import compiled_catalogue
from railkernel.criteria.language.units import DIMENSIONS
from tests.support.railways import refused


@pytest.mark.parametrize(
    ("train", "code"),
    [
        ({"length": 402}, "bad-unit"),
        ({"length": "402"}, "bad-unit"),
        ({"length": "402 t"}, "bad-unit"),
        ({"length": "0 m"}, "bad-value"),
        ({"length": "-5 m"}, "bad-value"),
        ({"length_m": True}, "bad-value"),
        ({"length_m": float("inf")}, "bad-value"),
        ({"length": "999999999999999 km"}, "limit"),
        ({"length": "1.435 m"}, "ambiguous"),
        ({"length": "1,435 mm"}, "ambiguous"),
        ({"length": "does not apply"}, "bad-value"),
        ({"length": "1 m", "length_m": 1}, "duplicate"),
        ({"lenght": "1 m"}, "unknown-name"),
        ({"oversize_code": "n/a"}, "ambiguous"),
        ({"classes": "401 402"}, "ambiguous"),
        ({"classes": "401/402"}, "ambiguous"),
        ({"classes": "185; unknown"}, "ambiguous"),
        ({"classes": "[401]"}, "bad-value"),
        ({"power_systems": "15kV 16,7Hz"}, "ambiguous"),
        ({"loading_gauge": "G1; G2"}, "bad-value"),
        ({"traction": "steam"}, "bad-value"),
        ({"freight": "maybe"}, "bad-value"),
    ],
    ids=str,
)
def test_a_doubtful_value_is_refused(train, code):
    with refused(code, "train 0"):
        Catalogue.default().check(train, {})


@pytest.mark.parametrize(
    "written", ["22.5 t", "22,5 t", " 22.5T ", "22500 kg", "2,25E+01 t", "22499.01 kg"]
)
def test_spellings_of_one_mass(written):
    assert Attribute("train.x", "quantity", "mass", rounding="up").read(written) == 22_500


@given(st.sampled_from(sorted(DIMENSIONS)), st.integers(0, 10**15) | st.integers(0, 10**6))
def test_a_quantity_is_read_back_as_it_was_written(dimension, amount):
    attribute = Attribute("train.x", "quantity", dimension)
    assert attribute.read(attribute.text(amount)) == amount


_PIECES = [
    "G1",
    "g 1",
    "1435 mm",
    "15kV",
    "1",
    "0",
    "none",
    "does  not apply",
    "na",
    "?",
    "",
    "1,5",
]
_CELLS = st.one_of(
    st.integers(-2, 5),
    st.integers(10**11, 10**16),
    st.booleans(),
    st.lists(st.sampled_from(_PIECES), max_size=3),
    st.builds(
        str.join,
        st.sampled_from([";", "; ", ",", " "]),
        st.lists(st.sampled_from(_PIECES), max_size=3),
    ),
)


@pytest.mark.parametrize(
    "key",
    [
        "train.length_m",
        "train.length",
        "track.permitted_classes",
        "track.track_gauges",
        "train.remarks",
    ],
)
@given(cells=st.lists(_CELLS, max_size=20))
def test_a_column_reads_as_its_cells_do(key, cells):
    def outcome(read, cell):
        try:
            return read(cell)
        except InputError as error:
            return str(error)

    attribute, unit = compiled_catalogue(Catalogue.default()).vocabulary.find(key[:5], key)
    for cell in cells:
        quick = outcome(attribute.reader(unit), cell)
        assert quick == outcome(lambda it: attribute.read(it, unit), cell)
