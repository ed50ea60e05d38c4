"""What is free on a real date: rooms, and times for a make-up meeting."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import scheduler
from scheduler import Placement
from scheduler.lectures.obstacles import fitting_rooms
from scheduler.term.rows import MeetingKey, Owner, Room
from scheduler.term.times import overlap
from scheduler.term.week import Week
from timetabling.publishing.models import OneOff
from timetabling.publishing.published import Occurrence, Published


class Day:
    """Who and what is taken when, on one date. Joint classes are `held` once."""

    def __init__(self, published: Published, day: date) -> None:
        self.date = day
        self.edition = published.edition_on(day)
        leading = self.edition.data.leading
        self.held = [
            occurrence
            for occurrence in published.occurrences(None, day, day)
            if not occurrence.is_cancelled
            and (occurrence.is_exam or occurrence.placement.class_key in leading)
        ]
        self._in_room: dict[str, list[Occurrence]] = {}
        for occurrence in self.held:
            self._in_room.setdefault(occurrence.placement.room, []).append(occurrence)

    def _during(self, held: list[Occurrence], start: int, end: int) -> list[Occurrence]:
        time = self.date, start, end
        return [
            other
            for other in held
            if overlap(time, (other.date, other.placement.start, other.placement.end))
        ]

    def is_closed(self, owner: Owner, start: int, end: int) -> bool:
        """Whether the owner is marked unavailable at any point between these times."""
        marks = self.edition.data.marks.get((owner, "unavailable"), ())
        days = self.date, self.date.weekday()
        return any(mark.day in days and mark.overlaps(start, end) for mark in marks)

    def _filling(self, code: str, there: list[Occurrence]) -> list[Occurrence]:
        """These meetings, if they leave nothing of a room. An exam takes all that it stands for."""
        room = self.edition.data.room.get(code)
        at_once = (
            len(self._during(there, occupant.placement.start, occupant.placement.start + 1))
            for occupant in there
        )
        is_full = max(at_once, default=0) >= (room.count if room else 1)
        return there if code and (is_full or any(occupant.is_exam for occupant in there)) else []

    def is_room_free(self, code: str, start: int, end: int) -> bool:
        there = self._during(self._in_room.get(code, []), start, end)
        return not self.is_closed(Owner("room", code), start, end) and not self._filling(
            code, there
        )

    def _wants_the_same_people(self, placement: Placement, other: Occurrence) -> bool:
        data = self.edition.data_with_students
        theirs = other.placement
        if theirs.class_key not in data.offering:  # an exam that was published with other data
            return not set(placement.lecturers).isdisjoint(theirs.lecturers)
        if isinstance(theirs, scheduler.Sitting):
            theirs = Placement(
                theirs.course, theirs.class_name, 0, *placement.time, "", theirs.lecturers
            )
        return bool(data.clashes.wanted_by_both(replace(placement, room=""), theirs))

    def in_the_way(
        self, placement: Placement, apart_from: Occurrence | None = None
    ) -> list[Occurrence]:
        """What would clash with a meeting on this date."""
        data = self.edition.data
        then = [
            other
            for other in self._during(self.held, placement.start, placement.end)
            if other is not apart_from
        ]
        key = data.lead_meeting(placement.key)
        there = [
            other
            for other in then
            if other.placement.room == placement.room
            and (other.is_exam or not data.clashes.is_accepted("room", key, other.lecture.key))
        ]
        filling = self._filling(placement.room, there)
        return [
            other
            for other in then
            if other in filling or self._wants_the_same_people(placement, other)
        ]

    def free_rooms(self, start: int, end: int) -> list[tuple[Room, int | None]]:
        """Each with the time at which it is next needed."""
        found = []
        for room in self.edition.data.rooms:
            if self.is_room_free(room.code, start, end):
                starts = (held.placement.start for held in self._in_room.get(room.code, ()))
                found.append((room, min((later for later in starts if later >= end), default=None)))
        return found


@dataclass(frozen=True)
class Vacancy:
    """A time for a make-up meeting, with the rooms that are free, the best first."""

    start: int
    end: int
    rooms: list[str]  # just "" for an online class


def _teaching_hours(data: scheduler.Term, weekday: int) -> Week:
    """On a day without periods, such as Saturday, those of the longest day."""
    periods = data.week.days.get(weekday) or max(data.week.open_days.values(), key=len, default=())
    return Week(replace(period, day=weekday) for period in periods)


def make_up_vacancies(published: Published, key: MeetingKey, on: date) -> Iterator[Vacancy]:
    """The times at which all who attend a meeting are free, and its course is available."""
    day = Day(published, on)
    data = day.edition.data_with_students
    usual = day.edition.lectures.placed.get(key)
    if usual is None:
        return
    meeting = data.meeting[key]
    needed = data.attendance.who_attends(key.class_key, usual.lecturers)
    suitable = sorted(
        fitting_rooms(data, meeting), key=lambda room: (room.code != usual.room, room.capacity or 0)
    )
    hours = _teaching_hours(data, on.weekday())
    shifts = data.shifts(meeting.offering)
    for time in hours.times(meeting.length):
        in_shift = all({period.shift} >= shifts for period in hours.periods(*time))
        if not data.week.is_regular(*usual.time):
            time = hours.cut_to(time, usual.end - usual.start)
        _, start, end = time
        is_closed = not in_shift or any(day.is_closed(owner, start, end) for owner in needed)
        if not is_closed and not day.in_the_way(Placement(*key, *time, "", usual.lecturers)):
            rooms = [room.code for room in suitable if day.is_room_free(room.code, start, end)]
            if rooms or not usual.room:
                yield Vacancy(start, end, rooms if usual.room else [""])


def make_up_clashes(published: Published, since: date) -> dict[OneOff, list[Occurrence]]:
    """For each make-up meeting, what a later version has put in its way."""
    dates = {
        one_off.date
        for one_off in published.one_offs
        if one_off.start is not None and one_off.date >= since
    }
    found: dict[OneOff, list[Occurrence]] = {}
    for day in (Day(published, on) for on in sorted(dates)):
        for own in day.held:
            if own.one_off and (others := day.in_the_way(own.lecture, own)):
                found[own.one_off] = others
    return found
