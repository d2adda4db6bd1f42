"""500,000 objects of ten owners, after one delivery of each and after 100 more."""

import random
import shutil
import tempfile
from datetime import UTC, datetime, timedelta
from itertools import cycle
from pathlib import Path

import railkernel as rk
from railkernel.criteria.catalogue import compiled_catalogue
from railkernel.formats.railway.delivery import read_delivery
from railkernel.register import changes
from railkernel.register.ownership import split
from railkernel.register.versions import RegisterAsOf
from railkernel.storage import journal
from tests.benchmarks import national
from tests.benchmarks.race import race

OWNERS, LINES, DELIVERIES = 10, 44, 100
FIRST = datetime(2027, 1, 1, tzinfo=UTC)


def deliver(register, owner, records, day):
    """Enters below the reading of the file, which is the same work every time."""
    period = (round((FIRST + timedelta(day)).timestamp() * 1000), journal.FOREVER_MS)
    with journal.transaction(register._database, journal.now) as writing:
        known = RegisterAsOf(writing.connection)
        changes.add(writing, register._networks, known, records, owner, "released", period, False)


def rename(records, count, day, chance):
    named = [key for key in records if key[0] in ("signal", "track")]
    for key in chance.sample(named, count):
        rest = records[key][1].rpartition(',"name":')[0] or records[key][1][:-1]
        records[key] = True, f'{rest},"name":"{key[1]} of day {day}"}}'


def regions():
    delivery = read_delivery(national.network(LINES))
    records = split(
        delivery, "net", rk.model.Policy(), compiled_catalogue(rk.Catalogue.default()).vocabulary
    )
    return {
        f"region {number}": {(kind, f"{number}/{key}"): it for (kind, key), it in records.items()}
        for number in range(OWNERS)
    }


def run():
    owned, chance = regions(), random.Random(1)
    objects = sum(map(len, owned.values()))
    with tempfile.TemporaryDirectory() as folder:
        young, old = Path(folder, "young.db"), Path(folder, "old.db")
        with rk.Register(young) as register:
            for owner, records in owned.items():
                deliver(register, owner, records, 0)
        shutil.copy(young, old)
        with rk.Register(old) as register:
            for day, (owner, records) in zip(
                range(1, DELIVERIES + 1), cycle(owned.items()), strict=False
            ):
                rename(records, objects // 100, day, chance)
                deliver(register, owner, records, day)
        owned.clear()
        whole, grown = young.stat().st_size, old.stat().st_size - young.stat().st_size
        share = grown / DELIVERIES / whole
        note = f"changing 1% of all objects stores {share:.2%} of {whole >> 20} MiB"
        yield {
            "name": "register-storage",
            "peer": "a whole copy",
            "ratio": round(1 / share),
            "note": note,
        }
        with rk.Register(young) as one, rk.Register(old) as hundred:
            for name, day in (("register-snapshot", DELIVERIES), ("register-oldest", 0)):
                at = FIRST + timedelta(day)
                yield race(
                    name,
                    "after one delivery",
                    lambda at=at: hundred.snapshot(at).counts(),
                    lambda at=at: one.snapshot(at).counts(),
                    rounds=3,
                    unit=(objects, "objects"),
                )
