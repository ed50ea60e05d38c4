"""What timetables of lectures and of exams have in common."""

from collections.abc import Hashable, Sequence
from datetime import date
from typing import Protocol, Self, TypeVar

from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.rows import ClassKey, MeetingKey
from scheduler.term.term import Term
from scheduler.term.timetable import Timetable

AnyTimetable = Timetable | ExamTimetable
Kind = TypeVar("Kind", bound=AnyTimetable, covariant=True)


class Scheduled(Protocol):
    """A lecture's `Placement` or an exam's `Sitting`."""

    @property
    def course(self) -> str: ...
    @property
    def class_name(self) -> str: ...
    @property
    def class_key(self) -> ClassKey: ...
    @property
    def key(self) -> Hashable: ...
    @property
    def unit(self) -> MeetingKey:
        """What moves as one: a meeting, or with the number 0 a class's exam in all its rooms."""

    @property
    def day(self) -> int | date: ...
    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...
    @property
    def time(self) -> tuple[int | date, int, int]: ...
    @property
    def room(self) -> str: ...
    @property
    def lecturers(self) -> tuple[str, ...]: ...


class Timetabled(Protocol):
    """A `Timetable` or an `ExamTimetable`, where it does not matter which."""

    @property
    def placements(self) -> Sequence[Scheduled]: ...
    @property
    def exam_round(self) -> str | None:
        """None for lectures."""

    def within(self, term: Term) -> Self: ...
