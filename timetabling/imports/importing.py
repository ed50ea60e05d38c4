"""Bringing workbooks into the database: all of it or nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction

import scheduler
from scheduler import Fault
from scheduler.formats.cells import LONGEST_TEXT, as_text
from scheduler.formats.grids import Grid
from scheduler.formats.sheets import SHEETS
from scheduler.formats.workbook import term_from_grids
from timetabling.faculty.models import Term
from timetabling.faculty.store import changing, create_term, load_term, store_term


@dataclass(frozen=True)
class Imported:
    term: Term
    data: scheduler.Term
    warnings: list[Fault]

    @property
    def counts(self) -> dict[str, int]:
        data = self.data
        counts = {s.part: len(getattr(data, s.part)) for s in SHEETS.values() if s.part != "about"}
        students = {s.code for s in data.students} | {e.student for e in data.enrolments}
        return counts | {"meetings": len(data.meeting), "students": len(students)}

    @property
    def violations(self) -> dict[str, int]:
        """What the timetable that came with the data breaks, if one did."""
        given = scheduler.Timetable.from_bookings(self.data, self.data.bookings)
        report = scheduler.evaluate(self.data, given)
        return {
            tally.rule: report.amount(tally.rule) for tally in report.tallies if given.placements
        }


def unused_name(wanted: str) -> str:
    stem, taken = (
        as_text(wanted)[: LONGEST_TEXT - 6] or "Term",
        set(Term.objects.values_list("name", flat=True)),
    )
    names = (stem if n == 1 else f"{stem} ({n})" for n in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


@transaction.atomic
def import_grids(
    grids: Sequence[Grid], into: Term | None, name: str, fallback_name: str
) -> Imported:
    """Add to a term, or make a new one. Raises `InputError` with every fault."""
    warnings: list[Fault] = []
    if into is None:
        data = term_from_grids(grids, warnings.append)
        term = create_term(unused_name(name or data.about.name or fallback_name), data)
        return Imported(term, data, warnings)
    with changing(into):
        data = term_from_grids(grids, warnings.append, base=load_term(into))
        store_term(into, data)
    return Imported(into, data, warnings)
