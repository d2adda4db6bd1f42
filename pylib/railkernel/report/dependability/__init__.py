"""Nets, hazard rates and integrity as text, JSON and charts."""
