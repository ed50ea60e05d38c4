"""One term's data, the timetable, and the rule catalogue."""
