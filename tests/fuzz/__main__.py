"""`make fuzz`: atheris on the readers. A finding is saved in the folder, and fails the run."""

import logging
import random
import subprocess
import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["railkernel"]):
    from tests.fuzz import readers


def mutate(data, most_bytes, seed):
    chance = random.Random(seed)
    if chance.random() < 0.15:
        return atheris.Mutate(data, most_bytes)
    return readers.mutated(data, chance)[:most_bytes]


def main(folder, seconds):
    folder = Path(folder)
    subprocess.run(
        [sys.executable, "-m", "railkernel", "demo", "--out", folder / "demo"], check=True
    )
    for name in ("corpus", "plans"):
        (folder / name).mkdir(exist_ok=True)
    for number, seed in enumerate(readers.seeds(folder / "demo")):
        for name in ("corpus", "plans") if b"<steeringPlan" in seed else ("corpus",):
            (folder / name / f"seed-{number}").write_bytes(seed)
    logging.disable()
    options = (f"-max_total_time={seconds}", "-timeout=20", f"-artifact_prefix={folder}/")
    atheris.Setup(["fuzz", str(folder / "corpus"), *options], readers.read, custom_mutator=mutate)
    atheris.Fuzz()


main(*sys.argv[1:])
