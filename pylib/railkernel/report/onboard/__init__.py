"""Replays and runs of a driverless train, as tables and pictures."""
