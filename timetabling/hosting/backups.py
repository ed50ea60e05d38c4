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
from typing import Any, NamedTuple, TypedDict

from django.apps import apps
from django.apps.registry import Apps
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

Migration = tuple[str, str]  # an app's label and the migration's name


class TableEntry(TypedDict):
    columns: list[str]
    rows: int


class Manifest(TypedDict):
    """What `manifest.json` holds."""

    format: int
    made_at: str
    migrations: list[Migration]
    tables: dict[str, TableEntry]


def _own_apps() -> list[str]:
    """Those with something to keep. Sessions and workers' signs of life are not."""
    ours = (app.label for app in apps.get_app_configs() if app.name.startswith("timetabling."))
    return [label for label in ours if label != "hosting"]


def _models(registry: Apps) -> dict[str, type[models.Model]]:
    every = registry.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in every if model._meta.app_label in _own_apps()}


class Schema(NamedTuple):
    """The database's own migrations, and by table the models as those migrations have them."""

    migrations: list[Migration]
    tables: dict[str, type[models.Model]]


def _schema() -> Schema:
    loader = MigrationExecutor(connection).loader
    applied = sorted((app, name) for app, name in loader.applied_migrations if app in _own_apps())
    return Schema(applied, _models(loader.project_state(applied).apps) if applied else {})


def _plain(field: models.Field, value: Any) -> object:
    """A field's value as JSON can hold it."""
    if value is None and field.null:
        return None
    if isinstance(field, models.BinaryField):
        return base64.b64encode(value).decode()
    if isinstance(field, models.JSONField):
        return value
    stored = field.get_prep_value(value)
    return stored if isinstance(stored, str | int | float) else str(stored)


def _write_table(archive: zipfile.ZipFile, table: str, model: type[models.Model]) -> TableEntry:
    fields = model._meta.concrete_fields
    columns = [field.attname for field in fields]
    rows = model._base_manager.order_by("pk").values_list(*columns)
    count = 0
    with archive.open(f"{table}.jsonl", "w", force_zip64=True) as member:
        for row in rows.iterator():
            member.write(json.dumps(list(map(_plain, fields, row))).encode() + b"\n")
            count += 1
    return {"columns": columns, "rows": count}


def write_backup(path: Path) -> int:
    """Back up the data as of one moment, even while others write. Returns the number of rows."""
    with (
        whole_or_not_at_all(path) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive,
        one_moment(),
    ):
        schema = _schema()
        tables = {
            table: _write_table(archive, table, model) for table, model in schema.tables.items()
        }
        manifest: Manifest = {
            "format": FORMAT,
            "made_at": timezone.now().isoformat(),
            "migrations": schema.migrations,
            "tables": tables,
        }
        archive.writestr("manifest.json", json.dumps(manifest, indent=1))
    return sum(table["rows"] for table in tables.values())


def _checked_manifest(archive: zipfile.ZipFile) -> Manifest:
    manifest: Manifest = json.loads(archive.read("manifest.json"))
    known = MigrationExecutor(connection).loader.disk_migrations
    if manifest["format"] > FORMAT or any(
        tuple(key) not in known for key in manifest["migrations"]
    ):
        raise InputError(say("This backup is from a newer Jadwal. Upgrade this one first."))
    for table, about in manifest["tables"].items():
        count = sum(1 for _ in _rows(archive, table))  # reading checks each member's CRC
        if count != about["rows"]:
            raise ValueError(table)
    return manifest


def _rows(archive: zipfile.ZipFile, table: str) -> Iterator[list[object]]:
    with archive.open(f"{table}.jsonl") as member:
        yield from map(json.loads, member)


def has_data() -> bool:
    return any(model._base_manager.exists() for model in _schema().tables.values())


@transaction.atomic
def _empty_tables() -> None:
    sessions = [name for name in connection.introspection.table_names() if name == "django_session"]
    with connection.cursor() as cursor:
        # Sessions go too, since a session's account id may now be someone else's.
        for table in (*_schema().tables, *sessions):
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")


def _build_tables(wanted: list[Migration]) -> None:
    """Migrate back to nothing and on to these migrations, unless they are the applied ones."""
    if _schema().migrations != wanted:
        _empty_tables()  # today's rows need not fit an earlier release's constraints
        MigrationExecutor(connection).migrate(
            [(label, None) for label in {app for app, _ in _schema().migrations}]
        )
        MigrationExecutor(connection).migrate(list(dict(wanted).items()))


@transaction.atomic
def _fill(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    stored = _schema().tables
    _empty_tables()
    with connection.cursor() as cursor:
        for table, about in manifest["tables"].items():
            model = stored[table]
            rows = _rows(archive, table)
            fields = {field.attname: field for field in model._meta.concrete_fields}
            while some := list(islice(rows, ROWS_AT_ONCE)):
                values = (zip(about["columns"], row, strict=True) for row in some)
                model._base_manager.bulk_create(
                    model(**{name: fields[name].to_python(value) for name, value in row})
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
    _build_tables([(app, name) for app, name in manifest["migrations"]])
    with zipfile.ZipFile(path) as archive:
        _fill(archive, manifest)
    call_command("migrate", verbosity=0, interactive=False)
    return replaced
