"""Cancelling a meeting on one date, and making up for it."""

from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from scheduler import InputError
from scheduler.base.text import Message, say
from scheduler.reports.report import time_label
from scheduler.term.rows import MeetingKey
from timetabling.faculty.models import Term
from timetabling.history.models import record
from timetabling.preferences.models import LecturerLink
from timetabling.publishing.editions import class_owner
from timetabling.publishing.lookup import published
from timetabling.publishing.models import OneOff
from timetabling.publishing.published import Occurrence, Published
from timetabling.publishing.releases import republishing, tell_lecturers
from timetabling.publishing.vacancies import Day, make_up_vacancies

_NO_LONGER_FREE = say("That time or room is no longer free. Choose another.")


def _held(current: Published, key: MeetingKey, day: date) -> Occurrence | None:
    found = current.occurrences([class_owner(*key.class_key)], day, day)
    return next((held for held in found if held.placement.key == key and not held.is_make_up), None)


def _tell(current: Published, one_off: OneOff, sentence: Message, site: str) -> None:
    edition = current.edition_on(one_off.date)
    if usual := edition.lectures.placed.get(one_off.key):
        hours = (usual.start, usual.end) if one_off.start is None else one_off.hours
        told = sentence.fill(
            name=edition.data.class_label(one_off.key.class_key),
            when=time_label(one_off.date, *hours),
        )

        record(current.term, told)

        def compose(link: LecturerLink) -> tuple[str, str]:
            subject = _("Your timetable for {term} has changed").format(term=current.term)
            return subject, "\n".join(filter(None, (str(told), one_off.room, one_off.note)))

        tell_lecturers(current.term, usual.lecturers, compose, site)


def _add(term: Term, key: MeetingKey, **fields: object) -> OneOff:
    return OneOff.objects.create(
        term=term,
        course=key.course,
        class_name=key.class_name,
        meeting=key.number,
        changed_at=timezone.now(),
        **fields,
    )


def cancel(term: Term, key: MeetingKey, day: date, note: str, site: str) -> None:
    """Cancel a meeting on one date, and tell its lecturers."""
    with republishing(term) as publication:
        current = published(publication)
        if (held := _held(current, key, day)) is None or held.is_cancelled:
            raise InputError(say("That meeting is not held on that date, or is cancelled already."))
        cancellation = _add(term, key, date=day, note=note)
        _tell(current, cancellation, say("{name} on {when} is cancelled."), site)


def make_up(
    term: Term, key: MeetingKey, day: date, start: int, room: str, note: str, site: str
) -> None:
    """Add a meeting at a time and in a room that are still free, and tell its lecturers."""
    with republishing(term) as publication:
        current = published(publication)
        vacancy = next(
            (free for free in make_up_vacancies(current, key, day) if free.start == start), None
        )
        if vacancy is None or room not in vacancy.rooms:
            raise InputError(_NO_LONGER_FREE)
        made = _add(term, key, date=day, start=start, end=vacancy.end, room=room, note=note)
        _tell(current, made, say("{name} has a make-up meeting on {when}."), site)


def undo(one_off: OneOff, site: str) -> None:
    """Undo a cancellation or a make-up meeting, and tell the lecturers."""
    with republishing(one_off.term) as publication:
        current = published(publication)
        held = _held(current, one_off.key, one_off.date) if one_off.start is None else None
        if held and Day(current, one_off.date).in_the_way(held.lecture):
            raise InputError(say("Another meeting has taken its place. Undo that one first."))
        standing = OneOff.objects.filter(pk=one_off.pk, is_undone=False)
        if standing.update(is_undone=True, changed_at=timezone.now()):
            sentence = (
                say("{name} on {when} takes place after all.")
                if one_off.start is None
                else say("{name} on {when} is cancelled.")
            )
            _tell(current, one_off, sentence, site)
