"""All that is published of a term, as meetings on real dates."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any
from uuid import UUID, uuid5
from zoneinfo import ZoneInfo

from django.conf import settings
from django.utils import timezone

from scheduler import Sitting, Timetable
from scheduler.reports.differences import Move, moves, owners_of
from scheduler.term.renaming import renamed
from scheduler.term.rows import ClassKey, MeetingKey, Owner
from timetabling.faculty.models.renames import renames_of
from timetabling.publishing.directory import Directory
from timetabling.publishing.editions import Edition, Owners, edition_of
from timetabling.publishing.models import OneOff, Publication

RECENT = timedelta(14)


def monday_of(day: date) -> date:
    return day - timedelta(day.weekday())


def dates(first: date, last: date) -> Iterator[date]:
    return (first + timedelta(n) for n in range((last - first).days + 1))


@dataclass(frozen=True)
class Occurrence:
    """A meeting or exam on one date.

    `one_off` is what cancelled it, or what it is the make-up of.
    """

    date: date
    placement: Any
    edition: Edition
    one_off: OneOff | None = None
    seat: int | None = None

    @property
    def is_exam(self) -> bool:
        return isinstance(self.placement, Sitting)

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


def _in_order(it: Occurrence) -> tuple[date, int, str]:
    return it.date, it.placement.start, it.title


class Published:
    """With `upcoming`, it is what would be published if that were the next version."""

    def __init__(self, publication: Publication, upcoming: Edition | None = None) -> None:
        self.publication, self.term = publication, publication.term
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
        self.editions = self.rounds.pop(None, []) or [replace(edition, timetable=Timetable())]
        self.exam_editions = [editions[-1] for editions in self.rounds.values()]
        self.renames = renames_of(self.term)
        self.one_offs = list(self.term.oneoff_set.all())
        standing = [it for it in self.one_offs if not it.is_undone]
        self._cancelled = {(it.key, it.date): it for it in standing if it.start is None}
        self._make_ups = [it for it in standing if it.start is not None]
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
        held = [it for e in (*self.editions, *self.exam_editions) for it in e.timetable.placements]
        return sorted({edge for it in (*held, *self._make_ups) for edge in (it.start, it.end)})

    def moment(self) -> tuple[date, int]:
        """Changes each day, and whenever anything could start or end."""
        now = self.now()
        return now.date(), bisect_right(self._edges, 60 * now.hour + now.minute)

    @cached_property
    def span(self) -> tuple[date, date]:
        days = [day for edition in self.editions for day in (edition.first_day, edition.last_day)]
        days += [make_up.date for make_up in self._make_ups]
        days += [it.date for edition in self.exam_editions for it in edition.timetable.placements]
        return min(days), max(days)

    def edition_on(self, day: date) -> Edition:
        return next(
            (e for e in reversed(self.editions) if e.version.valid_from <= day), self.editions[0]
        )

    @cached_property
    def directory(self) -> Directory:
        return Directory(self.latest.data, [*self.editions, *self.exam_editions])

    def name_of(self, owner: Owner) -> str | None:
        """None if no version knows the owner."""
        editions = reversed([*self.exam_editions, *self.editions])
        known = (e.data for e in editions if owner.code in getattr(e.data, owner.kind))
        return next((data.name_of(owner) for data in known), None)

    def _knows(self, owner: Owner) -> bool:
        if owner.kind == "class":
            return owner.code.partition(";")[::2] in self.latest.data.offering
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
            held = edition.timetable.placed.get(key)
            if held and held.day == earlier.weekday() and edition.teaches_on(earlier):
                return True
        return False

    def _regular(self, owners: Owners, first: date, last: date) -> Iterator[Occurrence]:
        meetings = defaultdict(list)
        for edition in self.editions:
            for placement in edition.meetings_of(owners):
                meetings[edition, placement.day].append(placement)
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
                keys = edition.joint_keys(placement.key) if day in days_with_cancellations else ()
                found = (self._cancelled.get((it, day)) for it in keys)
                yield Occurrence(day, placement, edition, next(filter(None, found), None))

    def _made_up(self, owners: Owners, first: date, last: date) -> Iterator[Occurrence]:
        for it in self._make_ups:
            edition = self.edition_on(it.date)
            if not first <= it.date <= last or it.key not in edition.timetable.placed:
                continue
            usual = filter(None, map(edition.timetable.placed.get, edition.joint_keys(it.key)))
            moved = {"day": it.date.weekday(), "start": it.start, "end": it.end, "room": it.room}
            held = [replace(placement, **moved) for placement in usual]
            if owners is not None:
                held = [
                    own for own in held if set(owners).intersection(owners_of(edition.data, own))
                ][:1]
            yield from (Occurrence(it.date, placement, edition, it) for placement in held)

    def exams(self, owners: Owners) -> list[Occurrence]:
        """For a student, only their own room, with their seat."""
        found, student = [], next((it.code for it in owners or () if it.kind == "student"), None)
        for edition in self.exam_editions:
            seats = (
                edition.seats_of_student.get(student, [])
                if student
                else [(it, None) for it in edition.meetings_of(owners)]
            )
            found += [
                Occurrence(sitting.date, sitting, edition, seat=seat) for sitting, seat in seats
            ]
        return sorted(found, key=_in_order)

    def occurrences(self, owners: Owners, first: date, last: date) -> list[Occurrence]:
        found = [*self._regular(owners, first, last), *self._made_up(owners, first, last)]
        found += [it for it in self.exams(owners) if first <= it.date <= last]
        return sorted(found, key=_in_order)

    def moves_of(self, edition: Edition) -> list[Move]:
        """How a version differs from the one that would have held without it."""
        if edition not in self._moves:
            series = self.rounds.get(edition.version.exam_round, self.editions)
            earlier = series[: series.index(edition)]
            replaced = [
                e for e in earlier if e.version.valid_from <= edition.version.valid_from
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
        for it in self.one_offs:
            if it.start is None:
                found[monday_of(it.date)].append(it)
        return dict(found)

    def _cancellations_of(self, occurrence: Occurrence) -> list[OneOff]:
        that_week = self._cancellations.get(monday_of(occurrence.date))
        if not that_week or occurrence.is_exam or occurrence.is_make_up:
            return []
        keys = occurrence.edition.joint_keys(occurrence.placement.key)
        return [it for it in that_week if it.key in keys]

    def changed_at(self, occurrence: Occurrence) -> datetime:
        changes = [occurrence.one_off, *self._cancellations_of(occurrence)]
        times = [it.changed_at for it in changes if it and it.changed_at]
        return max([occurrence.edition.version.published_at, *times])

    @cached_property
    def _first_keys(self) -> dict[ClassKey, ClassKey]:
        """What each class was first published as, so that a corrected code changes no UID."""
        found: dict[ClassKey, ClassKey] = {}
        taken = set()
        for edition in self._ever if self.renames else ():
            for key, then in edition.published_as.items():
                if key not in found:
                    is_reused = then in taken
                    found[key] = (
                        (f"{then[0]};{edition.version.number}", then[1]) if is_reused else then
                    )
                    taken.add(then)
        return found

    def _changes_to(self, key: MeetingKey, monday: date) -> int:
        looks = [
            (e.timetable.placed.get(key), e.data.class_label(key.class_key), e.data.about.time_zone)
            for e in self.editions
            if e is self.editions[0] or e.version.valid_from < monday + timedelta(7)
        ]
        return sum(old != new for old, new in pairwise(looks))

    def identity(self, occurrence: Occurrence) -> tuple[UUID, int]:
        """A calendar event's UID, which a meeting keeps within a week, and how often it changed."""
        placement, one_off = occurrence.placement, occurrence.one_off
        first_key = self._first_keys.get(placement.class_key, placement.class_key)
        if occurrence.is_exam:
            round_ = occurrence.edition.version.exam_round
            name = repr((round_, tuple(first_key)))  # UIDs are made from plain tuples, for good
            return uuid5(self.publication.uid, name), len(self.rounds[round_]) - 1
        key, monday = (*first_key, placement.meeting), monday_of(occurrence.date)
        changes = self._changes_to(placement.key, monday) if len(self.editions) > 1 else 0
        if one_off and occurrence.is_make_up:
            is_own = placement.key == one_off.key
            return one_off.uid if is_own else uuid5(one_off.uid, repr(key)), changes
        steps = sum(1 + it.is_undone for it in self._cancellations_of(occurrence))
        return uuid5(self.publication.uid, repr((key, monday.isoformat()))), changes + steps
