"""Small changes to a term that might end a conflict, the smallest first. None is tried here."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from scheduler.base.text import Message, say
from scheduler.exams.rounds import round_of
from scheduler.lectures.obstacles import fitting_rooms
from scheduler.reports.report import day_label, time_label
from scheduler.term import rows
from scheduler.term.changing import with_rule
from scheduler.term.exam_rules import EXAM_RULES
from scheduler.term.lecture_rules import LECTURE_RULES
from scheduler.term.rows import Owner
from scheduler.term.term import Term
from scheduler.term.week import MINUTES_IN_DAY


@dataclass(frozen=True)
class Fix:
    """Rows to take out of a term and rows to put in, each with the part of the term that it is in.

    Of the fixes of one `sort`, only the first that works is offered.
    """

    message: Message
    removed: Sequence[tuple[str, Any]] = ()
    added: Sequence[tuple[str, Any]] = ()
    sort: str = ""

    def applied_to(self, term: Term) -> Term:
        parts: dict[str, Any] = {}
        for part in {part for part, _ in (*self.removed, *self.added)}:
            gone, new = (
                [row for name, row in some if name == part] for some in (self.removed, self.added)
            )
            rows_ = [
                new.pop(0) if row in gone and new else row
                for row in getattr(term, part)
                if row not in gone or new
            ]
            parts[part] = (*rows_, *new)
        return replace(term, **parts)


def _changing(message: Message, part: str, row: Any, sort: str, **values: Any) -> Fix:
    return Fix(message, [(part, row)], [(part, replace(row, **values))], sort)


def _freeing(term: Term, owner: Owner, day: Any, start: int, end: int) -> Fix | None:
    """Cut a stretch of time out of the owner's unavailable marks."""
    weekday = day if isinstance(day, int) else day.weekday()
    marks = [
        m
        for m in term.marks.get((owner, "unavailable"), ())
        if m.day in (day, weekday) and m.overlaps(start, end)
    ]
    kept = [replace(m, end=start) for m in marks if (m.start or 0) < start]
    kept += [replace(m, start=end) for m in marks if (m.end or MINUTES_IN_DAY) > end]
    if not marks:
        return None
    when = (
        day_label(marks[0].day)
        if end - start == MINUTES_IN_DAY
        else time_label(marks[0].day, start, end)
    )
    message = say("Make {who} available on {when}.", who=term.name_of(owner), when=when)
    return Fix(
        message,
        [("availability", m) for m in marks],
        [("availability", m) for m in kept],
        f"free {owner}",
    )


def _times(
    term: Term, owners: Sequence[Owner], times: Sequence[tuple[Any, int, int]]
) -> Iterator[Fix]:
    whole_days = [(day, 0, MINUTES_IN_DAY) for day in dict.fromkeys(time[0] for time in times)]
    for owner in owners:
        if term.is_on_leave(owner):
            message = say("End the leave of {who}.", who=term.name_of(owner))
            yield _changing(
                message, "lecturers", term.lecturer[owner.code], "leave", on_leave=False
            )
        yield from filter(None, (_freeing(term, owner, *time) for time in (*times, *whole_days)))


def _rules(term: Term, catalogue: Sequence[Any], people: Sequence[Owner]) -> Iterator[Fix]:
    for rule in (
        rule for rule in catalogue if rule.adjustable and term.setting(rule.name) == "hard"
    ):
        step = -1 if rule.own_limit.startswith("min") else 1
        for owner in (it for it in people if rule.attendee == it.kind):
            if (limit := term.limit(rule.name, owner)) is not None:
                message = say(
                    "Change the limit of “{rule}” for {who} to {n}.",
                    rule=rule.title,
                    who=term.name_of(owner),
                    n=limit + step,
                )
                yield _changing(
                    message,
                    f"{owner.kind}s",
                    term.attendee(owner),
                    rule.name,
                    **{rule.own_limit: limit + step},
                )
        old = [("rules", it) for it in term.rules if it.rule == rule.name]
        softer = with_rule(
            term, rule.name, rule.default if isinstance(rule.default, int) else 100
        ).rules[-1]
        yield Fix(
            say("Make “{rule}” a weighted rule.", rule=rule.title),
            old,
            [("rules", softer)],
            rule.name,
        )


def _links(term: Term, cause: Term) -> Iterator[Fix]:
    for name in (
        name for name, own in cause.link_members.items() if own[0].relation in rows.DEMANDS
    ):
        members = term.link_members[name]
        softer = [("links", replace(member, setting=100)) for member in members]
        yield Fix(
            say("Make the link “{link}” weighted.", link=name),
            [("links", m) for m in members],
            softer,
            name,
        )


def _new_room(term: Term, room_type: str, seats: int) -> Fix:
    code = next(code for n in count(1) if (code := f"NEW{n}") not in term.room)
    text = (
        say("Add a room of the type “{type}”, {code}.")
        if room_type
        else say("Add an ordinary room, {code}.")
    )
    message = (
        say("{fix} Seats: {n}.", fix=text.fill(type=room_type, code=code), n=seats)
        if seats
        else text.fill(type=room_type, code=code)
    )
    return Fix(
        message,
        (),
        [("rooms", rows.Room(code, capacity=seats or None, type=room_type))],
        "new room",
    )


