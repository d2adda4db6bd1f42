"""Infrastructure, timetables, rolling stock and facts."""
