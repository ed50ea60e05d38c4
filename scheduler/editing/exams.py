"""Prices each period for an exam with the evaluator.

Its rooms and invigilators are found for it.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from scheduler.editing.places import Places, Price, Step, Time
from scheduler.exams.evaluator import ABOUT_INVIGILATORS, rule
from scheduler.exams.invigilation import with_invigilators
from scheduler.exams.rounds import Exam, round_of
from scheduler.exams.seats import sittings_of
from scheduler.exams.session import Session
from scheduler.reports.report import Violation
from scheduler.term.exam_timetable import ExamTimetable, Sitting
from scheduler.term.rows import MeetingKey, Owner
from scheduler.term.term import Term

ABOUT_THE_PLACE = [name for name in rule.finders if name not in ABOUT_INVIGILATORS]


class ExamEditor:
    def __init__(self, term: Term, timetable: ExamTimetable) -> None:
        self.term, self.round, self._timetable = term, round_of(term, timetable.round), timetable
        self.session, self.is_staffed = Session(self.round, timetable), True

    @cached_property
    def timetable(self) -> ExamTimetable:
        """Rooms that have lost or lack invigilators get them; the others keep theirs."""
        return (
            self._timetable
            if self.is_staffed
            else with_invigilators(self.round, self._timetable, self._timetable)
        )

    def unit(self, key: MeetingKey) -> MeetingKey:
        return self.round.exam_of[key.class_key].key

    def where(self, key: MeetingKey) -> Step:
        sittings = self.session.sittings.get(self.round.exam_of[key.class_key].index)
        return Step(self.unit(key), sittings[0].time if sittings else None)

    def times(self, key: MeetingKey) -> list[Time]:
        return [
            self.round.time_of(self.round.exam_of[key.class_key], period)
            for period in self.round.periods
        ]

    def _seated(
        self, exam: Exam, time: Time, others: Iterable[Sitting], wanted: str = ""
    ) -> list[Sitting]:
        """The wanted room first; then empty rooms before shared ones, and as few as will do."""
        round_, taken, closed = self.round, Counter[str](), set()
        for sitting in (
            it for it in others if it.time[:2] == time[:2] and it.class_key in round_.exam_of
        ):
            taken[sitting.room] += sitting.students
            if exam.plan.own_room or round_.exam_of[sitting.class_key].plan.own_room:
                closed.add(sitting.room)
        free = {
            room.code: exam.size if room.exam_seats is None else room.exam_seats - taken[room.code]
            for room in self.term.rooms
            if room.code == wanted
            or (
                round_.suits(exam, room)
                and room.code not in closed
                and not round_.is_unavailable(Owner("room", room.code), *time)
            )
        }
        rooms: list[tuple[str, int]] = []
        left = exam.size
        while (usable := [code for code, seats in free.items() if seats >= min(left, 1)]) and (
            left or not rooms
        ):
            code = min(
                usable,
                key=lambda it: (
                    it != wanted,
                    it in taken,
                    abs(free[it] - left) + 10**6 * (free[it] < left),
                ),
            )
            rooms.append((code, min(left, free.pop(code))))
            left -= rooms[-1][1]
        return list(sittings_of(round_, exam, round_.period_at[time[:2]], rooms))

    def after(self, *steps: Step) -> "ExamEditor":
        exams = [self.round.exam_of[step.key.class_key] for step in steps]
        sittings = [
            it
            for it in self._timetable.placements
            if not any(it.class_key in exam.sizes for exam in exams)
        ]
        for exam, step in zip(exams, steps, strict=True):
            sittings += self._seated(exam, step.time, sittings, step.room) if step.time else ()
        made = ExamEditor(self.term, replace(self._timetable, placements=tuple(sittings)))
        made.is_staffed = False
        return made

    def _violations(self, sittings: Iterable[Sitting]) -> list[Violation]:
        return list(
            rule.violations(
                self.term,
                Session(self.round, ExamTimetable(self.round.name, tuple(sittings))),
                ABOUT_THE_PLACE,
            )
        )

    def places(self, key: MeetingKey) -> Places:
        round_, placed = self.round, self.session.sittings
        exam = round_.exam_of[key.class_key]
        near = {
            *round_.neighbours[exam.index],
            *(it for link in round_.links if exam.index in link.exams for it in link.exams),
        }

        def added(time: Time, own: list[Sitting] | None = None) -> Price:
            others = [
                it
                for index, held in placed.items()
                if index != exam.index and (index in near or held[0].time[:2] == time[:2])
                for it in held
            ]
            own = own or self._seated(exam, time, others)
            found = self._violations([*others, *own])
            broken = [
                case
                for case in found
                if case.hard and any(it.class_key in exam.sizes for it in case.placements)
            ]
            return Price(
                sum(case.cost for case in found)
                - sum(case.cost for case in self._violations(others)),
                broken,
            )

        now = placed.get(exam.index)
        paid = Price(-added(now[0].time, now).cost) if now else Price()
        return Places({time: added(time).plus(paid) for time in self.times(key)}, {"": Price()}, {})
