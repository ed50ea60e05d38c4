"""What breaks a link, for lectures and exams alike. A member that is unplaced is None."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import TypeVar, assert_never

from scheduler.reports.report import Violation
from scheduler.term.rows import Demand
from scheduler.term.scheduled import Scheduled
from scheduler.term.times import overlap

Member = TypeVar("Member", bound=Scheduled)


def link_violations(
    name: str,
    relation: Demand,
    members: Sequence[Member | None],
    follows: Callable[[Member, Member], bool],
) -> Iterator[Violation]:
    """The violations of one link. `follows` says if its second member is right after its first."""
    placed = [member for member in members if member]
    pairs = combinations(placed, 2)
    match relation:
        case "same_time":
            starts = {(member.day, member.start) for member in placed}
            yield Violation(len(starts) - 1, placed, link=name)
            return
        case "not_overlapping":
            broken = [[one, other] for one, other in pairs if overlap(one.time, other.time)]
        case "before":
            broken = [
                [one, other]
                for one, other in pairs
                if (one.day, one.end) > (other.day, other.start)
            ]
        case "back_to_back":
            broken = [
                [one, other]
                for one, other in pairwise(members)
                if one and other and not follows(one, other)
            ]
        case _:
            assert_never(relation)
    for pair in broken:
        yield Violation(1, pair, link=name)
