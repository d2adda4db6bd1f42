"""What holds of the firing rule, in nets with any number of places, transitions and arcs."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import World
from railkernel.reference.logic import every, no, some
from railkernel.reference.petri.dependence import joined
from railkernel.reference.petri.firing import (
    MAX_TOKENS,
    Arc,
    Rule,
    after,
    allows,
    fits,
    is_allowed,
    is_enabled,
    moved,
)
from railkernel.symbolic.symbols import all_true, implies

fault = partial(Mutant, "reference/petri/firing.py")
varying_fault = partial(Mutant, "reference/petri/dependence.py")


def one_of(world: World, items: Any) -> Any:
    """An arbitrary item of a symbolic sequence."""
    index = world.any(int, "index")
    world.assume(items.has_index(index))
    return items[index]


def any_net(world: World) -> tuple[Any, Any, Any]:
    """An arbitrary net: its transitions, one of them, and a marking."""
    rules = world.any(Sequence[Rule], "rules")
    return rules, one_of(world, rules), world.any(Sequence[int], "marking")


@theorem(
    fault("(tokens >= arc.takes) &", ""),
    fault("tokens - arc.takes + arc.gives", "tokens - arc.takes - arc.gives"),
    fault("return is_allowed(rule, marking) & no(overruled)", "return no(overruled)"),
    fault(
        "return every(rule.arcs, lambda arc: allows(", "return some(rule.arcs, lambda arc: allows("
    ),
)
def tokens_never_go_negative(world: World) -> Iterator[Obligation]:
    """Firing an enabled transition leaves no place with fewer than no tokens."""
    rules, rule, marking = any_net(world)
    arc = one_of(world, rule.arcs)
    world.assume(is_enabled(rules, rule, marking), arc.gives >= 0)
    yield Obligation("any place", after(arc, marking[arc.place]) >= 0)


@theorem(
    fault("marking[arc.place]) <= MAX_TOKENS)", "marking[arc.place]) <= NO_INHIBITOR)"),
    fault("marking[arc.place]) <= MAX_TOKENS)", "marking[arc.place]) < MAX_TOKENS)"),
    fault("after(arc, marking[arc.place]) <= MAX_TOKENS", "marking[arc.place] <= MAX_TOKENS"),
)
def overflow_is_always_seen(world: World) -> Iterator[Obligation]:
    """A firing fits exactly if no place then has more than 2^31 - 1 tokens."""
    _, rule, marking = any_net(world)
    too_many = some(rule.arcs, lambda arc: marking[arc.place] - arc.takes + arc.gives >= 2**31)
    yield Obligation("any firing", fits(rule, marking) == no(too_many))


@theorem(
    fault("tokens - arc.takes + arc.gives", "tokens - arc.takes - arc.tests + arc.gives"),
    fault("& (tokens >= arc.tests)", ""),
    fault("(tokens < arc.below)", "(tokens <= arc.below)"),
    fault("NO_INHIBITOR = MAX_TOKENS + 1", "NO_INHIBITOR = MAX_TOKENS"),
)
def tests_and_inhibitors_move_no_token(world: World) -> Iterator[Obligation]:
    """Test and inhibitor arcs decide whether a transition may fire, and move no token."""
    arc, tokens = world.any(Arc, "arc"), world.any(int, "tokens")
    world.assume(tokens >= 0, tokens <= MAX_TOKENS)
    without, alone = Arc(arc.place, arc.takes, arc.gives), arc._replace(takes=0, gives=0)
    yield Obligation("alone", after(alone, tokens) == tokens)
    yield Obligation("beside other arcs", after(arc, tokens) == after(without, tokens))
    yield Obligation("neither", allows(without, tokens) == (tokens >= arc.takes))
    decides = (arc.tests <= tokens) & (tokens <= arc.below - 1)
    yield Obligation("both", allows(arc, tokens) == (allows(without, tokens) & decides))


@theorem(
    fault("is_allowed(rule, marking) & no(overruled)", "is_allowed(rule, marking)"),
    fault("rival.priority > rule.priority", "rival.priority < rule.priority"),
    fault("rival.priority > rule.priority", "rival.priority >= rule.priority"),
    fault(" & is_allowed(rival, marking)", ""),
)
def priority_is_respected(world: World) -> Iterator[Obligation]:
    """A transition is enabled exactly if its arcs allow it and allow none of higher priority."""
    rules, rule, marking = any_net(world)
    other, enabled = one_of(world, rules), is_enabled(rules, rule, marking)
    given = [enabled, is_allowed(other, marking)]
    yield Obligation("none is overtaken", rule.priority >= other.priority, given)
    is_highest = every(
        rules, lambda rival: implies(is_allowed(rival, marking), rival.priority <= rule.priority)
    )
    yield Obligation("the highest fires", enabled, [is_allowed(rule, marking), is_highest])


@theorem(
    fault("tokens[arc.place] = after(", "tokens[0] = after("),
    fault("tokens = list(marking)", "tokens = [0] * len(marking)"),
    fault("for arc in rule.arcs:", "for arc in rule.arcs[1:]:"),
    bound="4 places",
)
def only_its_own_places_change(world: World) -> Iterator[Obligation]:
    """Firing changes each place by what the arcs give less what they take, and no other place."""
    marking = [world.any(int, "tokens") for _ in range(4)]
    arcs = [world.any(Arc, "arc")._replace(place=place) for place in range(4)]
    claims = []
    for own in (it for count in range(5) for it in combinations(range(4), count)):
        tokens = moved(Rule([arcs[place] for place in own], 0), marking)
        for place, (old, new, arc) in enumerate(zip(marking, tokens, arcs, strict=True)):
            claims.append(new - old == (arc.gives - arc.takes if place in own else 0))
    yield Obligation("any of its places", all_true(claims))


@theorem(fault(" & rule.guard", ""), fault(" & rule.guard", " | rule.guard"))
def a_guard_only_restricts(world: World) -> Iterator[Obligation]:
    """A transition never fires against its guard, and a guard that holds changes nothing."""
    rules, rule, marking = any_net(world)
    yield Obligation("it bars", rule.guard, [is_enabled(rules, rule, marking)])
    by_arcs = every(rule.arcs, lambda arc: allows(arc, marking[arc.place]))
    yield Obligation("it permits nothing", is_allowed(rule, marking) == by_arcs, [rule.guard])


@theorem(
    varying_fault("takes=arc.takes + weight", "takes=weight"),
    varying_fault("gives=arc.gives + weight", "gives=arc.gives - weight"),
    varying_fault("pick(weight > arc.tests, weight, arc.tests)", "weight"),
    varying_fault("weight < arc.below", "weight > arc.below"),
)
def a_varying_arc_acts_with_its_weight(world: World) -> Iterator[Obligation]:
    """Whatever weight a marking gives an arc, it asks for and moves just that much more."""
    arc, tokens, weight = world.any(Arc, "arc"), world.any(int, "tokens"), world.any(int, "weight")
    world.assume(weight >= 0)
    for kind, is_met, change in (
        ("takes", tokens >= arc.takes + weight, 0 - weight),
        ("gives", True, weight),
        ("tests", tokens >= weight, 0),
        ("unless", tokens < weight, 0),
    ):
        both = joined(arc, kind, weight)
        yield Obligation(f"{kind} asks", allows(both, tokens) == (allows(arc, tokens) & is_met))
        yield Obligation(f"{kind} moves", after(both, tokens) == after(arc, tokens) + change)
