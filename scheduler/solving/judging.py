"""The evaluator and the reasons for what is unplaced, for either kind of timetable."""

from scheduler.exams.evaluator import evaluate_exams
from scheduler.exams.obstacles import ExamObstacles
from scheduler.lectures.evaluator import evaluate_lectures
from scheduler.lectures.obstacles import Obstacles
from scheduler.reports.report import Report
from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.scheduled import AnyTimetable
from scheduler.term.term import Term
from scheduler.term.timetable import Timetable


def evaluate(term: Term, timetable: AnyTimetable, before: AnyTimetable | None = None) -> Report:
    """Every violation. With the timetable that was there `before`, what moved counts too."""
    if isinstance(timetable, ExamTimetable):
        assert not isinstance(before, Timetable), "exams cannot be compared with lectures"
        return evaluate_exams(term, timetable, before)
    assert not isinstance(before, ExamTimetable), "lectures cannot be compared with exams"
    return evaluate_lectures(term, timetable, before)


def obstacles(term: Term, timetable: AnyTimetable) -> Obstacles | ExamObstacles:
    """What can say why each unplaced meeting or exam has no place."""
    if isinstance(timetable, ExamTimetable):
        return ExamObstacles(term, timetable)
    return Obstacles(term, timetable)
