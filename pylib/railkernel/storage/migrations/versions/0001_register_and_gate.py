"""The register, the plan store and the log."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_TYPES = {"n": sa.BigInteger, "t": sa.Text, "b": sa.LargeBinary, "f": sa.Boolean}
_TABLES = {
    "head": (1, "id:n seq:n hash:t at_ms:n inputs:t"),
    "log": (1, "seq:n at_ms:n body:t hash:t"),
    "documents": (1, "digest:t packed:b"),
    "versions": (1, "number:n owner:t is_restriction:f from_ms:n until_ms:n digest:t objects:n"),
    "statuses": (1, "seq:n version:n status:t"),
    "policies": (1, "seq:n document:t"),
    "records": (3, "since:n kind:t key:t until:n owner:t is_own:f content:t"),
    "plans": (
        1,
        "seq:n train:t rank:n first_day:n mask:t from_ms:n until_ms:n standing:n departure_ms:n "
        "areas:t manual_routes:n document:t reasons:t",
    ),
    "rejections": (1, "train:t seq:n document:t reasons:t"),
}
_APPEND_ONLY = ("log", "documents", "versions", "statuses", "policies")


def upgrade() -> None:
    """Create the tables, and the triggers that keep the log append-only."""
    for table, (keys, columns) in _TABLES.items():
        named = [it.split(":") for it in columns.split()]
        op.create_table(
            table,
            *(
                sa.Column(table, _TYPES[kind], nullable=False, autoincrement=False)
                for table, kind in named
            ),
            sa.PrimaryKeyConstraint(*(name for name, _ in named[:keys])),
        )
    op.create_index("records_by_owner", "records", ["owner", "until"])
    op.create_index("records_by_key", "records", ["key"])
    op.create_index("plans_by_train", "plans", ["train"])
    op.create_index("plans_by_departure", "plans", ["departure_ms"])
    op.execute("INSERT INTO head VALUES (1, 0, '', 0, '{}')")
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            "CREATE FUNCTION append_only() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE EXCEPTION 'this table is append-only'; END $$"
        )
        for table in _APPEND_ONLY:
            op.execute(
                f"CREATE TRIGGER {table}_stays BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
                "EXECUTE FUNCTION append_only()"
            )
        return
    for table in _APPEND_ONLY:
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} "
                "BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END"
            )
