"""Finding a place for a lifted meeting. Every method places meetings through these."""

from scheduler.lectures.kernels.board import drop, undo
from scheduler.lectures.kernels.costs import bits_of
from scheduler.lectures.kernels.model import Problem, State
from scheduler.search.arrays import ILLEGAL, NONE, below, is_legal, pick, size, span
from scheduler.search.compiled import kernel


@kernel
def may_start(p: Problem, meeting: int, start: int) -> bool:
    return 0 <= start < len(p.slots) and is_legal(p.time_cost[p.meetings[meeting].kind, start])


@kernel
def people_are_free(p: Problem, s: State, meeting: int, start: int) -> bool:
    offering = p.meetings[meeting].offering
    day, lecturer, busy = p.slots[start].day, s.lecturer[offering], 0
    if lecturer != NONE:
        busy = s.days[lecturer, day].mask | p.lecturer_days[lecturer, day].closed
    if not p.meetings[meeting].anchored:
        for at in span(p.owners_of, offering):
            busy |= s.days[p.owners_of[at], day].mask
    return busy & bits_of(p, meeting, start) == 0


@kernel
def room_is_free(p: Problem, s: State, meeting: int, start: int, room: int) -> bool:
    day = p.slots[start].day
    busy = s.room_mask[day, room] | p.room_days[day, room].closed
    return busy & bits_of(p, meeting, start) == 0 or not p.meetings[meeting].needs_room


@kernel
def room_fits(p: Problem, s: State, meeting: int, start: int, room: int) -> bool:
    suits = room != NONE and is_legal(p.room_cost[p.meetings[meeting].kind, room])
    return suits and room_is_free(p, s, meeting, start, room)


@kernel
def cheapest_room(p: Problem, s: State, meeting: int, start: int) -> int:
    """The free room that costs least, and among those the smallest; or NONE."""
    it, best, least = p.meetings[meeting], NONE, ILLEGAL
    has_rooms = s.spreads[it.offering].rooms > 0
    for at in span(p.rooms, it.kind):
        room = p.rooms[at]
        cost = p.room_cost[it.kind, room]
        if cost >= least:  # the list is in order of cost
            break
        if room_is_free(p, s, meeting, start, room):
            if has_rooms and s.in_room[it.offering, room] == 0:
                cost += p.weights.room_stability
            if cost < least:
                best, least = room, cost
    return best


@kernel
def try_drop(p: Problem, s: State, meeting: int, start: int, room: int) -> bool:
    """Drop a meeting at this time if that is legal: in this room if it fits, else in any."""
    if not may_start(p, meeting, start) or not people_are_free(p, s, meeting, start):
        return False
    if not room_fits(p, s, meeting, start, room):
        room = cheapest_room(p, s, meeting, start)
        if room == NONE:
            return False
    length, before = s.tally[0].journal, s.tally[0].change
    drop(p, s, meeting, start, room)
    # A booking may break a hard rule; the input answers for that.
    if p.meetings[meeting].anchored or is_legal(s.tally[0].change - before):
        return True
    undo(p, s, length)
    return False


@kernel
def drop_anywhere(p: Problem, s: State, meeting: int, room: int) -> bool:
    """Try each start from a random one on, those that cost nothing first."""
    kind = p.meetings[meeting].kind
    count = size(p.starts, kind)
    first = below(s, count)
    for wants_free in (True, False):
        for step in range(first, first + count):
            start = p.starts[p.starts[kind] + (step if step < count else step - count)]
            is_turn = (p.time_cost[kind, start] == 0) == wants_free
            if is_turn and try_drop(p, s, meeting, start, room):
                return True
    return False


@kernel
def pick_lecturer(p: Problem, s: State, offering: int) -> int:
    """Mostly one who offered the course; sometimes anyone, if allowed; rarely nobody."""
    chance = below(s, 100)
    if chance < 3 or not p.offerings[offering].is_open:
        return NONE
    if size(p.experts, offering) and (chance < 80 or not is_legal(p.weights.outside_expertise)):
        return pick(s, p.experts, offering)
    return p.staff[below(s, len(p.staff))]
