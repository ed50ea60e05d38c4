"""Terms and timetables as JSON, for whatever is stored and never edited by hand.

A *document* has its `format` number and its `tables`. A table has the names of its fields, then its
rows. Reading one checks no value, so that what an earlier release accepted stays readable. Whoever
renames a field or changes its meaning adds a step to `scheduler.formats.upgrades`.
"""

import datetime as dt
from collections.abc import Callable, Collection, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any, TypeVar

from scheduler.formats.sheets import SHEETS
from scheduler.formats.upgrades import FORMAT, Document, Table, upgraded
from scheduler.formats.workbook import rows_of
from scheduler.term.exam_timetable import ExamTimetable, Sitting
from scheduler.term.rows import Block
from scheduler.term.scheduled import AnyTimetable
from scheduler.term.term import Term
from scheduler.term.timetable import Placement, Timetable

Row = TypeVar("Row")


def _plain(value: object) -> object:
    """A field's value as JSON can hold it."""
    if isinstance(value, dt.date):
        return {"date": value.isoformat()}
    if isinstance(value, Block):
        return {"block": list(value)}
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def _typed(value: object) -> object:
    """The reverse of `_plain`."""
    if isinstance(value, dict):
        return dt.date.fromisoformat(value["date"]) if "date" in value else Block(*value["block"])
    return tuple(map(_typed, value)) if isinstance(value, list) else value


def _pack(names: Sequence[str], rows: Sequence[object]) -> Table:
    return [list(names), *(list(map(_plain, values)) for values in map(attrgetter(*names), rows))]


def _unpack(make: Callable[..., Row], table: Table) -> tuple[Row, ...]:
    """A field that the table lacks has its default."""
    names, *rows = table
    if tuple(names) == getattr(make, "_fields", None):  # enrolments: very many, and only text
        return tuple(make(*row) for row in rows)
    return tuple(make(**dict(zip(names, map(_typed, row), strict=True))) for row in rows)


def pack_term(term: Term) -> Document:
    tables = {
        name: _pack([column.field for column in sheet.columns], rows_of(term, sheet))
        for name, sheet in SHEETS.items()
    }
    return {"format": FORMAT, "tables": tables}


def unpack_term(document: Document, without: Collection[str] = ()) -> Term:
    """The stored term. The sheets named in `without` are left empty."""
    parts: dict[str, Any] = {
        SHEETS[name].part: _unpack(SHEETS[name].make, table)
        for name, table in upgraded(document)["tables"].items()
        if name not in without
    }
    return Term(parts.pop("about")[0], **parts)


def pack_timetable(timetable: Timetable | ExamTimetable) -> Document:
    if isinstance(timetable, ExamTimetable):
        table = _pack([field.name for field in fields(Sitting)], timetable.placements)
        return {"format": FORMAT, "round": timetable.round, "tables": {"sittings": table}}
    table = _pack([field.name for field in fields(Placement)], timetable.placements)
    return {"format": FORMAT, "tables": {"placements": table}}


def unpack_timetable(document: Document) -> AnyTimetable:
    document = upgraded(document)
    tables = document["tables"]
    if "sittings" in tables:
        return ExamTimetable(document["round"], _unpack(Sitting, tables["sittings"]))
    return Timetable(_unpack(Placement, tables["placements"]))
