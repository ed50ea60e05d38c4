"""`explain_term`: which few things collide, and what would help.

It solves first. Around whatever stays unplaced it gathers classes, the least free first, until they
are proved not to fit, and then drops each that the proof can do without. Those classes are set
aside and the rest is solved again, for the next cause.
"""

import heapq
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from scheduler.base.text import Message, say
from scheduler.exams.rounds import choose_round
from scheduler.explain.fixes import Fix
from scheduler.formats.sheets import SHEETS
from scheduler.reports.report import describe
from scheduler.search.settings import Settings
from scheduler.solving.searching import Result, check_input
from scheduler.term.changing import with_classes
from scheduler.term.rows import ClassKey
from scheduler.term.term import Term

MOVES_FOR_A_MEETING = 3000
PROOF_SECONDS = 3
FIXES_FOR_A_CONFLICT = 5
FIXES_TRIED = 400


@dataclass(frozen=True)
class Conflict:
    """Classes that are proved not to fit together, though all but any one of them would.

    Each fix is shown by a solve to make the term solvable, once the other conflicts are out of it.
    """

    classes: tuple[ClassKey, ...]
    message: Message
    fixes: tuple[Fix, ...] = ()


@dataclass(frozen=True)
class Explanation:
    """`possible` is None if time ran out with neither a timetable nor a proof."""

    possible: bool | None
    conflicts: tuple[Conflict, ...] = field(default=())

    def as_data(self) -> dict[str, Any]:
        def cells(changed: Sequence[tuple[str, Any]]) -> list[dict[str, Any]]:
            sheets = {sheet.part: sheet for sheet in SHEETS.values()}
            return [
                {
                    "sheet": sheets[part].name,
                    "row": {c.name: c.cell(row) for c in sheets[part].columns},
                }
                for part, row in changed
            ]

        return {
            "possible": self.possible,
            "conflicts": [
                {"classes": it.classes, "message": str(it.message)} for it in self.conflicts
            ],
            "fixes": [
                {
                    "conflict": number,
                    "message": str(fix.message),
                    "remove": cells(fix.removed),
                    "add": cells(fix.added),
                }
                for number, conflict in enumerate(self.conflicts)
                for fix in conflict.fixes
            ],
        }


