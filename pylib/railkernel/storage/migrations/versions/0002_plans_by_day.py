"""Plans in parts by day, with what they use; the documents submitted; the feed's last word.

Every plan becomes stale, so that the release that migrates checks it before it is served.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_TYPES = {"n": sa.BigInteger, "t": sa.Text, "f": sa.Boolean}
_BLANK = {"n": 0, "t": "", "f": False}
_PLANS = (
    "seq:n first_day:n mask:t train:t document:t source:t basis:t run:t is_day_plan:f "
    "is_generated:f areas:t manual_routes:n marks:t standing:n stale_since_ms:n reasons:t "
    "footprint:t zone:t start_ms:n end_ms:n margin_ms:n from_ms:n until_ms:n departure_ms:n"
)
_STALE, _DAY_PLAN = 2, 2**61


def upgrade() -> None:
    """Rebuild the table of plans, and find in the log where each plan came from."""
    connection = op.get_bind()
    old = list(connection.execute(sa.text("SELECT * FROM plans")).mappings())
    op.drop_table("plans")
    plans = _create("plans", 2, _PLANS)
    _create("uses", 2, "subject:t footprint:t")
    submissions = _create("submissions", 1, "document:t train:t seq:n is_accepted:f")
    for table, columns in (
        ("plans", ["train"]),
        ("plans", ["footprint"]),
        ("plans", ["standing", "departure_ms"]),
        ("submissions", ["train"]),
    ):
        op.create_index(f"{table}_by_{columns[0]}", table, columns)
    for name, kind, default in (
        ("release", sa.Text(), ""),
        ("heard_ms", sa.BigInteger(), "0"),
        ("silent_since_ms", sa.BigInteger(), "0"),
    ):
        op.add_column("head", sa.Column(name, kind, nullable=False, server_default=default))

    origins, submitted, heard_ms = _read_log(connection)
    connection.execute(sa.text("UPDATE head SET heard_ms = :at"), {"at": heard_ms})
    op.bulk_insert(plans, list(_rows(old, origins)))
    op.bulk_insert(submissions, submitted)


def _create(name: str, keys: int, columns: str) -> sa.Table:
    named = [it.split(":") for it in columns.split()]
    return op.create_table(
        name,
        *(
            sa.Column(column, _TYPES[kind], nullable=False, autoincrement=False)
            for column, kind in named
        ),
        sa.PrimaryKeyConstraint(*(column for column, _ in named[:keys])),
    )


def _read_log(
    connection: sa.Connection,
) -> tuple[dict[int, tuple[str, bool]], list[dict[str, Any]], int]:
    """Each decision's first document and whether it was generated, the submissions, and the time
    of the last timetable. An entry that cannot be read is left for `log verify` to report.
    """
    origins: dict[int, tuple[str, bool]] = {}
    submitted: dict[str, dict[str, Any]] = {}
    heard_ms = 0
    query = sa.text("SELECT seq, at_ms, body FROM log ORDER BY seq")
    for seq, at_ms, text in connection.execute(query.execution_options(yield_per=1000)):
        try:
            body = json.loads(text)
            if body["event"] == "timetable":
                heard_ms = at_ms
            if body["event"] != "decision" or body["train"] is None:
                continue
            own = body["document"], body["cause"] == "generation"
            origins[seq] = origins.get(body.get("replaces"), own)
            if body["cause"] == "submission":
                row = {"train": body["train"], "seq": seq, "is_accepted": body["accepted"]}
                submitted[body["document"]] = row | {"document": body["document"]}
        except (ValueError, KeyError, TypeError):
            continue
    return origins, list(submitted.values()), heard_ms


def _rows(old: list[Any], origins: dict[int, tuple[str, bool]]) -> Iterator[dict[str, Any]]:
    """Each plan, on the days on which no other outranks it."""
    blank = {name: _BLANK[kind] for name, kind in (it.split(":") for it in _PLANS.split())}
    taken: dict[str, set[int]] = defaultdict(set)
    for row in sorted(old, key=lambda row: -row["rank"]):
        digits = enumerate(row["mask"], start=row["first_day"])
        if not (days := {day for day, digit in digits if digit == "1"} - taken[row["train"]]):
            continue
        taken[row["train"]] |= days
        source, is_generated = origins.get(row["seq"], (row["document"], False))
        kept = {name: value for name, value in row.items() if name in blank}
        yield (blank | kept) | {
            "first_day": min(days),
            "mask": "".join("1" if it in days else "0" for it in range(min(days), max(days) + 1)),
            "source": source,
            "is_generated": is_generated,
            "is_day_plan": row["rank"] >= _DAY_PLAN,
            "standing": _STALE,
            "reasons": "[]",
            "zone": "UTC",
        }
