"""Generated nets with known answers, for counting how often an interval holds the truth.

Each family takes a `random.Random` and returns a net, a question and the true value. That comes
from a closed form or from the exact solver, never from a simulation.
"""

import math

from scipy import integrate, stats

import railkernel.dependability as dp
from railkernel.dependability.petri.expression import parse
from railkernel.dependability.petri.net import definition_of


def net_of(**tokens):
    net = dp.Net()
    for place, count in tokens.items():
        net.place(place, count)
    return net


def between(source, low, high):
    """A number that is as likely in each power of ten."""
    return math.exp(source.uniform(math.log(low), math.log(high)))


def solved(net, question):
    return net, question, dp.solve(net, question).value


def radio(loss, timeout, hardware=0.0):
    """A link that returns at rate 1. A long outage stops the train, and so does a fault."""
    net = net_of(up=1, down=0, stop=0, sound=1)
    net.exponential("lose", loss, takes="up", gives="down")
    net.exponential("regain", 1, takes="down", gives="up")
    net.deterministic("timeout", timeout, takes="down", gives="stop")
    net.exponential("hardware", hardware, takes="sound", gives="stop")
    return net


def proof_tested(channels, failure, interval):
    """Channels whose failures stay hidden until a periodic test mends them."""
    net = net_of(up=channels, hidden=0, waiting=1, testing=0)
    net.exponential("fail", failure, takes="up", gives="hidden", servers="infinite")
    net.deterministic("interval", interval, takes="waiting", gives="testing")
    net.immediate("mend", priority=2, takes="hidden", tests="testing", gives="up")
    net.immediate("done", takes="testing", gives="waiting")
    return net


def time_outs(source):
    loss, timeout = between(source, 0.01, 0.3), source.uniform(8, 28)
    net = radio(loss, timeout, loss * math.exp(-timeout) * between(source, 1e-4, 1))
    return solved(net, source.choice([dp.Reach("stop", 3 * timeout), dp.MeanTimeTo("stop")]))


def proof_tests(source):
    channels, failure = source.randint(2, 4), between(source, 1e-8, 1e-5)
    needed, interval = source.randint(1, channels - 1), source.choice([730, 4380, 8760])

    def failed(time):
        return stats.binom.sf(channels - needed, channels, -math.expm1(-failure * time))

    average = integrate.quad(failed, 0, interval, epsabs=0)[0] / interval
    question, truth = source.choice(
        [
            (dp.Steady(f"up < {needed}"), average),
            (dp.Average(f"up < {needed}", 3 * interval), average),
            (dp.Probability(f"up < {needed}", 1.7 * interval), failed(0.7 * interval)),
        ]
    )
    return proof_tested(channels, failure, interval), question, truth


def _lifetime(source):
    shape, sigma = source.uniform(0.8, 4), source.uniform(0.2, 0.7)
    return source.choice(
        [
            (("weibull", shape, 1), stats.weibull_min(shape)),
            (("lognormal", 0, sigma), stats.lognorm(sigma)),
        ]
    )


def wear_out(source):
    (kind, *values), law = _lifetime(source)
    parts, chance = source.randint(2, 4), between(source, 1e-5, 1e-2)
    failed, net = source.randint(2, parts), net_of(up=parts, down=0)
    getattr(net, kind)("wear", *values, takes="up", gives="down", servers="infinite")
    truth = stats.binom.sf(failed - 1, parts, chance)
    return net, dp.Reach(f"down >= {failed}", law.ppf(chance)), truth


def long_repairs(source):
    """A repair with a heavy or a light tail has to beat a deadline."""
    (kind, *values), law = _lifetime(source)
    late, net = between(source, 1e-10, 1e-4), net_of(up=1, down=0)
    net.exponential("fail", 0.1, takes="up", gives="down")
    getattr(net, kind)("repair", *values, takes="down", gives="up")
    net.deterministic("deadline", deadline := law.isf(late), takes="down", gives="up")
    down = integrate.quad(law.sf, 0, deadline, points=[min(1, deadline / 2)], limit=200)[0]
    return net, dp.Throughput("deadline"), late / (10 + down)


