"""The generator's agenda, and what readers need to know of a plan without parsing it.

No release has checked the plans afterwards. So the gate that opens the database next makes them
stale and puts every train on the agenda, and the check of each plan fills in its new columns.
"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    """Add the table of the agenda, and two columns to that of the plans."""
    numbers = ("standing", "seen_at", "from_ms", "until_ms")
    op.create_table(
        "agenda",
        sa.Column("train", sa.Text, nullable=False, primary_key=True),
        *(sa.Column(name, sa.BigInteger, nullable=False) for name in numbers),
        sa.Column("reasons", sa.Text, nullable=False),
    )
    op.create_index("agenda_by_standing", "agenda", ["standing", "seen_at"])
    for name, kind, default in (
        ("day_count", sa.BigInteger(), "0"),
        ("new_numbers", sa.Text(), ""),
    ):
        op.add_column("plans", sa.Column(name, kind, nullable=False, server_default=default))
    op.execute("UPDATE head SET release = ''")
