"""Groups and their parts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, product
from typing import Any

from scheduler.term.rows import Group


def _reach(code: str, steps: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """The group itself, then all that the steps lead to, the nearest first."""
    found = [code]
    for current in found:
        found += [other for other in steps.get(current, ()) if other not in found]
    return tuple(found)


class GroupTree:
    """`above` has each group with all that it is part of, and `below` with all its parts."""

    def __init__(self, groups: Iterable[Group]) -> None:
        self.group = {group.code: group for group in groups}
        self.divisions: dict[str, dict[str, list[str]]] = {}
        parents = {code: group.part_of for code, group in self.group.items()}
        children = defaultdict(list)
        for code, group in self.group.items():
            for parent in group.part_of:
                children[parent].append(code)
                self.divisions.setdefault(parent, {}).setdefault(group.division, []).append(code)
        self.above = {code: _reach(code, parents) for code in self.group}
        self.below = {code: _reach(code, children) for code in self.group}

    def inherited(self, code: str, field: str) -> Any:
        """The group's own value, else that of the nearest group above it that has one."""
        values = (getattr(self.group[other], field) for other in self.above[code])
        return next((value for value in values if value not in (None, "")), None)

    def size(self, code: str) -> int:
        """As given, else that of its parts together."""
        if (given := self.group[code].size) is not None:
            return given
        return self.size_of_parts(code)

    def size_of_parts(self, code: str) -> int:
        """The total of the parts in whichever division of the group is largest."""
        divisions = self.divisions.get(code, {}).values()
        return max((sum(map(self.size, parts)) for parts in divisions), default=0)

    def smallest_parts(self, codes: Iterable[str]) -> list[str]:
        """The parts of these groups that have no parts. An undivided group counts as one."""
        parts = (part for code in codes for part in self.below[code] if part not in self.divisions)
        return list(dict.fromkeys(parts))

    def related(self, codes: Sequence[str]) -> list[str]:
        """These groups, and each other one that some of their students are known to belong to."""
        found = (other for part in self.smallest_parts(codes) for other in self.above[part])
        return list(dict.fromkeys([*codes, *found]))

    def _are_apart(self, one: str, other: str) -> bool:
        """Whether they lie in different parts of one division."""
        ours = set(self.above[one])
        theirs = set(self.above[other])
        return any(
            self.group[a].division == self.group[b].division
            and not set(self.group[a].part_of).isdisjoint(self.group[b].part_of)
            for a, b in product(ours - theirs, theirs - ours)
        )

    def _crossings(self) -> Iterator[tuple[str, str]]:
        """Pairs of parts from different divisions of one group, which may share students."""
        for divisions in self.divisions.values():
            for parts, others in combinations(divisions.values(), 2):
                ours = [code for part in parts for code in self.below[part]]
                theirs = [code for part in others for code in self.below[part]]
                yield from (pair for pair in product(ours, theirs) if not self._are_apart(*pair))

    @cached_property
    def cohorts(self) -> dict[tuple[str, ...], frozenset[str]]:
        """The sets of groups that one student can be in, each under its smallest groups.

        There is one for each smallest part, and one for each two parts that cross. Two groups
        share students exactly if a cohort has both.
        """
        found: dict[tuple[str, ...], frozenset[str]] = {
            (code,): frozenset(self.above[code]) for code in self.smallest_parts(self.group)
        }
        crossing = {
            (one, other): frozenset(self.above[one] + self.above[other])
            for one, other in self._crossings()
        }
        for pair, groups in sorted(crossing.items(), key=lambda item: -len(item[1])):
            if not any(groups <= known for known in found.values()):
                found[pair] = groups
        return found

    @cached_property
    def cohorts_with(self) -> dict[str, list[tuple[str, ...]]]:
        """For each group, the names of the cohorts that belong to it."""
        found: dict[str, list[tuple[str, ...]]] = {code: [] for code in self.group}
        for name, groups in self.cohorts.items():
            for code in groups:
                found[code].append(name)
        return found

    def share_students(self, one: str, other: str) -> bool:
        return any(other in self.cohorts[name] for name in self.cohorts_with[one])
