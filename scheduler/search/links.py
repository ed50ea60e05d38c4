"""Links, compiled. An exam is priced as a meeting of one period, whose start is that period."""

from typing import Any

from scheduler.search.arrays import NONE, span
from scheduler.search.compiled import kernel

SAME_TIME, NOT_OVERLAPPING, BEFORE, BACK_TO_BACK = range(4)
LINK = "relation weight"


@kernel
def overlap(p: Any, s: Any, one: int, other: int) -> bool:
    return (
        s.start[one] < s.start[other] + p.meetings[other].length
        and s.start[other] < s.start[one] + p.meetings[one].length
    )


@kernel
def runs_into_next(p: Any, slot: int) -> bool:
    return p.joined[p.slots[slot].day] >> p.slots[slot].position & 1 == 1


@kernel
def is_out_of_line(p: Any, s: Any, link: int, one: int, other: int) -> bool:
    """Whether two placed members, given by their places in `members`, break the link."""
    first, second = p.members[min(one, other)], p.members[max(one, other)]
    relation, end = p.links[link].relation, s.start[first] + p.meetings[first].length
    if relation == SAME_TIME:
        return s.start[first] != s.start[second]
    if relation == NOT_OVERLAPPING:
        return overlap(p, s, first, second)
    if relation == BEFORE:
        return end > s.start[second]
    return abs(one - other) == 1 and (end != s.start[second] or not runs_into_next(p, end - 1))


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
