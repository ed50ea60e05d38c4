"""Writing many rows, given as columns. Django's own way spends most of its time making models."""

import sqlite3
from collections.abc import Mapping, Sequence
from functools import cache, partial
from itertools import chain, islice
from typing import Any

from django.db import connection
from django.db.models import JSONField

Columns = Mapping[str, Sequence[Any]]
MOST_VALUES = 30_000  # in one statement


def as_stored(field: Any, values: Sequence[Any]) -> list[Any]:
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


def insert(model: Any, columns: Columns) -> None:
    quote = connection.ops.quote_name
    opening = (
        f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) VALUES "
    )
    blanks = f"({', '.join(['%s'] * len(columns))})"
    rows = zip(*columns.values(), strict=True)
    with connection.cursor() as cursor:
        while some := list(islice(rows, _most_values() // len(columns))):
            cursor.execute(opening + ", ".join([blanks] * len(some)), list(chain(*some)))


def update(model: Any, ids: Sequence[int], columns: Columns) -> None:
    quote = connection.ops.quote_name
    settings = ", ".join(f"{quote(name)} = %s" for name in columns)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {quote(model._meta.db_table)} SET {settings} WHERE id = %s",
            list(zip(*columns.values(), ids, strict=True)),
        )
