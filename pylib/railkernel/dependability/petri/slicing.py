"""Cuts a net down to the part that can influence a question.

A place matters if the question names it or a transition that matters reads it. A transition matters
if the question counts it or it changes a place that matters.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping

from railkernel._kernel import petri
from railkernel.dependability.petri.compiled import CompiledNet
from railkernel.reference.petri.dependence import Dependence, Formula
from railkernel.reference.petri.firing import NO_INHIBITOR

_MAX_CHECKED_STATES = 100_000

Numbers = dict[int, int]
"""New numbers by the old ones."""


def sliced(
    net: CompiledNet, formulas: Collection[Formula], counted: Collection[int]
) -> tuple[CompiledNet, Numbers, Numbers]:
    """The part that can influence these formulas and transitions, with its places and transitions.

    Immediate transitions that might stop time influence everything, so they stay.
    """
    if any(kind == "deadlock" for formula in formulas for kind, _ in formula):
        return _part(net, range(len(net.places)), range(len(net.rules)))
    named = {place for formula in formulas for place in _named(formula)}
    places, transitions = _closure(net, named, counted)
    if (circling := _may_circle(net) - transitions) and _may_stop_time(net, circling):
        places, transitions = _closure(net, named, {*counted, *circling})
    return _part(net, places, transitions)


def renumbered(formula: Formula, places: Mapping[int, int]) -> Formula:
    """A formula for the part of a net."""
    return tuple((kind, places[int(it)] if kind == "tokens" else it) for kind, it in formula)


def _named(formula: Formula) -> set[int]:
    return {int(operand) for kind, operand in formula if kind == "tokens"}


def _can_fire(net: CompiledNet, transition: int) -> bool:
    return all(arc.below for arc in net.rules[transition].arcs)


def _closure(
    net: CompiledNet, named: Iterable[int], counted: Iterable[int]
) -> tuple[set[int], set[int]]:
    """All places and transitions that matter, given some that do."""
    changers = defaultdict(list)
    for index, (rule, own) in enumerate(zip(net.rules, net.dependences, strict=True)):
        varying = [arc.place for arc in own.arcs if arc.kind in ("takes", "gives")] if own else []
        for place in [arc.place for arc in rule.arcs if arc.takes != arc.gives] + varying:
            changers[place].append(index)
    places, transitions = set(named), set[int]()
    waiting = [*counted, *(index for place in places for index in changers[place])]
    for index in waiting:
        if index not in transitions and _can_fire(net, index):
            transitions.add(index)
            for place in _reads(net, index) - places:
                places.add(place)
                waiting += changers[place]
    return places, transitions


def _reads(net: CompiledNet, transition: int) -> set[int]:
    arcs, own = net.rules[transition].arcs, net.dependences[transition] or Dependence()
    places = {arc.place for arc in arcs if arc.takes or arc.tests or arc.below != NO_INHIBITOR}
    places |= {arc.place for arc in own.arcs if arc.kind != "gives"}
    return places.union(*map(_named, (own.guard, own.share, *(arc.weight for arc in own.arcs))))


def _may_circle(net: CompiledNet) -> set[int]:
    """The immediate transitions that the arcs alone do not keep from firing for ever.

    One is ruled out if it drains a place that none of the others can fill.
    """
    left = {at for at, rule in enumerate(net.rules) if rule.priority and _can_fire(net, at)}
    fills, drainers = {}, defaultdict(list)
    for index in left:
        arcs, own = net.rules[index].arcs, net.dependences[index] or Dependence()
        fills[index] = {arc.place for arc in arcs if arc.gives > arc.takes}
        fills[index] |= {arc.place for arc in own.arcs if arc.kind == "gives"}
        for arc in arcs:
            if arc.takes > arc.gives:
                drainers[arc.place].append(index)
    fillers = Counter(place for places in fills.values() for place in places)
    dry = [place for place in drainers if not fillers[place]]
    for place in dry:
        for index in left.intersection(drainers[place]):
            left.remove(index)
            fillers.subtract(fills[index])
            dry += [it for it in fills[index] if not fillers[it]]
    return left


def _may_stop_time(net: CompiledNet, circling: set[int]) -> bool:
    """Whether a search fails to show that these immediate transitions always come to an end."""
    part, _, _ = _part(net, *_closure(net, (), circling))
    try:
        space = petri.Space(part.kernel(), _MAX_CHECKED_STATES, None, False, None)
    except petri.Stopped:
        return True
    if not space.is_complete:
        return True
    *_, loops = space.fates()
    return any(is_trap for _, _, is_trap in loops)


def _part(
    net: CompiledNet, kept_places: Collection[int], kept_transitions: Collection[int]
) -> tuple[CompiledNet, Numbers, Numbers]:
    places = {old: new for new, old in enumerate(sorted(kept_places))}
    transitions = {old: new for new, old in enumerate(sorted(kept_transitions))}
    if (len(places), len(transitions)) == (len(net.places), len(net.rules)):
        return net, places, transitions
    rules, dependences = [], []
    for index in transitions:
        rule, own = net.rules[index], net.dependences[index] or Dependence()
        arcs = (arc._replace(place=places[arc.place]) for arc in rule.arcs if arc.place in places)
        rules.append(rule._replace(arcs=tuple(arcs)))
        varying = tuple(
            arc._replace(place=places[arc.place], weight=renumbered(arc.weight, places))
            for arc in own.arcs
            if arc.place in places
        )
        own = Dependence(renumbered(own.guard, places), renumbered(own.share, places), varying)
        dependences.append(own if any(own) else None)
    # The engines need a place, even if none matters.
    part = CompiledNet(
        tuple(net.places[it] for it in places) or ("none",),
        net.named(transitions),
        tuple(net.initial[it] for it in places) or (0,),
        tuple(rules),
        tuple(net.timings[it] for it in transitions),
        tuple(dependences),
    )
    return part, places, transitions
