"""Changed copies of a term: cut down to some classes, or with part of a timetable booked."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.rows import Booking, ClassKey, Enrolment, ExamPlan, RuleSetting, Setting
from scheduler.term.term import Term


def with_rule(
    term: Term, rule: str, setting: Setting, limit: tuple[int, ...] | None = None
) -> Term:
    chosen = RuleSetting(rule, setting, term.limits(rule) if limit is None else limit)
    return replace(term, rules=(*(it for it in term.rules if it.rule != rule), chosen))


def with_classes(term: Term, keys: Collection[ClassKey]) -> Term:
    """Only these classes, and only the people and courses that they could involve."""
    classes = [term.offering[key] for key in term.offering if key in keys]
    courses, groups = {it.course for it in classes}, {code for it in classes for code in it.groups}
    has_open = any(key not in term.teams for key in keys)
    lecturers = {code for key in keys for code in term.teams.get(key, ())} | (
        term.lecturer.keys() if has_open else set()
    )
    bookings = tuple(it for it in term.bookings if it.class_key in keys)
    lecturers.update(code for booking in bookings for code in booking.lecturers)
    kept = {"lecturer": lecturers, "group": groups, "course": courses, "room": term.room}
    return replace(
        term,
        classes=tuple(classes),
        courses=tuple(it for it in term.courses if it.code in courses),
        groups=tuple(it for it in term.groups if it.code in groups),
        lecturers=tuple(it for it in term.lecturers if it.code in lecturers),
        availability=tuple(it for it in term.availability if it.code in kept[it.kind]),
        expertise=tuple(
            it for it in term.expertise if it.course in courses and it.lecturer in lecturers
        ),
        links=tuple(it for it in term.links if it.class_key in keys),
        bookings=bookings,
        students=(),
        enrolments=tuple(
            Enrolment(s, *it.class_key)
            for it in classes
            for s in term.students_in.get(it.class_key, ())
        ),
        exams=tuple(
            it
            for it in term.exams
            if (it.course, it.class_name) in keys or (not it.class_name and it.course in courses)
        ),
    )


def unit_of(placement: Any) -> tuple[str, str, int]:
    """Its meeting's key. For an exam the number is 0, whichever of the class's rooms this is."""
    return *placement.class_key, getattr(placement, "meeting", 0)


def with_held(term: Term, timetable: Any, keys: Collection[tuple[str, str, int]]) -> Term:
    """The term with these meetings or exams booked where the timetable has them."""
    held = [placement for placement in timetable.placements if unit_of(placement) in keys]
    if not isinstance(timetable, ExamTimetable):
        booked = {it.key: it for it in term.bookings} | {
            it.key: Booking(
                it.course,
                it.class_name,
                it.meeting,
                it.day,
                it.start,
                it.end,
                it.room,
                it.lecturers,
                pinned=True,
            )
            for it in held
        }
        return replace(term, bookings=tuple(booked.values()))
    from scheduler.exams.rounds import round_of

    plans, round_ = (
        {(it.course, it.class_name, it.round): it for it in term.exams},
        round_of(term, timetable.round),
    )
    for sitting in (it for it in held if it.class_key in round_.exam_of):
        together = round_.exam_of[sitting.class_key].sizes
        rooms = tuple(
            dict.fromkeys(
                it.room for key in together for it in timetable.by_class.get(key, ()) if it.room
            )
        )
        key = (*sitting.class_key, timetable.round)
        plans[key] = replace(
            plans.get(key) or ExamPlan(*key), date=sitting.date, start=sitting.start, rooms=rooms
        )
    return replace(term, exams=tuple(plans.values()))
