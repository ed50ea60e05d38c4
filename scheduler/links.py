"""What breaks a link, for lectures and exams alike. A member that is unplaced is None."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any

from scheduler.report import Violation


def link_violations(
    name: str, relation: str, members: Sequence[Any], follows: Callable[[Any, Any], bool]
) -> Iterator[Violation]:
    placed = [member for member in members if member]
    if relation == "same_time":
        yield Violation(len({member.time[:2] for member in placed}) - 1, placed, link=name)
        return
    for first, second in (
        pairwise(members) if relation == "back_to_back" else combinations(placed, 2)
    ):
        if relation == "not_overlapping":
            is_broken = first.overlaps(second)
        elif relation == "before":
            is_broken = (first.time[0], first.end) > second.time[:2]
        else:
            is_broken = first and second and not follows(first, second)
        if is_broken:
            yield Violation(1, [first, second], link=name)
