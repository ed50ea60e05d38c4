"""Courses, classes, lecturers, rooms, groups and a week, derived from flat rows."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from scheduler.errors import Fault
from scheduler.formats.sheets import SHEETS
from scheduler.formats.tables import Table
from scheduler.formats.vocabulary import NONE, fold
from scheduler.importing.flat_rows import FlatRow
from scheduler.importing.identities import Codes
from scheduler.importing.names import people_in
from scheduler.importing.references import Known
from scheduler.importing.week import period_length, propose_week
from scheduler.term import rows
from scheduler.term.term import Term
from scheduler.term.week import MINUTES_IN_DAY, Week
from scheduler.text import say


@dataclass(frozen=True)
class Line:
    row: FlatRow
    source: str
    number: int


@dataclass
class _Class:
    """`meetings` has the lecturers of each day, start, end and room."""

    line: Line
    course: str
    name: str
    groups: dict[str, None] = field(default_factory=dict)
    team: dict[str, None] = field(default_factory=dict)
    meetings: dict[tuple[int, int, int | None, str], dict[str, None]] = field(default_factory=dict)
    is_online: bool = True


def _room_type(code: str) -> str:
    return "lab" if re.search(r"(?i)\blab", code) else ""


class Derivation:
    def __init__(self, base: Term, known: Known) -> None:
        self.base, self.known = base, known
        self.warnings: list[Fault] = []
        self.skipped: list[Fault] = []
        self.tables: dict[tuple[str, str, tuple[str, ...]], Table] = {}
        self.courses: dict[str, Line] = {}
        self.titles = {fold(course.name): course.code for course in base.courses if course.name}
        self.classes: dict[tuple[str, str, str], _Class] = {}
        self.programmes = Codes(known.findings, {group.programme for group in base.groups} - {""})

    def emit(self, sheet: str, row: Any, line: Line, *given: str) -> None:
        """Only the `given` columns replace those of a row that exists."""
        columns = tuple(
            c for c in SHEETS[sheet].columns if not given or c.field in (*given, *SHEETS[sheet].key)
        )
        table = self.tables.setdefault(
            (sheet, line.source, given), Table(SHEETS[sheet], line.source, columns)
        )
        table.rows.append(row)
        table.numbers.append(line.number)

    def _course(self, line: Line) -> str:
        row, codes = line.row, self.known.courses
        code = (
            codes.take(row.course)
            if row.course
            else self.titles.get(fold(row.title)) or codes.invent(row.title.split())
        )
        self.titles.setdefault(fold(row.title), code)
        first = self.courses.setdefault(code, line).row
        if row.title and first.title and fold(row.title) != fold(first.title):
            text = say("{code} is “{title}” here, but “{first}” above. The first name is kept.")
            self.warnings.append(
                Fault(
                    text.fill(code=code, title=row.title, first=first.title),
                    line.source,
                    line.number,
                )
            )
        return code

    def _room(self, line: Line) -> str:
        if line.row.is_online or not fold(line.row.room) or fold(line.row.room) in NONE:
            return ""
        if (code := self.known.rooms.find(line.row.room)) is None:
            code = self.known.rooms.add(line.row.room)
            self.emit("rooms", rows.Room(code, type=_room_type(code)), line)
        return code

    def _groups(self, line: Line, programme: str, name: str) -> Iterator[str]:
        """Class "A, B" is two groups. Without a semester, nothing says who attends together."""
        semester = line.row.semester
        for letter in re.split(r"\s*[,+&/]\s*", name) if semester is not None else ():
            spelling = "-".join(
                filter(
                    None,
                    (
                        programme[:60],
                        letter[:30]
                        if letter.startswith(str(semester))
                        else f"{semester}{letter[:30]}",
                    ),
                )
            )
            if (code := self.known.groups.find(spelling)) is None:
                code = self.known.groups.add(spelling)
                self.emit("groups", rows.Group(code, programme, semester), line)
            yield code

    def _team(self, line: Line) -> list[str]:
        row, people = line.row, self.known.lecturers
        names = [
            name[:300]
            for cell in (row.lecturers, row.second_lecturer, row.third_lecturer)
            for name in people_in(cell)
        ]
        before = set(people.new)
        team = [
            people.take(name, row.lecturer_code if len(names) == 1 else "")
            for name in names or filter(None, [row.lecturer_code])
        ]
        for code in people.new.keys() - before:
            self.emit("lecturers", people.new[code], line)
        return team

    def add(self, line: Line) -> None:
        row, course = line.row, self._course(line)
        programme = row.programme and self.programmes.take(row.programme.replace(";", ","))
        name = self.known.classes[course].take(row.class_name or "A")
        is_new = (course, name, programme) not in self.classes
        it = self.classes.setdefault((course, name, programme), _Class(line, course, name))
        team, room, size = (
            dict.fromkeys(self._team(line)),
            self._room(line),
            (len(it.meetings), len(it.team), len(it.groups)),
        )
        it.groups |= dict.fromkeys(self._groups(line, programme, name))
        it.team |= team
        it.is_online &= row.is_online
        if row.day is not None and row.start is not None:
            it.meetings.setdefault((row.day, row.start, row.end, room), {}).update(team)
        if not is_new and size == (len(it.meetings), len(it.team), len(it.groups)):
            self.skipped.append(
                Fault(say("This row repeats an earlier one."), line.source, line.number)
            )

    def _distinct_classes(self) -> Iterator[_Class]:
        """Two programmes' class A is one joint class if it meets at the same times, else two."""
        namesakes = defaultdict(list)
        for (course, name, programme), it in self.classes.items():
            namesakes[course, name].append((programme, it))
        for found in namesakes.values():
            kept: list[_Class] = []
            for programme, it in found:
                if same := next(
                    (k for k in kept if it.meetings and k.meetings.keys() == it.meetings.keys()),
                    None,
                ):
                    same.groups |= it.groups
                else:
                    it.name = f"{it.name} {programme}"[:100] if kept else it.name
                    kept.append(it)
            yield from kept

    def _week(self, classes: Sequence[_Class]) -> tuple[Week, int]:
        """The term's own week if it has one, else a proposed one; and the minutes of a period."""
        if self.base.periods:
            return self.base.week, self.base.week.usual_minutes
        spans = [(it, [end - start for _, start, end, _ in it.meetings if end]) for it in classes]
        per_credit = [
            sum(own) / credits for it, own in spans if own and (credits := it.line.row.credits)
        ]
        length = period_length(per_credit, [minutes for _, own in spans for minutes in own])
        times = [
            (m[0], m[1], self._end(it, m[1], m[2], length)) for it in classes for m in it.meetings
        ]
        periods = propose_week(times, length) if times else []
        for period in periods:
            self.emit("periods", period, classes[0].line)
        return Week(periods), length

    def _end(self, it: _Class, start: int, end: int | None, length: int) -> int:
        periods = max(1, round((it.line.row.credits or 2) / len(it.meetings)))
        return end or min(start + length * periods, MINUTES_IN_DAY)

    def _emit_class(self, it: _Class, week: Week, length: int) -> int:
        """Returns its periods in a week."""
        line, blocks, team = it.line, [], tuple(it.team)
        for number, ((day, start, given_end, room), own) in enumerate(
            sorted(it.meetings.items(), key=lambda m: m[0][:2]), 1
        ):
            time = day, start, self._end(it, start, given_end, length)
            periods = (
                len(week.positions(*time))
                if week.is_on_grid(*time)
                else max(1, round((time[2] - start) / length))
            )
            room_type = self.base.room[room].type if room in self.base.room else _room_type(room)
            blocks.append(rows.Block(periods, room_type or None))
            self.emit(
                "timetable", rows.Booking(it.course, it.name, number, *time, room, tuple(own)), line
            )
        values = {
            "groups": tuple(it.groups),
            "lecturers": team,
            "size": line.row.size,
            "meetings": tuple(blocks[:60]),
        }
        given: dict[str, Any] = {name: value for name, value in values.items() if value} | (
            {"rooms": ()} if it.is_online else {}
        )
        self.emit("classes", rows.Offering(it.course, it.name, **given), line, "course", *given)
        if not team:
            name = f"{line.row.title or it.course} {it.name}"
            self.warnings.append(
                Fault(say("{name} has no lecturer.", name=name), line.source, line.number)
            )
        return sum(block.length for block in blocks)

    def finish(self) -> list[Table]:
        classes, periods = list(self._distinct_classes()), defaultdict[Any, Counter[int]](Counter)
        week, length = self._week(classes)
        for it in classes:
            periods[it.course][self._emit_class(it, week, length)] += 1
        for code, line in self.courses.items():
            row, given = line.row, {"name": line.row.title, "credits": line.row.credits}
            credits = (
                row.credits if row.credits is not None else periods[code].most_common(1)[0][0] or 2
            )
            if row.credits is None and code not in self.base.course:
                text = say(
                    "{name} has no credits here, and is given {n}.",
                    name=row.title or code,
                    n=credits,
                )
                self.warnings.append(Fault(text, line.source, line.number))
            self.emit(
                "courses",
                rows.Course(code, credits, row.title),
                line,
                "code",
                *(k for k, v in given.items() if v),
            )
        return list(self.tables.values())
