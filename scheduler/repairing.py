"""`repair`: mend a timetable whose data has changed, moving as little as possible."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scheduler.differences import moves
from scheduler.exams.rounds import round_of
from scheduler.judging import AnyTimetable, evaluate
from scheduler.search.annealing import anneal, best_score
from scheduler.search.cooling import Heat
from scheduler.search.settings import Progress, Settings, Watch
from scheduler.solving import Result, check_input, result_of
from scheduler.term.changing import unit_of, with_held, with_rule
from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.rules import RULES
from scheduler.term.term import Term

# Each cooling's first and last temperature, as shares of the weight of `moved`, and the share of
# the budget at which it ends. Mild ones come first, since they disturb little and usually do.
COOLINGS = ((0.25, 0.15, 0.08), (0.35, 0.15, 0.3), (0.6, 0.15, 0.6), (0.4, 0.15, 0.9))
POLISHING_SHARE = 0.08


@dataclass
class _Cooling:
    """A search that carries on from a timetable, at given temperatures."""

    search: Any
    timetable: Any
    temperatures: Heat

    def __getattr__(self, name: str) -> Any:
        return getattr(self.search, name)

    def heat(self, _: Any) -> Heat:
        return self.temperatures

    def start(self, seed: int, chain: int) -> Any:
        return self.search.resume(self.timetable, seed, chain)


def _searcher(term: Term, before: Any, watch: Watch) -> tuple[Any, Any]:
    """The compiled search, and a first timetable for it."""
    if not isinstance(before, ExamTimetable):
        from scheduler.lectures.search import LectureSearch, compile_kernels

        compile_kernels()
        search = LectureSearch(term, before=before)
        watch.restart()
        return search, before

    from scheduler.exams import search as exams

    exams.compile_kernels()
    found = exams.ExamSearch(round_of(term, before.round), before)
    watch.restart()
    found.complete(state := found.state_of(before, watch.settings.seed), watch, COOLINGS[0][2] / 2)
    return found, found.best(state)


def repair(
    term: Term,
    timetable: AnyTimetable,
    settings: Settings | None = None,
    *,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """The fewest meetings or exams move, and a new room comes before a new time.

    What breaks no hard rule stays, even where it could be better. The search ends early once
    nothing has moved but what had to.
    """
    is_exams = isinstance(timetable, ExamTimetable)
    check_input(term, "exam_periods" if is_exams else "periods", "classes")
    before: Any = timetable.within(term)
    watch, report = Watch(settings or Settings(), on_progress, should_stop), evaluate(term, before)
    if report.ok:
        return Result(before, report, 0, 0, ())

    hard = [case for case in report.violations if case.hard]
    broken = {unit_of(placement) for case in hard for placement in case.placements}
    off_grid = (
        ()
        if is_exams
        else {it.key for it in before.placements if not term.week.is_on_grid(*it.time)} - broken
    )
    weights = [
        it for name in RULES if isinstance(it := term.setting(name), int) and name != "moved"
    ]
    weight = max(1000, 50 * max(weights, default=0))
    search, best = _searcher(
        with_rule(with_held(term, before, off_grid), "moved", weight), before, watch
    )
    # Whatever breaks a hard rule all by itself has to move.
    forced = len({unit_of(case.placements[0]) for case in hard if len(case.placements) == 1}) + len(
        report.unplaced
    )

    for first, last, until in COOLINGS:
        state = anneal(
            _Cooling(search, best, Heat(first * weight, last * weight, 3 * weight)), watch, until
        )
        best = search.best(state)
        is_least = best_score(state)[0] <= search.floor[0] and len(
            moves(term, before, term, best)
        ) <= max(forced, 1)
        if is_least or watch.is_over():
            break
    polishing = _Cooling(search, best, Heat(weight / 500, weight / 10_000, 10 * weight))
    best = search.best(anneal(polishing, watch, min(1, watch.share + POLISHING_SHARE)))
    return result_of(term, watch, best, False, before)
