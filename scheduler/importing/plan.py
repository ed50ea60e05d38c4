"""What importing some sheets would do to a term."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from scheduler.base.errors import Fault, InputError
from scheduler.base.text import Message, say
from scheduler.formats.cells import AMBIGUOUS_DATE, as_text
from scheduler.formats.grids import Grid
from scheduler.formats.sheets import SHEETS
from scheduler.formats.tables import Header, Table, find_header, read_table
from scheduler.formats.workbook import assemble, in_reading_order, sheet_named
from scheduler.importing.detection import CROSS_TABLE, IGNORED, KINDS, Reading, detect
from scheduler.importing.flat import Derivation
from scheduler.importing.flat_rows import FLAT
from scheduler.importing.inference.evidence import Evidence
from scheduler.importing.inference.steps import forgetting, inferred
from scheduler.importing.lines import lines_of
from scheduler.importing.questions import Findings, Question
from scheduler.importing.references import Known
from scheduler.importing.titles import programme_in, term_name_in
from scheduler.term.rows import Student
from scheduler.term.term import Term

_DATE_ORDER = Question(
    "dates",
    say("Some dates could be read two ways. Which number comes first?"),
    {"": say("Not sure"), "day": say("The day"), "month": say("The month")},
)
_CROSS_TABLE = say(
    "This sheet is a grid with days or rooms across the top, which cannot be read. "
    "Give each meeting a row of its own, as in the template."
)
_UNKNOWN = say("No header row says what this sheet holds. Name its columns, or use the template.")


@dataclass
class Plan:
    """`term` is the result, unless there are `faults`.

    `skipped` are the rows with data that are left out. `short_names` are the programmes', and
    `term_name` is what the sheets' titles call the term.
    """

    readings: list[Reading]
    findings: Findings
    term: Term | None = None
    faults: list[Fault] = field(default_factory=list)
    skipped: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    has_timetable: bool = False
    short_names: dict[str, str] = field(default_factory=dict)
    term_name: str = ""

    def merges(self) -> list[Message]:
        text = say("“{spelling}” is taken to be “{name}”.")
        return [text.fill(spelling=spelling, name=name) for spelling, name in self.findings.merged]


def _set_aside_bad_rows(table: Table, plan: Plan) -> None:
    """In a list of enrolments, a bad row is left out and listed.

    In the workbook's own sheets it stops the import.
    """
    bad = {fault.row for fault in table.faults}
    if table.columns:
        kept = [(row, n) for row, n in zip(table.rows, table.numbers, strict=True) if n not in bad]
        table.rows, table.numbers = [row for row, _ in kept], [n for _, n in kept]
        plan.skipped += table.faults
        table.faults = []


def _students(reading: Reading, enrolments: Table, plan: Plan) -> Table:
    """The names that stand beside enrolments."""
    sheet = SHEETS["students"]
    header = find_header(reading.grid, sheet.columns)
    if "name" in (places := header.places):  # so that column is used after all
        used = enrolments.source, header.headings[places["name"]]
        plan.warnings = [it for it in plan.warnings if (it.sheet, it.column) != used]
    table = Table(
        sheet, enrolments.source, tuple(c for c in sheet.columns if c.name in ("code", "name"))
    )
    named = {}
    for row, number in (
        zip(enrolments.rows, enrolments.numbers, strict=True) if "name" in places else ()
    ):
        cells = reading.grid.rows[number - 1]
        if places["name"] < len(cells) and (name := as_text(cells[places["name"]])[:300]):
            named[row.student] = name, number
    table.rows, table.numbers = (
        [Student(code, name) for code, (name, _) in named.items()],
        [n for _, n in named.values()],
    )
    return table


def _short_numbers(table: Table) -> Iterator[Fault]:
    numbers = {
        row.student: n
        for row, n in zip(table.rows, table.numbers, strict=True)
        if row.student.isdigit()
    }
    usual, count = next(iter(Counter(map(len, numbers)).most_common(1)), (0, 0))
    for code, number in numbers.items() if usual >= 6 and count > len(numbers) / 2 else ():
        if len(code) < usual:
            text = say(
                "“{value}” is shorter than the other numbers. Did it lose a leading zero?",
                value=code,
            )
            yield Fault(text, table.source, number, "student")


def _read(reading: Reading, plan: Plan) -> Table | None:
    grid = reading.grid
    if reading.kind not in KINDS:
        if reading.kind != IGNORED:
            plan.faults.append(
                Fault(_CROSS_TABLE if reading.kind == CROSS_TABLE else _UNKNOWN, grid.name)
            )
        return None
    header: Header | None = None if reading.is_by_name else reading.header
    table = read_table(
        grid, KINDS[reading.kind], header, plan.findings.answers.get(_DATE_ORDER.id, "")
    )
    if _DATE_ORDER.id in plan.findings.answers or any(
        f.message.template == AMBIGUOUS_DATE.template for f in table.faults
    ):
        plan.findings.ask(_DATE_ORDER)
    if reading.kind == "enrolments":
        _set_aside_bad_rows(table, plan)
    plan.warnings += table.warnings
    return table


def plan_import(
    grids: Sequence[Grid],
    base: Term | None = None,
    corrections: Mapping[str, dict[str, Any]] | None = None,
    answers: Mapping[str, str] | None = None,
) -> Plan:
    """`corrections` go by a reading's signature, and `answers` by a question's id."""
    base, corrections = base or Term(), corrections or {}
    found = [
        detect(grid) for grid in grids if any(as_text(cell) for row in grid.rows for cell in row)
    ]
    plan = Plan(
        [
            it.corrected(corrections[it.signature]) if it.signature in corrections else it
            for it in found
        ],
        Findings(answers or {}),
    )
    read = [(reading, table) for reading in plan.readings if (table := _read(reading, plan))]
    if read:  # beside sheets that are understood, a cover or a summary is no reason to refuse
        plan.warnings += [
            it for it in plan.faults if it.message is _UNKNOWN and not sheet_named(it.sheet)
        ]
        plan.faults = [it for it in plan.faults if it not in plan.warnings]
    elif not plan.faults:
        plan.faults.append(Fault(say("There is nothing to import in these files.")))

    known, own = Known(base, plan.findings), [table for _, table in read if table.sheet is not FLAT]
    known.define(own)
    derivation, flat = (
        Derivation(base, known),
        [(reading, table) for reading, table in read if table.sheet is FLAT],
    )
    for reading, table in flat:
        plan.faults += [] if table.columns else table.faults
        # Without a title, each of several sheets is taken to be a programme's.
        programme = programme_in(reading) or reading.grid.name[:100] * (len(flat) > 1)
        for line in lines_of(table, programme, plan.skipped, plan.warnings):
            derivation.add(line)
    derived = derivation.finish()
    plan.short_names, plan.term_name = derivation.short_names, term_name_in(plan.readings)
    known.resolve(own)
    for reading, table in read:
        if table.sheet.name == "enrolments":
            plan.warnings += _short_numbers(table)
            if not any(it.sheet.name == "students" for it in own):
                own.append(_students(reading, table, plan))
    plan.warnings += derivation.warnings
    plan.skipped += derivation.skipped

    retimed = {
        row.class_key for table in derived if table.sheet.name == "timetable" for row in table.rows
    }
    base = forgetting(base, retimed)
    plan.has_timetable = any(
        it.start is not None and not it.pinned
        for t in own + derived
        if t.sheet.name == "timetable"
        for it in t.rows
    )
    try:
        term = assemble(own + derived, base, on_stray_enrolment=plan.skipped.append)
    except InputError as error:
        plan.faults += error.faults
    else:
        term = derivation.with_parts(term)
        if retimed:
            labels = {key: derivation.labels[key] for key in retimed}
            minutes = term.week.usual_minutes if term.periods else derivation.period_minutes
            term = inferred(term, Evidence(labels, plan.findings, minutes))
        plan.term = None if plan.faults else _without_strays(term, base, own)
    plan.skipped = in_reading_order(plan.skipped)
    return plan


def _without_strays(term: Term, base: Term, tables: Sequence[Table]) -> Term:
    """A student who is named only beside enrolments that were left out is left out too."""
    beside = {table.source for table in tables if table.sheet.name == "enrolments"}
    named = {
        row.code
        for table in tables
        if table.sheet.name == "students" and table.source in beside
        for row in table.rows
    }
    strays = named - {it.code for it in base.students} - {it.student for it in term.enrolments}
    return (
        replace(term, students=tuple(it for it in term.students if it.code not in strays))
        if strays
        else term
    )
