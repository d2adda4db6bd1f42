"""What holds of the firing rule, in nets with any number of places, transitions and arcs."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import World
from railkernel.reference.logic import every, no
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
from railkernel.symbolic.symbols import all_true

fault = partial(Mutant, "reference/petri/firing.py")
varying_fault = partial(Mutant, "reference/petri/dependence.py")


def any_net(world: World) -> tuple[Any, Any, Any]:
    """An arbitrary net: its transitions, one of them, and a marking."""
    rules = world.any(Sequence[Rule], "rules")
    return rules, world.one_of(rules), world.any(Sequence[int], "marking")


@theorem(
    fault("(tokens >= arc.takes) &", ""),
    fault("tokens - arc.takes + arc.gives", "tokens - arc.takes - arc.gives"),
    fault("return is_allowed(rule, marking) & no(overruled)", "return no(overruled)"),
    fault(
        "return every(rule.arcs, lambda arc: allows(", "return some(rule.arcs, lambda arc: allows("
    ),
    fault("marking[arc.place]) <= MAX_TOKENS)", "marking[arc.place]) <= NO_INHIBITOR)"),
    fault("after(arc, marking[arc.place]) <= MAX_TOKENS", "marking[arc.place] <= MAX_TOKENS"),
)
def tokens_stay_in_range(world: World) -> Iterator[Obligation]:
    """A firing that is enabled and fits leaves each of its places with a number of tokens that is
    not negative, and that 31 bits can hold.
    """
    rules, rule, marking = any_net(world)
    arc = world.one_of(rule.arcs)
    world.assume(is_enabled(rules, rule, marking), fits(rule, marking), arc.gives >= 0)
    tokens = after(arc, marking[arc.place])
    yield Obligation("any place", (tokens >= 0) & (tokens < 2**31))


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
def only_the_most_urgent_compete(world: World) -> Iterator[Obligation]:
    """All enabled transitions have one priority, and no timed one fires while an immediate one
    could. A new transition that cannot fire, or is no more urgent, disables nothing.
    """
    rules, rule, marking = any_net(world)
    other, new = world.one_of(rules), world.any(Rule, "new")
    are_enabled = [is_enabled(rules, it, marking) for it in (rule, other)]
    yield Obligation("one", rule.priority == other.priority, are_enabled)
    is_immediate = [are_enabled[0], other.priority >= 1, is_allowed(other, marking)]
    yield Obligation("time stands still", rule.priority != 0, is_immediate)
    is_harmless = no(is_allowed(new, marking)) | (new.priority <= rule.priority)
    given = [is_allowed(rule, marking), is_harmless]
    yield Obligation("a new one", is_enabled([rule, new], rule, marking), given)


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
