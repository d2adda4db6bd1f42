import numpy as np
import pytest

from railkernel import Catalogue, EngineDisagreement, Truth
from railkernel.reference.criteria import evaluation
from tests.support.railways import refused

RULES = Catalogue(
    "criterion long require train.length <= track.platform_length\n"
    "criterion open require not track.closed"
)
TRAINS = [{"length": "100 m"}, {"length": "300 m"}, {}]
TRACKS = [{"platform_length": "200 m", "closed": False}, {"platform_length": "400 m"}]
T, F, U = Truth.TRUE, Truth.FALSE, Truth.UNKNOWN


def test_rows_and_columns_give_the_same_verdicts(engine):
    by_column = RULES.prepare(
        {"length_m": np.array([100, 300, np.nan])},
        {
            "platform_length_mm": [200_000, 400_000],
            "closed": np.ma.array([False, False], mask=[0, 1]),
        },
    )
    for pairs in (RULES.prepare(TRAINS, TRACKS), by_column):
        assert pairs.verdicts([0, 1, 2, 1], [0, 0, 0, 1], engine=engine).tolist() == [T, F, U, U]
        each = pairs.verdicts([1, 1], [0, 1], by_criterion=True, engine=engine)
        assert each.tolist() == [[F, T], [T, U]]
        assert pairs.verdict(1, 0, engine=engine) is F
        assert pairs.verdicts([], [], engine=engine).shape == (0,)


@pytest.mark.parametrize("threads", [1, 2, None])
@pytest.mark.parametrize("distinct", [20, 2000])
def test_a_large_batch_matches_numpy(threads, distinct):
    random = np.random.default_rng(1)
    lengths, platforms = random.integers(1, distinct, (2, 3000))
    pairs = RULES.prepare(
        {"length_m": lengths}, {"platform_length_m": platforms, "closed": [False] * 3000}
    )
    trains, tracks = random.integers(0, 3000, (100_003, 2), dtype=np.int32).T
    expected = np.where(lengths[trains] <= platforms[tracks], T, F)
    assert np.array_equal(pairs.verdicts(trains, tracks, threads=threads), expected)


@pytest.mark.parametrize("rows", [(3, 0), (0, 2), (-1, 0)])
def test_a_row_that_does_not_exist_is_an_error(rows, engine):
    pairs = RULES.prepare(TRAINS, TRACKS)
    with pytest.raises(IndexError):
        pairs.verdicts([rows[0]], [rows[1]], engine=engine)
    with pytest.raises(IndexError):
        pairs.verdict(*rows, engine=engine)


def test_misuse_is_named():
    pairs = RULES.prepare(TRAINS, TRACKS)
    with pytest.raises(TypeError, match="integers"):
        pairs.verdicts([0.5], [0])
    with pytest.raises(ValueError, match="paired"):
        pairs.verdicts([0, 0], [0])
    with pytest.raises(ValueError, match="engine"):
        pairs.verdict(0, 0, engine="fast")
    with refused("bad-value", "differ in length"):
        RULES.prepare({"length_m": [1], "freight": [True, False]}, TRACKS)
    with refused("bad-value", "train 1, length_m"):
        RULES.prepare({"length_m": [1, True]}, TRACKS)


def test_engines_that_disagree_give_no_answer(monkeypatch):
    monkeypatch.setitem(evaluation.TESTS, "at-most", lambda *_: evaluation.settled(True))
    with pytest.raises(EngineDisagreement):
        RULES.prepare(TRAINS, TRACKS).verdict(1, 0, engine="both")
