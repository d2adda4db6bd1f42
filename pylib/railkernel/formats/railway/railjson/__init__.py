"""OSRD's RailJSON: infrastructure 3.4 and 3.5, rolling stock and train schedules."""
