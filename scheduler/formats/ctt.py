"""Curriculum-based course timetabling files (.ctt), from ITC-2007 track 3."""

from collections import Counter, defaultdict
from pathlib import Path

from scheduler.base.errors import Fault, InputError
from scheduler.base.text import say
from scheduler.formats.cells import LARGEST_NUMBER
from scheduler.formats.lines import Line, checked, read_lines, read_sections, write_lines
from scheduler.term import rows
from scheduler.term.lecture_rules import LECTURE_RULES
from scheduler.term.term import Term
from scheduler.term.timetable import Placement, Timetable
from scheduler.term.validation import MOST_PERIODS_IN_DAY

CLASS = "A"  # the name of each course's only class
# The files have no clock times, so periods of up to an hour are laid out from 08:00 to midnight.
_DAY_START = 8 * 60
_DAY_LENGTH = 16 * 60
_LONGEST_PERIOD = 60
WEIGHTS = {"room_capacity": 1, "class_spread": 5, "isolated_meeting": 2, "room_stability": 1}
_COUNTED = {
    "COURSES": "courses",
    "ROOMS": "rooms",
    "CURRICULA": "curricula",
    "UNAVAILABILITY_CONSTRAINTS": "constraints",
}


def _header(path: Path, sections: dict[str, list[Line]]) -> dict[str, Line]:
    header = {line.words[0].rstrip(":").lower(): line for line in sections[""]}
    if missing := [name for name in ("days", "periods_per_day") if name not in header]:
        text = say("The file is cut short or of another kind: it lacks {names}.", names=missing)
        raise InputError([Fault(text, path.name)])
    for section, name in _COUNTED.items():
        if name in header and header[name].whole(1) != len(sections[section]):
            text = say("This count does not match the {found} lines under {section}.")
            raise header[name].error(text.fill(found=len(sections[section]), section=section))
    return header


def read_term(path: Path) -> Term:
    sections = read_sections(path, r"([A-Za-z_]+)[:.]", _COUNTED)
    header = _header(path, sections)
    days = header["days"].whole(1, 1, 7)
    per_day = header["periods_per_day"].whole(1, 1, MOST_PERIODS_IN_DAY)
    minutes = min(_LONGEST_PERIOD, _DAY_LENGTH // per_day)
    starts = [_DAY_START + minutes * position for position in range(per_day)]

    for line in sections["COURSES"]:
        line.expect("course teacher lectures min_days students")
    codes = {line.words[0] for line in sections["COURSES"]}
    groups_of = defaultdict(list)
    for line in sections["CURRICULA"]:
        line.expect("curriculum count ...")
        listed = len(line.words) - 2
        line.whole(1, listed, listed)  # refuses a count that is not that of the courses listed
        for code in {line.code(place, "COURSES", codes) for place in range(2, len(line.words))}:
            groups_of[code].append(line.words[0])

    def offering(line: Line) -> rows.Offering:
        code, teacher, *_ = line.words
        meetings = (rows.Block(1),) * line.whole(2, 1, days * per_day)
        size = line.whole(4, 0, LARGEST_NUMBER)
        min_days = line.whole(3, 0, 99)
        return rows.Offering(code, CLASS, (*groups_of[code],), (teacher,), size, meetings, min_days)

    def room(line: Line) -> rows.Room:
        line.expect("room capacity")
        return rows.Room(line.words[0], capacity=line.whole(1))

    def mark(line: Line) -> rows.Mark:
        line.expect("course day period")
        day = line.whole(1, 0, days - 1)
        start = starts[line.whole(2, 0, per_day - 1)]
        course = line.code(0, "COURSES", codes)
        return rows.Mark("course", course, day, "unavailable", start, start + minutes)

    classes = tuple(map(offering, sections["COURSES"]))
    teachers = sorted({line.words[1] for line in sections["COURSES"]})
    term = Term(
        about=rows.About(path.stem),
        periods=tuple(
            rows.Period(day, start, start + minutes) for day in range(days) for start in starts
        ),
        rooms=tuple(map(room, sections["ROOMS"])),
        lecturers=tuple(map(rows.Lecturer, teachers)),
        groups=tuple(rows.Group(line.words[0]) for line in sections["CURRICULA"]),
        courses=tuple(rows.Course(row.course, len(row.meetings)) for row in classes),
        classes=classes,
        availability=tuple(map(mark, sections["UNAVAILABILITY_CONSTRAINTS"])),
        rules=tuple(
            rows.RuleSetting(rule.name, WEIGHTS.get(rule.name, "off"))
            for rule in LECTURE_RULES
            if rule.adjustable and rule.name != "moved"
        ),
    )
    return checked(term, path)


def read_timetable(term: Term, path: Path) -> Timetable:
    """A solution file. A course's lines are its meetings, in order."""
    placements = []
    lines_read = Counter[str]()
    for line in read_lines(path):
        line.expect("course room day period")
        course = line.code(0, "COURSES", term.course)
        room = line.code(1, "ROOMS", term.room)
        today = term.week.days[line.whole(2, 0, len(term.week.days) - 1)]
        period = today[line.whole(3, 0, len(today) - 1)]
        lines_read[course] += 1
        key = rows.MeetingKey(course, CLASS, lines_read[course])
        if key not in term.meeting:
            raise line.error(say("{course} has more lines than lectures.", course=course))
        team = term.teams[key.class_key]
        placements.append(Placement(*key, period.day, period.start, period.end, room, team))
    return Timetable(tuple(placements))


def write_timetable(term: Term, timetable: Timetable, path: Path) -> None:
    def line(placement: Placement) -> str:
        first_period = term.week.positions(*placement.time)[0]
        return f"{placement.course} {placement.room} {placement.day} {first_period}"

    write_lines(path, map(line, timetable.placements))
