"""Each student's room and seat, which follow from the timetable and the class lists."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from scheduler.exams.rounds import Exam, Round
from scheduler.exams.session import Start, start_of
from scheduler.term.exam_timetable import ExamTimetable, Sitting
from scheduler.term.term import Term


class Seat(NamedTuple):
    number: int
    student: str


def seating(term: Term, timetable: ExamTimetable) -> dict[Sitting, list[Seat]]:
    """A class fills its rooms in the order of its students' codes.

    Seats count from 1 in each room.
    """
    seats = {}
    used = Counter[tuple[str, Start]]()
    for key, sittings in timetable.by_class.items():
        waiting = sorted(term.attendance.students_of[key])
        for sitting in sittings:
            place = sitting.room, start_of(sitting)
            here = waiting[: sitting.students]
            waiting = waiting[sitting.students :]
            seats[sitting] = [
                Seat(number, code) for number, code in enumerate(here, used[place] + 1)
            ]
            used[place] += sitting.students
    return seats


def sittings_of(
    round_: Round, exam: Exam, period: int, rooms: Iterable[tuple[str, int]]
) -> Iterator[Sitting]:
    """Fill the rooms, each with so many seats, class after class."""
    time = round_.time_of(exam, round_.periods[period])
    waiting = list(rooms) or [("", exam.size)]
    code, free = waiting.pop(0)
    for key, left in exam.sizes.items():
        while True:
            if not free and waiting and left:
                code, free = waiting.pop(0)
            seated = min(free, left)
            free = free - seated
            left = left - seated
            yield Sitting(key.course, key.class_name, *time, code, seated)
            if not left or not waiting:
                break