class _Explainer:
    def __init__(
        self, term: Term, subject: Any, seconds: float, should_stop: Callable[[], bool] | None
    ) -> None:
        self.term, self.subject, self.relaxed = term, subject, subject.relaxed(term)
        self.deadline, self.should_stop = time.monotonic() + seconds, should_stop
        self.timetable: Any = None

    @property
    def left(self) -> float:
        return 0 if self.should_stop and self.should_stop() else self.deadline - time.monotonic()

    def attempt(self, term: Term, effort: float = 1) -> Result:
        moves = int(effort * MOVES_FOR_A_MEETING * max(2, min(len(term.meeting), 400)))
        result: Result = self.subject.attempt(
            term, Settings(iterations=moves, until_complete=True, threads=1), self.timetable
        )
        return result

    def is_disproved(self, term: Term, units: Iterable[tuple[ClassKey, ...]]) -> bool:
        part = with_classes(term, {key for unit in units for key in unit})
        if not part.classes or self.left <= 0 or self.attempt(part, 0.1).report.ok:
            return False
        return bool(self.subject.is_disproved(part, max(0.01, min(PROOF_SECONDS, self.left))))

    def around(self, seeds: list[Any], graph: dict[Any, Any]) -> Iterator[Any]:
        """Units outwards from the seeds, the least free first; then those that nothing leads to."""
        queue, seen = [(-(10**9), unit) for unit in seeds], set(seeds)
        while queue:
            yield (unit := heapq.heappop(queue)[1])
            for other in graph[unit][1] - seen:
                seen.add(other)
                heapq.heappush(queue, (graph[other][0], other))
        yield from sorted(graph.keys() - seen, key=lambda unit: (graph[unit][0], unit))

    def shrunk(self, term: Term, units: list[Any]) -> list[Any]:
        """Drop ever smaller runs of units for as long as the rest is still proved not to fit."""
        size = max(1, len(units) // 2)
        while True:
            before = len(units)
            for end in range(len(units), 0, -size):
                if self.is_disproved(term, rest := units[: max(0, end - size)] + units[end:]):
                    units = rest
            if size == 1 and len(units) == before:
                return units
            size = max(1, size // 2)

    def cause_in(self, term: Term, result: Result) -> list[ClassKey] | None:
        graph = self.subject.neighbourhoods(term)
        unit_of = {key: unit for unit in graph for key in unit}
        troubled = [[key.class_key] for key in result.report.unplaced]
        for case in (case for case in result.report.violations if case.hard):
            taught = [
                key
                for key, team in term.teams.items()
                if case.owner and case.owner.code in (*team, key[0])
            ]
            troubled.insert(0, [it.class_key for it in case.placements] or taught)
        orders = [
            list(self.around(list(dict.fromkeys(unit_of[key] for key in keys)), graph))
            for keys in troubled[:3]
        ]
        size = 1
        while orders and size < 2 * len(graph):
            for order in orders[: 1 if size >= len(graph) else None]:
                if self.is_disproved(term, order[:size]):
                    return sorted(key for unit in self.shrunk(term, order[:size]) for key in unit)
            size *= 2
        return None

    def causes(self) -> tuple[list[list[ClassKey]], bool]:
        """Each cause's classes, and whether the rest was solved."""
        found: list[list[ClassKey]] = []
        term, effort = self.relaxed, 1
        while term.classes and self.left > 0:
            result = self.attempt(term, effort)
            self.timetable = result.timetable
            if result.report.ok:
                break
            if cause := self.cause_in(term, result):
                found.append(cause)
                term = with_classes(term, term.offering.keys() - set(cause))
            elif (effort := effort * 4) > 16:
                return found, False
        return found, not term.classes or self.left > 0

    def fixes(self, classes: list[ClassKey], others: set[ClassKey]) -> Iterator[Fix]:
        done: set[str] = set()
        candidates = self.subject.fixes(self.term, with_classes(self.relaxed, classes))
        for fix in (it for it in islice(candidates, FIXES_TRIED) if it.sort not in done):
            if self.left <= 0:
                return
            fixed = fix.applied_to(self.term)
            if not self.attempt(with_classes(self.subject.relaxed(fixed), classes), 0.2).report.ok:
                continue
            rest = with_classes(fixed, fixed.offering.keys() - others) if others else fixed
            if self.attempt(rest).report.ok:
                done.add(fix.sort)
                yield fix

    def by_minimums(self) -> Explanation:
        """Everything can be placed, so only a hard minimum can be in the way."""
        result = self.attempt(self.term, 4)
        if result.report.ok:
            return Explanation(True)
        if not self.subject.is_disproved(self.term, max(0.01, min(4 * PROOF_SECONDS, self.left))):
            return Explanation(None)
        broken = [describe(self.term, case) for case in result.report.violations if case.hard]
        message = say(
            "No timetable meets every hard minimum. In the best one found: {why}", why=broken[:1]
        )
        candidates = (
            fix
            for fix in self.subject.fixes(self.term, self.term)
            if fix.sort in {case.rule for case in result.report.violations}
        )
        fixes = (
            fix
            for fix in candidates
            if self.left > 0 and self.attempt(fix.applied_to(self.term)).report.ok
        )
        return Explanation(
            False, (Conflict((), message, tuple(islice(fixes, FIXES_FOR_A_CONFLICT))),)
        )

    def explain(self) -> Explanation:
        causes, is_rest_solved = self.causes()
        if not causes:
            return self.by_minimums() if is_rest_solved else Explanation(None)
        conflicts = [
            Conflict(tuple(it), self.subject.sentence(with_classes(self.relaxed, set(it))))
            for it in causes
        ]
        everything = {key for cause in causes for key in cause}
        fixes = (
            tuple(islice(self.fixes(it, everything - set(it)), FIXES_FOR_A_CONFLICT))
            for it in causes
        )
        return Explanation(
            False, tuple(replace(it, fixes=own) for it, own in zip(conflicts, fixes, strict=True))
        )


def explain_term(
    term: Term,
    *,
    exams: bool = False,
    round: str | None = None,
    seconds: float = 60,
    should_stop: Callable[[], bool] | None = None,
) -> Explanation:
    """Whether the lectures, or the `exams` of a `round`, can be timetabled; and if not, why not."""
    from scheduler.explain.subjects import Exams, Lectures

    check_input(term, "exam_periods" if exams else "periods", "classes")
    subject = Exams(choose_round(term, round)) if exams else Lectures()
    for method in ("annealing", "backtracking"):  # compiled before the clock starts
        subject.attempt(
            with_classes(term, list(term.offering)[:1]), Settings(method=method, iterations=1)
        )
    return _Explainer(term, subject, seconds, should_stop).explain()
