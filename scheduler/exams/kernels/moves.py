"""The annealer's moves. Each says whether it got far enough to be judged."""

from scheduler.exams.kernels.board import begin, is_barred, lift, save, set_period
from scheduler.exams.kernels.model import Problem, State
from scheduler.exams.kernels.seating import seat, unseat
from scheduler.search.arrays import ILLEGAL, NONE, below, is_legal, size, soft_part, span
from scheduler.search.compiled import count_bits, kernel, lowest_bit
from scheduler.search.links import SAME_TIME

SHORT_CHAIN = 6


@kernel
def any_exam_in(s: State, period: int) -> int:
    count = 0
    for word in range(len(s.chained)):
        count += count_bits(s.held[period, word])
    skipped = below(s, count)
    for word in range(len(s.chained) if count else 0):
        bits = s.held[period, word]
        if skipped < count_bits(bits):
            for _ in range(skipped):
                bits &= bits - 1
            return 64 * word + lowest_bit(bits)
        skipped -= count_bits(bits)
    return NONE


@kernel
def grow_chain(p: Problem, s: State, one: int, other: int) -> bool:
    """Add each exam that would clash, or be left behind, when the chain trades the two periods.

    A long chain takes long to price and is seldom accepted, so most are given up early.
    """
    index, longest = 0, SHORT_CHAIN if below(s, 16) else len(s.start)
    while index < s.tally[0].lifted:
        exam = s.saved[index].exam
        target = one + other - s.start[exam]
        if p.time_cost[exam, target] == ILLEGAL or s.tally[0].lifted > longest:
            return False
        for word in range(len(s.chained)):
            bits = p.apart[exam, word] & s.held[target, word] & ~s.chained[word]
            while bits:
                save(s, 64 * word + lowest_bit(bits))
                bits &= bits - 1
        for at in span(p.links_of, exam):
            link = p.links_of[at]
            if p.links[link].relation == SAME_TIME and p.links[link].weight == ILLEGAL:
                for member in span(p.members, link):
                    if s.start[p.members[member]] == s.start[exam]:
                        save(s, p.members[member])
        index += 1
    return True


@kernel
def pairs_change(p: Problem, s: State, exam: int, old: int, new: int) -> int:
    """Pairs across the two periods stay as they are, since the chain holds both their exams."""
    change = 0
    for period in range(len(p.slots)):
        change += s.shared[exam, period] * (p.pair_cost[new, period] - p.pair_cost[old, period])
    return change + s.shared[exam, new] * p.pair_cost[old, new]


@kernel
def most_to_gain(p: Problem, s: State, exam: int) -> int:
    """From what only the board prices: rooms, links and the daily limit."""
    weights, gain = p.weights, 0
    for index in range(s.part_count[exam]):
        room = s.parts[exam, index].room
        use = s.uses[s.start[exam], room]
        gain += p.rooms[room].penalty + weights.room_split * (index > 0) + weights.new_room
        if use.exams > 1:
            is_odd = s.durations[s.start[exam], room, p.meetings[exam].duration] == 1
            gain += weights.room_sharing + weights.mixed_durations * is_odd
    for at in span(p.links_of, exam):
        gain += soft_part(p.links[p.links_of[at]].weight) * size(p.members, p.links_of[at])
    return gain + soft_part(weights.daily) * p.meetings[exam].size


@kernel
def seat_largest_first(p: Problem, s: State) -> bool:
    """Seat the saved exams that have no rooms yet."""
    while len(p.rooms):
        largest = NONE
        for index in range(s.tally[0].lifted):
            exam = s.saved[index].exam
            if s.part_count[exam] == 0 and (
                largest == NONE or p.meetings[exam].size > p.meetings[largest].size
            ):
                largest = exam
        if largest == NONE:
            break
        if not seat(p, s, largest, NONE):
            return False
    return True


@kernel
def kempe_chain(p: Problem, s: State) -> bool:
    exam = p.movable[below(s, len(p.movable))]
    one, other = s.start[exam], below(s, s.horizon[0])
    if p.meetings[exam].home_start != NONE and p.meetings[exam].home_start != one and below(s, 2):
        other = p.meetings[exam].home_start
    if one in (NONE, other):
        return False
    save(s, exam)
    if below(s, 100) < p.swap_share and any_exam_in(s, other) != NONE:
        save(s, any_exam_in(s, other))
    if not grow_chain(p, s, one, other):
        return False

    pairs, times, gain = 0, 0, 0
    for index in range(s.tally[0].lifted):
        exam, old = s.saved[index].exam, s.saved[index].start
        new = one + other - old
        if is_barred(p, s, exam, new, old, new):
            return False
        pairs += pairs_change(p, s, exam, old, new)
        times += p.time_cost[exam, new] - p.time_cost[exam, old]
        gain += most_to_gain(p, s, exam)
    if pairs + times - gain > s.tally[0].allowance:
        return False

    begin(s)
    s.tally[0].change += pairs
    for index in range(s.tally[0].lifted):
        lift(p, s, s.saved[index].exam)
    for index in range(s.tally[0].lifted):
        set_period(p, s, s.saved[index].exam, one + other - s.saved[index].start)
    change = s.tally[0].change
    return (
        is_legal(change) and soft_part(change) <= s.tally[0].allowance and seat_largest_first(p, s)
    )


@kernel
def reseat(p: Problem, s: State) -> bool:
    """New rooms for one to three exams of a period. The first tries a room drawn by lot."""
    exam = p.movable[below(s, len(p.movable))]
    if s.start[exam] == NONE:
        return False
    save(s, exam)
    for _ in range(below(s, 3)):
        save(s, any_exam_in(s, s.start[exam]))
    last = s.saved[s.tally[0].lifted - 1].exam
    wanted = s.parts[last, 0].room if last != exam and below(s, 2) else below(s, len(p.rooms))
    begin(s)
    for index in range(s.tally[0].lifted):
        unseat(p, s, s.saved[index].exam)
    return seat(p, s, exam, wanted) and seat_largest_first(p, s)
