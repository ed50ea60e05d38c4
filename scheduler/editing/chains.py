"""Ways to free a place that is taken: a swap, or a chain of up to three other moves."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice

from scheduler.editing.exams import ExamEditor
from scheduler.editing.lectures import LectureEditor
from scheduler.editing.places import Editor, Price, Step
from scheduler.reports.report import Report, newly_broken
from scheduler.solving.judging import evaluate
from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.rows import MeetingKey
from scheduler.term.rules import RULES
from scheduler.term.scheduled import AnyTimetable
from scheduler.term.term import Term
from scheduler.term.times import start_of

LONGEST = 3  # other moves in a chain
OFFERED = 3  # chains, besides a swap
MOST_EVALUATED = 2 * OFFERED  # chains, since the evaluator may yet refuse some
DETOURS_TRIED = 3  # for each meeting with no free place, how many taken ones to try to free


@dataclass(frozen=True)
class Chain:
    """The wanted move comes first. `cost` is the change in the timetable's."""

    steps: tuple[Step, ...]
    cost: int


def editor_for(term: Term, timetable: AnyTimetable) -> Editor:
    if isinstance(timetable, ExamTimetable):
        return ExamEditor(term, timetable)
    return LectureEditor(term, timetable)


def _in_the_way(editor: Editor, key: MeetingKey, price: Price) -> set[MeetingKey] | None:
    """Who would have to leave, or None if something other than a clash forbids the place."""
    if any(not RULES[case.rule].clash_of for case in price.broken):
        return None
    return {
        editor.unit(placement.unit) for case in price.broken for placement in case.placements
    } - {key}


def _place_again(
    editor: Editor, waiting: list[MeetingKey], fixed: set[MeetingKey], spare: int
) -> Iterator[tuple[Step, ...]]:
    """Ways to place the waiting ones again, lifting at most `spare` more."""
    if not waiting:
        yield ()
        return
    key, *others = waiting
    # No two places have the same time and room, so prices themselves are never compared.
    ranked = sorted((price.cost, time, room, price) for time, room, price in editor.places(key))
    best_free_room = {time: room for _, time, room, price in reversed(ranked) if not price.broken}
    free = [
        Step(key, time, room) for _, time, room, _ in ranked if best_free_room.get(time) == room
    ]
    for step in free[: 1 if others else OFFERED]:
        for rest in _place_again(editor.after(step), others, fixed | {key}, spare):
            yield step, *rest
    if free or not spare:
        return
    detours = (
        (Step(key, time, room), blocking.pop())
        for _, time, room, price in ranked
        if (blocking := _in_the_way(editor, key, price))
        and len(blocking) == 1
        and blocking.isdisjoint(fixed)
    )
    for step, other in islice(detours, DETOURS_TRIED):
        cleared = editor.after(Step(other, None), step)
        for rest in _place_again(cleared, [*others, other], fixed | {key}, spare - 1):
            yield step, *rest


def _swaps(editor: Editor, key: MeetingKey, occupant: MeetingKey) -> Iterator[tuple[Step, ...]]:
    """The occupant takes the time that `key` leaves, in the room that is left or in its own."""
    vacated = editor.where(key)
    if vacated.time is None:
        return
    for time in editor.times(occupant):
        if start_of(time) == start_of(vacated.time):
            for room in (vacated.room, editor.where(occupant).room):
                yield (Step(occupant, time, room),)


def chains(
    editor: Editor, report: Report, wanted: Step, pinned: Collection[MeetingKey] = ()
) -> list[Chain]:
    """The best ways to make the wanted move that break no hard rule and move nothing pinned."""
    term = editor.term
    key = wanted.key
    broken = newly_broken(report, evaluate(term, editor.after(wanted).timetable))
    blocking = sorted(_in_the_way(editor, key, Price(0, broken)) or ())
    if not 0 < len(blocking) <= LONGEST or any(other in pinned for other in blocking):
        return []
    cleared = editor.after(*(Step(other, None) for other in blocking), wanted)
    ways = _place_again(cleared, blocking, {key, *pinned}, LONGEST - len(blocking))
    found = list(islice(ways, MOST_EVALUATED))
    if len(blocking) == 1:
        found = [*_swaps(editor, key, blocking[0]), *found]
    offers = []
    for steps in dict.fromkeys(found):
        result = evaluate(term, editor.after(wanted, *steps).timetable)
        if not newly_broken(report, result):
            offers.append(Chain((wanted, *steps), result.cost - report.cost))
    return sorted(offers, key=lambda chain: (len(chain.steps), chain.cost))[: OFFERED + 1]
