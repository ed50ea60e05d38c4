"""One term's data, and what follows from it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from math import ceil
from typing import Any

from scheduler.term import rows
from scheduler.term.rows import ClassKey, MeetingKey, Offering, Owner, Room, Setting
from scheduler.term.rules import RULES
from scheduler.term.week import Week

CREDIT_PARTS = 25_200  # divisible by every team size up to ten, so that loads stay whole numbers


@dataclass(frozen=True, slots=True)
class Meeting:
    """One weekly meeting of a class, `length` periods long."""

    offering: Offering
    number: int
    length: int
    room_type: str

    @property
    def key(self) -> MeetingKey:
        return self.offering.course, self.offering.class_name, self.number


@dataclass(frozen=True, slots=True)
class Link:
    """Meetings that must keep a relation, in order."""

    name: str
    relation: str
    setting: Setting
    meetings: tuple[MeetingKey, ...]


@dataclass(frozen=True, repr=False)
class Term:
    """Everything that the solvers need. Make a changed copy with `dataclasses.replace`."""

    about: rows.About = field(default_factory=rows.About)
    holidays: tuple[rows.Holiday, ...] = ()
    periods: tuple[rows.Period, ...] = ()
    rooms: tuple[Room, ...] = ()
    lecturers: tuple[rows.Lecturer, ...] = ()
    groups: tuple[rows.Group, ...] = ()
    courses: tuple[rows.Course, ...] = ()
    classes: tuple[Offering, ...] = ()
    availability: tuple[rows.Mark, ...] = ()
    expertise: tuple[rows.Expertise, ...] = ()
    links: tuple[rows.LinkMember, ...] = ()
    bookings: tuple[rows.Booking, ...] = ()
    students: tuple[rows.Student, ...] = ()
    enrolments: tuple[rows.Enrolment, ...] = ()
    exam_periods: tuple[rows.ExamPeriod, ...] = ()
    exams: tuple[rows.ExamPlan, ...] = ()
    rules: tuple[rows.RuleSetting, ...] = ()

    def __repr__(self) -> str:
        return f"<Term {self.about.name!r}: {len(self.classes)} classes, {len(self.rooms)} rooms>"

    # Rows by their codes

    @cached_property
    def room(self) -> dict[str, Room]:
        return {room.code: room for room in self.rooms}

    @cached_property
    def lecturer(self) -> dict[str, rows.Lecturer]:
        return {lecturer.code: lecturer for lecturer in self.lecturers}

    @cached_property
    def group(self) -> dict[str, rows.Group]:
        return {group.code: group for group in self.groups}

    @cached_property
    def course(self) -> dict[str, rows.Course]:
        return {course.code: course for course in self.courses}

    @cached_property
    def offering(self) -> dict[ClassKey, Offering]:
        return {offering.class_key: offering for offering in self.classes}

    @cached_property
    def classes_of(self) -> dict[str, list[Offering]]:
        """Each course's classes."""
        found: dict[str, list[Offering]] = {course.code: [] for course in self.courses}
        for offering in self.classes:
            found[offering.course].append(offering)
        return found

    def attendee(self, owner: Owner) -> rows.Attendee:
        return self.lecturer[owner.code] if owner.kind == "lecturer" else self.group[owner.code]

    def name_of(self, owner: Owner) -> str:
        """What people call it, which is its code where it has no name."""
        row = getattr(self, owner.kind, {}).get(owner.code)
        return getattr(row, "name", "") or owner.code

    def class_label(self, key: ClassKey) -> str:
        return f"{self.name_of(Owner('course', key[0]))} {key[1]}"

    # Meetings

    @cached_property
    def week(self) -> Week:
        return Week(self.periods)

    @cached_property
    def meetings_of(self) -> dict[ClassKey, tuple[Meeting, ...]]:
        period = self.week.usual_minutes
        periods_per_credit = (self.about.minutes_per_credit or period) / period

        def meetings(offering: Offering) -> Iterable[Meeting]:
            whole = ceil(round(self.course[offering.course].credits * periods_per_credit, 6))
            blocks = offering.meetings or [rows.Block(max(1, whole))]
            for number, (length, own_type) in enumerate(blocks, 1):
                room_type = offering.room_type if own_type is None else own_type
                yield Meeting(offering, number, length, room_type)

        return {offering.class_key: tuple(meetings(offering)) for offering in self.classes}

    @cached_property
    def meeting(self) -> dict[MeetingKey, Meeting]:
        return {each.key: each for meetings in self.meetings_of.values() for each in meetings}

    @cached_property
    def pins(self) -> dict[MeetingKey, rows.Booking]:
        return {booking.key: booking for booking in self.bookings if booking.pinned}

    def min_days(self, offering: Offering) -> int:
        if offering.min_days is not None:
            return offering.min_days
        return min(len(self.meetings_of[offering.class_key]), len(self.week.days))

    def shifts(self, offering: Offering) -> set[str]:
        return {self.group[code].shift for code in offering.groups} - {""}

    def suits(self, meeting: Meeting, room: Room) -> bool:
        """Whether the room is of the kind that the meeting needs, whatever its size."""
        listed = meeting.offering.rooms
        return room.type == meeting.room_type if listed is None else room.code in listed

    # Students

    @cached_property
    def students_in(self) -> dict[ClassKey, list[str]]:
        found = defaultdict(list)
        for student, course, class_name in self.enrolments:
            found[course, class_name].append(student)
        return dict(found)

    def size(self, offering: Offering) -> int:
        if offering.size is not None:
            return offering.size
        enrolled = self.students_in.get(offering.class_key, ())
        return len(enrolled) or sum(self.group[code].size or 0 for code in offering.groups)

    @cached_property
    def shared_students(self) -> dict[ClassKey, dict[ClassKey, int]]:
        """For each class, how many of its students are enrolled in each other class."""
        taken = defaultdict(list)
        for key, students in self.students_in.items():
            for student in students:
                taken[student].append(key)
        shared: dict[ClassKey, dict[ClassKey, int]] = defaultdict(dict)
        for classes, alike in Counter(map(tuple, taken.values())).items():
            for one, other in combinations(classes, 2):
                shared[one][other] = shared[other][one] = shared[one].get(other, 0) + alike
        return dict(shared)

    # Lecturers

    @cached_property
    def teams(self) -> dict[ClassKey, tuple[str, ...]]:
        """The lecturers that the input settles, by naming or booking them. The rest are open."""
        booked = {pin.class_key: pin.lecturers for pin in self.pins.values() if pin.lecturers}
        return booked | {c.class_key: c.lecturers for c in self.classes if c.lecturers is not None}

    @cached_property
    def preferences(self) -> dict[str, dict[str, int]]:
        """For each course, the lecturers who offered it and how gladly."""
        found: dict[str, dict[str, int]] = {course.code: {} for course in self.courses}
        for offer in self.expertise:
            found[offer.course][offer.lecturer] = offer.preference
        return found

    def credit_share(self, course: str, team_size: int = 1) -> int:
        """What a class adds to each of its lecturers' loads, in `CREDIT_PARTS`."""
        return round(self.course[course].credits * CREDIT_PARTS) // team_size

    # Availability

    @cached_property
    def marks(self) -> dict[tuple[Owner, str], list[rows.Mark]]:
        """The marks of each owner and level."""
        found = defaultdict(list)
        for mark in self.availability:
            found[Owner(mark.kind, mark.code), mark.level].append(mark)
        return dict(found)

    def marked_periods(self, owner: Owner, level: str) -> set[tuple[int, int]]:
        """The days and positions of the weekly periods that carry a level."""
        if level == "unavailable" and self.is_on_leave(owner):
            return {(d, p) for d, today in self.week.days.items() for p in range(len(today))}
        return {
            (mark.day, position)
            for mark in self.marks.get((owner, level), ())
            if isinstance(mark.day, int)
            for position in self.week.positions(mark.day, mark.start or 0, mark.end or 24 * 60)
        }

    def is_on_leave(self, owner: Owner) -> bool:
        return owner.kind == "lecturer" and self.lecturer[owner.code].on_leave

    @cached_property
    def derived(self) -> dict[object, Any]:
        """Where other modules keep what they have worked out from this term."""
        return {}

    # Rules

    @cached_property
    def _chosen(self) -> dict[str, rows.RuleSetting]:
        return {chosen.rule: chosen for chosen in self.rules}

    def setting(self, rule: str) -> Setting:
        chosen = self._chosen.get(rule)
        setting = (
            RULES[rule].default if chosen is None or chosen.setting is None else chosen.setting
        )
        return setting or "off"

    def limits(self, rule: str) -> tuple[int, ...]:
        chosen = self._chosen.get(rule)
        return (chosen.limit if chosen else ()) or RULES[rule].default_limit

    def limit(self, rule: str, owner: Owner | None = None) -> int | None:
        """The owner's own limit, else the term's."""
        own: int | None = owner and getattr(self.attendee(owner), RULES[rule].own_limit)
        return next(iter(self.limits(rule)), None) if own is None else own

    @cached_property
    def link_members(self) -> dict[str, list[rows.LinkMember]]:
        found = defaultdict(list)
        for member in self.links:
            found[member.link].append(member)
        return dict(found)

    def link_setting(self, link: str) -> Setting:
        given = (m.setting for m in self.link_members[link] if m.setting is not None)
        return next(given, "hard") or "off"

    @cached_property
    def lecture_links(self) -> list[Link]:
        def meetings(member: rows.LinkMember) -> list[MeetingKey]:
            if member.meeting is None and member.relation == "not_overlapping":
                return [meeting.key for meeting in self.meetings_of[member.class_key]]
            return [(member.course, member.class_name, member.meeting or 1)]

        return [
            Link(
                name,
                members[0].relation,
                self.link_setting(name),
                tuple(dict.fromkeys(key for member in members for key in meetings(member))),
            )
            for name, members in self.link_members.items()
            if not members[0].round and self.link_setting(name) != "off"
        ]

    @cached_property
    def parallel_meetings(self) -> list[tuple[MeetingKey, ...]]:
        """Sets of meetings that could start together.

        They have one course, number and shift, and their classes share no lecturer or group with
        another class of the course.
        """

        def people(offering: Offering) -> list[Owner]:
            team = self.teams.get(offering.class_key, ())
            return [Owner("lecturer", c) for c in team] + [
                Owner("group", c) for c in offering.groups
            ]

        sets = defaultdict(list)
        for course, classes in self.classes_of.items():
            classes_with = Counter(owner for offering in classes for owner in people(offering))
            for offering in classes:
                if all(classes_with[owner] == 1 for owner in people(offering)):
                    for meeting in self.meetings_of[offering.class_key]:
                        shifts = frozenset(self.shifts(offering))
                        sets[course, meeting.number, shifts].append(meeting.key)
        return [tuple(keys) for keys in sets.values() if len(keys) > 1]
