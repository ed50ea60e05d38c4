"""A timetable of either kind as JSON, in the workbook's own cells."""

from dataclasses import fields
from typing import Any

from scheduler import ExamTimetable, Placement, Timetable
from scheduler.formats import plain
from scheduler.formats.exam_sheet import SITTINGS, sitting_of
from scheduler.formats.sheets import SHEETS
from scheduler.term.rows import Booking

_FIELDS = [field.name for field in fields(Placement)]


def pack(timetable: Timetable | ExamTimetable) -> dict[str, Any]:
    if isinstance(timetable, ExamTimetable):
        return {"round": timetable.round, "exams": plain.pack(SITTINGS, timetable.placements)}
    rows = [Booking(**{name: getattr(p, name) for name in _FIELDS}) for p in timetable.placements]
    return {"lectures": plain.pack(SHEETS["timetable"], rows)}


def unpack(packed: dict[str, Any]) -> Any:
    if "exams" in packed:
        return ExamTimetable(
            packed["round"], tuple(map(sitting_of, plain.unpack(SITTINGS, packed["exams"])))
        )
    rows = plain.unpack(SHEETS["timetable"], packed["lectures"])
    return Timetable(tuple(Placement(*(getattr(row, name) for name in _FIELDS)) for row in rows))
