import pytest

import railkernel.dependability as dp
from railkernel import Undecided
from tests.dependability.nets import machines, refusal


def test_arcs_and_priorities_decide_what_is_enabled(engine):
    net = dp.Net()
    for place in "abc":
        net.place(place)
    net.exponential("pair", 1, takes={"a": 2}, gives="b")
    net.exponential("watch", 1, tests="a", unless={"b": 2}, gives="c")
    net.immediate("low", takes="c")
    net.immediate("high", takes=["c", "c"], priority=2)
    for marking, expected in [
        ({}, ()),
        ({"a": 1, "b": 1}, ("watch",)),
        ({"a": 2, "b": 2}, ("pair",)),
        ({"a": 2, "c": 1}, ("low",)),
        ({"a": 2, "c": 2}, ("high",)),
    ]:
        assert dp.enabled(net, marking, engine=engine) == expected
    after = dp.fire(net, "pair", "watch", marking={"a": 3}, engine=engine)
    assert after == {"a": 1, "b": 1, "c": 1}
    overruled = refusal(lambda: dp.fire(net, "low", marking={"c": 2}, engine=engine))
    assert overruled == ("not-enabled", "transition low may not fire in this marking")


@pytest.mark.parametrize(("memory", "done_at"), [("enabling", 8), ("age", 5)])
def test_the_memory_policy_decides_what_an_interruption_costs(engine, memory, done_at):
    net = dp.Net()
    for place, tokens in {"job": 1, "calm": 1, "paused": 0}.items():
        net.place(place, tokens)
    net.deterministic("work", 4, takes="job", unless="paused", memory=memory)
    net.deterministic("pause", 3, takes="calm", gives="paused")
    net.deterministic("resume", 1, takes="paused")
    assert dp.trace(net, 9, engine=engine)[-1] == (done_at, "work", {})


@pytest.mark.parametrize(
    ("servers", "times"), [(1, [2, 4, 6]), (2, [2, 2, 4]), ("infinite", [2] * 3)]
)
def test_servers_work_side_by_side(engine, servers, times):
    net = dp.Net()
    net.deterministic("serve", 2, takes=net.place("queue", 3), servers=servers)
    assert [it.time for it in dp.trace(net, 9, engine=engine)] == times


def test_modules_nest_and_share_fused_places():
    pump = dp.Net("pump", {"wear": 0.1})
    for place, tokens in {"up": 1, "mending": 0, "crew": 1}.items():
        pump.place(place, tokens)
    pump.exponential("fail", "wear", takes=["up", "crew"], gives="mending")
    pump.exponential("mend", 1, takes="mending", gives=["up", "crew"])
    pair = dp.Net("pair", {"wear": 0.1})
    pair.place("crew", 1)
    pair.include("old", pump, fuse={"crew": "crew"}, parameters={"wear": "3 * wear"})
    pair.include("new", pump, fuse={"crew": "crew"})
    plant = dp.Net("plant")
    plant.place("crew", 1)
    for side in ("east", "west"):
        plant.include(side, pair, fuse={"crew": "crew"})
    assert dp.explore(plant).states == 5
    changed = plant.with_parameters({"east.wear": 0.5})
    assert dp.solve(changed, dp.Steady("east.old.mending")).value == pytest.approx(1.5 / 3)
    assert dp.solve(plant, dp.Steady("east.old.mending")).value == pytest.approx(0.3 / 1.8)
    assert refusal(lambda: plant.include("east", pair))[0] == "duplicate"
    assert len(plant.places) == 9


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("up + 2 * 3 - -1", 10),
        ("#up / 2", 1.5),
        ('"up" == count AND NOT down', 1),
        ("up ≥ 4 || down != 0", 0),
        ("!(up < 3) && true", 1),
        ("(up > 1) + (up > 2) + deadlock", 3),
        ("8 - 2 - 1 = 5 or false and false", 1),
    ],
)
def test_expressions_mean_what_they_say(expression, value):
    assert dp.solve(machines(3, failure=0), dp.Steady(expression)).value == value


