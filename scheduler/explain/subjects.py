"""What explaining needs to know of lectures, and of exams.

A *unit* is the classes that go together.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from scheduler.base.text import Message, say, some_of
from scheduler.exams.evaluator import ABOUT_INVIGILATORS
from scheduler.exams.obstacles import lacks_place
from scheduler.exams.rounds import round_of
from scheduler.exams.search import ExamSearch
from scheduler.explain.counting import readiness
from scheduler.explain.fixes import Fix, exam_fixes, lecture_fixes
from scheduler.explain.proofs import exams_cannot_fit, lectures_cannot_fit
from scheduler.lectures.availability import open_periods
from scheduler.lectures.obstacles import fitting_rooms
from scheduler.lectures.search import LectureSearch
from scheduler.reports.report import periods, students
from scheduler.search.arrays import ILLEGAL, row
from scheduler.search.settings import Budget, Settings
from scheduler.solving.searching import Result, solve, solve_afresh, solve_exams
from scheduler.term.changing import with_rule
from scheduler.term.rows import ClassKey, Owner
from scheduler.term.rules import RULES
from scheduler.term.term import Term

Unit = tuple[ClassKey, ...]
MINIMUMS = [name for name, rule in RULES.items() if rule.is_minimum]
MOST_MEETINGS_TO_EXHAUST = 14


class Lectures:
    def attempt(self, term: Term, settings: Settings, start: Any = None) -> Result:
        return solve_afresh(term, Budget(settings), start and start.within(term))

    def relaxed(self, term: Term) -> Term:
        """Without hard minimums, so that what cannot be done with some classes cannot with more."""
        for rule in MINIMUMS:
            term = with_rule(term, rule, "off")
        lecturers = tuple(replace(it, min_credits=None, min_classes=None) for it in term.lecturers)
        return replace(
            term,
            lecturers=lecturers,
            courses=tuple(replace(it, min_lecturers=None) for it in term.courses),
        )

    def neighbourhoods(self, term: Term) -> dict[Unit, tuple[int, set[Unit]]]:
        """For each unit, how many choices it has, and the units that it competes with."""
        unit_of = {
            key: tuple(it.class_key for it in term.taught_with[key]) for key in term.offering
        }
        p, units = LectureSearch(term).problem, [unit_of[key] for key in term.leading]
        rooms = np.zeros((len(units), p.online + 1), bool)
        choices = np.full(len(units), 10**6)
        for meeting in p.meetings:
            kind, offering = meeting["kind"], meeting["offering"]
            rooms[offering] |= (p.room_cost[kind] < ILLEGAL) & bool(
                meeting["needs_room"] or meeting["anchored"]
            )
            choices[offering] = min(
                choices[offering], len(row(p.starts, kind)) * min(3, len(row(p.rooms, kind)))
            )
        is_confined = rooms.sum(axis=1) <= 3
        tied: dict[ClassKey, set[Unit]] = {
            key: {unit_of[it.class_key] for it in term.classes_of[key[0]]} for key in term.offering
        }
        for link in term.lecture_links:
            for key in link.meetings:
                tied[key.class_key] |= {unit_of[other.class_key] for other in link.meetings}
        found: dict[Unit, tuple[int, set[Unit]]] = {}
        for index, unit in enumerate(units):
            same_rooms = (
                np.flatnonzero(rooms[:, rooms[index]].any(axis=1)) if is_confined[index] else ()
            )
            found[unit] = (
                int(choices[index]),
                {units[other] for other in (*row(p.neighbours, index), *same_rooms)}
                | tied[unit[0]],
            )
        return found

    def is_disproved(self, term: Term, seconds: float) -> bool:
        if any(finding.blocking for finding in readiness(term)) or lectures_cannot_fit(
            LectureSearch(term), seconds
        ):
            return True
        # The model above leaves rules out. On a few meetings, trying everything leaves none out.
        return (
            len(term.meeting) <= MOST_MEETINGS_TO_EXHAUST
            and solve(term, Settings(method="backtracking", seconds=seconds)).impossible
        )

    def sentence(self, cause: Term) -> Message:
        names = some_of([cause.joint_label(key) for key in cause.leading], 12)
        if finding := next((it for it in readiness(cause) if it.blocking and cause.classes), None):
            return (
                finding.message
                if len(names) == 1
                else say(
                    "{classes} cannot all be placed. {why}", classes=names, why=finding.message
                )
            )
        people = [Owner("lecturer", code) for code in cause.lecturer] + [
            Owner("group", code) for code in cause.group
        ]

        def attends(owner: Owner, key: ClassKey) -> bool:
            return owner in cause.attendance.who_attends(key, cause.teams.get(key, ()))

        shared = [
            cause.name_of(it) for it in people if sum(attends(it, key) for key in cause.leading) > 1
        ]
        rooms = [
            {room.code for room in fitting_rooms(cause, meeting)}
            for meeting in cause.leading_meetings
        ]
        shared += (
            sorted(set.union(*rooms))
            if rooms and len(set.union(*rooms)) < min(4, len(rooms)) and not shared
            else []
        )
        usable = [
            set.intersection(
                open_periods(cause, Owner("course", key[0])),
                *(open_periods(cause, it) for it in people if attends(it, key)),
            )
            for key in cause.leading
        ]
        if not shared:
            return say(
                "{classes} cannot be placed within the hard rules, bookings and links.",
                classes=names,
            )
        text = say(
            "{classes} cannot all be placed. They have only {periods} between them, and compete "
            "for {who}."
        )
        return text.fill(
            classes=names, periods=periods(len(set().union(*usable))), who=some_of(shared, 8)
        )

    def fixes(self, term: Term, cause: Term) -> Iterator[Fix]:
        return lecture_fixes(term, cause)


class Exams:
    def __init__(self, round_name: str) -> None:
        self.name = round_name

    def attempt(self, term: Term, settings: Settings, start: Any = None) -> Result:
        return solve_exams(term, settings, round=self.name, start=start and start.within(term))

    def relaxed(self, term: Term) -> Term:
        """Invigilators are found afterwards, and are no part of the proof."""
        for name in ABOUT_INVIGILATORS:
            if RULES[name].adjustable:
                term = with_rule(term, name, "off")
        return term

    def neighbourhoods(self, term: Term) -> dict[Unit, tuple[int, set[Unit]]]:
        round_ = round_of(term, self.name)
        units, open_ = (
            [tuple(exam.sizes) for exam in round_.exams],
            (ExamSearch(round_).problem.time_cost < ILLEGAL).sum(axis=1),
        )
        linked = {
            index: {it for link in round_.links if index in link.exams for it in link.exams}
            for index in round_.neighbours
        }
        return {
            units[index]: (
                int(open_[index]) * 1000 - len(others),
                {units[other] for other in {*others, *linked[index]}},
            )
            for index, others in round_.neighbours.items()
        }

    def is_disproved(self, term: Term, seconds: float) -> bool:
        return exams_cannot_fit(ExamSearch(round_of(term, self.name)), seconds)

    def sentence(self, cause: Term) -> Message:
        round_ = round_of(cause, self.name)
        names, count = some_of([round_.label(exam) for exam in round_.exams], 12), len(round_.exams)
        if count == 1 and (reason := lacks_place(round_, round_.exams[0])):
            return say("{name} cannot be placed. {reason}", name=names, reason=reason)
        if len(round_.shared) == count * (count - 1) // 2 > 0:
            text = say(
                "Every two of {classes} share students, and the round's exam periods ({n}) cannot "
                "keep them far enough apart."
            )
            return text.fill(classes=names, n=len(round_.periods))
        text = say("{classes}, with {students}, do not fit into the exam periods ({n}) and rooms.")
        return text.fill(
            classes=names,
            students=students(sum(exam.size for exam in round_.exams)),
            n=len(round_.periods),
        )

    def fixes(self, term: Term, cause: Term) -> Iterator[Fix]:
        return exam_fixes(term, cause, self.name)
