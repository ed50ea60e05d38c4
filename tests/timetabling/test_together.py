"""Reading and writing at once, on the real database."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from scheduler import InputError
from tests.terms import grid
from timetabling.faculty import mapping, store
from timetabling.faculty.store import changing, load_term
from timetabling.hosting import backups
from timetabling.imports import importing

pytestmark = pytest.mark.django_db(transaction=True)


def meanwhile(monkeypatch, owner, name, term, when=lambda *_: True):
    """Someone else deletes a course, and is done, before the function first runs."""
    real = getattr(owner, name)
    waiting = [True]

    def delete():
        try:
            with changing(own := type(term).objects.get(pk=term.pk)):
                own.course_set.filter(code="X").delete()
        finally:
            connection.close()

    def interrupted(*arguments, **options):
        if when(*arguments) and waiting and waiting.pop():
            with ThreadPoolExecutor(1) as pool:
                pool.submit(delete).result()
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, interrupted)


def test_a_term_is_read_at_one_moment_and_holds_up_no_save(monkeypatch, term):
    before = load_term(term)
    meanwhile(
        monkeypatch,
        mapping.Mapping,
        "read",
        term,
        lambda reader, *_: reader.sheet.name == "classes",
    )
    assert load_term(term) == before
    assert len(load_term(term).classes) == 2


def test_a_backup_is_of_one_moment_and_holds_up_no_save(monkeypatch, term, tmp_path):
    rows = backups.write_backup(tmp_path / "first")
    meanwhile(monkeypatch, backups, "_plain", term)
    assert (
        backups.write_backup(tmp_path / "second") == rows > backups.write_backup(tmp_path / "third")
    )


def test_an_import_holds_up_no_save_while_it_prepares_and_overwrites_none(monkeypatch, term):
    plan = importing.plan_for([grid("rooms", "code / Aula")], term)
    meanwhile(monkeypatch, store, "changes", term)
    with pytest.raises(InputError, match="changed meanwhile"):
        importing.Import(plan, term).carry_out()
    assert (term.course_set.count(), term.room_set.count()) == (2, 4)


def test_rows_from_a_program_keep_a_change_that_came_between(monkeypatch, term):
    meanwhile(monkeypatch, store, "changes", term)
    importing.upsert(term, [grid("rooms", "code / Aula")])
    assert (term.course_set.count(), term.room_set.count()) == (2, 5)
