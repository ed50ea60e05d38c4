"""Publishing, restoring and withdrawing."""

import uuid
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from scheduler.differences import Move, moves
from scheduler.term.rows import Owner
from timetabling.faculty.models import Term
from timetabling.faculty.store import current_data
from timetabling.planning import contents
from timetabling.planning.drafts import Draft, open_draft
from timetabling.planning.models import Snapshot, Timetable
from timetabling.preferences.links import issue_links, links_of, write_to
from timetabling.preferences.models import LecturerLink
from timetabling.publishing.editions import edition_of
from timetabling.publishing.models import Publication, Version


@contextmanager
def republishing(term: Term) -> Iterator[Publication]:
    """Wraps every change to what the public sees: all or nothing, and one at a time."""
    with transaction.atomic():
        Term.objects.select_for_update().get(pk=term.pk)
        term.refresh_from_db()
        publication, _ = Publication.objects.get_or_create(term=term)
        yield publication
        publication.stamp = uuid.uuid4()
        publication.save()


@dataclass(frozen=True)
class Candidate:
    """What would be published. It has a `snapshot_id` if it is an earlier version again."""

    term: Term
    draft: Draft
    snapshot_id: uuid.UUID | None = None

    @classmethod
    def of_timetable(cls, stored: Timetable) -> "Candidate":
        """The timetable with the term's data as it stands, since that is what people will meet."""
        draft = open_draft(stored)
        if stored.is_outdated:
            data = current_data(stored.term)
            draft = Draft(data, draft.timetable.within(data))
        return cls(stored.term, draft)

    @classmethod
    def of_version(cls, version: Version) -> "Candidate":
        return cls(
            version.term, Draft(version.data, contents.unpack(version.rows)), version.snapshot_id
        )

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

    def affected(self, kind: str) -> dict[str, list[Move]]:
        found = defaultdict(list)
        for move in self.moves:
            for owner in move.affected:
                if owner.kind == kind:
                    found[owner.code].append(move)
        return dict(sorted(found.items()))

    def affected_names(self, kind: str) -> list[str]:
        return [self.draft.data.name_of(Owner(kind, code)) for code in self.affected(kind)]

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


def publish(candidate: Candidate, valid_from: date, note: str, by: object, site: str) -> Version:
    """Freeze a new version, and tell the lecturers whose meetings changed."""
    term, affected = candidate.term, candidate.affected("lecturer")
    with republishing(term) as publication:
        version = Version.objects.create(
            term=term,
            snapshot_id=candidate.snapshot_id or Snapshot.take(term),
            rows=contents.pack(candidate.draft.timetable),
            exam_round=candidate.exam_round,
            valid_from=valid_from,
            note=note,
            published_by=str(by),
        )
        publication.is_shown = True
        issue_links(term, extend=True)

        def compose(link: LecturerLink) -> tuple[str, str]:
            opening = _("From {date}, your timetable for {term} changes:")
            lines = [opening.format(date=date_format(valid_from, "l, j F Y"), term=term), ""]
            lines += [f"- {move.sentence}" for move in affected[link.lecturer.code]]
            return _("Your timetable for {term} has changed").format(term=term), "\n".join(lines)

        tell_lecturers(term, affected, compose, site)
    return version


def tell_lecturers(term: Term, codes: Any, compose: Any, site: str) -> None:
    def with_link(link: LecturerLink) -> tuple[str, str]:
        subject, body = compose(link)
        return subject, f"{body}\n\n{site}{link.get_absolute_url()}" if link.works else body

    write_to(links_of(term).filter(lecturer__code__in=list(codes)), with_link)


def set_shown(term: Term, *, is_shown: bool) -> None:
    with republishing(term) as publication:
        publication.is_shown = is_shown and term.version_set.exists()
