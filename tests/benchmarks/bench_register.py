"""500,000 objects of one owner, after one delivery and after 100 that each change 1% of them."""

import random
import shutil
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import railkernel as rk
from railkernel.formats.delivery import read_delivery
from railkernel.register import changes
from railkernel.register.ownership import split
from railkernel.register.versions import Knowledge
from railkernel.storage import journal
from tests.benchmarks import national
from tests.benchmarks.race import race, seconds

LINES, DELIVERIES = 440, 100
FIRST = datetime(2027, 1, 1, tzinfo=UTC)


def redeliver(register, records, day, chance):
    """Enters below the reading of the file, which is the same work every time."""
    named = [key for key in records if key[0] in ("signal", "track")]
    for key in chance.sample(named, len(records) // 100):
        rest = records[key][1].rpartition(',"name":')[0] or records[key][1][:-1]
        records[key] = True, f'{rest},"name":"{key[1]} of day {day}"}}'
    period = (round((FIRST + timedelta(day)).timestamp() * 1000), journal.FOREVER_MS)
    with journal.transaction(register._database, journal.now) as writing:
        changes.add(
            writing, Knowledge(writing.connection), records, "net", "released", period, False
        )


def run():
    delivery, chance = read_delivery(national.network(LINES)), random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        young, old = Path(folder, "young.db"), Path(folder, "old.db")
        with rk.Register(young) as register:
            add = {"owner": "net", "status": "released", "valid_from": FIRST}
            first_s = seconds(lambda: register.add(delivery, **add))
        shutil.copy(young, old)
        records = split(delivery, "net", rk.model.Policy(), rk.Catalogue.default()._vocabulary)
        delivery.items.clear()
        with rk.Register(old) as register:
            for day in range(1, DELIVERIES):
                redeliver(register, records, day, chance)
        whole, grown = young.stat().st_size, old.stat().st_size - young.stat().st_size
        share = grown / (DELIVERIES - 1) / whole
        note = f"{share:.2%} of {whole >> 20} MiB, which took {first_s:.0f} s to add"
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
                    rounds=5,
                    unit=(len(records), "objects"),
                )
