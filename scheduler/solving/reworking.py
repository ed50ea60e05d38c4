"""Searches that start from a timetable and stay close to it: mending it, and improving it."""

from dataclasses import dataclass, replace
from typing import Any

from scheduler.exams.rounds import round_of
from scheduler.lectures.keeping import beyond_repair, put_back, stranded
from scheduler.reports.differences import moves
from scheduler.search.annealing import anneal, best_score
from scheduler.search.cooling import TemperatureRange
from scheduler.search.settings import Budget
from scheduler.solving.holding import with_held
from scheduler.solving.judging import evaluate
from scheduler.term.changing import with_rule, with_weights_times
from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.rows import MeetingKey
from scheduler.term.rules import RULES
from scheduler.term.term import Term
from scheduler.term.timetable import Timetable

# Each cooling's first and last temperature, as shares of the weight of `moved`, and the share of
# the budget at which it ends. Mild ones come first, since they disturb little and usually do.
COOLINGS = ((0.25, 0.15, 0.08), (0.35, 0.15, 0.3), (0.6, 0.15, 0.6), (0.4, 0.15, 0.9))
POLISHING_SHARE = 0.08
# In improving, one point of cost is worth this many of `moved`, so that a move has to gain some.
COST_IN_MOVES = 8
# The shares of the budget by which an improvement has mended, completed and annealed.
MENDED, COMPLETED, ANNEALED = 0.25, 0.45, 0.97


@dataclass
class _Cooling:
    """A search that carries on from a timetable, at given temperatures."""

    search: Any
    timetable: Any
    temperatures: TemperatureRange

    def __getattr__(self, name: str) -> Any:
        return getattr(self.search, name)

    def temperatures(self, _: Any) -> TemperatureRange:
        return self.temperatures

    def start(self, seed: int, chain: int) -> Any:
        return self.search.resume(self.timetable, seed, chain)


class _Mending:
    """A search in which moving outweighs everything else. It ends by the share `until`."""

    def __init__(self, term: Term, before: Any, budget: Budget, until: float = 1) -> None:
        self.term, self.before, self.budget, self.until = term, before, budget, until
        settings = (term.setting(name) for name in RULES if name != "moved")
        self.weight = max(1000, 50 * max((it for it in settings if isinstance(it, int)), default=0))
        self.weighted = with_rule(term, "moved", self.weight)
        report = evaluate(term, before)
        # Whatever breaks a hard rule all by itself has to move.
        alone = (it for it in report.violations if it.hard and len(it.placements) == 1)
        self.forced = len({case.placements[0].unit for case in alone}) + len(report.unplaced)

    def cool(self, search: Any, best: Any, coolings: Any) -> tuple[Any, bool]:
        """The best timetable, and whether nothing has moved in it but what had to."""
        for first, last, until in coolings:
            temperatures = TemperatureRange(
                first * self.weight, last * self.weight, 3 * self.weight
            )
            state = anneal(_Cooling(search, best, temperatures), self.budget, until * self.until)
            best = search.best(state)
            moved = len(moves(self.term, self.before, self.term, best))
            if best_score(state)[0] <= search.floor[0] and moved <= max(self.forced, 1):
                return best, True
            if self.budget.is_over():
                break
        return best, False

    def polish(self, search: Any, best: Any) -> Any:
        temperatures = TemperatureRange(self.weight / 500, self.weight / 10_000, 10 * self.weight)
        until = min(self.until, self.budget.share + POLISHING_SHARE * self.until)
        return search.best(anneal(_Cooling(search, best, temperatures), self.budget, until))


def mend_exams(term: Term, before: ExamTimetable, budget: Budget) -> ExamTimetable:
    from scheduler.exams.search import ExamSearch, compile_kernels

    compile_kernels()
    mending = _Mending(term, before, budget)
    search = ExamSearch(round_of(mending.weighted, before.round), before)
    budget.restart()
    search.complete(
        state := search.state_of(before, budget.settings.seed), budget, COOLINGS[0][2] / 2
    )
    best: ExamTimetable = mending.polish(
        search, mending.cool(search, search.best(state), COOLINGS)[0]
    )
    return best


def mend_lectures(
    term: Term, before: Timetable, budget: Budget, until: float = 1
) -> tuple[Timetable, set[MeetingKey]]:
    """The mended timetable, and the meetings that were left as they were for want of a place."""
    from scheduler.lectures.search import LectureSearch, compile_kernels

    compile_kernels()
    mending = _Mending(term, before, budget, until)
    search = LectureSearch(mending.weighted, before=before)
    budget.restart()
    best, is_least = mending.cool(search, before, COOLINGS[:-1])
    if held := beyond_repair(term, before, best):
        best, is_least = put_back(term, before, best), False
        search = LectureSearch(with_held(mending.weighted, before, held), before=before)
    if not is_least:
        best, _ = mending.cool(search, best, COOLINGS[-1:])
    return put_back(term, before, mending.polish(search, best)), held


def improve(term: Term, before: Timetable, budget: Budget) -> Timetable:
    """Lower the cost. What gains nothing by moving stays, and so does what cannot be mended."""
    from scheduler.lectures.search import LectureSearch, compile_kernels

    compile_kernels()
    start, held = before, set[MeetingKey]()
    weighted = with_rule(with_weights_times(term, COST_IN_MOVES), "moved", 1)
    search = LectureSearch(weighted, before=before, unit=COST_IN_MOVES)
    budget.restart()
    if evaluate(term, before).hard:
        start, held = mend_lectures(term, before, budget, MENDED)
    if held:
        # Moving freely may do what moving little could not.
        asked, budget.settings = budget.settings, replace(budget.settings, until_complete=True)
        freely = search.best(anneal(search, budget, COMPLETED))
        budget.settings = asked
        if stranded(term, before, freely):
            search = LectureSearch(
                with_held(weighted, before, held), before=before, unit=COST_IN_MOVES
            )
        else:
            start = freely
    search.given = start.as_taught(term)
    best = search.best(anneal(search, budget, ANNEALED))
    # So cold that all which can go back at no cost does.
    settling = _Cooling(search, best, TemperatureRange(0.2, 0.1, 1e9))
    return put_back(term, start, search.best(anneal(settling, budget)))
