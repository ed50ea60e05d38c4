"""Calendar feeds: one event for each real meeting."""

from datetime import UTC, timedelta

from django.utils.translation import gettext as _
from icalendar import Calendar, Event

from scheduler.term.rows import Owner
from timetabling.publishing.editions import Owners
from timetabling.publishing.published import Occurrence, Published
from timetabling.web.weeks import attendance_notes


def _event(published: Published, it: Occurrence) -> Event:
    data, placement = it.edition.data, it.placement
    uid, sequence = published.identity(it)
    title = (
        _("Cancelled: {name}")
        if it.is_cancelled
        else _("Make-up: {name}")
        if it.is_make_up
        else "{name}"
    )
    if it.is_exam:
        title = _("Exam: {name}")
    seat = _("Seat {n}").format(n=it.seat) if it.seat else ""
    people = [data.name_of(Owner("lecturer", code)) for code in placement.lecturers]
    if it.is_exam and people:
        people = [_("Invigilators") + ": " + "; ".join(people)]
    people.append(", ".join(data.offering[placement.class_key].groups))
    people += [] if it.is_exam else attendance_notes(data, placement.key)
    properties = {
        "uid": f"{uid}@jadwal",
        "sequence": sequence,
        "dtstamp": it.edition.version.published_at.astimezone(UTC),
        "dtstart": it.at(placement.start, published.zone).astimezone(UTC),
        "dtend": it.at(placement.end, published.zone).astimezone(UTC),
        "summary": title.format(name=it.title),
        "location": ", ".join(filter(None, (placement.room, seat))),
        "description": "\n".join(filter(None, [it.one_off.note if it.one_off else "", *people])),
        "status": "CANCELLED" if it.is_cancelled else "CONFIRMED",
    }
    event = Event()
    for name, value in properties.items():
        if value != "":
            event.add(name, value)
    return event


def feed(published: Published, owners: Owners, title: str) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//Jadwal//Timetable//EN")
    calendar.add("version", "2.0")
    for name in ("name", "x-wr-calname"):
        calendar.add(name, " ".join(f"{title} · {published.latest.data.about.name}".split()))
    calendar.add("refresh-interval", timedelta(hours=6), parameters={"VALUE": "DURATION"})
    for occurrence in published.occurrences(owners, *published.span):
        calendar.add_component(_event(published, occurrence))
    content: bytes = calendar.to_ical()
    return content
