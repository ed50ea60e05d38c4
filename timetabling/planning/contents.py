"""A timetable's placements as JSON, in the workbook's own cells."""

from dataclasses import fields
from typing import Any

import scheduler
from scheduler.formats import plain
from scheduler.formats.sheets import SHEETS
from scheduler.term.rows import Booking

_FIELDS = [field.name for field in fields(scheduler.Placement)]


def pack(timetable: scheduler.Timetable) -> plain.Cells:
    rows = [Booking(**{name: getattr(p, name) for name in _FIELDS}) for p in timetable.placements]
    return plain.pack(SHEETS["timetable"], rows)


def unpack(cells: Any) -> scheduler.Timetable:
    rows = plain.unpack(SHEETS["timetable"], cells)
    return scheduler.Timetable(
        tuple(scheduler.Placement(*(getattr(row, n) for n in _FIELDS)) for row in rows)
    )
