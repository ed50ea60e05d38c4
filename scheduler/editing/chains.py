"""Ways to free a place that is taken: a swap, or a chain of up to three other moves."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from scheduler.editing.exams import ExamEditor
from scheduler.editing.lectures import LectureEditor
from scheduler.editing.places import Editor, Price, Step
from scheduler.reports.report import Report, newly_broken
from scheduler.solving.judging import evaluate
from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.rows import MeetingKey
from scheduler.term.rules import RULES
from scheduler.term.term import Term

LONGEST = 3
OFFERED = 3
DETOURS_TRIED = 3  # for each meeting with no free place, how many taken ones to try to free


@dataclass(frozen=True)
class Chain:
    """The wanted move comes first. `cost` is the change in the timetable's."""

    steps: tuple[Step, ...]
    cost: int


def editor_for(term: Term, timetable: Any) -> Editor:
    return (
        ExamEditor(term, timetable)
        if isinstance(timetable, ExamTimetable)
        else LectureEditor(term, timetable)
    )


def _in_the_way(editor: Editor, key: MeetingKey, price: Price) -> set[MeetingKey] | None:
    """Who would have to leave, or None if something other than a clash forbids the place."""
    if any(not RULES[case.rule].clash_of for case in price.broken):
        return None
    return {editor.unit(it.unit) for case in price.broken for it in case.placements} - {key}


def _rehouse(
    editor: Editor, waiting: list[MeetingKey], fixed: set[MeetingKey], spare: int
) -> Iterator[tuple[Step, ...]]:
    """Ways to place the waiting ones again, lifting at most `spare` more."""
    if not waiting:
        yield ()
        return
    key, *others = waiting
    ranked = sorted(
        ((price.cost, time, room, price) for time, room, price in editor.places(key)),
        key=lambda it: it[:3],
    )
    free = {time: room for _, time, room, price in reversed(ranked) if not price.broken}
    for time in [time for _, time, room, _ in ranked if free.get(time) == room][
        : 1 if others else OFFERED
    ]:
        step = Step(key, time, free[time])
        yield from (
            (step, *rest) for rest in _rehouse(editor.after(step), others, fixed | {key}, spare)
        )
    detours = (
        (Step(key, time, room), blocking.pop())
        for _, time, room, price in (ranked if spare and not free else ())
        if (blocking := _in_the_way(editor, key, price))
        and len(blocking) == 1
        and blocking.isdisjoint(fixed)
    )
    for step, other in islice(detours, DETOURS_TRIED):
        cleared = editor.after(Step(other, None), step)
        yield from (
            (step, *rest) for rest in _rehouse(cleared, [*others, other], fixed | {key}, spare - 1)
        )


def chains(
    editor: Editor, report: Report, wanted: Step, pinned: Collection[MeetingKey] = ()
) -> list[Chain]:
    """The best ways to make the wanted move that break no hard rule and move nothing pinned."""
    term, key = editor.term, wanted.key
    broken = newly_broken(report, evaluate(term, editor.after(wanted).timetable))
    blocking = sorted(_in_the_way(editor, key, Price(0, broken)) or ())
    if not 0 < len(blocking) <= LONGEST or any(other in pinned for other in blocking):
        return []
    cleared, old = (
        editor.after(*(Step(other, None) for other in blocking), wanted),
        editor.where(key),
    )
    found = list(
        islice(_rehouse(cleared, blocking, {key, *pinned}, LONGEST - len(blocking)), 2 * OFFERED)
    )
    if len(blocking) == 1 and old.time:
        swaps = (time for time in editor.times(blocking[0]) if time[:2] == old.time[:2])
        found = [
            *(
                (Step(blocking[0], time, room),)
                for time in swaps
                for room in (old.room, editor.where(blocking[0]).room)
            ),
            *found,
        ]
    offers = []
    for steps in dict.fromkeys(found):
        result = evaluate(term, editor.after(wanted, *steps).timetable)
        if not newly_broken(report, result):
            offers.append(Chain((wanted, *steps), result.cost - report.cost))
    return sorted(offers, key=lambda chain: (len(chain.steps), chain.cost))[: OFFERED + 1]
