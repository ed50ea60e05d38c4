"""Bringing the database up to date."""

import sqlite3
from contextlib import closing

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone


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
        with closing(
            sqlite3.connect(folder / f"before-migrating-{timezone.now():%Y%m%d-%H%M%S}.sqlite3")
        ) as copy:
            connection.connection.backup(copy)
    call_command("migrate", verbosity=0, interactive=False)
