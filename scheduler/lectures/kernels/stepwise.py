"""What the methods that place one meeting at a time call. They run in Python, on the same board."""

from scheduler.lectures.kernels.board import change_lecturer, commit, drop, lift, undo
from scheduler.lectures.kernels.fitting import (
    is_excused_by_booking,
    people_are_free,
    room_is_free,
    try_drop,
)
from scheduler.lectures.kernels.model import Problem, State
from scheduler.search.arrays import NONE, Array, is_legal, soft_part, span
from scheduler.search.compiled import by_reference, entry_point


@entry_point
def price_starts(
    problem: Problem, state: State, meetings: Array, lecturers: Array, costs: Array
) -> None:
    """Write into `costs` the soft cost of each legal start of each of these unplaced meetings.

    A class with nothing placed is priced with its lecturer in `lecturers`.
    """
    p = by_reference(problem)
    s = by_reference(state)
    for row, meeting in enumerate(meetings):
        record = p.meetings[meeting]
        for at in span(p.starts, record.kind):
            if s.spreads[record.offering].placed == 0:
                change_lecturer(s, record.offering, lecturers[record.offering])
            if try_drop(p, s, meeting, p.starts[at], NONE):
                costs[row, p.starts[at]] = soft_part(s.tally[0].change)
            undo(p, s, 0)


@entry_point
def put(problem: Problem, state: State, meeting: int, start: int, room: int, lecturer: int) -> bool:
    """Place a meeting exactly there if that is legal. With NONE for a start, take it off."""
    p = by_reference(problem)
    s = by_reference(state)
    offering = p.meetings[meeting].offering
    if start == NONE:
        lift(p, s, meeting)
    else:
        if s.spreads[offering].placed == 0:
            change_lecturer(s, offering, lecturer)
        fits = people_are_free(p, s, meeting, start) and room_is_free(p, s, meeting, start, room)
        is_excused = is_excused_by_booking(p, s, meeting)
        if fits:
            drop(p, s, meeting, start, room)
        if not fits or not (is_legal(s.tally[0].change) or is_excused):
            undo(p, s, 0)
            return False
    commit(p, s)
    return True
