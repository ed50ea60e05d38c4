"""A whole installation as one file, which any later release restores into either database.

The file is a ZIP. `manifest.json` has its format, the migrations that its rows belong to, and each
table's columns and number of rows. Each table is a member with one JSON list for each row. A
restore builds those migrations' tables, fills them, and migrates on from there.
"""

import base64
import json
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from scheduler import InputError
from scheduler.base.text import say
from timetabling.hosting.database import one_moment, whole_or_not_at_all

FORMAT = 1
ROWS_AT_ONCE = 2000
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    KeyError,
    ValueError,
    TypeError,
    EOFError,
    NotImplementedError,
    RuntimeError,
)


def _own_apps() -> list[str]:
    """Those with something to keep. Sessions and workers' signs of life are not."""
    ours = (app.label for app in apps.get_app_configs() if app.name.startswith("timetabling."))
    return [label for label in ours if label != "hosting"]


def _models(registry: Any) -> dict[str, Any]:
    every = registry.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in every if model._meta.app_label in _own_apps()}


def _applied() -> tuple[list[tuple[str, str]], dict[str, Any]]:
    """The database's own migrations, and its tables as those migrations have them."""
    loader = MigrationExecutor(connection).loader
    applied = sorted(key for key in loader.applied_migrations if key[0] in _own_apps())
    return applied, _models(loader.project_state(applied).apps) if applied else {}


def _plain(field: Any, value: Any) -> Any:
    if value is None and field.null:
        return None
    if isinstance(field, models.BinaryField):
        return base64.b64encode(value).decode()
    if isinstance(field, models.JSONField):
        return value
    stored = field.get_prep_value(value)
    return stored if isinstance(stored, str | int | float) else str(stored)


def write_backup(path: Path) -> int:
    """Of one moment, even while others write. Returns the number of rows."""
    tables = {}
    with (
        whole_or_not_at_all(path) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive,
        one_moment(),
    ):
        applied, stored = _applied()
        for table, model in stored.items():
            fields, count = model._meta.concrete_fields, 0
            rows = model._base_manager.order_by("pk").values_list(
                *(field.attname for field in fields)
            )
            with archive.open(f"{table}.jsonl", "w", force_zip64=True) as member:
                for count, row in enumerate(rows.iterator(), 1):  # noqa: B007
                    member.write(json.dumps(list(map(_plain, fields, row))).encode() + b"\n")
            tables[table] = {"columns": [field.attname for field in fields], "rows": count}
        manifest = {
            "format": FORMAT,
            "made_at": timezone.now().isoformat(),
            "migrations": applied,
            "tables": tables,
        }
        archive.writestr("manifest.json", json.dumps(manifest, indent=1))
    return sum(table["rows"] for table in tables.values())  # type: ignore[misc]


def _checked_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads(archive.read("manifest.json"))
    known = MigrationExecutor(connection).loader.disk_migrations
    if manifest["format"] > FORMAT or any(
        tuple(key) not in known for key in manifest["migrations"]
    ):
        raise InputError(say("This backup is from a newer Jadwal. Upgrade this one first."))
    for table, about in manifest["tables"].items():
        if (
            sum(1 for _ in _rows(archive, table)) != about["rows"]
        ):  # reading checks each member's CRC
            raise ValueError(table)
    return manifest


def _rows(archive: zipfile.ZipFile, table: str) -> Iterator[list[Any]]:
    with archive.open(f"{table}.jsonl") as member:
        yield from map(json.loads, member)


def has_data() -> bool:
    return any(model._base_manager.exists() for model in _applied()[1].values())


@transaction.atomic
def _empty_tables() -> None:
    sessions = [name for name in connection.introspection.table_names() if name == "django_session"]
    with connection.cursor() as cursor:
        for table in (
            *_applied()[1],
            *sessions,
        ):  # a session's account id may now be someone else's
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")


def _build_tables(wanted: list[tuple[str, str]]) -> None:
    if _applied()[0] != wanted:
        _empty_tables()  # today's rows need not fit an earlier release's constraints
        MigrationExecutor(connection).migrate(
            [(label, None) for label in {key[0] for key in _applied()[0]}]
        )
        MigrationExecutor(connection).migrate(list(dict(wanted).items()))


@transaction.atomic
def _fill(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
    stored = _applied()[1]
    _empty_tables()
    with connection.cursor() as cursor:
        for table, about in manifest["tables"].items():
            model, rows = stored[table], _rows(archive, table)
            fields = {field.attname: field for field in model._meta.concrete_fields}
            while some := list(islice(rows, ROWS_AT_ONCE)):
                values = (zip(about["columns"], row, strict=True) for row in some)
                model._base_manager.bulk_create(
                    model(**{name: fields[name].to_python(it) for name, it in row})
                    for row in values
                )
        for statement in connection.ops.sequence_reset_sql(no_style(), list(stored.values())):
            cursor.execute(statement)


def restore_backup(path: Path, *, overwrite: bool) -> Path | None:
    """The whole file is checked before anything changes. Returns a backup of what it replaced."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = _checked_manifest(archive)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            say("This file is damaged, or is no backup. Nothing was changed.")
        ) from error
    replaced = None
    if has_data():
        if not overwrite:
            raise InputError(
                say("This installation has data. Add --overwrite to replace all of it.")
            )
        replaced = (
            settings.DATA_DIR / "backups" / f"before-restoring-{timezone.now():%Y%m%d-%H%M%S}.zip"
        )
        replaced.parent.mkdir(exist_ok=True)
        write_backup(replaced)
    _build_tables([tuple(key) for key in manifest["migrations"]])
    with zipfile.ZipFile(path) as archive:
        _fill(archive, manifest)
    call_command("migrate", verbosity=0, interactive=False)
    return replaced
