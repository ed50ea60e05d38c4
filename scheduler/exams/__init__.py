"""Exams: the evaluator, the searches, seats and invigilators."""
