"""Terms to try: UKMC's real one, and an invented faculty made by seeded code."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from random import Random
from typing import Any

from django.utils import timezone

import scheduler
from scheduler.term import rows
from timetabling.faculty.forms.week import fill_day
from timetabling.faculty.models import Term
from timetabling.faculty.store import create_term
from timetabling.imports import demo_names as names
from timetabling.preferences.links import issue_links, links_of
from timetabling.preferences.models import PreferenceRound

UKMC = Path(__file__).with_name("examples") / "ukmc"
FACULTY_NAME, UKMC_NAME = "Fakultas Teknik (demo)", "UKMC (demo)"
SEMESTERS = (1, 3, 5, 7)
LECTURERS_IN_A_PROGRAMME = 11
MORNING, AFTERNOON = (450, 700), (780, 1030)


def _periods() -> Iterator[rows.Period]:
    for day in range(5):
        lunch = (650, 830) if day == 4 else (MORNING[1], AFTERNOON[0])  # Friday prayer
        yield from (
            rows.Period(day, *time)
            for time in fill_day((MORNING[0], AFTERNOON[1]), 50, 0, (lunch,))
        )


def _rooms() -> Iterator[rows.Room]:
    for building, floor, number in product("AB", (1, 2), (1, 2)):
        code, seats = f"{building}{floor}0{number}", 80 if (floor, number) == (1, 1) else 40
        yield rows.Room(code, f"Ruang {code}", seats, seats * 5 // 8, building=f"Gedung {building}")
    yield rows.Room("A301", "Ruang A301", 40, 25, building="Gedung A")
    for code, name in (("LAB1", "Lab Komputasi"), ("LAB2", "Lab Rekayasa")):
        yield rows.Room(code, name, 40, 20, "lab", "Gedung B")


@dataclass
class _Faculty:
    random: Random
    parts: dict[str, list[Any]] = field(default_factory=dict)

    def add(self, part: str, row: Any) -> Any:
        self.parts.setdefault(part, []).append(row)
        return row

    def person(self) -> str:
        return f"{self.random.choice(names.GIVEN_NAMES)} {self.random.choice(names.FAMILY_NAMES)}"

    def lecturer(self, code: str) -> str:
        name = self.random.choice(names.TITLES).format(self.person())
        self.add(
            "lecturers",
            rows.Lecturer(code, name, f"{code.lower()}@example.org", min_credits=4, max_credits=14),
        )
        halves = self.random.sample(list(product(range(5), (MORNING, AFTERNOON))), 8)
        levels = ["unavailable", "avoid", "avoid"] + ["preferred"] * self.random.choice((0, 0, 5))
        for (day, hours), level in zip(halves, levels, strict=False):
            self.add("availability", rows.Mark("lecturer", code, day, level, *hours))
        return code

    def programme(self, programme: str, prefix: str, curriculum: str) -> None:
        staff = [self.lecturer(f"{prefix}{n:02}") for n in range(1, LECTURERS_IN_A_PROGRAMME + 1)]
        load, listed = (
            Counter(dict.fromkeys(staff, 0)),
            [entry.strip() for entry in curriculum.split(",")],
        )
        for index, semester in enumerate(SEMESTERS):
            groups = [f"{prefix}-{semester}{letter}" for letter in "AB"]
            first = len(self.parts.get("classes", ()))
            for number, entry in enumerate(listed[5 * index : 5 * index + 5], 1):
                self.course(
                    f"{prefix}{semester}{number:02}",
                    entry,
                    groups,
                    load,
                    is_joint=number == 5 and semester in (1, 7),
                )
            for code in groups:
                self.group(
                    code,
                    programme,
                    semester,
                    [c for c in self.parts["classes"][first:] if code in c.groups],
                )

    def course(
        self, code: str, entry: str, groups: list[str], load: Counter[str], *, is_joint: bool
    ) -> None:
        name, mark = entry.rsplit(" ", 1)
        credits = self.add("courses", rows.Course(code, int(mark[0]), name)).credits
        pattern = {
            "3*": (rows.Block(2), rows.Block(1, "lab")),
            "4": (rows.Block(2), rows.Block(2)),
        }.get(mark, ())
        able = sorted(load, key=lambda lecturer: (load[lecturer], self.random.random()))[:3]
        for lecturer in able:
            self.add("expertise", rows.Expertise(lecturer, code, self.random.randint(3, 5)))
        is_open = code[2] == "7"  # the last year's classes are left for Jadwal to staff
        for letter, attending, lecturer in zip(
            "AB", [groups] if is_joint else [[g] for g in groups], able, strict=False
        ):
            load[lecturer] += credits
            team = None if is_open else (lecturer,)
            self.add("classes", rows.Offering(code, letter, (*attending,), team, meetings=pattern))

    def group(self, code: str, programme: str, semester: int, classes: list[rows.Offering]) -> None:
        size = self.add(
            "groups", rows.Group(code, programme, semester, self.random.randint(26, 36))
        ).size
        for _ in range(size):
            number = f"{27 - semester // 2}{len(self.parts.get('students', ())) + 1:05}"
            self.add("students", rows.Student(number, self.person(), f"{number}@example.org", code))
            for offering in classes:
                self.add("enrolments", rows.Enrolment(number, *offering.class_key))


def _exam_periods(name: str, monday: date) -> Iterator[rows.ExamPeriod]:
    for day, start in product(range(6), (450, 570, 780, 900)):
        yield rows.ExamPeriod(monday + timedelta(day), start, start + 100, name)


def demo_faculty(today: date) -> scheduler.Term:
    """About 150 classes, in a term whose second week holds `today`."""
    faculty, monday = _Faculty(Random(2027)), today - timedelta(today.weekday() + 7)
    for programme, (prefix, curriculum) in names.CURRICULA.items():
        faculty.programme(programme, prefix, curriculum)

    def week(number: int, day: int = 0) -> date:
        return monday + timedelta(weeks=number - 1, days=day)

    parts: dict[str, Any] = {part: tuple(found) for part, found in faculty.parts.items()}
    return scheduler.Term(
        rows.About(
            FACULTY_NAME, "Fakultas Teknik, Universitas Contoh", monday, week(15, 4), "Asia/Jakarta"
        ),
        holidays=(
            rows.Holiday(week(4, 2), name="Dies Natalis"),
            rows.Holiday(week(8), week(8, 5), "UTS"),
        ),
        periods=tuple(_periods()),
        rooms=tuple(_rooms()),
        bookings=(rows.Booking("IF105", "A", 1, 0, MORNING[0], room="A101", pinned=True),),
        exam_periods=(*_exam_periods("UTS", week(8)), *_exam_periods("UAS", week(16))),
        rules=(
            rows.RuleSetting("group_meetings_per_day", limit=(3,)),
            rows.RuleSetting("room_stability", "off"),
        ),
        **parts,
    )


def add_demo_terms() -> None:
    """Those that are not there already."""
    faculty = demo_faculty(timezone.localdate())
    if not Term.objects.filter(name=UKMC_NAME).exists():
        # Present dates, so that it can be published.
        about = replace(
            faculty.about, name=UKMC_NAME, institution="Universitas Katolik Musi Charitas"
        )
        create_term(UKMC_NAME, replace(scheduler.read_term(UKMC), about=about))
    if not Term.objects.filter(name=FACULTY_NAME).exists():
        term = create_term(FACULTY_NAME, faculty)
        PreferenceRound.objects.create(
            term=term, deadline=term.today() + timedelta(14), most_unavailable=40
        )
        issue_links(term)
        links_of(term).exclude(lecturer__code__endswith="1").update(answered_at=timezone.now())
