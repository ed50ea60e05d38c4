"""All that is published of a term, as meetings on real dates."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import pairwise
from uuid import UUID, uuid5
from zoneinfo import ZoneInfo

from django.conf import settings
from django.utils import timezone

import scheduler
from scheduler import Placement, Sitting
from scheduler.reports.differences import Move, moves, owners_of
from scheduler.term.renaming import renamed
from scheduler.term.rows import ClassKey, MeetingKey, Owner
from timetabling.faculty.models.renames import renames_of
from timetabling.publishing.directory import Directory
from timetabling.publishing.editions import Edition, Held, Owners, class_key_of, edition_of
from timetabling.publishing.models import OneOff, Publication

WEEK = timedelta(7)
RECENT = timedelta(14)  # how long pages mark a change after it takes effect


def monday_of(day: date) -> date:
    return day - timedelta(day.weekday())


def dates(first: date, last: date) -> Iterator[date]:
    """Each day from the first to the last, both included."""
    return (first + timedelta(n) for n in range((last - first).days + 1))


@dataclass(frozen=True)
class Occurrence:
    """A meeting or exam on one date.

    `one_off` is what cancelled it, or what it is the make-up of.
    """

    date: date
    placement: Held
    edition: Edition
    one_off: OneOff | None = None
    seat: int | None = None

    @property
    def is_exam(self) -> bool:
        return isinstance(self.placement, Sitting)

    @property
    def lecture(self) -> Placement:
        """Its placement, where it is known not to be an exam."""
        assert isinstance(self.placement, Placement)
        return self.placement

    @property
    def is_make_up(self) -> bool:
        return self.one_off is not None and self.one_off.start is not None

    @property
    def is_cancelled(self) -> bool:
        return self.one_off is not None and self.one_off.start is None

    @property
    def kind(self) -> str:
        if self.one_off is None:
            return "exam" if self.is_exam else "lecture"
        return "make-up" if self.is_make_up else "cancelled"

    @property
    def title(self) -> str:
        return self.edition.data.class_label(self.placement.class_key)

    def at(self, minutes: int, zone: ZoneInfo) -> datetime:
        """Wall-clock arithmetic, so that 08:00 is 08:00 on the day that the clocks change."""
        return datetime.combine(self.date, time(), zone) + timedelta(minutes=minutes)


def _in_order(occurrence: Occurrence) -> tuple[date, int, str]:
    return occurrence.date, occurrence.placement.start, occurrence.title


class Published:
    """With `upcoming`, it is what would be published if that were the next version."""

    def __init__(self, publication: Publication, upcoming: Edition | None = None) -> None:
        self.publication = publication
        self.term = publication.term
        versions = self.term.version_set.defer("rows").order_by("number")
        self.rounds: dict[str | None, list[Edition]] = {}
        self._ever = list(filter(None, [*map(edition_of, versions), upcoming]))
        for edition in self._ever:
            self.rounds.setdefault(edition.version.exam_round, []).append(edition)
        self.withdrawn = {
            subject: self.rounds.pop(subject)[-1]
            for subject, (*_, last) in list(self.rounds.items())
            if last is not upcoming and last.version.number <= publication.withdrawn_up_to
        }
        # Where only exams are published, their data serves with a week without lectures.
        self.editions = self.rounds.pop(None, []) or [
            replace(self._ever[-1], timetable=scheduler.Timetable())
        ]
        self.exam_editions = [editions[-1] for editions in self.rounds.values()]
        self.renames = renames_of(self.term)
        self.one_offs = list(self.term.oneoff_set.all())
        standing = [one_off for one_off in self.one_offs if not one_off.is_undone]
        self._cancelled = {
            (one_off.key, one_off.date): one_off for one_off in standing if one_off.start is None
        }
        self._make_ups = [one_off for one_off in standing if one_off.start is not None]
        self._moves: dict[Edition, list[Move]] = {}

    @property
    def latest(self) -> Edition:
        return self.editions[-1]

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.latest.data.about.time_zone or settings.TIME_ZONE)

    def now(self) -> datetime:
        return timezone.now().astimezone(self.zone)

    @cached_property
    def _edges(self) -> list[int]:
        """Every time of day at which something starts or ends."""
        edges: set[int | None] = set()
        for edition in (*self.editions, *self.exam_editions):
            for held in edition.timetable.placements:
                edges.update((held.start, held.end))
        for make_up in self._make_ups:
            edges.update((make_up.start, make_up.end))
        return sorted(edge for edge in edges if edge is not None)

    def moment(self) -> tuple[date, int]:
        """Changes each day, and whenever anything could start or end."""
        now = self.now()
        return now.date(), bisect_right(self._edges, 60 * now.hour + now.minute)

    @cached_property
    def span(self) -> tuple[date, date]:
        """The first and last day on which anything can be held."""
        days = [day for edition in self.editions for day in (edition.first_day, edition.last_day)]
        days += [make_up.date for make_up in self._make_ups]
        days += [
            sitting.date for edition in self.exam_editions for sitting in edition.exams.placements
        ]
        return min(days), max(days)

    def edition_on(self, day: date) -> Edition:
        """The lectures that hold on a day. Before any does, the first."""
        for edition in reversed(self.editions):
            if edition.version.valid_from <= day:
                return edition
        return self.editions[0]

    @cached_property
    def directory(self) -> Directory:
        return Directory(self.latest.data, [*self.editions, *self.exam_editions])

    def name_of(self, owner: Owner) -> str | None:
        """None if no version knows the owner."""
        editions = reversed([*self.exam_editions, *self.editions])
        known = (
            edition.data for edition in editions if owner.code in getattr(edition.data, owner.kind)
        )
        return next((data.name_of(owner) for data in known), None)

    def _knows(self, owner: Owner) -> bool:
        if owner.kind == "class":
            return class_key_of(owner) in self.latest.data.offering
        return self.name_of(owner) is not None

    def known_as(self, owner: Owner) -> Owner | None:
        """Whom a code in an address means: its holder, or else the last who held it."""
        earlier_holders = (
            renamed(owner, self.renames[number:])
            for number in reversed(range(len(self.renames)))
            if self.renames[number].of_owner(owner) != owner
        )
        return owner if self._knows(owner) else next(filter(self._knows, earlier_holders), None)

    def owners_for_student(self, code: str) -> list[Owner]:
        return [Owner("student", code), *self.latest.classes_of_student.get(code, [])]

    def _was_held_earlier(self, key: MeetingKey, day: date) -> bool:
        """A version that starts in midweek does not repeat a meeting that the week has had."""
        for earlier in dates(monday_of(day), day - timedelta(1)):
            edition = self.edition_on(earlier)
            held = edition.lectures.placed.get(key)
            if held and held.day == earlier.weekday() and edition.teaches_on(earlier):
                return True
        return False

    def _regular(self, owners: Owners, first: date, last: date) -> Iterator[Occurrence]:
        meetings = defaultdict(list)
        for edition in self.editions:
            for held in edition.meetings_of(owners):
                assert isinstance(held, Placement)
                meetings[edition, held.day].append(held)
        days_with_cancellations = {day for _, day in self._cancelled}
        for day in dates(first, last):
            edition = self.edition_on(day)
            today = meetings[edition, day.weekday()]
            if not today or not edition.teaches_on(day):
                continue
            is_new_this_week = edition is not self.edition_on(monday_of(day))
            for placement in today:
                if is_new_this_week and self._was_held_earlier(placement.key, day):
                    continue
                cancellation = None
                if day in days_with_cancellations:
                    cancellation = self._cancellation(edition, placement.key, day)
                yield Occurrence(day, placement, edition, cancellation)

    def _cancellation(self, edition: Edition, key: MeetingKey, day: date) -> OneOff | None:
        found = (self._cancelled.get((joint, day)) for joint in edition.joint_keys(key))
        return next(filter(None, found), None)

    def _made_up(self, owners: Owners, first: date, last: date) -> Iterator[Occurrence]:
        for make_up in self._make_ups:
            day = make_up.date
            edition = self.edition_on(day)
            placed = edition.lectures.placed
            if not first <= day <= last or make_up.key not in placed:
                continue
            start, end = make_up.hours
            for usual in filter(None, map(placed.get, edition.joint_keys(make_up.key))):
                moved = replace(usual, day=day.weekday(), start=start, end=end, room=make_up.room)
                if owners is None:
                    yield Occurrence(day, moved, edition, make_up)
                elif set(owners).intersection(owners_of(edition.data, moved)):
                    yield Occurrence(day, moved, edition, make_up)
                    break  # joint classes are one entry in anyone's own timetable

    def exams(self, owners: Owners) -> list[Occurrence]:
        """For a student, only their own room, with their seat."""
        student = next((owner.code for owner in owners or () if owner.kind == "student"), None)
        found = []
        for edition in self.exam_editions:
            if student:
                for sitting, seat in edition.seats_of_student.get(student, []):
                    found.append(Occurrence(sitting.date, sitting, edition, seat=seat))
            else:
                for exam in edition.meetings_of(owners):
                    assert isinstance(exam, Sitting)
                    found.append(Occurrence(exam.date, exam, edition))
        return sorted(found, key=_in_order)

    def occurrences(self, owners: Owners, first: date, last: date) -> list[Occurrence]:
        """All meetings and exams between two days, in order of time. Cancelled ones too."""
        found = [*self._regular(owners, first, last), *self._made_up(owners, first, last)]
        found += [exam for exam in self.exams(owners) if first <= exam.date <= last]
        return sorted(found, key=_in_order)

    def moves_of(self, edition: Edition) -> list[Move]:
        """How a version differs from the one that would have held without it."""
        if edition not in self._moves:
            series = self.rounds.get(edition.version.exam_round, self.editions)
            earlier = series[: series.index(edition)]
            replaced = [
                other for other in earlier if other.version.valid_from <= edition.version.valid_from
            ] or earlier
            old = replaced[-1] if replaced else edition
            self._moves[edition] = moves(old.data, old.timetable, edition.data, edition.timetable)
        return self._moves[edition]

    def recent_moves(self, owners: Owners, today: date) -> list[tuple[Edition, Move]]:
        """The newest first."""
        return [
            (edition, move)
            for series in (self.editions, *self.rounds.values())
            for edition in reversed(series[1:])
            if today <= edition.version.valid_from + RECENT
            for move in self.moves_of(edition)
            if owners is None or not move.affected.isdisjoint(owners)
        ]

    @cached_property
    def _cancellations(self) -> dict[date, list[OneOff]]:
        """Those of each week, with the ones that were taken back."""
        found = defaultdict(list)
        for one_off in self.one_offs:
            if one_off.start is None:
                found[monday_of(one_off.date)].append(one_off)
        return dict(found)

    def _cancellations_of(self, occurrence: Occurrence) -> list[OneOff]:
        that_week = self._cancellations.get(monday_of(occurrence.date))
        if not that_week or occurrence.is_exam or occurrence.is_make_up:
            return []
        keys = occurrence.edition.joint_keys(occurrence.lecture.key)
        return [one_off for one_off in that_week if one_off.key in keys]

    def changed_at(self, occurrence: Occurrence) -> datetime:
        """When its calendar event last changed."""
        changes = [occurrence.one_off, *self._cancellations_of(occurrence)]
        times = [change.changed_at for change in changes if change and change.changed_at]
        return max([occurrence.edition.version.published_at, *times])

    @cached_property
    def _first_keys(self) -> dict[ClassKey, ClassKey]:
        """What each class was first published as, so that a corrected code changes no UID."""
        if not self.renames:
            return {}
        found: dict[ClassKey, ClassKey] = {}
        taken = set()
        for edition in self._ever:
            for key, then in edition.published_as.items():
                if key in found:
                    continue
                if then in taken:  # another class had this code before, and keeps its UIDs
                    found[key] = ClassKey(
                        f"{then.course};{edition.version.number}", then.class_name
                    )
                else:
                    found[key] = then
                taken.add(then)
        return found

    def _changes_to(self, key: MeetingKey, monday: date) -> int:
        """How many versions have changed a meeting's event, up to the end of a week."""
        states = [
            (
                edition.lectures.placed.get(key),
                edition.data.class_label(key.class_key),
                edition.data.about.time_zone,
            )
            for edition in self.editions
            if edition is self.editions[0] or edition.version.valid_from < monday + WEEK
        ]
        return sum(old != new for old, new in pairwise(states))

    def identity(self, occurrence: Occurrence) -> tuple[UUID, int]:
        """A calendar event's UID, which a meeting keeps within a week, and how often it changed.

        A UID hashes the `repr` of plain tuples. A named tuple's `repr` differs, and would replace
        every event in every subscriber's calendar.
        """
        class_key = occurrence.placement.class_key
        course, class_name = self._first_keys.get(class_key, class_key)
        if occurrence.is_exam:
            exam_round = occurrence.edition.version.exam_round
            name = repr((exam_round, (course, class_name)))
            return uuid5(self.publication.uid, name), len(self.rounds[exam_round]) - 1
        lecture = occurrence.lecture
        plain_key = (course, class_name, lecture.meeting)
        monday = monday_of(occurrence.date)
        changes = self._changes_to(lecture.key, monday) if len(self.editions) > 1 else 0
        if (make_up := occurrence.one_off) and occurrence.is_make_up:
            is_own = lecture.key == make_up.key
            return make_up.uid if is_own else uuid5(make_up.uid, repr(plain_key)), changes
        for cancellation in self._cancellations_of(occurrence):
            changes += 2 if cancellation.is_undone else 1  # undoing it is a second change
        return uuid5(self.publication.uid, repr((plain_key, monday.isoformat()))), changes
