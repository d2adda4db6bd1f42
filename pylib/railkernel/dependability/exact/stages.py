"""Replaces each Erlang delay by its exponential stages, so that the net has a Markov chain."""

from railkernel.dependability.exact.regeneration import not_exact
from railkernel.dependability.petri.compiled import CompiledNet
from railkernel.reference.petri.dependence import Dependence, VaryingArc
from railkernel.reference.petri.firing import Arc, Rule
from railkernel.reference.petri.timing import Timing

_AT_ONCE = Timing("immediate", (1.0, 1.0), 1.0, 1, False, False)


def with_stages(net: CompiledNet) -> CompiledNet:
    """The net with a place for each Erlang delay, which counts the stages that are over.

    The original places and transitions keep their numbers.
    """
    places, names = list(net.places), list(net.transitions)
    rules, timings, dependences = list(net.rules), list(net.timings), list(net.dependences)
    foremost = max((rule.priority for rule in rules), default=0) + 1
    for index, timing in enumerate(net.timings):
        if timing.kind != "erlang":
            continue
        if timing.servers > 1:
            raise not_exact(f"{names[index]} has an Erlang delay and several servers")
        (stages, rate), done, allowed = timing.values, len(places), net.allowing(index)
        places.append(f"{names[index]}.stages")
        timings[index] = timing._replace(kind="exponential", values=(rate, 1.0), keeps_age=False)
        last = int(stages) - 1
        rules[index] = rules[index]._replace(arcs=(*rules[index].arcs, Arc(done, takes=last)))
        names.append(names[index])
        rules.append(Rule((Arc(done, gives=1, below=last),), 0))
        timings.append(timings[index])
        dependences.append(Dependence(allowed))
        if not timing.keeps_age:
            everything = VaryingArc(done, "takes", (("tokens", done),))
            names.append(names[index])
            rules.append(Rule((Arc(done, tests=1),), foremost))
            timings.append(_AT_ONCE)
            dependences.append(Dependence((*allowed, ("not", 0)), arcs=(everything,)))
    initial = net.initial + (0,) * (len(places) - len(net.places))
    return CompiledNet(
        tuple(places), tuple(names), initial, tuple(rules), tuple(timings), tuple(dependences)
    )
