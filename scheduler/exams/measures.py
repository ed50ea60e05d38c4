"""How an exam timetable treats its students, rooms and invigilators."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from scheduler.exams.bounds import fewest_days
from scheduler.exams.rounds import round_of
from scheduler.exams.session import Session
from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.rows import Owner
from scheduler.term.term import Term

FARTHEST = 12  # periods; the histogram's last bar has this and more
WORST_OFF = 15


@dataclass(frozen=True, order=True)
class Hardship:
    """One student's exams that clash, that follow each other, and that share a day."""

    clashes: int
    in_a_row: int
    in_a_day: int


@dataclass(frozen=True)
class ExamMeasures:
    """The first four count students. `distances` are in periods, from each exam to the next."""

    students: int
    with_clash: int
    with_two_in_a_day: int
    with_two_in_a_row: int
    distances: Counter[int]
    worst_off: list[tuple[Owner, Hardship]]
    days: int
    fewest_days: int
    seated: Counter[int]  # by period
    rooms_in_use: Counter[int]
    duties: Counter[str]


def days_used(term: Term, timetable: ExamTimetable) -> int:
    """The round's days up to the last that has an exam."""
    last = max((sitting.date for sitting in timetable.placements), default=None)
    return sum(last is not None and date <= last for date in round_of(term, timetable.round).dates)


def measure_exams(term: Term, timetable: ExamTimetable) -> ExamMeasures:
    round_ = round_of(term, timetable.round)
    session = Session(round_, timetable)

    @cache
    def steps(exams: tuple[int, ...]) -> list[tuple[int, bool]]:
        periods = sorted(session.period[exam] for exam in exams if exam in session.period)
        return [
            (b - a, round_.periods[a].date == round_.periods[b].date) for a, b in pairwise(periods)
        ]

    @cache
    def hardship(exams: tuple[int, ...]) -> Hardship:
        same_day = [distance for distance, is_same_day in steps(exams) if is_same_day]
        return Hardship(same_day.count(0), same_day.count(1), len(same_day))

    distances, having = Counter[int](), Counter[str]()
    for exams, people in round_.profiles.items():
        for distance, _ in steps(exams):
            distances[min(distance, FARTHEST)] += people
        having.update({name: people for name, count in vars(hardship(exams)).items() if count})
    troubled = [
        (owner, hardship(exams))
        for owner, exams in round_.takers.items()
        if hardship(exams).in_a_day
    ]

    seated, in_use, posts = Counter[int](), Counter[int](), defaultdict(set)
    for (_, time), sittings in session.rooms.items():
        period = round_.period_at.get(time, -1)
        seated[period] += sum(sitting.students for sitting in sittings)
        in_use[period] += 1
        for code in sittings[0].invigilators:
            posts[code].add(time)
    return ExamMeasures(
        round_.profiles.total(),
        having["clashes"],
        having["in_a_day"],
        having["in_a_row"],
        distances,
        sorted(troubled, key=lambda it: it[1], reverse=True)[:WORST_OFF],
        days_used(term, timetable),
        fewest_days(round_),
        seated,
        in_use,
        Counter({it.code: len(posts[it.code]) for it in term.lecturers if not it.on_leave}),
    )
