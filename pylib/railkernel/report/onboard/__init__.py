"""Replays and runs of a driverless train, as JSON, text and pictures."""
