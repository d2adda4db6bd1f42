"""Nets of the Model Checking Contest: firing beside rebop, and state spaces beside Storm."""

import json
import math
import tempfile
from functools import partial
from pathlib import Path

import rebop
from lxml import etree

import railkernel.dependability as dp
from railkernel.dependability.petri.expression import evaluate
from tests.benchmarks.race import command, public_data, race

NETS = ("Kanban-PT-00005", "FMS-PT-00005", "Railroad-PT-010")
HORIZON = 10_000
LENGTH = 1.375 * HORIZON
"""A run of ours, with its mean warm-up."""


def arcs(transition, kind):
    return {it.place: round(evaluate(it.weight, {})) for it in transition.links if it.kind == kind}


def tokens(net):
    return {name: round(evaluate(it, {})) for name, it in net.places.items()}


def firing(net):
    """Mass action with one set of rates. Both count the firings of one transition in equal runs."""
    rates = {name: 0.5 + index / 10 for index, name in enumerate(net.transitions)}
    timed, counted, peer = (
        net.with_rates(rates, servers="mass-action"),
        min(rates),
        rebop.Gillespie(),
    )
    for name, it in net.transitions.items():
        products = [*arcs(it, "gives"), *["count"] * (name == counted)]
        peer.add_reaction(rates[name], list(arcs(it, "takes")), products)
    ours = partial(
        dp.simulate, timed, dp.Throughput(counted), horizon=HORIZON, threads=1, precision=0.5
    )
    first = ours()

    def theirs():
        options = {"sparse": True, "var_names": ["count"]}
        runs = (peer.run(tokens(net), LENGTH, 1, rng=it, **options) for it in range(first.runs))
        return sum(int(it["count"][-1]) for it in runs) / first.runs / LENGTH

    def same(answer, value):
        return math.isclose(answer.value, value, rel_tol=0.005)

    return race(
        "petri-firing", "rebop", ours, theirs, same=same, rounds=3, unit=(first.events, "firings")
    )


def as_pnpro(net):
    root = etree.Element("project", name="net", version="121")
    gspn = etree.SubElement(root, "gspn", name="net")
    nodes, edges = (etree.SubElement(gspn, it) for it in ("nodes", "edges"))
    for name, count in tokens(net).items():
        etree.SubElement(nodes, "place", name=name, marking=str(count))
    for name, it in net.transitions.items():
        etree.SubElement(nodes, "transition", name=name, type="EXP", nservers="1", delay="1")
        for place, count in arcs(it, "takes").items():
            etree.SubElement(edges, "arc", tail=place, head=name, kind="INPUT", mult=str(count))
        for place, count in arcs(it, "gives").items():
            etree.SubElement(edges, "arc", tail=name, head=place, kind="OUTPUT", mult=str(count))
    return etree.tostring(root)


def states(name, file, folder):
    converted = Path(folder, f"{name}.pnpro")
    converted.write_bytes(as_pnpro(dp.read_net(file)))
    sides = []
    for side, path in (("ours", file), ("storm", converted)):
        _, peak_mib, printed = command("-m", "tests.benchmarks.petri_sides", side, path)
        sides.append((*json.loads(printed.splitlines()[-1]), peak_mib))
    (*ours, ours_s, ours_mib), (*theirs, theirs_s, theirs_mib) = sides
    if ours != theirs:
        raise SystemExit(f"{name}: railkernel finds {ours}, and Storm {theirs}")
    note = f"{name}: {ours_s:.2f} s against {theirs_s:.1f} s, "
    note += f"{ours_mib:.0f} MiB against {theirs_mib:.0f} MiB"
    return {"peer": "stormpy", "note": note}, theirs_s / ours_s, theirs_mib / ours_mib


def run():
    if not (data := public_data()):
        return
    files = {name: data / "petri" / "pnml" / f"{name}.pnml" for name in NETS}
    yield firing(dp.read_net(files[NETS[0]]))
    with tempfile.TemporaryDirectory() as folder:
        results = {name: states(name, file, folder) for name, file in files.items()}
    for name, column in (("petri-states", 1), ("petri-memory", 2)):
        worst = min(results.values(), key=lambda it, column=column: it[column])
        yield worst[0] | {"name": name, "ratio": round(worst[column], 2)}
    for name, (result, ratio, _) in results.items():
        yield result | {
            "name": f"petri-states-{name.split('-')[0].lower()}",
            "ratio": round(ratio, 2),
        }
