"""Conflicts and reschedulings, as text, records, pages and diagrams."""
