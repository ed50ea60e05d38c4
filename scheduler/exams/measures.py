"""How an exam timetable treats its students, rooms and invigilators."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from operator import itemgetter

from scheduler.exams.bounds import fewest_days
from scheduler.exams.rounds import round_of
from scheduler.exams.session import Session, seated_in
from scheduler.term.exam_timetable import ExamTimetable
from scheduler.term.rows import Owner
from scheduler.term.term import Term

FARTHEST = 12  # periods; the histogram's last bar has this and more
WORST_OFF = 15  # how many students are listed by name
NO_PERIOD = -1  # for sittings that start when no period does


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
    """The figures that an exam timetable's report shows besides its cost."""
    round_ = round_of(term, timetable.round)
    session = Session(round_, timetable)

    @cache
    def steps(exams: tuple[int, ...]) -> list[tuple[int, bool]]:
        """From each exam to the next: how many periods on, and whether on the same day."""
        periods = sorted(session.period[exam] for exam in exams if exam in session.period)
        return [
            (b - a, round_.periods[a].date == round_.periods[b].date) for a, b in pairwise(periods)
        ]

    @cache
    def hardship(exams: tuple[int, ...]) -> Hardship:
        same_day = [distance for distance, is_same_day in steps(exams) if is_same_day]
        return Hardship(same_day.count(0), same_day.count(1), len(same_day))

    distances = Counter[int]()
    having = Counter[str]()
    for exams, people in round_.profiles.items():
        for distance, _ in steps(exams):
            distances[min(distance, FARTHEST)] += people
        having.update({name: people for name, count in vars(hardship(exams)).items() if count})
    troubled = [
        (owner, hardship(exams))
        for owner, exams in round_.takers.items()
        if hardship(exams).in_a_day
    ]

    seated = Counter[int]()
    in_use = Counter[int]()
    posts = defaultdict(set)
    for (_, time), sittings in session.rooms.items():
        period = round_.period_at.get(time, NO_PERIOD)
        seated[period] += seated_in(sittings)
        in_use[period] += 1
        for code in sittings[0].invigilators:
            posts[code].add(time)
    troubled.sort(key=itemgetter(1), reverse=True)
    available = [lecturer.code for lecturer in term.lecturers if not lecturer.on_leave]
    return ExamMeasures(
        students=round_.profiles.total(),
        with_clash=having["clashes"],
        with_two_in_a_day=having["in_a_day"],
        with_two_in_a_row=having["in_a_row"],
        distances=distances,
        worst_off=troubled[:WORST_OFF],
        days=days_used(term, timetable),
        fewest_days=fewest_days(round_),
        seated=seated,
        rooms_in_use=in_use,
        duties=Counter({code: len(posts[code]) for code in available}),
    )
