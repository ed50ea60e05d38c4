"""An explanation as it is stored with its run, and applying one of its fixes."""

from typing import Any

import scheduler
from scheduler import InputError
from scheduler.base.text import from_plain, say, to_plain
from scheduler.explain.fixes import Fix
from scheduler.formats.cells import CellError
from scheduler.formats.sheets import SHEETS
from timetabling.faculty.store import changing, load_term, store_term
from timetabling.history.models import record
from timetabling.planning.models import Run

_STALE = say("The data has changed since, so this fix no longer applies. Ask why again.")


def pack(explanation: scheduler.Explanation) -> dict[str, Any]:
    """As `explain --json` has it, with each message still to be worded."""
    packed, conflicts = explanation.as_data(), explanation.conflicts
    for entry, it in zip(
        packed["conflicts"] + packed["fixes"],
        [*conflicts, *(f for c in conflicts for f in c.fixes)],
        strict=True,
    ):
        entry["message"] = to_plain(it.message)  # type: ignore[attr-defined]
    return packed


def worded(run: Run) -> dict[str, Any] | None:
    if (packed := run.explanation) is None:
        return None
    lists = {
        name: [it | {"message": str(from_plain(it["message"]))} for it in packed[name]]
        for name in ("conflicts", "fixes")
    }
    return {"possible": packed["possible"], **lists}


def _rows(changed: list[dict[str, Any]]) -> list[tuple[str, Any]]:
    rows = []
    for change in changed:
        sheet, cells = SHEETS[change["sheet"]], change["row"]
        try:
            values = {it.field: it.read(cells.get(it.name, "")) for it in sheet.columns}
        except CellError as error:  # worked out by a release that accepted more
            raise InputError(_STALE) from error
        rows.append((sheet.part, sheet.make(**values)))
    return rows


def apply_fix(run: Run, number: int) -> None:
    """To the term's real data, unless the rows that it is about have changed since."""
    fixes = run.explanation["fixes"] if run.explanation else []
    if not 0 <= number < len(fixes):
        raise InputError(_STALE)
    fix = Fix(
        from_plain(fixes[number]["message"]),
        _rows(fixes[number]["remove"]),
        _rows(fixes[number]["add"]),
    )
    with changing(run.term):
        data = load_term(run.term)
        if any(row not in getattr(data, part) for part, row in fix.removed) or any(
            row in getattr(data, part) for part, row in fix.added
        ):
            raise InputError(_STALE)
        store_term(run.term, fix.applied_to(data))
        record(run.term, fix.message)
