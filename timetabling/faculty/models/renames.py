"""The log of corrected codes. Snapshots never change, so they are read through it."""

from itertools import count

from django.db import models
from django.dispatch import Signal
from django.utils.translation import gettext as _

from scheduler.formats.cells import LONGEST_CODE
from scheduler.term.renaming import Rename
from timetabling.faculty.models.base import CodedRow, Term, TermRow
from timetabling.faculty.models.teaching import Offering

# Sent with `term` and `rename`, for rows that hold a code as text. A merged row still exists.
code_changed = Signal()
SUFFIX_LENGTH = 20  # kept free in a code for "(old)" and a number


class Renaming(TermRow):
    """A stored `Rename`: one corrected or merged code."""

    kind = models.CharField(max_length=10)
    old = models.TextField()
    new = models.TextField()
    aside = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.old} → {self.new}"


def code_of(row: models.Model | None) -> tuple[str, str] | None:
    """The kind and code by which timetables name the row, if they do."""
    if isinstance(row, Offering):
        return "class", f"{row.course.code};{row.class_name}"
    return (type(row).__name__.lower(), row.code) if isinstance(row, CodedRow) else None


def renames_of(term: Term, since: int = 0) -> tuple[Rename, ...]:
    """The term's renames in order, without the first `since` of them."""
    if since >= term.rename_count:
        return ()
    rows = term.renaming_set.values_list("kind", "old", "new", "aside")
    return tuple(Rename(*row) for row in rows[since : term.rename_count])


def _unused_code(term: Term, code: str) -> str:
    course, separator, name = code.rpartition(";")
    stem = course + separator + _("{code} (old)").format(code=name[: LONGEST_CODE - SUFFIX_LENGTH])
    taken = set(term.renaming_set.values_list("aside", flat=True))
    candidates = (stem if n == 1 else f"{stem} {n}" for n in count(1))
    return next(candidate for candidate in candidates if candidate not in taken)


def log_rename(term: Term, kind: str, old: str, new: str, *, is_merge: bool = False) -> None:
    """Log that a code changed, and tell the other apps. Call it inside `changing(term)`."""
    rename = Rename(kind, old, new, "" if is_merge else _unused_code(term, new))
    term.renaming_set.create(kind=kind, old=old, new=new, aside=rename.aside)
    term.rename_count += 1
    term.save(update_fields=["rename_count"])
    code_changed.send(Renaming, term=term, rename=rename)
