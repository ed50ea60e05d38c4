"""What is free on a real date: rooms, and times for a make-up meeting."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import scheduler
from scheduler.differences import owners_of
from scheduler.lectures.obstacles import fitting_rooms
from scheduler.lectures.schedule import Schedule
from scheduler.term.rows import MeetingKey, Owner, Room
from scheduler.term.week import Week
from timetabling.publishing.editions import class_owner
from timetabling.publishing.models import OneOff
from timetabling.publishing.published import Occurrence, Published


class Day:
    """Who and what is taken when, on one date."""

    def __init__(self, published: Published, day: date) -> None:
        self.date, self.edition = day, published.edition_on(day)
        self.taken: dict[Owner, list[tuple[int, int]]] = {}
        for it in published.occurrences(None, day, day):
            for owner in () if it.is_cancelled else owners_of(it.edition.data, it.placement):
                self.taken.setdefault(owner, []).append((it.placement.start, it.placement.end))

    def is_free(self, owner: Owner, start: int, end: int) -> bool:
        marks = self.edition.data.marks.get((owner, "unavailable"), ())
        is_closed = any(
            m.day in (self.date, self.date.weekday()) and m.overlaps(start, end) for m in marks
        )
        return not is_closed and not any(
            a < end and start < b for a, b in self.taken.get(owner, ())
        )

    def free_rooms(self, start: int, end: int) -> list[tuple[Room, int | None]]:
        """Each with the time at which it is next needed."""
        found = []
        for room in self.edition.data.rooms:
            if self.is_free(owner := Owner("room", room.code), start, end):
                found.append(
                    (room, min((a for a, _ in self.taken.get(owner, ()) if a >= end), default=None))
                )
        return found


@dataclass(frozen=True)
class Vacancy:
    start: int
    end: int
    rooms: list[str]  # just "" for an online class


def _teaching_hours(data: scheduler.Term, weekday: int) -> Week:
    """On a day without periods, such as Saturday, those of the longest day."""
    periods = data.week.days.get(weekday) or max(data.week.days.values(), key=len, default=())
    return Week(replace(period, day=weekday) for period in periods)


def make_up_vacancies(published: Published, key: MeetingKey, on: date) -> Iterator[Vacancy]:
    """The times at which a meeting's lecturers, groups and enrolled students are all free."""
    day = Day(published, on)
    data, usual = day.edition.data_with_students, day.edition.timetable.placed.get(key)
    if usual is None:
        return
    meeting = data.meeting[key]
    people = [*Schedule(data, day.edition.timetable).people(usual), class_owner(*key[:2])]
    people += [class_owner(*other) for other in data.shared_students.get(key[:2], ())]
    suitable = sorted(
        fitting_rooms(data, meeting), key=lambda room: (room.code != usual.room, room.capacity or 0)
    )
    hours, shifts = _teaching_hours(data, on.weekday()), data.shifts(meeting.offering)
    for time in hours.times(meeting.length):
        _, start, end = time
        in_shift = all({period.shift} >= shifts for period in hours.periods(*time))
        if in_shift and all(day.is_free(owner, start, end) for owner in people):
            rooms = [
                room.code for room in suitable if day.is_free(Owner("room", room.code), start, end)
            ]
            if rooms or not usual.room:
                yield Vacancy(start, end, rooms if usual.room else [""])


def make_up_clashes(published: Published, since: date) -> dict[OneOff, list[Occurrence]]:
    """For each make-up meeting, what a later version has put in its way."""
    days = {it.date for it in published.one_offs if it.start is not None and it.date >= since}
    found: dict[OneOff, list[Occurrence]] = {}
    for day in sorted(days):
        held = [it for it in published.occurrences(None, day, day) if not it.is_cancelled]
        for own in held:
            if own.one_off and (others := [it for it in held if it is not own and _clash(own, it)]):
                found[own.one_off] = others
    return found


def _clash(one: Occurrence, other: Occurrence) -> bool:
    first, second = one.placement, other.placement
    if first.start >= second.end or second.start >= first.end:
        return False
    data = one.edition.data_with_students
    return second.class_key in data.shared_students.get(first.class_key, ()) or bool(
        set(owners_of(data, first)).intersection(
            it for it in owners_of(other.edition.data, second) if it.kind != "course"
        )
    )