def imperfect_coverage(source):
    net, failure = net_of(up=3, struck=0, down=0, lost=0), between(source, 1e-5, 1e-3)
    net.exponential("fail", failure, takes="up", gives="struck", servers="infinite")
    net.immediate("covered", takes="struck", gives="down")
    uncovered = failure**2 * between(source, 1e-2, 1e2)
    net.immediate("uncovered", weight=uncovered, takes="struck", gives="lost")
    getattr(net, source.choice(["exponential", "deterministic"]))(
        "mend", 1, takes="down", gives="up"
    )
    failed = "lost or down = 3"
    return solved(net, source.choice([dp.Reach(failed, 100), dp.MeanTimeTo(failed)]))


def unlike_causes(source):
    """One rare step, a climb of many likelier ones, and a time-out all lead to the event."""
    steps, size = source.randint(4, 9), between(source, 1e-12, 1e-7)
    net = radio(0.05, -math.log(size * between(source, 0.2, 200)), size * between(source, 1e-3, 1))
    net.place("level")
    climb = (size * between(source, 0.01, 10)) ** (1 / steps)
    net.exponential("climb", climb, gives="level")
    net.exponential("fall", 1, takes="level")
    return solved(net, dp.Reach(f"stop or level = {steps}", 40))


def late_stages(source):
    """A recovery of several stages misses its deadline, whichever of them was slow."""
    stages, deadline = source.randint(2, 4), source.uniform(15, 35)
    net = net_of(done=0, late=0)
    net.exponential("advance", 1, gives="done", unless={"done": stages})
    net.deterministic("deadline", deadline, gives="late", unless={"done": stages, "late": 1})
    question = source.choice([dp.Reach("late", 50), dp.Probability(f"done < {stages}", deadline)])
    return net, question, stats.gamma(stages).sf(deadline)


def backlogs(source):
    """Two queues in a row, with a server that breaks down: too many markings for a copy each."""
    room, net = source.randint(8, 11), net_of(first=0, second=0, up=1, down=0)
    net.exponential(
        "come", between(source, 0.05, 0.2), gives="first", guard=f"first + second < {room}"
    )
    net.exponential("pass_on", source.uniform(0.8, 2), takes="first", gives="second")
    net.exponential("serve", 1, takes="second", tests="up")
    net.exponential("fail", between(source, 1e-7, 1e-3), takes="up", gives="down")
    net.exponential("mend", source.uniform(0.3, 1), takes="down", gives="up")
    full = f"second >= {room - 2}"
    return solved(net, source.choice([dp.Steady(full), dp.MeanTimeTo(full)]))


def no_return(source):
    """A machine that is seldom down is, in the long run, broken for good."""
    net = net_of(up=1, struck=0, down=0, broken=0)
    net.exponential("fail", between(source, 1e-6, 1e-2), takes="up", gives="struck")
    net.immediate("covered", takes="struck", gives="down")
    net.immediate("uncovered", weight=between(source, 1e-14, 1e-8), takes="struck", gives="broken")
    net.exponential("mend", 1, takes="down", gives="up")
    return net, dp.Steady("up = 0"), 1


FAMILIES = (
    time_outs,
    proof_tests,
    wear_out,
    long_repairs,
    imperfect_coverage,
    unlike_causes,
    late_stages,
    backlogs,
    no_return,
)


def with_cycle(net, period, kind="deterministic", *, is_tied=False):
    """A copy of the net with a cycle that changes no answer.

    A tied cycle cannot be cut away: every timed transition gets a guard on it that always holds.
    """
    net = net.with_parameters()
    if is_tied:
        transitions = definition_of(net).transitions
        for name, transition in transitions.items():
            transitions[name] = transition._replace(guard=parse("#tick + #tock = 1"))
    net.place("tick", 1)
    net.place("tock")
    value = 1 / period if kind == "exponential" else period
    getattr(net, kind)("forth", value, takes="tick", gives="tock")
    getattr(net, kind)("back", value, takes="tock", gives="tick")
    return net


def disturbed(source, net, question):
    """The net with an unrelated cycle. Half of those that are asked about a period are tied."""
    period = getattr(question, "within", None) or getattr(question, "at", None)
    if period is None and "timeout" in net.transitions:
        period = 60
    kind, is_tied = source.choice(["deterministic", "exponential"]), source.random() < 0.5
    step = (period or 1) / between(source, 10, 60)
    return with_cycle(net, step, kind, is_tied=is_tied and period is not None)
