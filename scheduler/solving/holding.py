"""Holding part of a timetable in place, by booking it."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from scheduler.exams.rounds import round_of
from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.rows import (
    Booking,
    ExamPlan,
    MeetingKey,
)
from scheduler.term.term import Term


def with_held(term: Term, timetable: Any, keys: Collection[MeetingKey]) -> Term:
    """The term with these meetings or exams booked where the timetable has them."""
    if not isinstance(timetable, ExamTimetable):
        leads = {term.lead_meeting(key) for key in keys if key in term.meeting}
        taught = timetable.as_taught(term).for_every_class(term)
        held = [it for it in taught.placements if term.lead_meeting(it.key) in leads]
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
    held = [placement for placement in timetable.placements if placement.unit in keys]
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
        key = sitting.class_key.meeting(timetable.round)
        plans[key] = replace(
            plans.get(key) or ExamPlan(*key), date=sitting.date, start=sitting.start, rooms=rooms
        )
    return replace(term, exams=tuple(plans.values()))
