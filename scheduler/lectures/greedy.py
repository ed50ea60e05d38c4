"""Timetables by graph colouring: put the meetings in order, and give each its best free time."""

from collections.abc import Iterator

import numpy as np

from scheduler.graph.colouring import welsh_powell
from scheduler.graph.conflicts import conflict_graph
from scheduler.lectures.board import Board
from scheduler.lectures.search import LectureSearch
from scheduler.lectures.staffing import staff_by_colouring
from scheduler.search.arrays import ILLEGAL, NONE
from scheduler.search.settings import Watch
from scheduler.term.rows import ClassKey
from scheduler.term.timetable import Timetable


def _sunarni_order(board: Board, staff: dict[ClassKey, str]) -> Iterator[int]:
    """By colour; then joint classes, the fewest free times, special rooms, semester, credits, code.

    With `staff` in the graph, this is also Rusdiana's second colouring, of lecturer-class pairs.
    """
    search, term = board.search, board.search.term
    colours = welsh_powell(conflict_graph(term, {key: (code,) for key, code in staff.items()}))
    wanted = (search.problem.time_cost == 0).sum(axis=1)[search.problem.meetings["kind"]]

    def rank(index: int) -> tuple[object, ...]:
        meeting = search.encoding.meetings[index]
        offering = meeting.offering
        return (
            colours[offering.class_key],
            len(offering.groups) < 2,
            wanted[index],
            not (meeting.room_type or offering.rooms),
            -max((term.group[code].semester or 0 for code in offering.groups), default=0),
            -term.course[offering.course].credits,
            meeting.key,
        )

    return iter(sorted(search.problem.movable.tolist(), key=rank))


def _dsatur_order(board: Board, _: dict[ClassKey, str]) -> Iterator[int]:
    """Next is always the meeting with the fewest times left, and then with the most conflicts."""
    p, state = board.problem, board.state
    allowed = (p.time_cost < ILLEGAL).T[:, p.meetings["kind"]]
    offerings = p.meetings["offering"]
    degrees = np.diff(p.neighbours[: len(p.offerings) + 1])[offerings]
    waiting = np.zeros(len(p.meetings), bool)
    waiting[p.movable] = True
    while waiting.any():
        left = (allowed & (state.blocked == 0)[:, offerings]).sum(axis=0) // p.meetings["length"]
        meeting = int(np.argmin(np.where(waiting, left * len(waiting) - degrees, ILLEGAL)))
        waiting[meeting] = False
        yield meeting


ORDERS = {"welsh-powell": _sunarni_order, "dsatur": _dsatur_order}


def place_cheapest(board: Board, meeting: int) -> None:
    """At the earliest of the times that cost least. Failing that, without its open class's lecturer."""
    offering = board.offering(meeting)
    costs = board.prices([meeting])[0]
    is_unstaffable = (
        board.lecturers[offering] != NONE and board.state.spreads["placed"][offering] == 0
    )
    if costs.min() == ILLEGAL and is_unstaffable:
        board.lecturers[offering] = NONE
        costs = board.prices([meeting])[0]
    if costs.min() < ILLEGAL:
        board.place(meeting, int(costs.argmin()))


def colour_and_place(search: LectureSearch, watch: Watch, order: str) -> Timetable:
    staff = staff_by_colouring(search.term)
    board = Board(search, staff)
    booked = [m for m in search.problem.movable.tolist() if board.is_placed(m)]
    for meeting in booked:  # they were placed before anyone was hired
        board.take(meeting)
    for meeting in booked:
        place_cheapest(board, meeting)
    for meeting in ORDERS[order](board, staff):
        if not board.is_placed(meeting):
            place_cheapest(board, meeting)
            watch.moves += 1
    return board.timetable()
