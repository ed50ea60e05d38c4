"""An exhaustive search, after the Unilak paper, with DSATUR order and forward checking added.

It takes the meeting with the fewest times left, and tries each of its times, rooms and lecturers.
An early bad choice can hide an answer for very long, so it starts over with a rising allowance of
dead ends, meetings that failed often first. "None exists" needs one whole search within its
allowance.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from scheduler.lectures.board import Board
from scheduler.lectures.search import LectureSearch
from scheduler.search.arrays import ILLEGAL, NONE, Array
from scheduler.search.settings import Watch
from scheduler.term.timetable import Timetable

FIRST_ALLOWANCE = 100
Option = tuple[int, int, int]  # start, room, lecturer


class _Backtracker:
    def __init__(self, search: LectureSearch, watch: Watch) -> None:
        self.search, self.watch, self.board = search, watch, Board(search, {})
        p = self.problem = search.problem
        self.meetings = p.movable.tolist()
        for meeting in filter(self.board.is_placed, self.meetings):
            self.board.take(meeting)  # a booked time's room and lecturer are choices too
        self.failures = np.ones(len(p.meetings))
        self.random = np.random.default_rng(watch.settings.seed)
        self.best, self.fewest_waiting = self.board.timetable(), len(self.meetings)
        self.unstaffed: Timetable | None = None
        rooms = [
            (*(p.room_cost[:, r] < ILLEGAL), *p.room_days["closed"][:, r], p.buildings[r])
            for r in range(p.online + 1)
        ]
        self.room_kinds = [rooms.index(room) for room in rooms]
        # Where a hard rule relates one meeting's room to another's, rooms are not interchangeable.
        hard = {search.term.setting(rule) for rule in ("room_stability", "building_change")}
        self.rooms_differ = "hard" in hard or bool(
            search.term.setting("avoided_time") == "hard" and p.room_days["avoided"].any()
        )

    def lecturers(self, meeting: int) -> list[int]:
        p, state, offering = self.problem, self.board.state, self.board.offering(meeting)
        if not p.offerings["is_open"][offering] or state.spreads["placed"][offering]:
            return [int(state.lecturer[offering])]
        offered = p.experts[p.experts[offering] : p.experts[offering + 1]].tolist()
        others = (
            []
            if p.weights.outside_expertise == ILLEGAL
            else sorted(set(p.staff.tolist()) - set(offered))
        )

        def neediness(lecturer: int) -> int:
            return int(state.taught["credits"][lecturer] - p.loads["min_credits"][lecturer])

        return [*sorted(offered, key=neediness), *sorted(others, key=neediness), NONE]

    def rooms(self, meeting: int, start: int) -> Iterator[int]:
        """Of rooms that are alike and equally used that day, one stands for all."""
        p, seen = self.problem, set()
        kind, day = p.meetings["kind"][meeting], p.slots["day"][start]
        for room in p.rooms[p.rooms[kind] : p.rooms[kind + 1]].tolist():
            likeness = (
                room
                if self.rooms_differ
                else (self.room_kinds[room], self.board.state.room_mask[day, room])
            )
            if likeness not in seen:
                seen.add(likeness)
                yield room

    def options(self, meeting: int, costs: Array) -> Iterator[Option]:
        starts = np.argsort(costs + self.random.random(len(costs)))[
            : (costs < ILLEGAL).sum()
        ].tolist()
        for lecturer in self.lecturers(meeting):
            for start in starts:
                for room in self.rooms(meeting, start):
                    yield start, room, lecturer

    def choose(self, waiting: list[int]) -> tuple[int, Iterator[Option]]:
        costs = self.board.prices(waiting)
        left = (costs < ILLEGAL).sum(axis=1)
        at = int(np.argmin(left / self.failures[waiting]))
        if self.rooms_differ:  # the cheapest room may be the only illegal one, so rule out no time
            costs = np.minimum(
                costs,
                self.problem.time_cost[self.problem.meetings["kind"][waiting]] // ILLEGAL * ILLEGAL
                + ILLEGAL
                - 2,
            )
        return waiting[at], self.options(waiting[at], costs[at])

    def is_answer(self) -> bool:
        """Hard minimums can be judged only now. A class without a lecturer is a last resort."""
        p, state = self.problem, self.board.state
        unstaffed = int((state.lecturer[p.open_offerings] == NONE).sum())
        if unstaffed and self.board.owed - unstaffed <= self.search.floor[0]:
            self.unstaffed = self.unstaffed or self.board.timetable()
        return self.board.owed <= self.search.floor[0]

    def attempt(self, allowance: int) -> bool | None:
        """Whether there is an answer, left on the board; or None if the allowance or time ran out."""
        board, waiting = self.board, list(self.meetings)
        stack: list[tuple[int, Iterator[Option]]] = []
        while allowance > 0 and not self.watch.is_over():
            if len(waiting) < self.fewest_waiting:
                self.best, self.fewest_waiting = board.timetable(), len(waiting)
            self.watch.report(len(self.best.placements), self.search.total, 0, lambda: self.best)
            if waiting:
                stack.append(self.choose(waiting))
                waiting.remove(stack[-1][0])
            elif self.is_answer():
                return True
            while stack:
                meeting, options = stack[-1]
                if board.is_placed(meeting):
                    board.take(meeting)
                self.watch.moves += 1
                if any(board.put(meeting, *option) for option in options):
                    break
                waiting.append(stack.pop()[0])
                self.failures[meeting] += 1
                allowance -= 1
            else:
                return False
        for meeting, _ in stack:
            board.take(meeting)
        return None


def backtrack(search: LectureSearch, watch: Watch) -> tuple[Timetable, bool]:
    tracker = _Backtracker(search, watch)
    is_hopeless = len(tracker.meetings) < len(search.problem.meetings)
    for restarts in count():
        found = tracker.attempt(int(FIRST_ALLOWANCE * 1.5 ** min(restarts, 60)))
        if found:
            return tracker.board.timetable(), is_hopeless
        if found is False or watch.is_over():
            break
    return tracker.unstaffed or tracker.best, is_hopeless or (
        found is False and not tracker.unstaffed
    )
