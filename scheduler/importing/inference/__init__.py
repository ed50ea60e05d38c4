"""What a faculty's own timetable shows, made into ordinary data of its term.

Each step takes the term and returns it with more said. It marks what it adds as `inferred`, and
leaves alone what a person has given.
"""
