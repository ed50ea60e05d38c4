"""`repair`: mend a timetable whose data has changed, moving as little as possible."""

from collections.abc import Callable
from typing import Any

from scheduler.search.settings import Budget, Progress, Settings
from scheduler.solving.judging import evaluate
from scheduler.solving.reworking import mend_exams, mend_lectures
from scheduler.solving.searching import Result, check_input, result_of
from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.scheduled import AnyTimetable
from scheduler.term.term import Term


def repair(
    term: Term,
    timetable: AnyTimetable,
    settings: Settings | None = None,
    *,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """The fewest meetings or exams move, and a new room comes before a new time.

    What breaks no hard rule stays, even where it could be better. So does a meeting for which there
    is no legal place: the report then has its clash. The search ends early once nothing has moved
    but what had to.
    """
    is_exams = isinstance(timetable, ExamTimetable)
    check_input(term, "exam_periods" if is_exams else "periods", "classes")
    before: Any = timetable.within(term)
    budget, report = (
        Budget(settings or Settings(), on_progress, should_stop),
        evaluate(term, before),
    )
    if report.ok:
        return Result(before, report, 0, 0, ())
    best = mend_exams(term, before, budget) if is_exams else mend_lectures(term, before, budget)[0]
    return result_of(term, budget, best, False, before)
