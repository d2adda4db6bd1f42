"""Exact answers, from the Markov chain of a net's markings."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from railkernel._kernel import petri
from railkernel.dependability.exact import chains
from railkernel.dependability.exact.chains import Chain, Flags, Floats
from railkernel.dependability.exact.flows import Flows, flows_of
from railkernel.dependability.exact.regeneration import (
    Clocks,
    Graph,
    clocks_of,
    embedded,
    not_exact,
)
from railkernel.dependability.exact.stages import with_stages
from railkernel.dependability.exact.timeline import Moment, moments
from railkernel.dependability.exact.transient import absorption
from railkernel.dependability.figures import span
from railkernel.dependability.petri.compiled import CompiledNet, compile_net, explaining
from railkernel.dependability.petri.net import Net
from railkernel.dependability.petri.space import Progress, search, state_limit
from railkernel.dependability.questions import Answer, Measure, Question, cut_down, measure_of
from railkernel.errors import Undecided, input_error

MAX_SOLVED_STATES = 5_000_000
_MAX_EDGES = 200_000_000


def solve(
    net: Net,
    question: Question,
    *,
    max_states: int | None = None,
    most_states: int = MAX_SOLVED_STATES,
    progress: Progress | None = None,
) -> Answer:
    """Answer a question exactly, from the Markov chain of the net's markings.

    Immediate, exponential and Erlang delays suit it. Deterministic ones do if at most one such
    delay runs at a time. For other nets use `simulate`. Only the part of the net that can influence
    the question counts.

    Args:
        net: The net.
        question: What is asked, such as a `Reach` or a `Steady`.
        max_states: The most markings to solve for; 5 million if left out.
        most_states: The older name of `max_states`.
        progress: Called now and then with the number of markings found so far.

    Returns:
        The value, with bounds on it.

    Raises:
        InputError: If the net or the question is faulty, or the net has no exact solution.
        Undecided: If the chain is too large or too stiff.
    """
    compiled, measure = compile_net(net, needs_time=True), measure_of(question, net)
    limit = state_limit(max_states, most_states, MAX_SOLVED_STATES)
    return replace(_solve(compiled, measure, limit, progress), question=question)


def _solve(
    compiled: CompiledNet, measure: Measure, max_states: int, progress: Progress | None
) -> Answer:
    if measure.kind != "passage":
        if measure.within == math.inf:
            return solve_long_run(compiled, [measure], max_states, progress)[0]
        flows, states = flows_for(compiled, measure, max_states, progress)
        return answer_at(next(moments(flows, [measure.within])), measure, states)
    compiled, (measure,) = _prepared(compiled, [measure])
    space = search(compiled, max_states, progress, measure.formula)
    is_goal = space.values(measure.formula) != 0
    is_bounded = measure.within < math.inf
    if is_goal[0]:
        return _answer((1.0, 1.0) if is_bounded else (0.0, 0.0), space)
    graph = _graph(compiled, space)
    if is_bounded:
        if not graph.shares.all():
            flows = _flows(compiled, space, graph, measure)
            return answer_at(next(moments(flows, [measure.within])), measure, space.counts[0])
        return _answer(_reach(graph, is_goal, measure.within), space)
    chain = _chain(compiled, space, graph, [], is_goal)
    is_reached = chains.reachable(chain.rates)
    return _answer(chains.mean_time(chains.within(chain, is_reached), is_goal[is_reached]), space)


def _prepared(net: CompiledNet, measures: Sequence[Measure]) -> tuple[CompiledNet, list[Measure]]:
    part, adapted = cut_down(net, measures)
    return with_stages(part), adapted


def flows_for(
    net: CompiledNet, measure: Measure, max_states: int, progress: Progress | None
) -> tuple[Flows, int]:
    """The flows that answer a question about a time or a period, and the number of markings."""
    net, (measure,) = _prepared(net, [measure])
    space = search(net, max_states, progress)
    return _flows(net, space, _graph(net, space), measure), space.counts[0]


def answer_at(moment: Moment, measure: Measure, states: int) -> Answer:
    """The answer to a question about the time of a moment, or about the period up to it."""
    value, error = moment.value, moment.value_error
    if measure.kind == "reward":
        factor = measure.scale / measure.within
        value, error = moment.earned * factor, moment.earned_error * factor
    figures = np.array([value, value - error, value + error])
    if not np.isfinite(figures).all():
        raise Undecided("the answer lies beyond the range of floating-point numbers")
    value, low, high = (figures.clip(0, 1) if measure.is_condition else figures).tolist()
    is_rough = error > chains.LOOSEST_TOLERANCE * abs(value)
    notes = (f"rounding leaves the value open from {span((low, high))}",) if is_rough else ()
    return Answer(value, (low, high), "exact", states=states, notes=notes)


def _flows(net: CompiledNet, space: petri.Space, graph: Graph, measure: Measure) -> Flows:
    values, amounts = rewards_of(net, space, measure)
    return flows_of(net, graph, _clocks(net, space, graph), values, amounts)


def _clocks(net: CompiledNet, space: petri.Space, graph: Graph) -> Clocks:
    return clocks_of(net, graph, lambda formula: space.values(formula) != 0)


def rewards_of(net: CompiledNet, space: petri.Space, measure: Measure) -> tuple[Floats, Floats]:
    """A measure's value in each marking, and what a firing of each transition adds."""
    values = space.values(measure.formula) if measure.formula else np.zeros(space.counts[0])
    if not np.isfinite(values).all():
        raise input_error("bad-value", "the expression is not finite in every marking")
    amounts = np.zeros(len(net.rules))
    for transition, earned in measure.firings:
        amounts[transition] = earned
    return values, amounts


