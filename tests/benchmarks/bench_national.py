"""A national day: 50,000 runs of 61 sections on 100,000 routes, planned and then validated."""

import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from lxml import etree

import railkernel as rk
from tests.benchmarks import national
from tests.benchmarks.race import command, race, tenfold_result

LINES, TRAINS, BUDGET_MIB, THREADS = 250, 50_000, 2e9 / 2**20, 2


def planned(folder, lines, trains):
    """`railkernel plan`, from the files to the written plans and report."""
    folder.mkdir()
    files = [folder / it for it in ("network.json", "timetable.json", "facts.csv")]
    files[0].write_text(json.dumps(national.network(lines)))
    files[1].write_text(json.dumps(national.timetable(lines, trains)))
    files[2].write_text(national.facts_csv())
    options = zip(("--infra", "--timetable", "--facts", "--out"), [*files, folder], strict=True)
    elapsed_s, peak_mib, _ = command(
        "-m", "railkernel", "plan", *(it for pair in options for it in pair)
    )
    return elapsed_s, peak_mib, partial(rk.load, *files[:2], facts=files[2])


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


def run():
    with tempfile.TemporaryDirectory() as folder:
        tenth_s, tenth_mib, _ = planned(Path(folder, "tenth"), LINES // 10, TRAINS // 10)
        whole_s, whole_mib, load = planned(Path(folder, "whole"), LINES, TRAINS)
        note = (
            f"{whole_mib:.0f} MiB against {tenth_mib:.0f} MiB for a tenth; {whole_s:.0f} s in all"
        )
        ratio = round(BUDGET_MIB / whole_mib, 2)
        yield {"name": "plan-memory", "peer": "2 GB", "ratio": ratio, "note": note}
        yield tenfold_result("plan-tenfold", tenth_s, whole_s)
        railway, documents = load(), [it.read_bytes() for it in Path(folder).glob("whole/*.xml")]

    def accepted(threads):
        return [it.train for it in rk.validate_many(railway, documents, threads=threads) if it]

    both, options = partial(accepted, THREADS), {"rounds": 3, "unit": (TRAINS, "plans")}
    result = race("validate", "lxml, only parsing", both, partial(parsed, documents), **options)
    result["note"] += f"; {sum(map(len, documents)) / 1e6:.0f} MB"
    yield result
    yield race("validate-scaling", "one thread", both, partial(accepted, 1), **options)
