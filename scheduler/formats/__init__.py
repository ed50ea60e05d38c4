"""Files to and from a `Term` and its timetables. The input's suffix chooses the format."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from scheduler.errors import Fault
from scheduler.formats import ctt, workbook
from scheduler.formats.grids import open_grids
from scheduler.formats.sheets import SHEETS
from scheduler.term.term import Term
from scheduler.term.timetable import Timetable

File = str | PathLike[str]


def _format_of(path: File) -> str:
    return "ctt" if Path(path).suffix.lower() == ".ctt" else "workbook"


def read_term(path: File, on_warning: Callable[[Fault], object] | None = None) -> Term:
    """Read a workbook (a folder or a spreadsheet) or a .ctt file.

    Raises `InputError` with every fault. What was passed over goes to `on_warning`.
    """
    if _format_of(path) == "ctt":
        return ctt.read_term(Path(path))
    return workbook.term_from_grids(open_grids(Path(path)), on_warning)


def write_term(term: Term, path: File) -> None:
    """Write a workbook: one .xlsx file, or for any other name a folder of CSV files."""
    workbook.write_workbook(term, Path(path))


def read_timetable(term: Term, path: File, *, like: File = "") -> Timetable:
    """Read a `timetable` sheet, or the kind of solution that goes with the input file `like`."""
    if _format_of(like) == "ctt":
        return ctt.read_timetable(term, Path(path))
    return workbook.timetable_from_grid(term, workbook.open_sheet(Path(path), SHEETS["timetable"]))


def write_timetable(term: Term, timetable: Timetable, path: File, *, like: File = "") -> None:
    """Write a `timetable` sheet as .xlsx or CSV, or the kind of solution that goes with `like`."""
    if _format_of(like) == "ctt":
        ctt.write_timetable(term, timetable, Path(path))
    else:
        workbook.write_sheet(workbook.timetable_to_grid(term, timetable), Path(path))
