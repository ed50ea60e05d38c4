"""University timetabling, without the web application.

>>> import scheduler
>>> term = scheduler.read_term("faculty.xlsx")
>>> result = scheduler.solve(term, scheduler.Settings(seconds=10))
>>> print(result.report, *result.report.sentences(), sep="\\n")
>>> scheduler.write_timetable(term, result.timetable, "timetable.xlsx")

The names in `__all__` are kept from release to release. Other modules may change.
"""

from scheduler.base.errors import Fault, InputError
from scheduler.explain.explaining import Conflict, Explanation, explain_term
from scheduler.explain.fixes import Fix
from scheduler.formats import read_term, read_timetable, write_term, write_timetable
from scheduler.graph.conflicts import conflict_graph
from scheduler.graph.fewest import Colouring, colour_graph
from scheduler.reports.report import Report, Violation
from scheduler.search.settings import Progress, Settings
from scheduler.solving.judging import evaluate
from scheduler.solving.repairing import repair
from scheduler.solving.searching import Result, solve, solve_exams
from scheduler.term.exam_timetable import ExamTimetable, Sitting
from scheduler.term.rules import RULES
from scheduler.term.term import Term
from scheduler.term.timetable import Placement, Timetable

__all__ = [
    "RULES",
    "Colouring",
    "Conflict",
    "ExamTimetable",
    "Explanation",
    "Fault",
    "Fix",
    "InputError",
    "Placement",
    "Progress",
    "Report",
    "Result",
    "Settings",
    "Sitting",
    "Term",
    "Timetable",
    "Violation",
    "colour_graph",
    "conflict_graph",
    "evaluate",
    "explain_term",
    "read_term",
    "read_timetable",
    "repair",
    "solve",
    "solve_exams",
    "write_term",
    "write_timetable",
]