def solve_long_run(
    net: CompiledNet,
    measures: Sequence[Measure],
    max_states: int = MAX_SOLVED_STATES,
    progress: Progress | None = None,
) -> list[Answer]:
    """Answer several long-run questions from one chain."""
    net, measures = _prepared(net, measures)
    space = search(net, max_states, progress)
    is_goal = np.zeros(space.counts[0], dtype=np.bool_)
    chain = _chain(net, space, _graph(net, space), measures, is_goal)
    bounds = chains.long_run(chains.within(chain, chains.reachable(chain.rates)))
    return [
        _answer(ends.clip(0, 1) if measure.is_condition else ends, space)
        for ends, measure in zip(bounds, measures, strict=True)
    ]


def _answer(bounds: Sequence[float], space: petri.Space) -> Answer:
    low, high = map(float, bounds)
    if math.isnan(low + high):
        raise Undecided("the answer lies beyond the range of floating-point numbers")
    return Answer((low + high) / 2, (low, high), "exact", states=space.counts[0])


def _graph(net: CompiledNet, space: petri.Space) -> Graph:
    if space.counts[1] > _MAX_EDGES:
        raise Undecided(f"the chain has more than {_MAX_EDGES} edges; use petri simulate")
    graph = graph_of(net, space)
    for index in np.unique(graph.transitions[graph.shares == 0]):
        if (kind := net.timings[index].kind) != "deterministic":
            raise not_exact(f"{net.transitions[index]} has a {kind} delay")
    return graph


def graph_of(net: CompiledNet, space: petri.Space) -> Graph:
    """The firings between the markings that a search has found."""
    with explaining(net):
        starts, targets, transitions, shares = space.graph()
    sources = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
    is_immediate = np.array([rule.priority > 0 for rule in net.rules], dtype=np.bool_)
    is_vanishing = np.zeros(len(starts) - 1, dtype=np.bool_)
    is_vanishing[sources[is_immediate[transitions]]] = True
    return Graph(sources, targets.view(np.int32), transitions, shares, is_vanishing)


def _rates(graph: Graph) -> chains.Matrix:
    shape = (len(graph.is_vanishing),) * 2
    return chains.tidied(sparse.coo_array((graph.shares, (graph.sources, graph.targets)), shape))


def _chain(
    net: CompiledNet, space: petri.Space, graph: Graph, measures: Sequence[Measure], is_goal: Flags
) -> Chain:
    rewards = np.zeros((len(is_goal), 1 + len(measures)))
    counts = np.zeros((len(net.rules), 1 + len(measures)))
    rewards[:, 0] = ~graph.is_vanishing
    for column, measure in enumerate(measures, start=1):
        values, counts[:, column] = rewards_of(net, space, measure)
        rewards[:, column] = values * rewards[:, 0]
        if measure.firings:
            counted = graph.shares * counts[graph.transitions, column]
            rewards[:, column] += np.bincount(graph.sources, counted, len(is_goal))
    chain = Chain(_rates(graph), rewards)
    if graph.shares.all():
        return chain
    return embedded(net, graph, chain, counts, _clocks(net, space, graph))


def _reach(graph: Graph, is_goal: Flags, within: float) -> tuple[float, float]:
    count, rates = len(is_goal), _rates(graph)
    # State `count` leads to the initial marking, and `count + 1` is every goal at once.
    entry = sparse.csr_array(([1.0], ([0], [0])), shape=(1, count))
    rates = sparse.csr_array(sparse.vstack([rates, entry]))
    targets = np.where(is_goal, count + 1, np.arange(count))[rates.indices]
    rates = sparse.csr_array((rates.data, targets, rates.indptr), shape=(count + 1, count + 2))
    rates = chains.bypassed(rates, np.append(graph.is_vanishing, False))
    first = rates[[count]].toarray()[0]
    rates.resize((count + 2, count + 2))
    is_hopeful = chains.reachable(rates.T, count + 1)
    is_lost = (~is_hopeful).astype(np.float64)
    is_hopeful[count:] = False
    if not is_hopeful.any() or not within:
        return first[-1], first[-1]
    rows = rates[is_hopeful]
    into_goal = rows[:, [count + 1]].toarray()[:, 0]
    low, high = absorption(
        rows[:, is_hopeful], into_goal, rows @ is_lost, first[is_hopeful], within
    )
    return min(first[-1] + low, 1), min(first[-1] + high, 1)
