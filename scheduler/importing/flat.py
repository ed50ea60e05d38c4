"""Courses, classes, lecturers, rooms and groups, derived from flat rows."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from scheduler.base.errors import Fault
from scheduler.base.text import counted, say
from scheduler.formats.sheets import SHEETS
from scheduler.formats.tables import Table
from scheduler.formats.vocabulary import NONE, fold
from scheduler.importing.cohorts import Cohort, Taught
from scheduler.importing.identities import Codes
from scheduler.importing.inference.evidence import inferring
from scheduler.importing.inference.week import period_length, periods_for
from scheduler.importing.lines import Line
from scheduler.importing.names import people_in
from scheduler.importing.questions import Question
from scheduler.importing.references import Known
from scheduler.importing.titles import LONGEST_SHORT_NAME, short_name
from scheduler.term import rows
from scheduler.term.term import Term
from scheduler.term.week import MINUTES_IN_DAY

MOST_MEETINGS = 60


@dataclass
class _Meeting:
    """Rows that repeat a meeting may each bring lecturers, and students, of their own."""

    team: dict[str, None] = field(default_factory=dict)
    sizes: set[int] = field(default_factory=set)


@dataclass(eq=False)
class _Class:
    """`timed` goes by day, start, end and room. `untimed` are meetings whose time is unknown."""

    line: Line
    course: str
    label: str
    programme: str
    name: str = ""
    groups: Sequence[str] = ()
    whole: _Meeting = field(default_factory=_Meeting)  # from rows that are about no one meeting
    timed: dict[tuple[int, int, int, str], _Meeting] = field(default_factory=dict)
    untimed: list[_Meeting] = field(default_factory=list)
    is_online: bool = True

    @property
    def meetings(self) -> list[_Meeting]:
        return [*(self.timed[key] for key in sorted(self.timed)), *self.untimed][:MOST_MEETINGS]

    @property
    def team(self) -> tuple[str, ...]:
        parts = (self.whole, *self.timed.values(), *self.untimed)
        return tuple(dict.fromkeys(code for part in parts for code in part.team))

    @property
    def size(self) -> int | None:
        return max((sum(it.sizes) for it in (self.whole, *self.meetings) if it.sizes), default=None)


class Derivation:
    """After `finish`, `labels` has each class that was read, with its label in the file.

    `parts` are the groups that were known before, as the files divide them.
    """

    def __init__(self, base: Term, known: Known) -> None:
        self.base, self.known, self.findings = base, known, known.findings
        self.warnings: list[Fault] = []
        self.skipped: list[Fault] = []
        self.tables: dict[tuple[str, str, tuple[str, ...]], Table] = {}
        self.courses: dict[str, Line] = {}
        self.titles = {fold(course.name): course.code for course in base.courses if course.name}
        self.classes: dict[tuple[str, str, str, int | None], _Class] = {}
        self.programmes = Codes(known.findings, {group.programme for group in base.groups} - {""})
        self.short_names: dict[str, str] = {}
        self.labels: dict[rows.ClassKey, str] = {}
        self.parts: list[rows.Group] = []
        self.period_minutes = base.week.usual_minutes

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
                line.fault(text.fill(code=code, title=row.title, first=first.title))
            )
        return code

    def _room(self, line: Line) -> str:
        if line.row.is_online or not fold(line.row.room) or fold(line.row.room) in NONE:
            return ""
        if (code := self.known.rooms.find(line.row.room)) is None:
            code = self.known.rooms.add(line.row.room)
            self.emit("rooms", rows.Room(code), line)
        return code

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
        for code in (code for code in dict.fromkeys(team) if code in people.new.keys() - before):
            self.emit("lecturers", people.new[code], line)
        return team

    def add(self, line: Line) -> None:
        row, course = line.row, self._course(line)
        programme = row.programme and self.programmes.take(row.programme.replace(";", ","))
        label = self.known.classes[course].take(row.class_name or "A")
        key = course, label, programme, row.semester
        if row.semester is None:  # a class's later rows often leave it out
            key = next((it for it in self.classes if it[:3] == key[:3]), key)
        is_new = key not in self.classes
        it = self.classes.setdefault(key, _Class(line, course, label, programme))
        before = len(it.timed), len(it.untimed), it.team, it.size
        meeting, team, room = it.whole, self._team(line), self._room(line)
        if row.day is not None and row.start is not None:
            meeting = it.timed.setdefault((row.day, row.start, row.end or 0, room), _Meeting())
        elif line.lacks_time:
            it.untimed.append(meeting := _Meeting())
        is_another_lecturer = not set(team) <= meeting.team.keys()
        meeting.team |= dict.fromkeys(team)
        meeting.sizes |= set() if row.size is None else {row.size}
        it.is_online &= row.is_online
        is_same = before == (len(it.timed), len(it.untimed), it.team, it.size)
        if is_same and not is_new and not is_another_lecturer:
            self.skipped.append(line.fault(say("This row repeats an earlier one.")))

    def _short_name(self, programme: str) -> str:
        """As its user says, else as the term's groups have it, else made from its name."""
        if programme and programme not in self.short_names:
            stems = {
                it.programme: it.code.rpartition("-")[0] for it in self.base.groups
            } | self.short_names
            others = [stem for name, stem in stems.items() if name != programme]
            asked = self.findings.answers.get(f"short:{programme}", "").replace(";", ",")
            wanted = " ".join(asked.split())[:LONGEST_SHORT_NAME] or stems.get(programme)
            is_free = wanted and fold(wanted) not in map(fold, others)
            self.short_names[programme] = (
                wanted if wanted and is_free else short_name(programme, others)
            )
        return self.short_names.get(programme, "")

    def _name_classes(self) -> None:
        """Two programmes' class A are two classes, so the later takes its programme's name."""
        taken: set[rows.ClassKey] = set()

        def cohorts_of(key: rows.ClassKey) -> set[tuple[str, int | None]]:
            groups = map(self.base.group.get, self.base.offering[key].groups)
            return {
                (group.programme, group.semester) for group in groups if group and group.programme
            }

        for it in self.classes.values():
            cohort, short = (it.programme, it.line.row.semester), self._short_name(it.programme)
            endings = ("", short, f"{short} {cohort[1] or ''}", *map(str, range(2, len(taken) + 3)))
            keys = ((it.course, f"{it.label[:80]} {ending.strip()}".strip()) for ending in endings)
            is_placed_in_cohort = all(cohort)
            key = next(
                key
                for key in keys
                if key not in taken
                and (
                    not is_placed_in_cohort
                    or key not in self.base.offering
                    or cohort in (cohorts_of(key) or {cohort})
                )
            )
            taken.add(key)
            it.name, self.labels[key] = self.known.classes[it.course].add(key[1]), it.label

    def _form_groups(self) -> None:
        """Without a semester, nothing says who attends together."""
        members: dict[tuple[str, int], dict[_Class, Taught]] = defaultdict(dict)
        for it in self.classes.values():
            if (semester := it.line.row.semester) is not None:
                starts = [(day, start) for day, start, *_ in it.timed]
                members[it.programme, semester][it] = Taught(it.course, it.label, starts)
        self._warn_of_missing_semesters()
        cohorts = [
            (Cohort(programme, self._short_name(programme), semester, list(own.values())), own)
            for (programme, semester), own in sorted(members.items(), key=lambda item: item[0])
        ]
        lone = [
            f"{cohort.whole}: {it.line.row.title or it.course} {it.label}"
            for cohort, own in cohorts
            for it, taught in own.items()
            if cohort.is_for_everyone(taught)
        ]
        all_attend = not lone or self.findings.ask(_who_attends(lone)) == "all"
        for cohort, own in cohorts:
            for it, taught in own.items():
                it.groups = cohort.groups_of(taught, all_attend)
            known = set(self.known.groups.known)
            codes = {code: self.known.groups.take(code) for code in cohort.groups}
            for it in own:
                it.groups = [codes[code] for code in it.groups]
            self._warn_of_missing_classes(cohort, own)
            line = next(iter(own)).line
            for _, group in sorted(cohort.groups.items()):
                parents = tuple(codes[code] for code in group.part_of)
                group = replace(group, code=codes[group.code], part_of=parents)
                if group.code not in known:
                    self.emit("groups", group, line)
                elif parents:
                    self.parts.append(group)

    def _warn_of_missing_semesters(self) -> None:
        lacking = [it for it in self.classes.values() if it.line.row.semester is None]
        text = say("{name} has no semester, so nothing keeps its students from a clash.")
        for it in lacking if len(lacking) < len(self.classes) else ():
            name = f"{it.line.row.title or it.course} {it.name}"
            self.warnings.append(it.line.fault(text.fill(name=name)))

    def _warn_of_missing_classes(self, cohort: Cohort, classes: Iterable[_Class]) -> None:
        text = say(
            "{name} has no class for {groups}. If those students take it, add them to one of its "
            "classes, or nothing keeps them from a clash."
        )
        for course, line in {it.course: it.line for it in classes}.items():
            if groups := cohort.streams_without(course):
                self.warnings.append(
                    line.fault(text.fill(name=line.row.title or course, groups=groups))
                )

    def _blocks(self, it: _Class) -> Iterator[tuple[tuple[int, int, int, str] | None, int]]:
        """Each meeting's day, start, end and room if it has them, and its periods."""
        usual = max(1, round((it.line.row.credits or 2) / max(1, len(it.meetings))))
        for day, start, end, room in sorted(it.timed)[:MOST_MEETINGS]:
            end = end or min(start + self.period_minutes * usual, MINUTES_IN_DAY)
            yield (day, start, end, room), periods_for(end - start, self.period_minutes)
        yield from [(None, usual)] * (len(it.meetings) - min(len(it.timed), MOST_MEETINGS))

    def _emit_class(self, it: _Class) -> int:
        """Returns its periods in a week."""
        line, team, blocks = it.line, it.team, list(self._blocks(it))
        teams = [tuple(meeting.team) or team for meeting in it.meetings]
        for number, ((place, _), own) in enumerate(zip(blocks, teams, strict=True), 1):
            if place:
                self.emit("timetable", rows.Booking(it.course, it.name, number, *place, own), line)
            for code in (code for code in own if not all(code in other for other in teams)):
                self.emit("turns", rows.Turn(it.course, it.name, code, number), line)
        values = {
            "groups": tuple(it.groups) or None,
            "lecturers": team or None,
            "size": it.size,
            "meetings": tuple(rows.Block(length) for _, length in blocks) or None,
            "rooms": () if it.is_online else None,
        }
        given: dict[str, Any] = {name: value for name, value in values.items() if value is not None}
        self.emit("classes", rows.Offering(it.course, it.name, **given), line, "course", *given)
        if not team:
            name = f"{line.row.title or it.course} {it.name}"
            self.warnings.append(line.fault(say("{name} has no lecturer.", name=name)))
        return sum(length for _, length in blocks)

    def _emit_course(self, code: str, line: Line, periods: int) -> None:
        row, given = line.row, {"name": line.row.title, "credits": line.row.credits}
        credits = row.credits if row.credits is not None else periods or 2
        if row.credits is None and code not in self.base.course:
            text = say("{name} has no credits here, and is given {n}.")
            self.warnings.append(line.fault(text.fill(name=row.title or code, n=credits)))
        columns = (name for name, value in given.items() if value)
        self.emit("courses", rows.Course(code, credits, row.title), line, "code", *columns)

    def finish(self) -> list[Table]:
        classes = list(self.classes.values())
        if not self.base.periods:
            spans = [(it, [end - start for _, start, end, _ in it.timed if end]) for it in classes]
            per_credit = [
                sum(own) / credits for it, own in spans if own and (credits := it.line.row.credits)
            ]
            self.period_minutes = period_length(per_credit, [it for _, own in spans for it in own])
        self._name_classes()
        self._form_groups()
        periods: dict[str, Counter[int]] = defaultdict(Counter)
        for it in classes:
            periods[it.course][self._emit_class(it)] += 1
        for code, line in self.courses.items():
            self._emit_course(code, line, periods[code].most_common(1)[0][0])
        return list(self.tables.values())

    def with_parts(self, term: Term) -> Term:
        """Known groups learn what they are part of, unless someone has said so."""
        groups = dict(term.group)
        for part in self.parts:
            if (
                not groups[part.code].part_of
                and part.code not in term.group_tree.above[part.part_of[0]]
            ):
                groups[part.code] = inferring(
                    groups[part.code], part_of=part.part_of, division=part.division
                )
        return replace(term, groups=tuple(groups.values()))


def _who_attends(lone: Sequence[str]) -> Question:
    text = counted(
        "{n} course has one class, in a semester that has several. Who attends it?",
        "{n} courses have one class each, in semesters that have several. Who attends them?",
        len(lone),
    )
    options = {"all": say("The whole semester"), "own": say("Only the class with that label")}
    return Question("lone", text, options, lone)
