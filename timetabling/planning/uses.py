"""What timetables would lose if some of a term's rows were deleted."""

from collections.abc import Callable, Iterator
from typing import Any

from django.db.models import QuerySet

from scheduler.reports.differences import owners_of
from scheduler.reports.report import where_label
from scheduler.term.times import overlap
from timetabling.faculty.deleting import EXAMPLES, Dependants
from timetabling.faculty.models import ExamPeriod, Period, Term
from timetabling.faculty.models.renames import code_of
from timetabling.planning.drafts import in_present_codes, working_timetables

LATEST = 5  # of the lectures and of each exam round


def _user_of(rows: QuerySet) -> Callable[[Any, Any], bool] | None:
    if rows.model in (Period, ExamPeriod):
        day = "day" if rows.model is Period else "date"
        times = list(rows.values_list(day, "start", "end"))
        return lambda _, placement: any(overlap(placement.time, time) for time in times)
    if not code_of(rows.first()) or rows.model._meta.model_name == "student":
        return None
    codes = set(map(code_of, rows.select_related()))
    return lambda data, placement: not codes.isdisjoint(owners_of(data, placement))


def timetables_using(term: Term, rows: QuerySet) -> Iterator[Dependants]:
    if (uses := _user_of(rows)) is None:
        return
    timetables = working_timetables(term)
    for subject in set(timetables.values_list("exam_round", flat=True)):
        for stored in timetables.filter(exam_round=subject)[:LATEST]:
            draft = in_present_codes(stored)
            if found := [it for it in draft.timetable.placements if uses(draft.data, it)]:
                examples = [
                    f"{draft.data.class_label(it.class_key)}, {where_label(it)}"
                    for it in found[:EXAMPLES]
                ]
                yield Dependants(str(stored), len(found), examples, are_deleted=False)
