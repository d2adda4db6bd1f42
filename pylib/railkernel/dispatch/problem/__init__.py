"""Decides: the dispatching problem, and whether a schedule solves it."""
