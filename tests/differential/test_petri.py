"""The kernel and the engines against the reference's firing rule, on random nets."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railkernel.dependability as dp
from railkernel import InputError, Undecided
from railkernel._kernel import petri
from railkernel.dependability.petri.compiled import compile_net
from railkernel.reference.petri import firing, timing
from railkernel.reference.petri.dependence import rules_in
from tests.differential.nets import nets

FEWER = settings(max_examples=settings().max_examples // 3)


def markings(net):
    """Each reachable marking with its firings, breadth first."""
    graph, waiting = {}, [net.initial]
    for marking in waiting:
        if marking not in graph:
            rules = rules_in(net.rules, net.dependences, marking)
            fired = firing.enabled(rules, marking)
            graph[marking] = {it: tuple(firing.fire(rules, it, marking)) for it in fired}
            waiting += graph[marking].values()
    return graph


def onward(graph, start):
    """The distance to each marking that can be reached."""
    distances, waiting = {start: 0}, [start]
    for marking in waiting:
        for target in graph[marking].values():
            if target not in distances:
                distances[target] = distances[marking] + 1
                waiting.append(target)
    return distances


@given(nets(), st.integers(0, 1000), st.booleans())
def test_the_same_numbers_give_the_same_trace(net, seed, is_coarse):
    # Coarse numbers hit the very ends of shares, and make random delays equal.
    source = random.Random(seed)
    numbers = [source.randrange(4) / 4 if is_coarse else source.random() for _ in range(97)]
    traces = [dp.trace(net, 30, numbers=numbers, engine=it) for it in ("rust", "python")]
    assert traces[0] == traces[1]


@pytest.mark.parametrize("count", [15, 16, 17, 40, 300])
def test_the_traces_agree_in_large_races(count):
    net, source = dp.Net(), random.Random(count)
    places = [net.place(f"p{it}", 2) for it in range(8)]
    for number in range(count):
        takes, gives = source.sample(places, 2)
        net.exponential(f"t{number}", 10 ** source.uniform(-2, 2), takes=takes, gives=gives)
    numbers = [0, 0.5, 0.5, 1 - 2**-53, 0.5, 0, *(source.random() for _ in range(50))]
    assert len(dp.trace(net, 4000 // count, numbers=numbers, engine="both")) == 4000 // count


@given(nets(conserving=True))
def test_the_search_finds_what_the_reference_finds(net):
    compiled, space = compile_net(net), dp.explore(net, engine="both")
    graph = markings(compiled)
    assert (space.states, space.edges) == (len(graph), sum(map(len, graph.values())))
    assert list(space.bounds.values()) == [max(it) for it in zip(*graph, strict=True)]
    distances = onward(graph, compiled.initial)
    dead = [distances[marking] for marking, firings in graph.items() if not firings]
    assert space.deadlocks == len(dead)
    assert (space.deadlock and len(space.deadlock.trace)) == min(dead, default=None)
    if len(graph) > 150:
        return
    futures = {marking: onward(graph, marking) for marking in graph}
    alive = {m: set(compiled.named(t for it in futures[m] for t in graph[it])) for m in graph}
    fired = alive[compiled.initial]
    assert set(space.never_fire) == set(net.transitions) - fired
    assert space.is_reversible == all(compiled.initial in it for it in futures.values())
    can_die = [name for it in space.partial_deadlocks for name in it.transitions]
    assert sorted(can_die) == sorted(fired - set.intersection(*alive.values()))
    for it in space.partial_deadlocks:
        marking = tuple(it.witness.marking.get(place, 0) for place in net.places)
        assert alive[marking].isdisjoint(it.transitions)
    instant = {
        m: {t: to for t, to in it.items() if compiled.rules[t].priority} for m, it in graph.items()
    }
    circling = {t for m, it in instant.items() for t, to in it.items() if m in onward(instant, to)}
    assert {name for it in space.loops for name in it.transitions} == set(compiled.named(circling))
    is_trapped = any(all(instant[it] for it in future) for future in futures.values())
    assert any(it.is_trap for it in space.loops) == is_trapped


@FEWER
@given(nets(conserving=True), st.integers(0, 6))
def test_a_proved_invariant_holds_in_every_marking(net, bound):
    graph = markings(compile_net(net))
    for invariant, holds in {
        f"p0 + 2 * p1 <= {bound}": lambda it: it[0] + 2 * it[1] <= bound,
        f"p0 > 0 or p1 / 2 != {bound / 2}": lambda it: it[0] > 0 or it[1] != bound,
        "not deadlock": lambda it: bool(graph[it]),
    }.items():
        proof = dp.prove(net, invariant)
        assert proof.holds == all(map(holds, graph))
        if not proof:
            assert not holds(tuple(proof.counterexample.marking.get(it, 0) for it in net.places))


@FEWER
@given(nets(kinds=["exponential"], conserving=True))
def test_exact_answers_are_those_of_the_matrix_exponential(net):
    from scipy.linalg import expm

    net = net.with_rates(
        {n: 2 for n, it in net.transitions.items() if str(it.values[0]) == "1e-09"}
    )
    compiled = compile_net(net)
    if len(graph := markings(compiled)) > 100:
        return
    numbers, rates = {it: at for at, it in enumerate(graph)}, np.zeros((len(graph),) * 2)
    for marking, firings in graph.items():
        transitions = zip(compiled.rules, compiled.timings, compiled.dependences, strict=True)
        rules, timings = timing.in_marking(list(transitions), marking)
        for it, target in firings.items():
            rate = timing.share(rules[it], timings[it], marking)
            rates[numbers[marking], numbers[target]] += rate
            rates[numbers[marking], numbers[marking]] -= rate
    tokens = np.array([it[0] for it in graph])
    expected = expm(rates * 1e7)[0] @ tokens
    assert dp.solve(net, dp.Steady("p0")).value == pytest.approx(expected, abs=1e-4)
    later = expm(rates * 0.7)[0] @ tokens
    assert dp.solve(net, dp.Probability("p0", 0.7)).value == pytest.approx(later, abs=1e-10)
    rates[is_goal := tokens == compiled.initial[0] + 1] = 0
    found = dp.solve(net, dp.Reach(f"p0 = {compiled.initial[0] + 1}", 0.7)).value
    assert found == pytest.approx(expm(rates * 0.7)[0] @ is_goal, abs=1e-12)


def test_both_engines_halt_alike(engine):
    net = dp.Net()
    net.place("full", firing.MAX_TOKENS - 1)
    net.exponential("add", 1, gives="full")
    assert dp.trace(net, 1, engine=engine)[0].marking == {"full": firing.MAX_TOKENS}
    for halts in (
        lambda: dp.trace(net, 2, engine=engine),
        lambda: dp.fire(net, "add", "add", engine=engine),
    ):
        with pytest.raises(Undecided, match="place full would hold more than"):
            halts()
    net.deterministic("wait", 1, takes="full", servers="infinite")
    with pytest.raises(Undecided, match="wait would run more than 100000 clocks"):
        dp.trace(net, 1, engine=engine)


@pytest.mark.parametrize(
    "options",
    [
        {"rate": "1 - p"},
        {"rate": "1 / (2 - p)"},
        {"rate": 1, "takes": {"q": "p / 4"}},
        {"rate": 1, "unless": {"q": "2 - p"}},
        {"rate": 1, "guard": "1 / (2 - p) > 0"},
    ],
)
def test_a_value_out_of_range_halts_every_engine(engine, options):
    net = dp.Net()
    net.place("p")
    net.place("q")
    net.immediate("fill", gives={"p": 2}, unless="p")
    net.exponential("odd", gives="p", **options)
    for halts in (
        lambda: dp.trace(net, 2, engine=engine),
        lambda: dp.enabled(net, {"p": 2}, engine=engine),
        lambda: dp.explore(net),
        lambda: dp.simulate(net, dp.Reach("p > 2", 1), method="rare"),
    ):
        with pytest.raises(InputError, match="a value of odd is out of range"):
            halts()


@pytest.mark.parametrize(
    ("arcs", "priority", "fault"),
    [
        ([(1, 1, 0, 0, 9)], 0, {}),
        ([(0, 1, 0, 0, 9), (0, 0, 1, 0, 9)], 0, {}),
        ([(0, 2**31, 0, 0, 9)], 0, {}),
        ([], 1, {}),
        ([], 0, {"kind": "immediate"}),
        ([], 0, {"weight": 0.0}),
        ([], 0, {"weight": float("inf")}),
        ([], 0, {"servers": 0}),
        ([], 0, {"values": (0.0, 1.0)}),
        ([], 0, {"values": (float("inf"), 1.0)}),
        ([], 0, {"kind": "deterministic", "values": (0.0, 1.0)}),
        ([], 0, {"kind": "uniform", "values": (1.0, 1.0)}),
        ([], 0, {"kind": "uniform", "values": (-1.0, 1.0)}),
        ([], 0, {"kind": "weibull", "values": (1.0, 0.0)}),
        ([], 0, {"kind": "lognormal", "values": (1.0, 0.0)}),
    ],
)
def test_the_kernel_refuses_a_malformed_net(arcs, priority, fault):
    sound = timing.Timing("exponential", (1.0, 1.0), 1.0, 1, False, False)
    assert petri.Net([0], [(([], 0), sound)]).enabled([0]) == [0]
    with pytest.raises(ValueError):
        petri.Net([0], [((arcs, priority), sound._replace(**fault))])
