"""The ways to search. Each gives a legal timetable, and whether it proved that none is complete."""

from scheduler.errors import InputError
from scheduler.lectures.search import LectureSearch, compile_kernels
from scheduler.search.annealing import anneal
from scheduler.search.settings import Watch
from scheduler.term.timetable import Timetable
from scheduler.text import say


def search_lectures(search: LectureSearch, watch: Watch) -> tuple[Timetable, bool]:
    method = watch.settings.method
    if method == "annealing":
        compile_kernels()
        watch.restart()
        return search.best(anneal(search, watch)), False

    from scheduler.lectures.backtracking import backtrack
    from scheduler.lectures.board import compile_board
    from scheduler.lectures.greedy import ORDERS, colour_and_place

    if method != "backtracking" and method not in ORDERS:
        raise InputError(say("The method {method} is for exams only.", method=method))
    compile_board()
    watch.restart()
    return (
        backtrack(search, watch)
        if method == "backtracking"
        else (colour_and_place(search, watch, method), False)
    )
