"""GTFS timetables, laid onto a network."""
