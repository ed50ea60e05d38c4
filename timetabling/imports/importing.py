"""The one importer behind the page, `import_term` and the API. All of it is saved, or nothing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.formats import date_format

import scheduler
from scheduler import Fault, InputError
from scheduler.base.text import say, some_of
from scheduler.formats.cells import LONGEST_TEXT, as_text
from scheduler.formats.grids import Grid, parse_grids
from scheduler.formats.sheets import SHEETS
from scheduler.formats.workbook import sheet_named, term_from_grids
from scheduler.importing.plan import Plan, plan_import
from timetabling.faculty.models import Term
from timetabling.faculty.store import Change, current_data, load_term, store_term
from timetabling.history.models import record
from timetabling.imports.models import Correction, File
from timetabling.planning.models import Snapshot, Timetable


def counts_of(data: scheduler.Term) -> dict[str, int]:
    counts = {s.part: len(getattr(data, s.part)) for s in SHEETS.values() if s.part != "about"}
    students = {it.code for it in data.students} | {it.student for it in data.enrolments}
    return counts | {"meetings": len(data.meeting), "students": len(students)}


@dataclass(frozen=True)
class Imported:
    term: Term
    data: scheduler.Term
    notes: Sequence[object] = ()
    timetable: Timetable | None = None

    def as_data(self) -> dict[str, Any]:
        """`violations` are those of the timetable that the data holds, if it holds one."""
        given = scheduler.Timetable.from_bookings(self.data, self.data.bookings)
        report = scheduler.evaluate(self.data, given)
        violations = {
            tally.rule: report.amount(tally.rule) for tally in report.tallies if given.placements
        }
        return {
            "term": self.term.pk,
            "counts": counts_of(self.data),
            "violations": violations,
            "warnings": list(map(str, self.notes)),
            "errors": [],
        }


def unused_name(wanted: str) -> str:
    this_month = date_format(timezone.localdate(), "YEAR_MONTH_FORMAT")
    stem = as_text(wanted)[: LONGEST_TEXT - 6] or this_month
    taken = set(Term.objects.values_list("name", flat=True))
    names = (stem if n == 1 else f"{stem} ({n})" for n in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


def grids_of(files: Iterable[File]) -> list[Grid]:
    grids: list[Grid] = []
    faults: list[Fault] = []
    for name, content in files:
        try:
            grids += parse_grids(name, content)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return grids


def plan_for(
    grids: Sequence[Grid],
    into: Term | None,
    corrections: Mapping[str, Any] | None = None,
    answers: Mapping[str, str] | None = None,
) -> Plan:
    remembered = dict(Correction.objects.values_list("signature", "choice"))
    return plan_import(
        grids, current_data(into) if into else None, remembered | dict(corrections or {}), answers
    )


class Import:
    """Ready to be carried out, which is then quick. Raises `InputError` with every fault.

    `into` must be as it was when the plan was made.
    """

    def __init__(
        self, plan: Plan, into: Term | None, name: str = "", fallback_name: str = ""
    ) -> None:
        if plan.term is None:
            raise InputError(plan.faults)
        wanted = (
            name or plan.term.about.name or ("" if sheet_named(fallback_name) else fallback_name)
        )
        self.plan, self.into, self.data = plan, into, plan.term
        self.name = into.name if into else unused_name(wanted)
        self.planned_for = into and into.revision
        self.change = Change(into, self.data)
        self.draft, self.snapshot = None, b""
        if plan.has_timetable and self.change.is_needed:
            named = replace(self.data, about=replace(self.data.about, name=self.name))
            own = scheduler.Timetable.from_bookings(named, named.bookings).within(named)
            self.draft, self.snapshot = Timetable(is_imported=True), Snapshot.packed(named)
            self.draft.hold(own, scheduler.evaluate(named, own))

    @transaction.atomic
    def carry_out(self) -> Imported:
        plan, change, term = self.plan, self.change, self.into
        if term is None:
            term = change.create(self.name)
        elif self.planned_for != change.revision or not change.is_for(term):
            raise InputError(say("The term was changed meanwhile. Look at the import again."))
        elif change.is_needed:
            change.write(term)
        names = some_of([reading.grid.name for reading in plan.readings])
        record(term, say("Imported {names}.", names=names))
        if self.draft:
            self.draft.term = term
            self.draft.snapshot_id = Snapshot.keep(term, self.snapshot, term.revision)
            self.draft.save()
        findings = plan.findings
        asked = [it.unanswered for it in findings.by_consequence() if it.id not in findings.answers]
        notes = [*plan.skipped, *plan.warnings, *asked, *findings.understood, *plan.merges()]
        return Imported(term, self.data, notes, self.draft)

    @transaction.atomic
    def carry_out_unless(self, is_dry_run: bool) -> Imported:
        imported = self.carry_out()
        transaction.set_rollback(is_dry_run)
        return imported


def upsert(term: Term, grids: Sequence[Grid]) -> Imported:
    """Rows from a program, whose codes are taken to the letter."""
    data, revision = term_from_grids(grids, base=current_data(term)), term.revision
    change = Change(term, data)
    with transaction.atomic():
        if revision != change.revision or not change.is_for(term):
            # Someone came between, so once more, with the term held.
            store_term(term, data := term_from_grids(grids, base=load_term(term)))
        elif change.is_needed:
            change.write(term)
        record(term, say("Imported {names}.", names=sorted({grid.name for grid in grids})))
    return Imported(term, data)
