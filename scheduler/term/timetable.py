"""What the solvers produce."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from scheduler.term.rows import Booking, MeetingKey, OfClass
from scheduler.term.term import Term


@dataclass(frozen=True, slots=True)
class Placement(OfClass):
    """When, where and by whom one meeting is held. An online meeting has no room."""

    meeting: int
    day: int
    start: int
    end: int
    room: str = ""
    lecturers: tuple[str, ...] = ()

    @property
    def key(self) -> MeetingKey:
        return self.course, self.class_name, self.meeting

    @property
    def time(self) -> tuple[int, int, int]:
        return self.day, self.start, self.end

    def overlaps(self, other: "Placement") -> bool:
        return self.day == other.day and self.start < other.end and other.start < self.end


@dataclass(frozen=True)
class Timetable:
    """A week of lectures. A meeting that it does not hold is unplaced."""

    placements: tuple[Placement, ...] = ()

    @cached_property
    def placed(self) -> dict[MeetingKey, Placement]:
        return {placement.key: placement for placement in self.placements}

    @classmethod
    def from_bookings(cls, term: Term, bookings: Iterable[Booking]) -> "Timetable":
        """The rows that have a time, with ends and lecturers filled in from the term."""
        return cls(
            tuple(
                Placement(
                    *row.key,
                    row.day,
                    row.start,
                    row.end or term.week.end_of(row.day, row.start, term.meeting[row.key].length),
                    row.room,
                    row.lecturers or term.teams.get(row.class_key, ()),
                )
                for row in bookings
                if row.day is not None and row.start is not None
            )
        )

    def as_bookings(self, term: Term) -> list[Booking]:
        """A row for each of the term's meetings. An unplaced one has no day."""
        rows = []
        for key in term.meeting:
            pin, found = term.pins.get(key), self.placed.get(key)
            if found is None:
                rows.append(Booking(*key, lecturers=term.teams.get(key[:2], ())))
            else:
                # Flagging a half booking would pin the other half when the rows are read back.
                whole = pin is not None and pin.start is not None and pin.room == found.room
                rows.append(Booking(*key, *found.time, found.room, found.lecturers, whole))
        return rows

    def within(self, term: Term) -> "Timetable":
        """What is left of this timetable in a term that has changed since it was made."""
        kept = []
        for placement in self.placements:
            if placement.key in term.meeting:
                room = placement.room if placement.room in term.room else ""
                assigned = tuple(code for code in placement.lecturers if code in term.lecturer)
                team = term.teams.get(placement.class_key, assigned)
                kept.append(replace(placement, room=room, lecturers=team))
        return Timetable(tuple(kept))
