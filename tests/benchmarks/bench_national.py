"""A national day from cold: 50,000 runs of 61 sections on 100,000 routes, planned and validated.

The ratios of `plan-cold`, `plan-memory`, `validate-cold` and `validate-rejected*` are 1 where the
target is just met.
"""

import json
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from lxml import etree

import railkernel as rk
from tests.benchmarks import national
from tests.benchmarks.race import command, race, seconds, tenfold_result

LINES, TRAINS, BUDGET_MIB, THREADS = 250, 50_000, 1e9 / 2**20, 2
INPUTS = {"--infra": "network.json", "--timetable": "timetable.json", "--facts": "facts.csv"}
_LOAD = """
import json, sys, time
start = time.perf_counter()
documents = [json.load(open(name, "rb")) for name in sys.argv[1:]]
print(time.perf_counter() - start)
"""


def write_inputs(folder, lines, trains):
    folder.mkdir()
    (folder / "network.json").write_text(json.dumps(national.network(lines)))
    (folder / "timetable.json").write_text(json.dumps(national.timetable(lines, trains)))
    (folder / "facts.csv").write_text(national.facts_csv())
    return folder


def railkernel(folder, *arguments, status=0):
    """The seconds, the peak memory and the output of a command on the inputs in a folder."""
    inputs = (it for option, name in INPUTS.items() for it in (option, folder / name))
    return command("-m", "railkernel", *arguments, *inputs, status=status)


def write_all(folder, documents):
    folder.mkdir()
    for number, document in enumerate(documents):
        with open(f"{folder}/{number}.xml", "wb") as file:  # noqa: PTH123
            file.write(document)


def spoilt(document):
    """A plan with every section automatic, whether its train fits or not, and one too fast."""
    too_fast = re.sub(rb'speedKmh="\d+"', b'speedKmh="999"', document, count=1)
    return too_fast.replace(b'"manual"', b'"automatic"')


def reformatted(document):
    """A plan with a comment, CRLF and tabs, single quotes, and an end tag for each element."""
    body = re.sub(rb"<(\w+)([^>]*)/>", rb"<\1\2 ></\1>", document.partition(b"\n")[2])
    body = body.replace(b'"', b"'").replace(b"\n", b"\r\n").replace(b"  ", b"\t")
    return b'<?xml version="1.0" encoding="utf-8" standalone="no"?><!-- Exported. -->' + body


def parsed(documents):
    """Each thread has its own parser, and lxml lets go of the GIL while it parses."""

    def share(first):
        parser = etree.XMLParser(resolve_entities=False, remove_blank_text=True, collect_ids=False)
        return [etree.fromstring(it, parser).get("train") for it in documents[first::THREADS]]

    trains = [None] * len(documents)
    with ThreadPoolExecutor(THREADS) as pool:
        for first, some in enumerate(pool.map(share, range(THREADS))):
            trains[first::THREADS] = some
    return trains


def against(name, peer, allowed, taken, note):
    return {"name": name, "peer": peer, "ratio": round(allowed / taken, 2), "note": note}


def rejected_result(name, accepted_s, rejected_s, formatted_s):
    note = (
        f"{rejected_s:.1f} s rejected and {formatted_s:.1f} s reformatted, "
        f"against {accepted_s:.1f} s"
    )
    return against(name, "5 x accepted", 5 * accepted_s, max(rejected_s, formatted_s), note)


def validated_s(folder, plans, count, *, are_accepted=True):
    elapsed_s, _, printed = railkernel(folder, "validate", plans, status=0 if are_accepted else 1)
    decided = set(re.findall(r"^(T \d+) (accepted|rejected)", printed, re.MULTILINE))
    if len(decided) != count or any((word == "accepted") != are_accepted for _, word in decided):
        raise SystemExit(f"the plans in {plans} are not all decided as they should be")
    return elapsed_s


def commands(top):
    """Yields the results of the commands, and returns the inputs' folder and the plans."""
    tenth = write_inputs(top / "tenth", LINES // 10, TRAINS // 10)
    whole = write_inputs(top / "whole", LINES, TRAINS)
    tenth_s, tenth_mib, _ = railkernel(tenth, "plan", "--out", tenth / "plans")
    plan_s, plan_mib, _ = railkernel(whole, "plan", "--out", whole / "plans")
    load_s = float(command("-c", _LOAD, whole / "network.json", whole / "timetable.json")[2])
    documents = [it.read_bytes() for it in whole.glob("plans/*.xml")]
    write_s = seconds(partial(write_all, top / "copies", documents))
    note = f"{plan_s:.1f} s against {load_s:.1f} s to load and {write_s:.1f} s to write"
    yield against("plan-cold", "4 x json.load and writing", 4 * (load_s + write_s), plan_s, note)
    note = f"{plan_mib:.0f} MiB, and {tenth_mib:.0f} MiB for a tenth"
    yield against("plan-memory", "1 GB", BUDGET_MIB, plan_mib, note)
    yield tenfold_result("plan-tenfold", tenth_s, plan_s)

    accepted_s = validated_s(whole, whole / "plans", TRAINS)
    note = f"{accepted_s:.1f} s against {load_s:.1f} s"
    yield against("validate-cold", "4 x json.load", 4 * load_s, accepted_s, note)
    tenth_s = validated_s(tenth, tenth / "plans", TRAINS // 10)
    yield tenfold_result("validate-tenfold", tenth_s, accepted_s)
    write_all(top / "spoilt", map(spoilt, documents))
    write_all(top / "reformatted", map(reformatted, documents))
    rejected_s = validated_s(whole, top / "spoilt", TRAINS, are_accepted=False)
    formatted_s = validated_s(whole, top / "reformatted", TRAINS)
    yield rejected_result("validate-rejected", accepted_s, rejected_s, formatted_s)
    return whole, documents


def run():
    with tempfile.TemporaryDirectory() as top:
        folder, documents = yield from commands(Path(top))
        network, timetable, facts = (folder / name for name in INPUTS.values())
        railway = rk.load(network, timetable, facts=facts)

    def accepted(threads, plans=documents):
        return [it.train for it in rk.validate_many(railway, plans, threads=threads) if it]

    both, options = partial(accepted, THREADS), {"rounds": 1, "unit": (TRAINS, "plans")}
    result = race("validate", "lxml, only parsing", both, partial(parsed, documents), **options)
    result["note"] += f"; {sum(map(len, documents)) / 1e6:.0f} MB"
    yield result
    yield race("validate-scaling", "one thread", both, partial(accepted, 1), **options)
    others = (list(map(change, documents)) for change in (spoilt, reformatted))
    others_s = [seconds(partial(both, plans)) for plans in others]
    yield rejected_result("validate-rejected-loaded", seconds(both), *others_s)
