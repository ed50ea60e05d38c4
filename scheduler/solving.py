"""`solve`: wires a term, a method and the evaluator together."""

from collections.abc import Callable
from dataclasses import dataclass, field

from scheduler.errors import Fault, InputError
from scheduler.formats.workbook import MISSING_SHEET, check_term
from scheduler.lectures.evaluator import evaluate
from scheduler.report import Report
from scheduler.search.settings import Progress, Settings, Watch
from scheduler.term.term import Term
from scheduler.term.timetable import Timetable


@dataclass(frozen=True)
class Result:
    """The best timetable found, and the evaluator's report on it.

    `curve` has the seconds, meetings placed and cost at each improvement.
    `impossible` is true only when the search has proved that no complete timetable exists.
    """

    timetable: Timetable = field(repr=False)
    report: Report
    seconds: float
    moves: int
    curve: tuple[tuple[float, int, int], ...] = field(repr=False)
    impossible: bool = False


def solve(
    term: Term,
    settings: Settings | None = None,
    *,
    start: Timetable | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Search for a timetable, from `start` or else from the term's own `timetable` rows.

    Both hooks are called many times a second. Raises `InputError` for a faulty term.
    """
    from scheduler.lectures.methods import search_lectures
    from scheduler.lectures.search import LectureSearch

    check_term(term)
    if missing := [name for name in ("periods", "classes") if not getattr(term, name)]:
        raise InputError(Fault(MISSING_SHEET, name) for name in missing)
    watch = Watch(settings or Settings(), on_progress, should_stop)
    timetable, impossible = search_lectures(LectureSearch(term, start), watch)
    seconds = watch.seconds
    return Result(
        timetable, evaluate(term, timetable), seconds, watch.moves, (*watch.curve,), impossible
    )
