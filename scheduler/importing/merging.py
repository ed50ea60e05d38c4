"""Two lecturers or rooms that turn out to be one."""

from collections.abc import Collection
from dataclasses import fields, replace
from typing import Any

from scheduler.formats.sheets import SHEETS
from scheduler.term.renaming import Rename, renamed
from scheduler.term.term import Term


def merged(term: Term, kind: str, keep: str, others: Collection[str]) -> Term:
    """All that named the others names `keep`, which also takes whatever details it lacked."""
    rows = getattr(term, kind)
    survivor = rows[keep]
    for code in others:
        lacking = [
            field.name for field in fields(survivor) if getattr(survivor, field.name) in (None, "")
        ]
        survivor = replace(survivor, **{name: getattr(rows[code], name) for name in lacking})
    term = renamed(term, (Rename(kind, code, keep) for code in others))
    parts: dict[str, Any] = {
        f"{kind}s": tuple(
            survivor if row.code == keep else row for row in getattr(term, f"{kind}s")
        )
    }
    for sheet in (SHEETS[name] for name in ("availability", "expertise", "turns")):
        once_each = {sheet.key_of(row): row for row in getattr(term, sheet.part)}
        parts[sheet.part] = tuple(once_each.values())
    return replace(term, **parts)
