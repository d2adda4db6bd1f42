"""Timetables and trains that people type into spreadsheets."""
