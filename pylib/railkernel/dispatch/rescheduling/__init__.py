"""Proposes: a revised timetable, by way of a dispatching problem."""
