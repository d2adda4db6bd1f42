"""The schema. A change here needs a migration; a test compares the two."""

from sqlalchemy import BigInteger, Boolean, Column, Index, LargeBinary, MetaData, Table, Text

metadata = MetaData()


def _table(name: str, key: str, /, **columns: type) -> Table:
    keys = key.split()
    made = (
        Column(column, kind, primary_key=column in keys, nullable=False, autoincrement=False)  # type: ignore[var-annotated]
        for column, kind in columns.items()
    )
    return Table(name, metadata, *made)


head = _table(
    "head",
    "id",
    id=BigInteger,
    seq=BigInteger,
    hash=Text,
    at_ms=BigInteger,
    inputs=Text,
    release=Text,
    heard_ms=BigInteger,
    silent_since_ms=BigInteger,
)
"""One row: the end of the log, the current inputs, the release that checked the plans, when the
timetable feed was last heard, and when its silence was logged. Every writer locks it first."""

log = _table("log", "seq", seq=BigInteger, at_ms=BigInteger, body=Text, hash=Text)
documents = _table("documents", "digest", digest=Text, packed=LargeBinary)
"""What the log's entries refer to: timetables, facts, rules, settings, policies and plans."""

versions = _table(
    "versions",
    "number",
    number=BigInteger,
    owner=Text,
    is_restriction=Boolean,
    from_ms=BigInteger,
    until_ms=BigInteger,
    digest=Text,
    objects=BigInteger,
)
statuses = _table("statuses", "seq", seq=BigInteger, version=BigInteger, status=Text)
"""`seq` is the entry of the log that records the status."""

policies = _table("policies", "seq", seq=BigInteger, document=Text)

records = _table(
    "records",
    "since kind key",
    since=BigInteger,
    kind=Text,
    key=Text,
    until=BigInteger,
    owner=Text,
    is_own=Boolean,
    content=Text,
)
"""A record is in its owner's versions from `since` to before `until`, so it is stored only when
it changes. One that is not the owner's own is kept to check the borders, and for nothing else."""
Index("records_by_owner", records.c.owner, records.c.until)
Index("records_by_key", records.c.key)

plans = _table(
    "plans",
    "seq first_day",
    seq=BigInteger,
    first_day=BigInteger,
    mask=Text,
    train=Text,
    document=Text,
    source=Text,
    basis=Text,
    run=Text,
    is_day_plan=Boolean,
    is_generated=Boolean,
    areas=Text,
    manual_routes=BigInteger,
    marks=Text,
    standing=BigInteger,
    stale_since_ms=BigInteger,
    reasons=Text,
    footprint=Text,
    zone=Text,
    start_ms=BigInteger,
    end_ms=BigInteger,
    margin_ms=BigInteger,
    from_ms=BigInteger,
    until_ms=BigInteger,
    departure_ms=BigInteger,
    day_count=BigInteger,
    new_numbers=Text,
)
"""`storage.plans.Row` describes the columns."""
Index("plans_by_train", plans.c.train)
Index("plans_by_footprint", plans.c.footprint)
Index("plans_by_standing", plans.c.standing, plans.c.departure_ms)

uses = _table("uses", "subject footprint", subject=Text, footprint=Text)
"""The tracks, routes and areas of each footprint. Plans that take the same way share one."""

submissions = _table(
    "submissions", "document", document=Text, train=Text, seq=BigInteger, is_accepted=Boolean
)
"""Each plan that was ever submitted, so that a repeat is known. `seq` is where the log stood."""
Index("submissions_by_train", submissions.c.train)

rejections = _table("rejections", "train", train=Text, seq=BigInteger, document=Text, reasons=Text)

agenda = _table(
    "agenda",
    "train",
    train=Text,
    standing=BigInteger,
    seen_at=BigInteger,
    from_ms=BigInteger,
    until_ms=BigInteger,
    reasons=Text,
)
"""`storage.agenda.Item` describes the columns."""
Index("agenda_by_standing", agenda.c.standing, agenda.c.seen_at)
