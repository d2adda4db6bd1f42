"""A whole country judged by a new process, beside lxml parsing the same file in this one."""

import json
import subprocess
import sys
import zipfile
from functools import partial
from statistics import median

from lxml import etree

from tests.benchmarks.race import public_data, seconds


def judge(file, vehicle):
    options = "compatibility", "--infra", file, "--rolling-stock", vehicle, "--json"
    command = [sys.executable, "-m", "railkernel", *options]
    return subprocess.run(command, capture_output=True, check=True).stdout


def parse(file):
    with zipfile.ZipFile(file) as archive:
        return etree.fromstring(archive.read(archive.namelist()[0]))


def run():
    """The target is three times lxml's time, or 3 s. A ratio above 1 meets it."""
    if (data := public_data()) is None:
        return
    for file in sorted((data / "rinf").glob("*.zip")):
        ours, theirs = partial(judge, file, data / "eratv/vectron.xml"), partial(parse, file)
        if len(json.loads(ours())["tracks"]) != len(theirs().findall(".//SOLTrack")):
            raise SystemExit(f"{file.name}: railkernel and lxml count different tracks")
        times = [(seconds(ours), seconds(theirs)) for _ in range(5)]
        ours_s, theirs_s = map(median, zip(*times, strict=True))
        yield {
            "name": f"compatibility-{file.stem}",
            "peer": "3 x lxml's parse, or 3 s",
            "ratio": round(max(3 * theirs_s, 3) / ours_s, 2),
            "note": f"{ours_s:.2f} s, where lxml takes {theirs_s:.2f} s",
        }
