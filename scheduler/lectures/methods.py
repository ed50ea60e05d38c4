"""The ways to search. Each gives a legal timetable, and whether it proved that none is complete."""

from collections.abc import Callable

from scheduler.lectures.search import LectureSearch, compile_kernels
from scheduler.search.annealing import anneal
from scheduler.search.settings import Watch
from scheduler.term.timetable import Timetable


def annealing(search: LectureSearch, watch: Watch) -> tuple[Timetable, bool]:
    compile_kernels()
    watch.restart()
    return search.best(anneal(search, watch)), False


METHODS: dict[str, Callable[[LectureSearch, Watch], tuple[Timetable, bool]]] = {
    "annealing": annealing,
}
