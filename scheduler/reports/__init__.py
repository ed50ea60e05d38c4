"""What is wrong with a timetable, or differs from another, for lectures and exams alike."""
