"""Judging, solving and repairing a timetable of either kind."""
