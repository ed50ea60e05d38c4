"""Runs, scenarios and the timetables that they produce."""
