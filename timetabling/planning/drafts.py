"""A stored timetable, read and judged."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

import scheduler
from scheduler.editing.chains import editor_for
from scheduler.editing.places import Editor
from scheduler.exams.measures import measure_exams
from scheduler.formats import plain
from scheduler.lectures.measures import measure
from scheduler.term.renaming import renamed
from scheduler.term.rows import Owner
from scheduler.term.scheduled import AnyTimetable
from timetabling.faculty.models import Term
from timetabling.faculty.store import current_data
from timetabling.planning.models import Snapshot, Timetable
from timetabling.web.weeks import by_owner


@dataclass(frozen=True)
class Draft:
    data: scheduler.Term
    timetable: AnyTimetable

    @cached_property
    def report(self) -> scheduler.Report:
        return scheduler.evaluate(self.data, self.timetable)

    @cached_property
    def measures(self) -> Any:
        if isinstance(self.timetable, scheduler.ExamTimetable):
            return measure_exams(self.data, self.timetable)
        return measure(self.report, self.timetable)

    @cached_property
    def editor(self) -> Editor:
        return editor_for(self.data, self.timetable)

    @cached_property
    def weeks(self) -> dict[Owner, list[scheduler.Placement]]:
        return by_owner(self.data, self.timetable.placements)

    @cached_property
    def broken(self) -> set[Any]:
        """The meetings that take part in a broken hard rule."""
        cases = (case for case in self.report.violations if case.hard)
        keys = {placement.unit for case in cases for placement in case.placements}
        return {
            it.class_key.meeting(key.number)
            for key in keys
            for it in self.data.taught_with[key.class_key]
        }


@lru_cache(maxsize=32)
def _place_for(stamp: UUID) -> list[Draft]:
    return []


def remember(stored: Timetable, draft: Draft) -> None:
    """So that the next page need not judge it again."""
    _place_for(stored.stamp).append(draft)


def open_draft(stored: Timetable) -> Draft:
    if not (known := _place_for(stored.stamp)):
        # Read together, since an edit may have changed both after the row was loaded.
        if "rows" in stored.get_deferred_fields():
            stored.refresh_from_db(fields=["rows", "stamp", "pins"])
        known = _place_for(stored.stamp)
        known.append(Draft(stored.data, plain.unpack_timetable(stored.rows)))
    return known[0]


def working_timetables(term: Term) -> QuerySet[Timetable]:
    """The newest first, without those that were made only to compare scenarios."""
    return term.timetable_set.filter(run__batch=None).defer("rows")


def in_present_codes(stored: Timetable) -> Draft:
    """The timetable and its own data, with each code that was corrected since."""
    draft, renames = open_draft(stored), stored.renames_since()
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


def store_draft(term: Term, timetable: Any, **fields: Any) -> Timetable:
    """A new timetable of what is left of this one in the term's present data."""
    stored = Timetable(
        term=term,
        snapshot_id=Snapshot.take(term),
        exam_round=getattr(timetable, "round", None),
        **fields,
    )
    kept = timetable.within(stored.data)
    stored.hold(kept, scheduler.evaluate(stored.data, kept))
    stored.save()
    return stored
