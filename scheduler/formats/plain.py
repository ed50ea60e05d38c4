"""Rows as JSON-ready lists of workbook cells, for whatever is stored and never hand-edited."""

from collections.abc import Collection, Sequence
from typing import Any

from scheduler.formats.sheets import SHEETS, Sheet
from scheduler.formats.tables import build_rows, write_table
from scheduler.formats.workbook import rows_of
from scheduler.term.term import Term

Cells = list[list[Any]]


def pack(sheet: Sheet, rows: Sequence[Any]) -> Cells:
    """The header comes first, so that later releases can add columns."""
    return [list(row) for row in write_table(sheet, rows).rows]


def unpack(sheet: Sheet, cells: Cells) -> list[Any]:
    header, *rows = cells
    columns = [next(column for column in sheet.columns if column.name == name) for name in header]
    values = []
    for column, raw in zip(columns, zip(*rows, strict=True), strict=False):
        read = {cell: column.read(cell) for cell in set(raw)}
        values.append([read[cell] for cell in raw])
    return build_rows(sheet, columns, list(zip(*values, strict=True)))


def pack_term(term: Term) -> dict[str, Cells]:
    return {name: pack(sheet, rows_of(term, sheet)) for name, sheet in SHEETS.items()}


def unpack_term(packed: dict[str, Cells], without: Collection[str] = ()) -> Term:
    sheets = (SHEETS[name] for name in packed if name not in without)
    parts: dict[str, Any] = {
        sheet.part: tuple(unpack(sheet, packed[sheet.name])) for sheet in sheets
    }
    return Term(parts.pop("about")[0], **parts)
