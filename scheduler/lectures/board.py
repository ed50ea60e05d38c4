"""The compiled board, for methods that place one meeting at a time."""

from collections.abc import Mapping, Sequence
from functools import cache

import numba
import numpy as np

from scheduler.lectures.kernels import stepwise
from scheduler.lectures.search import LectureSearch
from scheduler.search.annealing import score
from scheduler.search.arrays import ILLEGAL, NONE, Array, row
from scheduler.term.rows import ClassKey
from scheduler.term.term import Term
from scheduler.term.timetable import Timetable


class Board:
    """Starts empty. `staff` says who takes each open class when its first meeting is placed."""

    def __init__(self, search: LectureSearch, staff: Mapping[ClassKey, str]) -> None:
        self.search, self.problem = search, search.problem
        self.state = search.empty_state(0, 0)
        at = search.encoding.lecturer_at
        self.lecturers = np.array(
            [at.get(staff.get(key, ""), NONE) for key in search.term.leading], np.int64
        )

    def offering(self, meeting: int) -> int:
        return int(self.problem.meetings["offering"][meeting])

    def is_placed(self, meeting: int) -> bool:
        return bool(self.state.room[meeting] != NONE)

    def is_staffed(self, meeting: int) -> bool:
        offering = self.offering(meeting)
        return bool(
            self.lecturers[offering] != NONE or not self.problem.offerings["is_open"][offering]
        )

    def candidates(self, meeting: int) -> list[int]:
        """Who may take the meeting's class now: those who offered it, the least busy first."""
        p, state, offering = self.problem, self.state, self.offering(meeting)
        if not p.offerings["is_open"][offering] or state.spreads["placed"][offering]:
            return [int(state.lecturer[offering])]
        offered = row(p.experts, offering)
        others = [] if p.weights.outside_expertise == ILLEGAL else p.staff.tolist()
        surplus = state.taught["credits"] - p.loads["min_credits"]
        return sorted({*offered, *others}, key=lambda it: (it not in offered, surplus[it], it))

    def prices(self, meetings: Sequence[int]) -> Array:
        costs = np.full((len(meetings), len(self.problem.slots)), ILLEGAL, np.int64)
        stepwise.price_starts(
            self.problem, self.state, np.array(meetings, np.int64), self.lecturers, costs
        )
        return costs

    def place(self, meeting: int, start: int) -> None:
        """In the cheapest free room."""
        self.search.place(
            self.state, [(meeting, start, NONE, self.lecturers[self.offering(meeting)])]
        )

    def put(self, meeting: int, start: int, room: int, lecturer: int) -> bool:
        return stepwise.put(self.problem, self.state, meeting, start, room, lecturer)

    def take(self, meeting: int) -> None:
        self.put(meeting, NONE, NONE, NONE)

    @property
    def owed(self) -> int:
        return score(self.state)[0]

    def timetable(self) -> Timetable:
        return self.search.decode(self.state.start, self.state.room, self.state.lecturer)


@cache
def compile_board() -> None:
    board = Board(LectureSearch(Term()), {})
    board.prices([])
    stepwise.put.compile((*stepwise.price_starts.signatures[0][:2], *[numba.int64] * 4))  # type: ignore[attr-defined]