@pytest.mark.parametrize(
    ("attempt", "code", "words"),
    [
        (lambda it: it.place("up"), "duplicate", "place up"),
        (lambda it: it.place("a\nb"), "bad-value", "cannot name"),
        (lambda it: it.place("p", 1.5), "bad-value", "whole number"),
        (lambda it: it.place("p", 2**31), "bad-value", "whole number"),
        (lambda it: it.exponential("t", -1), "bad-value", "transition t: its rate"),
        (lambda it: it.exponential("t", float("nan")), "bad-value", "finite"),
        (lambda it: it.deterministic("t", "#up"), "unsupported", "depends on the marking"),
        (lambda it: it.exponential("t", "failur"), "unknown-name", "did you mean failure"),
        (lambda it: it.exponential("t", "1 / (count - 1)"), "bad-value", "divides by zero"),
        (lambda it: it.exponential("t", 1, take="up"), "unknown-name", "did you mean takes"),
        (lambda it: it.exponential("t", 1, gives="upp"), "unknown-name", "did you mean up"),
        (lambda it: it.exponential("t", 1, takes={"up": 0}), "bad-value", "weight"),
        (lambda it: it.deterministic("t", 0), "bad-value", "its delay"),
        (lambda it: it.deterministic("t", 1, memory="forget"), "bad-value", "memory"),
        (lambda it: it.deterministic("t", 1, servers="mass-action"), "unsupported", "mass action"),
        (lambda it: it.uniform("t", 2, 1), "bad-value", "low end"),
        (lambda it: it.immediate("t", priority=0), "bad-value", "priority"),
        (lambda it: it.untimed("t"), "missing-field", "--default-rate"),
        (lambda it: it.parameter("open"), "missing-field", "--set open="),
        (lambda it: it.parameter("a", "a + 1"), "contradiction", "depend on each other"),
        (lambda it: dp.solve(it, dp.Steady("up >")), "syntax", "ends too early"),
        (lambda it: dp.solve(it, dp.Steady("1 < up < 3")), "syntax", "character 8"),
        (lambda it: dp.solve(it, dp.Steady("1 / up")), "bad-value", "divisor"),
        (lambda it: dp.solve(it, dp.Reach("down", -1)), "bad-value", "a time"),
    ],
)
def test_mistakes_are_named(attempt, code, words):
    net = machines()
    found, text = refusal(lambda: (attempt(net), dp.solve(net, dp.Steady("up"))))
    assert found == code
    assert words in text


def test_an_unbounded_net_is_shown_to_be_so_and_still_has_invariants():
    net = machines()
    net.exponential("log", 1, tests="down", gives=net.place("entries"))
    with pytest.raises(Undecided, match="place entries fills without end, by repeating log"):
        dp.explore(net)
    assert dp.prove(net, "up + down = 1") == (True, "state equation", None)
    assert dp.prove(net, "entries < 3").counterexample.trace == ("fail", "log", "log", "log")


def test_the_limit_on_markings_is_exact():
    assert dp.explore(machines(70_000), max_states=70_001).bounds == {"up": 70_000, "down": 70_000}
    with pytest.raises(Undecided, match="more than 70000 markings"):
        dp.explore(machines(70_000), max_states=70_000)


def test_traps_and_then_enumeration_take_over_from_the_state_equation():
    net = dp.Net()
    for place, tokens in {"a": 1, "b": 0, "c": 0}.items():
        net.place(place, tokens)
    net.untimed("merge", takes=["a", "b"], gives="b")
    net.untimed("never", takes={"a": 2}, gives=["a", "a", "c"])
    net.untimed("split", takes="a", gives=["a", "b"])
    net.untimed("thin", takes={"b": 2}, gives="b")
    assert dp.prove(net, "a + b > 0").method == "state equation and traps"
    with pytest.raises(Undecided, match="does not suffice, and the net has more than 99"):
        dp.prove(net, "c = 0", max_states=99)
    guarded = machines(3)
    guarded.exponential("never", 1, tests={"up": 4}, gives=guarded.place("c"))
    assert dp.prove(guarded, "c = 0") == (True, "enumeration", None)
