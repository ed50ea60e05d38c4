"""Bringing the database up to date, reading it at one moment, and outlasting its absence."""

import logging
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

from django.conf import settings
from django.core.management import call_command
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

OUT_OF_REACH = (OperationalError, InterfaceError)
PATIENCE_SECONDS = 600
Result = TypeVar("Result")
logger = logging.getLogger(__name__)


_is_one_moment = ContextVar("is_one_moment", default=False)


@contextmanager
def one_moment() -> Iterator[None]:
    """For reading: every query sees the same data, and nobody who writes has to wait."""
    wrapper: Any = transaction.get_connection()
    if wrapper.in_atomic_block:
        yield
        return
    wrapper.ensure_connection()
    usual = getattr(wrapper, "transaction_mode", None)
    wrapper.transaction_mode = "DEFERRED"  # SQLite's usual mode takes the write lock
    _is_one_moment.set(True)
    try:
        with transaction.atomic():
            if wrapper.vendor == "postgresql":
                wrapper.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield
    finally:
        wrapper.transaction_mode = usual
        _is_one_moment.set(False)


def may_see_changes() -> bool:
    """Whether a transaction is under way in which others' changes show between two queries."""
    return connection.in_atomic_block and not _is_one_moment.get()


def patiently(save: Callable[[], Result]) -> Result:
    """Retry `save` while the database is away. It must be one transaction, and safe to repeat."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return save()
        except OUT_OF_REACH as error:
            if time.monotonic() > deadline:
                raise
            logger.warning("The database is out of reach: %s", error)
            connection.close()
            time.sleep(1)


@contextmanager
def whole_or_not_at_all(path: Path) -> Iterator[Path]:
    """A private draft that becomes the file once it is complete."""
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.touch(0o600)  # only its owner may read it
        yield draft
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        if draft.exists():
            draft.unlink()


def pending_migrations() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def migrate() -> None:
    """An SQLite database that has data is first copied to the `backups` folder."""
    if not pending_migrations():
        return
    if connection.vendor == "sqlite" and connection.introspection.table_names():
        folder = settings.DATA_DIR / "backups"
        folder.mkdir(exist_ok=True)
        path = folder / f"before-migrating-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
        with whole_or_not_at_all(path) as draft, closing(sqlite3.connect(draft)) as copy:
            connection.connection.backup(copy)
    call_command("migrate", verbosity=0, interactive=False)
