"""Decides: accepts or rejects a steering plan, and gives the reasons."""
