"""What the solvers produce."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from scheduler.term.rows import Booking, ClassKey, MeetingKey, OfClass, meeting_key_of
from scheduler.term.term import Term
from scheduler.term.times import overlap


@dataclass(frozen=True, slots=True)
class Placement(OfClass):
    """When, where and by whom one meeting is held. An online meeting has no room."""

    meeting: int
    day: int
    start: int
    end: int
    room: str = ""
    lecturers: tuple[str, ...] = ()

    @classmethod
    def without_time(
        cls, key: MeetingKey, room: str = "", lecturers: tuple[str, ...] = ()
    ) -> "Placement":
        """A stand-in for a meeting, for questions in which its time plays no part."""
        return cls(*key, day=0, start=0, end=0, room=room, lecturers=lecturers)

    @property
    def key(self) -> MeetingKey:
        return meeting_key_of(self.course, self.class_name, self.meeting)

    @property
    def unit(self) -> MeetingKey:
        return self.key

    @property
    def time(self) -> tuple[int, int, int]:
        return self.day, self.start, self.end

    def overlaps(self, other: "Placement") -> bool:
        return overlap(self.time, other.time)

    def of_class(self, key: ClassKey) -> "Placement":
        """The same meeting, as another class that is taught with this one has it."""
        course, class_name = key
        if course == self.course and class_name == self.class_name:
            return self
        return replace(self, course=course, class_name=class_name)


@dataclass(frozen=True)
class Timetable:
    """A week of lectures. A meeting that it does not hold is unplaced."""

    placements: tuple[Placement, ...] = ()

    @property
    def exam_round(self) -> None:
        return None

    @cached_property
    def placed(self) -> dict[MeetingKey, Placement]:
        return {placement.key: placement for placement in self.placements}

    @classmethod
    def from_bookings(cls, term: Term, bookings: Iterable[Booking]) -> "Timetable":
        """The rows that have a time, with ends and lecturers filled in from the term."""

        def lecturers(row: Booking) -> tuple[str, ...]:
            """The row of a joint class may name just its own."""
            is_joint = len(term.taught_with[row.class_key]) > 1
            is_own = is_joint and set(row.lecturers) == set(term.own_lecturers_at(row.key))
            return term.lecturers_at(row.key) if is_own or not row.lecturers else row.lecturers

        placements = []
        for row in bookings:
            if row.day is None or row.start is None:
                continue
            key = row.key
            end = row.end or term.week.end_of(row.day, row.start, term.meeting[key].length)
            placements.append(Placement(*key, row.day, row.start, end, row.room, lecturers(row)))
        return cls(tuple(placements))

    def as_taught(self, term: Term) -> "Timetable":
        """Each meeting of joint classes once, under the class that leads them."""
        if len(term.leading) == len(term.classes):
            return self
        found: dict[MeetingKey, Placement] = {}
        for placement in self.placements:
            key = term.lead_meeting(placement.key)
            if key not in found or key == placement.key:
                found[key] = placement.of_class(key.class_key)
        return Timetable(tuple(found.values()))

    def for_every_class(self, term: Term) -> "Timetable":
        """The reverse of `as_taught`."""
        return Timetable(
            tuple(
                placement.of_class(offering.class_key)
                for placement in self.placements
                for offering in term.taught_with[placement.class_key]
            )
        )

    def as_bookings(self, term: Term) -> list[Booking]:
        """A row for each of the term's meetings. An unplaced one has no day."""
        rows = []
        for key in term.meeting:
            pin = term.pins.get(key)
            found = self.placed.get(key)
            if found is None:
                rows.append(Booking(*key, lecturers=term.lecturers_at(key)))
            else:
                # A pin of only the time or only the room would, once read back, bind both.
                is_pinned = pin is not None and pin.start is not None and pin.room == found.room
                rows.append(Booking(*key, *found.time, found.room, found.lecturers, is_pinned))
        return rows

    def within(self, term: Term) -> "Timetable":
        """What is left of this timetable in a term that has changed since it was made."""
        kept = []
        for placement in self.placements:
            if placement.key in term.meeting:
                room = placement.room if placement.room in term.room else ""
                assigned = tuple(code for code in placement.lecturers if code in term.lecturer)
                team = term.lecturers_at(placement.key, assigned)
                kept.append(replace(placement, room=room, lecturers=team))
        return Timetable(tuple(kept))
