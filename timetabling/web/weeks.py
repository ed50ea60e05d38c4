"""The master grid and the weekly grids of a timetable. An exam round's "week" is all its dates."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from itertools import groupby
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from scheduler import ExamTimetable, Sitting
from scheduler.base.text import say, some_of
from scheduler.reports.differences import owners_of
from scheduler.reports.report import students
from scheduler.term.exam_timetable import joined
from scheduler.term.rows import ClassKey, MeetingKey, Owner
from scheduler.term.term import Term
from scheduler.term.week import DAY_NAMES
from timetabling.web.layout import Card, Column, Layout, lay_out, tint_of

VIEWS = {
    "group": gettext_lazy("Groups"),
    "lecturer": gettext_lazy("Lecturers"),
    "room": gettext_lazy("Rooms"),
}
Decorate = Callable[[Card, Any], object]


def day_title(day: int | date) -> str:
    return str(DAY_NAMES[day]) if isinstance(day, int) else date_format(day, "D, j M")


def attendance_notes(term: Term, meeting: MeetingKey) -> list[str]:
    """What a student should know of who else comes, and of classes that may be held meanwhile."""
    key, lead = meeting.class_key, term.lead_meeting(meeting)
    accepted = term.clashes.accepted.get(lead, ())
    rivals = [it.class_key for it in accepted if term.clashes.is_accepted("group", lead, it)]
    rivals += term.choices.get(term.offering[key].choice, ())
    # Nobody takes a course twice, so one class speaks for its course.
    rivals = list({it[0]: it for it in reversed(rivals) if it[0] != key[0]}.values())[::-1]
    notes = {
        say("With {classes}"): [it.class_key for it in term.taught_with[key]],
        say("Not taken together with {classes}"): rivals,
    }

    def name(other: ClassKey) -> str:
        label = term.class_label(other)
        return " ".join(other) if label == term.class_label(key) else label

    return [
        str(text.fill(classes=some_of(names, 1)))
        for text, keys in notes.items()
        if (names := list(dict.fromkeys(name(other) for other in keys if other != key)))
    ]


def once_each(term: Term, placements: Iterable[Any]) -> list[Any]:
    """Joint classes that meet together are one entry: the first of them."""
    if len(term.leading) == len(term.classes):
        return list(placements)
    found: dict[object, Any] = {}
    for it in placements:
        is_exam = isinstance(it, Sitting)
        found.setdefault(it if is_exam else (term.lead_meeting(it.key), it.time, it.room), it)
    return list(found.values())


def card(term: Term, placement: Any, view: str) -> Card:
    """A meeting or sitting, without what its `view` (group, lecturer, room) already says."""
    offering, is_exam = term.offering[placement.class_key], isinstance(placement, Sitting)
    key, is_for_students = placement.class_key, view not in ("lecturer", "room") or is_exam
    listed = offering.groups if is_for_students else term.attendance.listed_groups(key)
    groups = ", ".join(listed) if view != "group" or len(listed) > 1 else ""
    room = placement.room if view != "room" else ""
    if not placement.room and offering.rooms == ():
        room = _("Online")
    names = [term.name_of(Owner("lecturer", code)) for code in placement.lecturers]
    if is_exam:
        names = [str(students(placement.students)), *names] if view in ("room", "lecturer") else []
    elif not names and placement.class_key not in term.teams:
        names = [_("Lecturer to be announced")]
    elif view == "lecturer" and len(names) == 1:
        names = []
    lines = [" · ".join(filter(None, (room, groups))), *names]
    if is_for_students and not is_exam:
        lines += attendance_notes(term, placement.key)
    tint = tint_of(offering.groups[0] if view == "room" and offering.groups else offering.course)
    return Card(
        placement.start,
        placement.end,
        term.class_label(key) if is_for_students else term.joint_label(key),
        list(filter(None, lines)),
        tint,
    )


def by_owner(term: Term, placements: Iterable[Any]) -> dict[Owner, list[Any]]:
    """In order of time. For its students, an exam in several rooms is one entry."""
    weeks = defaultdict(list)
    for placement in sorted(placements, key=lambda it: (it.time, it.class_key)):
        for owner in owners_of(term, placement):
            weeks[owner].append(placement)
    for owner, own in weeks.items():
        if isinstance(own[0], Sitting):
            weeks[owner] = [
                joined(list(parts)) for __, parts in groupby(own, lambda it: it.class_key)
            ]
        elif owner.kind in VIEWS:
            weeks[owner] = once_each(term, own)
    return dict(weeks)


def programmes(term: Term) -> list[str]:
    return sorted({group.programme for group in term.groups} - {""})


def in_programme(term: Term, key: ClassKey, programme: str) -> bool:
    groups = term.offering[key].groups
    return not programme or any(term.group[code].programme == programme for code in groups)


class Grids:
    """Makes a timetable's grids. `decorate` may add to each card."""

    def __init__(self, term: Term, timetable: Any, decorate: Decorate | None = None) -> None:
        self.term, self.decorate = term, decorate
        periods: dict[Any, Any] = dict(term.week.open_days)
        if isinstance(timetable, ExamTimetable):
            own = sorted(
                (p for p in term.exam_periods if p.round == timetable.round),
                key=lambda p: (p.date, p.start),
            )
            periods = {day: list(today) for day, today in groupby(own, lambda period: period.date)}
        used = {placement.time[0] for placement in timetable.placements}
        self.days = {day: periods.get(day, ()) for day in sorted({*periods, *used})}

    def _column(
        self, title: str, placements: Iterable[Any], day: Any, view: str, **more: Any
    ) -> Column:
        cards = []
        for placement in placements:
            cards.append(card(self.term, placement, view))
            if self.decorate:
                self.decorate(cards[-1], placement)
        return Column(title, cards, self.days[day], day=day, **more)

    def weekly(self, placements: Sequence[Any], view: str) -> Layout:
        return lay_out(
            [
                self._column(day_title(day), (p for p in placements if p.time[0] == day), day, view)
                for day in self.days
            ]
        )

    def rooms_in_use(self, placements: Iterable[Any]) -> list[str]:
        """In the term's order, then "" if something has no room."""
        used = {placement.room for placement in placements}
        return [code for code in (*self.term.room, "") if code in used]

    def master(self, placements: Sequence[Any], day: Any, rooms: Sequence[str]) -> Layout:
        """One day's periods against rooms."""
        held = defaultdict(list)
        for placement in once_each(self.term, placements):
            if placement.time[0] == day:
                held[placement.room].append(placement)

        def column(code: str) -> Column:
            room = self.term.room.get(code)
            seats = room and (room.capacity if isinstance(day, int) else room.exam_seats)
            about = [room.type if room else "", _("{n} seats").format(n=seats) if seats else ""]
            if room and room.count > 1 and isinstance(day, int):
                about.append(_("{n} rooms").format(n=room.count))
            return self._column(
                code or _("No room"),
                held[code],
                day,
                "room",
                subtitle=" · ".join(filter(None, about)),
                room=code,
            )

        return lay_out([column(code) for code in rooms])
