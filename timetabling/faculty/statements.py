"""Writing many rows, given as columns. Django's own way spends most of its time making models."""

import sqlite3
from collections.abc import Mapping, Sequence
from functools import cache, partial
from itertools import chain, islice

from django.db import connection
from django.db.models import Field, JSONField, Model

Columns = Mapping[str, Sequence[object]]
MOST_VALUES = 30_000  # in one statement


def as_stored(field: Field, values: Sequence[object]) -> list[object]:
    """A field's values as the database takes them."""
    prepare = partial(field.get_db_prep_save, connection=connection)
    is_hashable = not isinstance(field, JSONField)
    return list(map(cache(prepare) if is_hashable else prepare, values))


def _most_values() -> int:
    if connection.vendor != "sqlite":
        return MOST_VALUES
    connection.ensure_connection()
    return int(
        min(MOST_VALUES, connection.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER))
    )


def insert(model: type[Model], columns: Columns) -> None:
    """Add rows, in as few statements as the database allows."""
    quote = connection.ops.quote_name
    opening = (
        f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) VALUES "
    )
    blanks = f"({', '.join(['%s'] * len(columns))})"
    rows = zip(*columns.values(), strict=True)
    with connection.cursor() as cursor:
        while batch := list(islice(rows, _most_values() // len(columns))):
            cursor.execute(opening + ", ".join([blanks] * len(batch)), list(chain(*batch)))


def update(model: type[Model], ids: Sequence[int], columns: Columns) -> None:
    """Set the columns of the rows with these ids."""
    quote = connection.ops.quote_name
    settings = ", ".join(f"{quote(name)} = %s" for name in columns)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {quote(model._meta.db_table)} SET {settings} WHERE id = %s",
            list(zip(*columns.values(), ids, strict=True)),
        )
