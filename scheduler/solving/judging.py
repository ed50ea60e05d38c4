"""The evaluator and the reasons for what is unplaced, for either kind of timetable."""

from typing import Any

from scheduler.exams.evaluator import evaluate_exams
from scheduler.exams.obstacles import ExamObstacles
from scheduler.lectures.evaluator import evaluate_lectures
from scheduler.lectures.obstacles import Obstacles
from scheduler.reports.report import Report
from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.scheduled import AnyTimetable
from scheduler.term.term import Term


def evaluate(term: Term, timetable: AnyTimetable, before: Any = None) -> Report:
    """Every violation. With the timetable that was there `before`, what moved counts too."""
    if isinstance(timetable, ExamTimetable):
        return evaluate_exams(term, timetable, before)
    return evaluate_lectures(term, timetable, before)


def obstacles(term: Term, timetable: AnyTimetable) -> Obstacles | ExamObstacles:
    if isinstance(timetable, ExamTimetable):
        return ExamObstacles(term, timetable)
    return Obstacles(term, timetable)
