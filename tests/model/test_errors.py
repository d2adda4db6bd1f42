"""Models built in code explain their mistakes, to both kinds of `except` clause."""

import json
import pickle

import pydantic
import pytest

import railkernel as rk
from railkernel import model

TRACK = {"id": "T", "length_mm": 1000}
MISSPELT = {"id": "T", "lenght_mm": 1000}


@pytest.mark.parametrize(
    "build",
    [
        lambda: model.Track(**MISSPELT),
        lambda: model.Track.model_validate(MISSPELT),
        lambda: model.Track.model_validate_json(json.dumps(MISSPELT)),
        lambda: model.Track.model_validate_strings({"id": "T", "lenght_mm": "1"}),
        lambda: model.Network(tracks=[MISSPELT]),
    ],
)
def test_a_mistake_is_both_an_input_error_and_a_validation_error(build):
    with pytest.raises(rk.InputError, match=r"did you mean length_mm\?") as caught:
        build()
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert isinstance(error, pydantic.ValidationError)
        assert {it["type"] for it in error.errors()} >= {"missing", "extra_forbidden"}
        assert {it.code for it in error.problems} == {"missing-field", "unknown-name"}
        assert isinstance(error.problems[0], rk.InputProblem)


@pytest.mark.parametrize("tracks", [[TRACK, TRACK], [MISSPELT], [], 5, [TRACK | {"id": "\n"}]])
def test_pydantic_s_details_are_kept(tracks):
    document = {"tracks": tracks, "version": 2 if tracks == [] else 1}
    with pytest.raises(pydantic.ValidationError) as plain:
        pydantic.TypeAdapter(model.Network).validate_python(document)
    with pytest.raises(rk.InputError) as caught:
        model.Network(**document)
    assert caught.value.json() == plain.value.json()
    assert caught.value.title == plain.value.title


def test_a_version_that_is_no_format_s_is_an_ordinary_value():
    with pytest.raises(rk.InputError) as caught:
        model.ControlArea(id="West", version="")
    assert caught.value.problems[0].code == "bad-value"


def test_nested_models_are_not_built_through_python():
    assert not model.Track.__pydantic_custom_init__


def test_big_models_have_short_reprs(example):
    railway = example.railway()
    for value in (railway.network, railway.timetable, rk.generate(railway).plans[0]):
        assert repr(value).startswith(f"<{type(value).__name__}")
        assert len(repr(value)) < 200
        assert str(value) == repr(value)
