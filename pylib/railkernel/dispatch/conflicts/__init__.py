"""Decides: which trains of a timetable are in each other's way."""
