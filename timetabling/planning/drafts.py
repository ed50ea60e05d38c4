"""Opening, storing and deleting timetables, with a cache of those that were evaluated."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

from cachetools import LRUCache
from django.db import transaction
from django.db.models import QuerySet

import scheduler
from scheduler.editing.chains import editor_for
from scheduler.editing.places import Editor
from scheduler.exams.measures import ExamMeasures, measure_exams
from scheduler.formats import plain
from scheduler.lectures.measures import Measures, measure
from scheduler.term.renaming import renamed
from scheduler.term.rows import MeetingKey, Owner
from scheduler.term.scheduled import AnyTimetable, Scheduled
from timetabling.faculty.models import Term
from timetabling.faculty.store import current_data
from timetabling.planning.models import Snapshot, Timetable
from timetabling.web.weeks import by_owner

DRAFTS_CACHED = 32


@dataclass(frozen=True)
class Draft:
    """A timetable with its term's data. What follows from them is worked out once, on demand."""

    data: scheduler.Term
    timetable: AnyTimetable

    @cached_property
    def report(self) -> scheduler.Report:
        return scheduler.evaluate(self.data, self.timetable)

    @cached_property
    def lecture_measures(self) -> Measures:
        assert isinstance(self.timetable, scheduler.Timetable)
        return measure(self.report, self.timetable)

    @cached_property
    def exam_measures(self) -> ExamMeasures:
        assert isinstance(self.timetable, scheduler.ExamTimetable)
        return measure_exams(self.data, self.timetable)

    @property
    def measures(self) -> Measures | ExamMeasures:
        if isinstance(self.timetable, scheduler.ExamTimetable):
            return self.exam_measures
        return self.lecture_measures

    @cached_property
    def editor(self) -> Editor:
        return editor_for(self.data, self.timetable)

    @cached_property
    def weeks(self) -> dict[Owner, list[Scheduled]]:
        placements: Sequence[Scheduled] = self.timetable.placements
        return by_owner(self.data, placements)

    @cached_property
    def broken(self) -> set[MeetingKey]:
        """The meetings that take part in a broken hard rule."""
        cases = (case for case in self.report.violations if case.hard)
        keys = {placement.unit for case in cases for placement in case.placements}
        return {
            offering.class_key.meeting(key.number)
            for key in keys
            for offering in self.data.taught_with[key.class_key]
        }


# By stamp, which is new whenever a timetable changes, so that no entry goes stale.
_drafts: LRUCache[UUID, Draft] = LRUCache(maxsize=DRAFTS_CACHED)
# Pages run in threads, and even a look-up reorders the cache.
_drafts_lock = threading.Lock()


def remember(stored: Timetable, draft: Draft) -> Draft:
    """Cache the draft for the next page. If another thread was first, its draft is returned."""
    with _drafts_lock:
        return _drafts.setdefault(stored.stamp, draft)


def open_draft(stored: Timetable) -> Draft:
    """The stored timetable with the data that it was made from."""
    with _drafts_lock:
        cached = _drafts.get(stored.stamp)
    if cached is not None:
        return cached
    # Read together, since an edit may have changed both after the row was loaded.
    if "rows" in stored.get_deferred_fields():
        stored.refresh_from_db(fields=["rows", "stamp", "pins"])
    return remember(stored, Draft(stored.data, plain.unpack_timetable(stored.rows)))


def working_timetables(term: Term) -> QuerySet[Timetable]:
    """The newest first, without those that were made only to compare scenarios."""
    return term.timetable_set.filter(run__batch=None).defer("rows")


def in_present_codes(stored: Timetable) -> Draft:
    """The timetable and its own data, with each code that was corrected since."""
    draft = open_draft(stored)
    renames = stored.renames_since()
    if not renames:
        return draft
    return Draft(renamed(draft.data, renames), renamed(draft.timetable, renames))


def in_present_data(stored: Timetable) -> Draft:
    """What is left of the timetable in the term's data as it stands."""
    draft = open_draft(stored)
    if not stored.is_outdated:
        return draft
    data = current_data(stored.term)
    return Draft(data, renamed(draft.timetable, stored.renames_since()).within(data))


def store_draft(term: Term, timetable: AnyTimetable, **fields: object) -> Timetable:
    """A new timetable of what is left of this one in the term's present data."""
    stored = Timetable(
        term=term,
        snapshot_id=Snapshot.take(term),
        exam_round=timetable.exam_round,
        **fields,
    )
    kept = timetable.within(stored.data)
    stored.hold(kept, scheduler.evaluate(stored.data, kept))
    stored.save()
    return stored


@transaction.atomic
def delete_draft(term: Term, number: int) -> Timetable:
    """Delete a timetable and return it. Raises `Timetable.DoesNotExist` if there is none."""
    stored = term.timetable_set.get(number=number)
    stored.delete()
    return stored
