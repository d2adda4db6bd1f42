"""Proposes: schedules for a dispatching problem. Each is verified before it is returned."""
