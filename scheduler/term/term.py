"""One term's data, and what follows from it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import Any

from scheduler.term import rows
from scheduler.term.attendance import Attendance
from scheduler.term.clashes import Clashes
from scheduler.term.groups import GroupTree
from scheduler.term.rows import ClassKey, MeetingKey, Offering, Owner, Room, Setting
from scheduler.term.rules import RULES
from scheduler.term.week import Week

CREDIT_PARTS = 25_200  # divisible by every team size up to ten, so that loads stay whole numbers


@dataclass(frozen=True, slots=True)
class Meeting:
    """One weekly meeting of a class, `length` periods long.

    `room_type` and `rooms` are what it needs together with the classes that it is taught with.
    """

    offering: Offering
    number: int
    length: int
    room_type: str
    rooms: tuple[str, ...] | None = None

    @property
    def key(self) -> MeetingKey:
        return MeetingKey(self.offering.course, self.offering.class_name, self.number)

    @property
    def class_key(self) -> ClassKey:
        return self.offering.class_key


@dataclass(frozen=True, slots=True)
class Link:
    """Meetings that must keep a relation, in order."""

    name: str
    relation: str
    setting: Setting
    meetings: tuple[MeetingKey, ...]
    sharing: str = ""


def _rooms_for_all(classes: Iterable[Offering]) -> tuple[str, ...] | None:
    """The rooms that are on every list there is. It is online only if all the classes are."""
    lists = [offering.rooms for offering in classes]
    if not (given := list(filter(None, lists))):
        return None if None in lists else ()
    return tuple(code for code in given[0] if all(code in other for other in given)) or given[0]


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
    turns: tuple[rows.Turn, ...] = ()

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

    # Joint classes. The first of them leads: rules and searches see only its meetings.

    @cached_property
    def taught_with(self) -> dict[ClassKey, list[Offering]]:
        """For each class, all that are taught as one with it, itself among them."""
        joints: dict[object, list[Offering]] = defaultdict(list)
        for key, offering in self.offering.items():
            joints[offering.joint or key].append(offering)
        return {key: joints[offering.joint or key] for key, offering in self.offering.items()}

    @cached_property
    def leading(self) -> dict[ClassKey, Offering]:
        return {key: it for key, it in self.offering.items() if self.taught_with[key][0] is it}

    def lead(self, key: ClassKey) -> ClassKey:
        return key if key in self.leading else self.taught_with[key][0].class_key

    def lead_meeting(self, key: MeetingKey) -> MeetingKey:
        return (
            key if key.class_key in self.leading else self.lead(key.class_key).meeting(key.number)
        )

    def joint_label(self, key: ClassKey) -> str:
        """Such as "Algebra A + B", for a class and those that it is taught with."""
        first, *others = self.taught_with[key]
        names = [
            it.class_name if it.course == first.course else self.class_label(it.class_key)
            for it in others
        ]
        return " + ".join(dict.fromkeys([self.class_label(first.class_key), *names]))

    # Meetings

    @cached_property
    def week(self) -> Week:
        return Week(self.periods)

    def blocks(self, offering: Offering) -> tuple[rows.Block, ...]:
        """The class's own pattern, or else one meeting for all its credits."""
        if offering.meetings:
            return offering.meetings
        period = self.week.usual_minutes
        periods = self.course[offering.course].credits * (self.about.minutes_per_credit or period)
        return (rows.Block(max(1, ceil(round(periods / period, 6)))),)

    @cached_property
    def meetings_of(self) -> dict[ClassKey, tuple[Meeting, ...]]:
        def meetings(offering: Offering) -> Iterable[Meeting]:
            classes = self.taught_with[offering.class_key]
            types = [
                [it.room_type if own is None else own for _, own in self.blocks(it)]
                for it in classes
            ]
            for index, block in enumerate(self.blocks(offering)):
                room_type = next((it[index] for it in types if any(it[index : index + 1])), "")
                yield Meeting(offering, index + 1, block.length, room_type, _rooms_for_all(classes))

        return {offering.class_key: tuple(meetings(offering)) for offering in self.classes}

    @cached_property
    def meeting(self) -> dict[MeetingKey, Meeting]:
        return {each.key: each for meetings in self.meetings_of.values() for each in meetings}

    @cached_property
    def leading_meetings(self) -> list[Meeting]:
        return [meeting for key in self.leading for meeting in self.meetings_of[key]]

    @cached_property
    def pins(self) -> dict[MeetingKey, rows.Booking]:
        """A pinned row binds all the classes that are taught with its own."""
        found: dict[MeetingKey, rows.Booking] = {}
        for pin in (booking for booking in self.bookings if booking.pinned):
            for offering in self.taught_with[pin.class_key]:
                own = replace(pin, course=offering.course, class_name=offering.class_name)
                earlier = found.get(own.key, own)
                timed = own if earlier.start is None else earlier
                found[own.key] = replace(timed, room=earlier.room or own.room)
        return found

    @cached_property
    def booked_starts(self) -> set[tuple[MeetingKey, int | None, int | None]]:
        """Each meeting that leads, with the day and start of its rows in the term's timetable."""
        return {(self.lead_meeting(row.key), row.day, row.start) for row in self.bookings}

    def min_days(self, offering: Offering) -> int:
        classes = self.taught_with[offering.class_key]
        if given := [it.min_days for it in classes if it.min_days is not None]:
            return max(given)
        return min(len(self.meetings_of[offering.class_key]), len(self.week.days))

    def suits(self, meeting: Meeting, room: Room) -> bool:
        """Whether the room is of the kind that the meeting needs, whatever its size."""
        listed = meeting.rooms
        return room.type == meeting.room_type if listed is None else room.code in listed

    # Students

    @cached_property
    def group_tree(self) -> GroupTree:
        return GroupTree(self.groups)

    @cached_property
    def attendance(self) -> Attendance:
        return Attendance(self)

    @cached_property
    def clashes(self) -> Clashes:
        return Clashes(self)

    @cached_property
    def choices(self) -> dict[str, list[ClassKey]]:
        found = defaultdict(list)
        for key, offering in self.offering.items():
            if offering.choice:
                found[offering.choice].append(key)
        return dict(found)

    @cached_property
    def has_alternatives(self) -> bool:
        """Whether any two meetings of one group or lecturer might be allowed to overlap."""
        return bool(self.accepted_overlaps) or any(
            it.choice or it.enrolments for it in self.classes
        )

    @cached_property
    def students_in(self) -> dict[ClassKey, list[str]]:
        """The enrolled. `attendance` knows who else comes."""
        found = defaultdict(list)
        for student, course, class_name in self.enrolments:
            found[course, class_name].append(student)
        return {ClassKey(*key): students for key, students in found.items()}

    @property
    def shared_students(self) -> dict[ClassKey, dict[ClassKey, int]]:
        return self.attendance.shared_students

    def size(self, offering: Offering) -> int:
        return self.attendance.size(offering)

    def seats_needed(self, key: ClassKey) -> int:
        return sum(map(self.size, self.taught_with[key]))

    def group_shifts(self, key: ClassKey) -> dict[str, str]:
        """Each shift that a class must keep to, under the group that sets it."""
        tree, listed = self.group_tree, self.attendance.listed_groups(key)
        found = {code: tree.inherited(code, "shift") for code in listed}
        found |= {
            part: self.group[part].shift for code in listed for part in tree.below[code][1:]
            if part not in found
        }  # fmt: skip
        return {code: shift for code, shift in found.items() if shift}

    def shifts(self, offering: Offering) -> set[str]:
        return set(self.group_shifts(offering.class_key).values())

    # Lecturers

    @cached_property
    def own_teams(self) -> dict[ClassKey, tuple[str, ...]]:
        booked = {it.class_key: it.lecturers for it in self.bookings if it.pinned and it.lecturers}
        return booked | {c.class_key: c.lecturers for c in self.classes if c.lecturers is not None}

    @cached_property
    def teams(self) -> dict[ClassKey, tuple[str, ...]]:
        """The lecturers that the input settles, by naming or booking them. The rest are open."""
        found = {}
        for key, classes in self.taught_with.items():
            named = [
                self.own_teams[it.class_key] for it in classes if it.class_key in self.own_teams
            ]
            if named:
                found[key] = tuple(dict.fromkeys(code for team in named for code in team))
        return found

    def staffed_classes(self, course: str) -> list[Offering]:
        """A course's classes, but for open ones whose lecturer comes with the class that leads."""
        classes = self.classes_of[course]
        return [it for it in classes if it.class_key in self.leading or it.class_key in self.teams]

    @cached_property
    def _turns(self) -> dict[tuple[ClassKey, str], set[int | None]]:
        found = defaultdict(set)
        for turn in self.turns:
            found[turn.class_key, turn.lecturer].add(turn.meeting)
        return dict(found)

    def own_lecturers_at(self, key: MeetingKey) -> list[str]:
        """Those of the class's own team whose turn it is."""
        return [
            code
            for code in self.own_teams.get(key.class_key, ())
            if self._turns.get((key.class_key, code), {None}) & {None, key.number}
        ]

    def lecturers_at(self, key: MeetingKey, assigned: tuple[str, ...] = ()) -> tuple[str, ...]:
        """Who teaches a meeting. For an open class, those who are `assigned` to it."""
        team = self.teams.get(key.class_key)
        if team is None or not self.turns:
            return assigned if team is None else team
        meetings = (it.class_key.meeting(key.number) for it in self.taught_with[key.class_key])
        present = {code for meeting in meetings for code in self.own_lecturers_at(meeting)}
        return tuple(code for code in team if code in present)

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

    def load_of(self, key: ClassKey, lecturer: str, team: tuple[str, ...]) -> int:
        """A lecturer's part of a class's credits by the periods taught, in `CREDIT_PARTS`."""
        if not self.turns:
            return self.credit_share(key[0], len(team))
        meetings = self.meetings_of[key]
        teams = [self.lecturers_at(meeting.key, team) for meeting in meetings]
        taught = sum(
            Fraction(meeting.length, len(present))
            for meeting, present in zip(meetings, teams, strict=True)
            if lecturer in present
        )
        return self.credit_share(key[0]) * taught // sum(meeting.length for meeting in meetings)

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
        """The owner's own limit, else that of a group which it is part of, else the term's."""
        own: int | None = None
        if owner and owner.kind == "group":
            own = self.group_tree.inherited(owner.code, RULES[rule].own_limit)
        elif owner:
            own = getattr(self.attendee(owner), RULES[rule].own_limit)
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
    def _links(self) -> list[Link]:
        def meetings(member: rows.LinkMember) -> list[MeetingKey]:
            lead = self.lead(member.class_key)
            if member.meeting is None and member.relation in ("not_overlapping", "may_overlap"):
                return [meeting.key for meeting in self.meetings_of[lead]]
            return [lead.meeting(member.meeting or 1)]

        return [
            Link(
                name,
                members[0].relation,
                self.link_setting(name),
                tuple(dict.fromkeys(key for member in members for key in meetings(member))),
                next((member.sharing for member in members if member.sharing), ""),
            )
            for name, members in self.link_members.items()
            if not members[0].round and self.link_setting(name) != "off"
        ]

    @cached_property
    def lecture_links(self) -> list[Link]:
        return [link for link in self._links if link.relation in rows.DEMANDS]

    @cached_property
    def accepted_overlaps(self) -> list[Link]:
        return [link for link in self._links if link.relation == "may_overlap"]

    @cached_property
    def parallel_meetings(self) -> list[tuple[MeetingKey, ...]]:
        """Sets of meetings that could start together.

        They have one course, number and shift, and their classes share no lecturer or group with
        another class of the course.
        """

        def people(offering: Offering) -> list[object]:
            key = offering.class_key
            return [*self.teams.get(key, ()), *self.attendance.cohorts_at(key)]

        sets = defaultdict(list)
        for course, all_classes in self.classes_of.items():
            classes = [offering for offering in all_classes if offering.class_key in self.leading]
            classes_with = Counter(owner for offering in classes for owner in people(offering))
            for offering in classes:
                if all(classes_with[owner] == 1 for owner in people(offering)):
                    for meeting in self.meetings_of[offering.class_key]:
                        shifts = frozenset(self.shifts(offering))
                        sets[course, meeting.number, shifts].append(meeting.key)
        return [tuple(keys) for keys in sets.values() if len(keys) > 1]