def _closed_periods(term: Term, length: int) -> Iterator[Fix]:
    for time in term.week.times(length, closed_too=True):
        if closed := [period for period in term.week.periods(*time) if period.closed]:
            when = time_label(time[0], closed[0].start, closed[-1].end)
            opened = [("periods", replace(it, closed=False, inferred=())) for it in closed]
            message = say("Open the closed time {when}.", when=when)
            yield Fix(message, [("periods", it) for it in closed], opened, "open")


def _more_periods(term: Term, length: int) -> Iterator[Fix]:
    """At the end of a day, or on a day that has none."""
    usual = max(term.week.days.values(), key=len)
    for day in sorted(range(7), key=lambda day: day not in term.week.days):
        model = term.week.days[day][-1] if day in term.week.days else usual[0]
        first, minutes = (
            model.end if day in term.week.days else model.start,
            model.end - model.start,
        )
        new = [
            rows.Period(day, first + n * minutes, first + (n + 1) * minutes, model.shift)
            for n in range(length)
        ]
        if new[-1].end <= MINUTES_IN_DAY:
            message = say(
                "Add the time {when} to the week.", when=time_label(day, first, new[-1].end)
            )
            yield Fix(message, (), [("periods", period) for period in new], "periods")


def lecture_fixes(term: Term, cause: Term) -> Iterator[Fix]:
    """`cause` is the term cut down to the classes that collide."""
    meetings = [term.meeting[meeting.key] for meeting in cause.leading_meetings]
    people = [Owner("lecturer", it.code) for it in cause.lecturers][:20] + [
        Owner("group", it.code) for it in cause.groups
    ]
    rooms = {room.code: room for meeting in meetings for room in fitting_rooms(term, meeting)}
    lengths = sorted({meeting.length for meeting in meetings})
    for pin in (booking for booking in cause.bookings if booking.pinned):
        yield _changing(
            say("Release the booking of {name}.", name=term.class_label(pin.class_key)),
            "bookings",
            pin,
            f"pin {pin.key}",
            pinned=False,
        )
    owners = [
        *people,
        *(Owner("course", code) for code in cause.course),
        *(Owner("room", code) for code in rooms),
    ]
    yield from _times(
        term, owners, [time for length in lengths for time in term.week.times(length)]
    )
    for meeting in meetings:
        own, size = (
            [room.code for room in fitting_rooms(term, meeting)],
            term.seats_needed(meeting.class_key),
        )
        others = [
            room for room in term.rooms if room.code not in own and (room.capacity or size) >= size
        ]
        for room in sorted(others, key=lambda room: room.capacity or 0)[
            : 3 * (meeting.rooms != ())
        ]:
            message = say(
                "Allow the room {room} for {name}.",
                room=room.code,
                name=term.class_label(meeting.class_key),
            )
            yield _changing(message, "classes", meeting.offering, "allow", rooms=(*own, room.code))
    yield from _links(term, cause)
    yield from _rules(term, LECTURE_RULES, people)
    for length in lengths:
        yield from _closed_periods(term, length)
        yield from _more_periods(term, length)
    for room_type in {meeting.room_type for meeting in meetings}:
        yield _new_room(
            term, room_type, max(term.seats_needed(it.key.class_key) for it in meetings)
        )


def exam_fixes(term: Term, cause: Term, round_name: str) -> Iterator[Fix]:
    round_ = round_of(cause, round_name)
    for plan in (plan for plan in cause.exams if plan.date or plan.rooms):
        message = say(
            "Release the booking of {name}.",
            name=term.class_label((plan.course, plan.class_name)).strip(),
        )
        yield _changing(message, "exams", plan, f"pin {plan}", date=None, start=None, rooms=())
    owners = [
        *dict.fromkeys(it for exam in round_.exams for it in round_.attendees(exam)),
        *(Owner("room", code) for code in term.room),
    ]
    yield from _times(
        term, owners, [(period.date, period.start, period.end) for period in round_.periods]
    )
    yield from _links(term, cause)
    last, longest = round_.periods[-1], max(exam.plan.minutes or 0 for exam in round_.exams)
    minutes = max(longest, last.end - last.start)
    final_day = [period for period in round_.periods if period.date == last.date]
    extensions = [
        [replace(last, start=last.end, end=last.end + minutes)],
        [replace(last, date=last.date + dt.timedelta(1), start=480, end=480 + minutes)],
    ]
    extensions += [
        [
            replace(p, date=last.date + dt.timedelta(n))
            for n in range(1, days + 1)
            for p in final_day
        ]
        for days in (1, 2, 3, 5)
    ]
    for new in (new for new in extensions if new[-1].end <= MINUTES_IN_DAY):
        message = say(
            "Add exam periods up to {when}.",
            when=time_label(new[-1].date, new[-1].start, new[-1].end),
        )
        yield Fix(message, (), [("exam_periods", period) for period in new], "periods")
    yield from _rules(term, EXAM_RULES, [])
    for room_type in {exam.plan.room_type for exam in round_.exams}:
        yield _new_room(term, room_type, max(exam.size for exam in round_.exams))
