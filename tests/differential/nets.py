"""Random nets with every kind of arc and delay."""

from collections import Counter

from hypothesis import strategies as st

from railkernel.dependability import Net

DELAYS = {
    "immediate": st.fixed_dictionaries(
        {"weight": st.sampled_from([1, 0.3, 5]), "priority": st.integers(1, 3)}
    ),
    "exponential": st.fixed_dictionaries({"rate": st.sampled_from([1, 0.1, 7, 1e-9, 0])}),
    "deterministic": st.fixed_dictionaries({"delay": st.sampled_from([1, 0.1, 0.3])}),
    "uniform": st.just({"low": 0.2, "high": 1.5}),
    "weibull": st.just({"shape": 1.7, "scale": 0.8}),
    "lognormal": st.just({"mu": -0.5, "sigma": 0.6}),
    "erlang": st.just({"stages": 3, "rate": 4}),
}
GUARDS = ["p0 > p1", "p0 + p1 != 2", "not p1 or 3 / p1 >= 2", "floor(p0 / 2) = 0 and p1 < 3"]
SHARES = ["p0", "if(p1, 1 / p1, 0.3)", "max(2 - p0, 0) * 0.7"]
WEIGHTS = ["p0", "min(p1, 2)", "if(p0 > 1, 2, 1)"]


@st.composite
def nets(draw, kinds=(*DELAYS, "exponential", "exponential"), conserving=False, varying=True):
    """A conserving net gives as many tokens as it takes, and so is bounded."""
    net = Net()
    places = [net.place(f"p{it}", draw(st.integers(0, 3))) for it in range(draw(st.integers(2, 5)))]
    place, weight = st.sampled_from(places), st.sampled_from([1, 1, 1, 2])
    few = st.one_of(st.just({}), st.just({}), st.dictionaries(place, st.integers(1, 3), max_size=1))
    for number in range(draw(st.integers(2, 8))):
        kind = draw(st.sampled_from(kinds))
        options = dict(draw(DELAYS[kind]), tests=draw(few), unless=draw(few))
        takes = draw(st.dictionaries(place, weight, min_size=kind == "immediate", max_size=2))
        count = sum(takes.values()) if conserving else draw(st.integers(0, 3))
        if kind != "immediate":
            may_multiply = kind == "exponential" and set(takes.values()) <= {1}
            servers = [1, 2, "infinite", *["mass-action"] * may_multiply]
            options["servers"] = draw(st.sampled_from(servers))
        if kind not in ("immediate", "exponential"):
            options["memory"] = draw(st.sampled_from(["enabling", "age"]))
            options["weight"] = draw(st.sampled_from([1, 4]))
        gives = [draw(place) for _ in range(count)]
        if varying and draw(st.integers(0, 3)) == 0:
            gives = _vary(draw, kind, options, takes, gives, place)
        getattr(net, kind)(f"t{number}", takes=takes, gives=gives, **options)
    return net


def _vary(draw, kind, options, takes, gives, place):
    """Make one thing depend on the marking, and return what the transition then gives."""
    what, weight = (
        draw(st.sampled_from(["guard", "share", "move", "test"])),
        st.sampled_from(WEIGHTS),
    )
    if what == "share" and kind in ("immediate", "exponential"):
        options["rate" if kind == "exponential" else "weight"] = draw(st.sampled_from(SHARES))
    elif what == "move" and options.get("servers") != "mass-action":
        source, target, moved = draw(place), draw(place), draw(weight)
        takes[source], gives = f"{takes.get(source, 0)} + {moved}", Counter(gives)
        return {**gives, target: f"{gives[target]} + {moved}"}
    elif what == "test":
        options[draw(st.sampled_from(["tests", "unless"]))] = {draw(place): f"1 + {draw(weight)}"}
    else:
        options["guard"] = draw(st.sampled_from(GUARDS))
    return gives
