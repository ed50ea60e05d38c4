"""Finding a place for a lifted meeting. Every method places meetings through these."""

from scheduler.lectures.kernels.board import drop, undo
from scheduler.lectures.kernels.costs import bits_of
from scheduler.lectures.kernels.crowds import crowded_room_occupant, occupant, room_sharers
from scheduler.lectures.kernels.model import Problem, State
from scheduler.search.arrays import ILLEGAL, NONE, is_legal, pick, random_below, size, span
from scheduler.search.compiled import kernel


@kernel
def may_start(p: Problem, meeting: int, start: int) -> bool:
    return 0 <= start < len(p.slots) and is_legal(p.time_cost[p.meetings[meeting].kind, start])


@kernel
def owner_at(p: Problem, s: State, meeting: int, index: int) -> int:
    """A meeting's own owners, and one past them its assigned lecturer or NONE."""
    if index < size(p.owners_of, meeting):
        return p.owners_of[p.owners_of[meeting] + index]
    return s.lecturer[p.meetings[meeting].offering]


@kernel
def in_the_way(p: Problem, s: State, meeting: int, start: int) -> int:
    """A meeting that has one of this one's people then, or NONE."""
    owners = size(p.owners_of, meeting)
    for index in range(owners if p.meetings[meeting].anchored else 0, owners + 1):
        owner = owner_at(p, s, meeting, index)
        other = NONE if owner == NONE else occupant(p, s, owner, meeting, start)
        if other != NONE:
            return other
    return NONE


@kernel
def people_are_free(p: Problem, s: State, meeting: int, start: int) -> bool:
    it, day, bits = p.meetings[meeting], p.slots[start].day, bits_of(p, meeting, start)
    lecturer, busy = s.lecturer[it.offering], 0
    if lecturer != NONE:
        if p.lecturer_days[lecturer, day].closed & bits:
            return False
        busy = s.days[lecturer, day].mask
    if it.in_crowd:
        return in_the_way(p, s, meeting, start) == NONE
    if not it.anchored:
        for at in span(p.owners_of, meeting):
            busy |= s.days[p.owners_of[at], day].mask
    return busy & bits == 0


@kernel
def room_is_free(p: Problem, s: State, meeting: int, start: int, room: int) -> bool:
    day = p.slots[start].day
    if not p.meetings[meeting].needs_room:
        return True
    if (s.room_mask[day, room] | p.room_days[day, room].closed) & bits_of(p, meeting, start):
        return False
    return p.at_once[room] == 0 or crowded_room_occupant(p, s, room, meeting, start) == NONE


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
            if p.weights.shared_room:
                cost += p.weights.shared_room * room_sharers(p, s, room, meeting, start)
            if cost < least:
                best, least = room, cost
    return best


@kernel
def input_answers_for(p: Problem, s: State, meeting: int) -> bool:
    """A booking may break a hard rule, but hiring a lecturer for it may not."""
    offering = p.meetings[meeting].offering
    is_hiring = s.lecturer[offering] != NONE and s.spreads[offering].placed == 0
    return p.meetings[meeting].anchored != 0 and not is_hiring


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
    is_excused = input_answers_for(p, s, meeting)
    drop(p, s, meeting, start, room)
    if is_excused or is_legal(s.tally[0].change - before):
        return True
    undo(p, s, length)
    return False


@kernel
def drop_anywhere(p: Problem, s: State, meeting: int, room: int) -> bool:
    """Try each start from a random one on, those that cost nothing first."""
    kind = p.meetings[meeting].kind
    count = size(p.starts, kind)
    first = random_below(s, count)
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
    chance = random_below(s, 100)
    if chance < 3 or not p.offerings[offering].is_open:
        return NONE
    if size(p.experts, offering) and (chance < 80 or not is_legal(p.weights.outside_expertise)):
        return pick(s, p.experts, offering)
    return p.staff[random_below(s, len(p.staff))]
