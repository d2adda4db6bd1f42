"""OSRD's RailJSON: infrastructure 3.4.x, rolling stock and train schedules."""
