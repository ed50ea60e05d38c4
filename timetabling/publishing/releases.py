"""Publishing, restoring and withdrawing."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from typing import Any

from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from scheduler.base.text import Message, say
from scheduler.formats import plain
from scheduler.reports.differences import Move, affected, moves
from scheduler.reports.report import day_label
from timetabling.faculty.models import Term
from timetabling.history.models import actor, record
from timetabling.planning.drafts import Draft, in_present_data
from timetabling.planning.models import Snapshot, Timetable
from timetabling.preferences.links import issue_links, links_of, write_to
from timetabling.preferences.models import LecturerLink
from timetabling.publishing import vacancies
from timetabling.publishing.editions import Edition, edition_of
from timetabling.publishing.lookup import published, read_ahead
from timetabling.publishing.models import Publication, Version
from timetabling.publishing.published import Published


@contextmanager
def locked(term: Term) -> Iterator[None]:
    """One transaction, during which nobody else changes or publishes the term."""
    with transaction.atomic():
        Term.objects.select_for_update().get(pk=term.pk)
        term.refresh_from_db()
        yield


@contextmanager
def republishing(term: Term) -> Iterator[Publication]:
    """Wraps every change to what the public sees."""
    with locked(term):
        publication, _ = Publication.objects.get_or_create(term=term)
        yield publication
        publication.stamp = uuid.uuid4()
        publication.save()
        transaction.on_commit(partial(read_ahead, term), robust=True)


@dataclass(frozen=True)
class Candidate:
    """What would be published, which may be an `earlier` version again."""

    term: Term
    draft: Draft
    source: uuid.UUID | None
    earlier: Version | None = None

    @classmethod
    def of_timetable(cls, stored: Timetable) -> "Candidate":
        """The timetable with the term's data as it stands, since that is what people will meet."""
        return cls(stored.term, in_present_data(stored), stored.stamp)

    @classmethod
    def of_version(cls, version: Version) -> "Candidate":
        edition = edition_of(version)
        draft = Draft(edition.data_with_students, edition.timetable)
        return cls(version.term, draft, version.source, version)

    @property
    def exam_round(self) -> str | None:
        return getattr(self.draft.timetable, "round", None)

    @cached_property
    def replaces(self) -> Version | None:
        return self.term.version_set.filter(exam_round=self.exam_round).defer("rows").first()

    @cached_property
    def moves(self) -> list[Move]:
        if self.replaces is None:
            return []
        old = edition_of(self.replaces)
        return moves(old.data, old.timetable, self.draft.data, self.draft.timetable)

    def make_up_clashes(self, valid_from: date) -> list[Message]:
        """What would be in the way of the make-up meetings to come."""
        if not self.term.oneoff_set.exclude(start=None).exists():
            return []
        version = Version(term=self.term, exam_round=self.exam_round, valid_from=valid_from)
        upcoming = Edition(version, self.draft.data, self.draft.timetable)
        preview = Published(Publication.objects.get(term=self.term), upcoming)
        return [
            say(
                "The make-up meeting of {name} on {day} would clash with {others}.",
                name=preview.edition_on(make_up.date).data.class_label(make_up.key.class_key),
                day=day_label(make_up.date),
                others=[it.title for it in others],
            )
            for make_up, others in vacancies.make_up_clashes(preview, self.term.today()).items()
        ]

    @property
    def has_dates(self) -> bool:
        about = self.draft.data.about
        return bool(
            about.time_zone
            and (self.exam_round is not None or (about.first_day and about.last_day))
        )

    @property
    def fingerprint(self) -> str:
        """Changes with anything that the administrator was shown before confirming."""
        shown = (
            self.term.revision,
            self.replaces and self.replaces.number,
            self.draft.timetable.placements,
        )
        return uuid.uuid5(uuid.NAMESPACE_OID, repr(shown)).hex


def publish(candidate: Candidate, valid_from: date, note: str, site: str) -> Version:
    """Freeze a new version, and tell the lecturers whose meetings changed."""
    term, changes = candidate.term, affected(candidate.moves, "lecturer")
    earlier = candidate.earlier
    with republishing(term) as publication:
        if not publication.is_shown:  # publishing exams must not bring withdrawn lectures back
            publication.withdrawn_up_to = (
                term.version_set.values_list("number", flat=True).first() or 0
            )
        version = Version.objects.create(
            term=term,
            snapshot_id=earlier.snapshot_id if earlier else Snapshot.take(term),
            rows=earlier.rows if earlier else plain.pack_timetable(candidate.draft.timetable),
            source=candidate.source,
            exam_round=candidate.exam_round,
            valid_from=valid_from,
            note=note,
            published_by=actor(),
        )
        publication.is_shown = True
        record(term, say("Published version {n}.", n=version.number))
        issue_links(term, extend=True)

        def compose(link: LecturerLink) -> tuple[str, str]:
            opening = _("From {date}, your timetable for {term} changes:")
            lines = [opening.format(date=date_format(valid_from, "l, j F Y"), term=term), ""]
            lines += [f"- {move.sentence}" for move in changes[link.lecturer.code]]
            return _("Your timetable for {term} has changed").format(term=term), "\n".join(lines)

        tell_lecturers(term, changes, compose, site)
    return version


def tell_lecturers(term: Term, codes: Any, compose: Any, site: str) -> None:
    def with_link(link: LecturerLink) -> tuple[str, str]:
        subject, body = compose(link)
        return subject, f"{body}\n\n{site}{link.get_absolute_url()}" if link.works else body

    write_to(links_of(term).filter(lecturer__code__in=list(codes)), with_link)


def withdrawn_subjects(publication: Publication) -> list[str]:
    """The lectures or exam rounds that stay hidden while the rest of the term is shown."""
    if not publication.is_shown or not publication.withdrawn_up_to:
        return []
    return [edition.version.subject for edition in published(publication).withdrawn.values()]


def set_shown(term: Term, *, is_shown: bool) -> None:
    with republishing(term) as publication:
        publication.withdrawn_up_to = 0
        publication.is_shown = is_shown and term.version_set.exists()
        record(term, say("Showed the term again.") if is_shown else say("Withdrew the term."))
