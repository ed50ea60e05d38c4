"""Two lecturers or rooms that turn out to be one."""

from collections.abc import Collection
from dataclasses import fields, replace
from typing import Any

from scheduler.formats.sheets import SHEETS
from scheduler.term.term import Term


def merged(term: Term, kind: str, keep: str, others: Collection[str]) -> Term:
    """All that named the others names `keep`, which also takes whatever details it lacked."""

    def renamed(row: Any) -> Any:
        changes = {}
        for name in (kind, f"{kind}s", *["code"] * (getattr(row, "kind", "") == kind)):
            if isinstance(value := getattr(row, name, None), tuple):
                changes[name] = tuple(
                    dict.fromkeys(keep if code in others else code for code in value)
                )
            elif value in others:
                changes[name] = keep  # type: ignore[assignment]
        return replace(row, **changes)

    parts: dict[str, Any] = {}
    for sheet in map(
        SHEETS.__getitem__, ("classes", "availability", "expertise", "timetable", "exams", "turns")
    ):
        parts[sheet.part] = tuple(
            {sheet.key_of(row): row for row in map(renamed, getattr(term, sheet.part))}.values()
        )
    rows = getattr(term, kind)
    survivor = rows[keep]
    for code in others:
        lacking = [
            field.name for field in fields(survivor) if getattr(survivor, field.name) in (None, "")
        ]
        survivor = replace(survivor, **{name: getattr(rows[code], name) for name in lacking})
    parts[f"{kind}s"] = tuple(
        survivor if code == keep else row for code, row in rows.items() if code not in others
    )
    return replace(term, **parts)
