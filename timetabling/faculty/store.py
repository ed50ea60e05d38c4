"""A term in the database, to and from `scheduler.Term`."""

import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields, replace
from functools import lru_cache
from typing import Any

from django.db import transaction

import scheduler
from scheduler.formats.workbook import changes, check_term
from scheduler.term import rows
from scheduler.text import say
from timetabling.faculty.mapping import MAPPINGS, Keys, Mapping
from timetabling.faculty.models import Term
from timetabling.history.models import record

ABOUT_STUDENTS = ("students", "enrolments")
_DELETED_AT_ONCE = 5000


@contextmanager
def changing(term: Term) -> Iterator[None]:
    """Wraps every change to a term's data: all or nothing, one at a time, and a new revision."""
    with transaction.atomic():
        Term.objects.filter(pk=term.pk).update(revision=uuid.uuid4())
        term.refresh_from_db()
        yield


def read_parts(term: Term, parts: Collection[str]) -> dict[str, Any]:
    keys = Keys(term)
    return {m.sheet.part: tuple(m.read(keys).values()) for m in MAPPINGS if m.sheet.part in parts}


def load_term(term: Term, without: Collection[str] = ()) -> scheduler.Term:
    with transaction.atomic():  # so that no change lands between two of the queries
        term.refresh_from_db()
        parts = read_parts(term, {m.sheet.part for m in MAPPINGS} - set(without))
    if "students" in parts:
        # An enrolment creates its student, so one with nothing but a code needs no row.
        enrolled = {enrolment.student for enrolment in parts["enrolments"]}
        parts["students"] = tuple(
            s for s in parts["students"] if s.name or s.email or s.group or s.code not in enrolled
        )
    about = rows.About(**{field.name: getattr(term, field.name) for field in fields(rows.About)})
    return scheduler.Term(about, **parts)


@lru_cache(maxsize=4)
def _loaded(term: Term, revision: uuid.UUID) -> scheduler.Term:
    return load_term(term)


def current_data(term: Term) -> scheduler.Term:
    """Like `load_term`, but remembered until the term changes."""
    return _loaded(term, term.revision)


def _write(mapping: Mapping, wanted: list[Any], keys: Keys) -> list[int]:
    """Add and update rows by their key. Returns the ids of the stored rows that are not wanted."""
    sheet, objects = mapping.sheet, mapping.model.objects
    stored = mapping.read(keys)
    if sheet.name == "links" and list(stored.values()) != wanted:
        objects.filter(term=keys.term).delete()  # their order matters
        stored = {}
    ids = {sheet.key_of(row): pk for pk, row in stored.items()}
    by_key = {sheet.key_of(row): row for row in wanted}
    new = [row for key, row in by_key.items() if key not in ids]
    changed = {
        ids[key]: row for key, row in by_key.items() if key in ids and stored[ids[key]] != row
    }
    mapping.add(new, keys)
    for pk, row in changed.items():
        mapping.instance(row, keys, pk).save(force_update=True)
    mapping.write_lists(changed.items(), keys)
    kept = {ids[key] for key in by_key if key in ids}
    return [pk for pk in stored if pk not in kept]


def store_term(term: Term, data: scheduler.Term) -> bool:
    """Make the stored term equal to `data`, but for its name, and say whether that changed it.

    Rows that stay keep their ids.
    """
    check_term(data)
    term.refresh_from_db()
    stored = current_data(term)
    if data.links == stored.links and not any(
        changes(stored, replace(data, about=replace(data.about, name=term.name)))
    ):
        return False
    listed = {student.code for student in data.students}
    implied = dict.fromkeys(e.student for e in data.enrolments if e.student not in listed)
    data = replace(data, students=(*data.students, *map(rows.Student, implied)))
    with changing(term):
        Term.objects.filter(pk=term.pk).update(**asdict(replace(data.about, name=term.name)))
        term.refresh_from_db()
        keys = Keys(term)
        unwanted = [(m, _write(m, list(getattr(data, m.sheet.part)), keys)) for m in MAPPINGS]
        for mapping, ids in reversed(unwanted):
            for first in range(0, len(ids), _DELETED_AT_ONCE):
                mapping.model.objects.filter(pk__in=ids[first : first + _DELETED_AT_ONCE]).delete()
    return True


def save_about(term: Term, values: dict[str, Any]) -> None:
    with changing(term):
        Term.objects.filter(pk=term.pk).update(
            **{field.name: values[field.name] for field in fields(rows.About)}
        )
        term.refresh_from_db()
        record(term, say("Changed the name or dates."))


@transaction.atomic
def create_term(name: str, data: scheduler.Term) -> Term:
    term = Term.objects.create(name=name)
    store_term(term, data)
    record(term, say("Created the term {name}.", name=name))
    return term


def next_term(earlier: scheduler.Term, about: rows.About, with_students: bool) -> scheduler.Term:
    """A copy to start a new term from, without what was tied to the earlier one's dates."""
    copy = replace(
        earlier,
        about=about,
        holidays=(),
        exam_periods=(),
        availability=tuple(mark for mark in earlier.availability if isinstance(mark.day, int)),
        lecturers=tuple(replace(lecturer, on_leave=False) for lecturer in earlier.lecturers),
        exams=tuple(replace(plan, date=None, start=None) for plan in earlier.exams),
    )
    return copy if with_students else replace(copy, students=(), enrolments=())
