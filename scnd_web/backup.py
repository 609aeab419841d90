"""Backups. Whatever the database, a backup is one SQLite file.

A later release can therefore migrate an old backup, and any backup restores into either database.
"""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connection, connections, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.migrations.loader import MigrationLoader

from optimizer.core import InputError
from scnd_web.accounts.models import User
from scnd_web.networks.models import Network
from scnd_web.runs import lifecycle
from scnd_web.runs.models import Task, Worker

_FILE = "backup"


def back_up(path: Path) -> None:
    """Write one consistent moment of the database, while the site goes on running."""
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}.")
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / "draft"
        if connection.vendor == "sqlite":
            connection.cursor().execute("VACUUM INTO %s", [str(draft)])
        with _opened(draft):
            if connection.vendor == "sqlite":
                # A session is as good as a password, and is not worth restoring.
                connections[_FILE].cursor().execute("PRAGMA secure_delete = ON")
                apps.get_model("sessions.Session").objects.using(_FILE).all().delete()
            else:
                _migrate_file()
                with transaction.atomic(), transaction.atomic(_FILE):
                    connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
                    _copy("default", _FILE)
        draft.chmod(0o600)
        draft.rename(path)


def restore(path: Path, replace: bool = False) -> None:
    """Make the database hold what the backup does: all of it, or nothing changes."""
    if Worker.objects.alive().exists():
        raise InputError("A worker is using this database. Stop the site and its workers first.")
    if not replace and (User.objects.exists() or Network.objects.exists()):
        raise InputError("This database is not empty. To discard what it holds, add --replace.")
    with (
        tempfile.TemporaryDirectory(dir=settings.DATA_DIR) as folder,
        # A copy, since an older backup is migrated before it is read.
        _opened(Path(shutil.copyfile(path, Path(folder) / "copy"))),
    ):
        _check_file(path)
        _migrate_file()
        with transaction.atomic():
            apps.get_model("sessions.Session").objects.all().delete()
            _copy(_FILE, "default")
            for task in Task.objects.filter(state=Task.State.RUNNING):
                lifecycle.requeue(task, "it was restored from a backup")
            Worker.objects.all().delete()


@contextmanager
def _opened(path: Path) -> Iterator[None]:
    described = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": str(path)}}
    complete = connections.configure_settings(described)["default"]
    connections.settings[_FILE] = complete
    connections[_FILE] = DatabaseWrapper(complete, _FILE)
    try:
        yield
    finally:
        connections[_FILE].close()
        del connections[_FILE], connections.settings[_FILE]


def _migrate_file() -> None:
    call_command("migrate", database=_FILE, verbosity=0, interactive=False, skip_checks=True)


def _check_file(path: Path) -> None:
    try:
        loader = MigrationLoader(connections[_FILE])
        sound = connections[_FILE].cursor().execute("PRAGMA quick_check").fetchone() == ("ok",)
    except DatabaseError:
        sound = False
    if not sound or ("runs", "0001_initial") not in loader.applied_migrations:
        raise InputError(f"{path} is not a backup of SCND, or is damaged.")
    if any(key not in loader.graph.nodes for key in loader.applied_migrations):
        raise InputError(f"{path} comes from a later release of SCND. Upgrade first.")


def _copy(source: str, target: str) -> None:
    """Replace the target's rows with the source's, ids and dates as they are."""
    # The automatic ones are the link tables, such as that of a comparison's runs.
    every = apps.get_models(include_auto_created=True)
    models = [model for model in every if model.__module__.startswith("scnd_web.")]
    database = connections[target]
    quote = database.ops.quote_name
    tables = [model._meta.db_table for model in models]
    with database.cursor() as cursor:
        for statement in database.ops.sql_flush(no_style(), tables, allow_cascade=True):
            cursor.execute(statement)
        # Foreign keys are checked at the commit, so the order of the tables is free.
        for model in models:
            fields: Any = model._meta.local_concrete_fields
            insert = (
                f"INSERT INTO {quote(model._meta.db_table)} "
                f"({', '.join(quote(field.column) for field in fields)}) "
                f"VALUES ({', '.join(['%s'] * len(fields))})"
            )
            size = 20 if any(f.get_internal_type() == "BinaryField" for f in fields) else 2000
            stored = model._base_manager.using(source).order_by("pk")
            rows = stored.values_list(*(field.attname for field in fields)).iterator(size)
            while batch := [
                [
                    field.get_db_prep_save(cell, database)
                    for field, cell in zip(fields, row, strict=True)
                ]
                for row in islice(rows, size)
            ]:
                cursor.executemany(insert, batch)
        for statement in database.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)
