"""What Python calls."""

from scheduler.lectures.kernels.board import block, change_lecturer, commit, mark_owner, undo
from scheduler.lectures.kernels.costs import headcount_cost, load_cost, spread_cost
from scheduler.lectures.kernels.crowds import crowd_in, enter
from scheduler.lectures.kernels.fitting import (
    drop_anywhere,
    may_start,
    pick_lecturer,
    room_fits,
    try_drop,
)
from scheduler.lectures.kernels.model import Problem, State
from scheduler.lectures.kernels.moves import evict, gather_class, kempe_chain, relocate, restaff
from scheduler.search.arrays import (
    NONE,
    Array,
    draw_allowance,
    is_acceptable,
    random_below,
    size,
    soft_part,
    span,
)
from scheduler.search.compiled import by_reference, entry_point, kernel

STAFFING_TRIES = 5
AS_WISHED, IN_ANY_ROOM, ANYWHERE = range(3)


@entry_point
def open_board(problem: Problem, state: State) -> None:
    """Price the empty timetable, and hold the booked times."""
    p, s = by_reference(problem), by_reference(state)
    tally = s.tally[0]
    for lecturer in range(len(p.loads)):
        tally.change += load_cost(
            p, lecturer, s.taught[lecturer].credits, s.taught[lecturer].classes
        )
        commit(p, s)
    for course in range(len(p.courses)):
        tally.change += headcount_cost(p, course, size(p.named_in, course))
        commit(p, s)
    for offering in range(len(p.offerings)):
        tally.change += spread_cost(p, s, offering)
        commit(p, s)
    for meeting in range(len(p.meetings)):
        it = p.meetings[meeting]
        tally.change += it.absence
        if it.anchored:
            start = p.starts[p.starts[it.kind]]
            block(p, s, meeting, start, 1)
            for at in span(p.owners_of, meeting):
                tally.change += mark_owner(p, s, p.owners_of[at], meeting, start, 1)
            if it.held_room != NONE:
                enter(p, s, crowd_in(p, it.held_room), meeting, start)
        commit(p, s)
    tally.best_owed, tally.best_soft = tally.owed, tally.soft


@entry_point
def place_in_turn(problem: Problem, state: State, wishes: Array, freedom: int) -> None:
    """Place each meeting as wished if that is legal; else as freely as is allowed."""
    p, s = by_reference(problem), by_reference(state)
    anywhere = freedom == ANYWHERE
    for wish in wishes:
        if freedom == AS_WISHED and not (
            may_start(p, wish.meeting, wish.start)
            and room_fits(p, s, wish.meeting, wish.start, wish.room)
        ):
            continue
        offering = p.meetings[wish.meeting].offering
        may_choose = p.offerings[offering].is_open and s.spreads[offering].placed == 0
        for attempt in range(STAFFING_TRIES if may_choose and anywhere else 1):
            if s.room[wish.meeting] != NONE:
                break
            if may_choose:
                as_wished = not anywhere or attempt == STAFFING_TRIES - 1
                change_lecturer(
                    s, offering, wish.lecturer if as_wished else pick_lecturer(p, s, offering)
                )
            if not try_drop(p, s, wish.meeting, wish.start, wish.room) and anywhere:
                drop_anywhere(p, s, wish.meeting, wish.room)
            commit(p, s)


@kernel
def propose(p: Problem, s: State) -> bool:
    s.tally[0].lifted = 0
    chance = random_below(s, 1000)
    if chance < (300 if s.tally[0].unplaced else p.evict_share):
        return evict(p, s)
    if chance >= 980:
        return gather_class(p, s)
    if chance >= 880:
        return kempe_chain(p, s, chance < 930)
    if chance >= 730 and len(p.open_offerings):
        return restaff(p, s)
    return relocate(p, s)


@entry_point
def advance(problem: Problem, state: State, steps: int, temperature: float, penalty: float) -> None:
    p, s = by_reference(problem), by_reference(state)
    tally = s.tally[0]
    tally.penalty = penalty
    for _ in range(steps if len(p.movable) else 0):
        draw_allowance(s, temperature)
        if propose(p, s) and is_acceptable(s, tally.change):
            if soft_part(tally.change) > 0:
                s.uphill[tally.accepted % len(s.uphill)] = soft_part(tally.change)
                tally.accepted += 1
            commit(p, s)
        elif tally.journal:
            undo(p, s, 0)
