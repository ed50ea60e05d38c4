"""A stored timetable, read and judged."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any
from uuid import UUID

import scheduler
from scheduler.exams.measures import measure_exams
from scheduler.lectures.measures import measure
from scheduler.term.rows import Owner
from timetabling.planning import contents
from timetabling.planning.models import Timetable
from timetabling.web.weeks import by_owner


def meeting_of(placement: Any) -> tuple[str, str, int]:
    """Its meeting's key. For an exam the number is 0, whichever of its rooms this is."""
    return *placement.class_key, getattr(placement, "meeting", 0)


@dataclass(frozen=True)
class Draft:
    data: scheduler.Term
    timetable: Any

    @cached_property
    def report(self) -> scheduler.Report:
        return scheduler.evaluate(self.data, self.timetable)

    @cached_property
    def measures(self) -> Any:
        if isinstance(self.timetable, scheduler.ExamTimetable):
            return measure_exams(self.data, self.timetable)
        return measure(self.report, self.timetable)

    @cached_property
    def weeks(self) -> dict[Owner, list[scheduler.Placement]]:
        return by_owner(self.data, self.timetable.placements)

    @cached_property
    def broken(self) -> set[Any]:
        """The meetings that take part in a broken hard rule."""
        return {
            meeting_of(p) for case in self.report.violations if case.hard for p in case.placements
        }


@lru_cache(maxsize=32)
def _opened(stored: Timetable, stamp: UUID) -> Draft:
    return Draft(stored.data, contents.unpack(stored.rows))


def open_draft(stored: Timetable) -> Draft:
    return _opened(stored, stored.stamp)
