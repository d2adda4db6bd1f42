"""Steering plans and decisions on them, as text, records and a page."""
