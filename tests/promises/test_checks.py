"""The comparisons allow what a later release may do, and nothing else."""

import pytest

from tests.promises.commands import broken_grammar
from tests.promises.signatures import broken_calls
from tests.promises.snapshot import lost_content, lost_shape, shape_of


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        ("(net, seed=0, *, most=5, more=None)", None),
        ("(net, seed=0, most=5)", None),
        ("(net=None, seed=0, *, most=5)", None),
        ("(net, seed=0, *, maximum=5, most=None)", None),
        ("(net, seed=0, *, maximum=5)", "most is gone"),
        ("(net, seed=0, **options)", "most is gone"),
        ("(net, /, seed=0, *, most=5)", "net is gone"),
        ("(net, *, seed=0, most=5)", "seed is no longer argument 2"),
        ("(net, more=1, seed=0, *, most=5)", "seed is no longer argument 2"),
        ("(net, seed, *, most=5)", "seed is now required"),
        ("(net, seed=0, *, most=None)", "the default of most was 5 and is None"),
        ("(net, seed=0, *, most=5, more)", "more is new and required"),
    ],
)
def test_parameters(new, fault):
    assert list(broken_calls("(net, seed=0, *, most=5)", new)) == [fault] * bool(fault)


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        ({"plans": [{"train": "B", "late": 1.5, "more": 1}], "more": 1}, None),
        ({"plans": []}, None),
        ({"plans": [{"train": "A"}]}, ".plans[].late is gone"),
        ({"plans": [{"train": "A", "late": "1"}]}, ".plans[].late was number and is text"),
        ({}, ".plans is gone"),
    ],
)
def test_json_keys(new, fault):
    old = shape_of({"plans": [{"train": "A", "late": None}, {"train": "B", "late": 1}]})
    assert list(lost_shape(old, shape_of(new))) == [fault] * bool(fault)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"choices": ["a", "b", "c"], "max": 10}, None),
        ({"choices": ["a"]}, "no longer takes b"),
        ({"max": 8}, "now takes at most 8"),
        ({"default": "b"}, "had default 'a' and has 'b'"),
        ({"required": True}, "is now required"),
        ({"takes": "nothing"}, "took choice and takes nothing"),
    ],
)
def test_flags(change, fault):
    was = {"takes": "choice", "choices": ["a", "b"], "default": "a", "max": 9}
    found = broken_grammar({"plan": {"--way": was}}, {"plan": {"--way": was | change}})
    assert list(found) == [f"plan: --way {fault}"] * bool(fault)


def test_content_may_only_gain_keys():
    old = {"runs": [{"stop": True}]}
    assert not list(lost_content(old, {"runs": [{"stop": True, "more": None}]}))
    for runs in ([], [{}], [{"stop": 1}], [{"stop": True}] * 2):
        assert list(lost_content(old, {"runs": runs}))
