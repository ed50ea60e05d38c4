"""Links, compiled. An exam is priced as a meeting of one period, whose start is that period."""

from typing import Any

from scheduler.search.arrays import NONE, span
from scheduler.search.compiled import kernel
from scheduler.term.rows import DEMANDS

SAME_TIME, NOT_OVERLAPPING, BEFORE, BACK_TO_BACK = range(len(DEMANDS))  # a new one fails here
LINK = "relation weight"
# A meeting's time from one start: minutes of the week, and the number and mask of its periods.
TIME = "begin end length bits"


@kernel
def time_of(p: Any, meeting: int, start: int) -> Any:
    return p.times[p.meetings[meeting].shape, start]


@kernel
def overlap(p: Any, one: int, start: int, other: int, other_start: int) -> bool:
    ours, theirs = time_of(p, one, start), time_of(p, other, other_start)
    return ours.begin < theirs.end and theirs.begin < ours.end


@kernel
def runs_into_next(p: Any, slot: int) -> bool:
    return p.joined[p.slots[slot].day] >> p.slots[slot].position & 1 == 1


@kernel
def follows(p: Any, earlier: int, start: int, later: int, later_start: int) -> bool:
    """Whether `later` starts directly after `earlier`, with no period or break between."""
    time = time_of(p, earlier, start)
    last = start + time.length - 1
    is_next = later_start == last or (later_start == last + 1 and runs_into_next(p, last))
    return is_next and time.end <= time_of(p, later, later_start).begin


@kernel
def is_out_of_line(p: Any, s: Any, link: int, one: int, other: int) -> bool:
    """Whether two placed members, given by their places in `members`, break the link."""
    first, second = p.members[min(one, other)], p.members[max(one, other)]
    relation, start, later = p.links[link].relation, s.start[first], s.start[second]
    if relation == SAME_TIME:
        return time_of(p, first, start).begin != time_of(p, second, later).begin
    if relation == NOT_OVERLAPPING:
        return overlap(p, first, start, second, later)
    if relation == BEFORE:
        return time_of(p, first, start).end > time_of(p, second, later).begin
    return abs(one - other) == 1 and not follows(p, first, start, second, later)


@kernel
def place_in_link(p: Any, link: int, meeting: int) -> int:
    own = p.members[link]
    while p.members[own] != meeting:
        own += 1
    return own


@kernel
def links_cost(p: Any, s: Any, meeting: int) -> int:
    """What a placed meeting adds to the violations of its links."""
    cost = 0
    for index in span(p.links_of, meeting):
        link, others, broken = p.links_of[index], 0, 0
        own = place_in_link(p, link, meeting)
        for at in span(p.members, link):
            if at != own and s.start[p.members[at]] != NONE:
                others += 1
                broken += is_out_of_line(p, s, link, own, at)
        is_new_start = others > 0 and broken == others
        cost += p.links[link].weight * (
            is_new_start if p.links[link].relation == SAME_TIME else broken
        )
    return cost
