"""Every row of a database, in a form that any later version can load into either kind."""

import base64
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import islice
from typing import Any

from django.core.management import call_command
from django.core.management.base import CommandError
from django.core.management.color import no_style
from django.db import connection, connections, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model

Migrations = list[tuple[str, str]]


@contextmanager
def one_moment(alias: str = "default") -> Iterator[None]:
    """Reads inside it see the database as it was at the first, and hold up no writer."""
    database = connections[alias]
    if database.vendor == "sqlite":
        database.cursor().execute("BEGIN DEFERRED")  # `atomic` would take the write lock.
        try:
            yield
        finally:
            database.cursor().execute("ROLLBACK")
    else:
        with transaction.atomic(alias):
            database.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield


def applied_migrations(alias: str = "default") -> Migrations:
    return sorted(MigrationExecutor(connections[alias]).loader.applied_migrations)


def tables_at(migrations: Migrations) -> dict[str, type[Model]]:
    """The models as they were after those migrations."""
    loader = MigrationExecutor(connection).loader
    if unknown := set(migrations) - loader.graph.nodes.keys():
        raise CommandError(f"It was made by a newer govprint, with {'.'.join(min(unknown))}.")
    models = loader.project_state(migrations).apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if not model._meta.proxy}


def dump(model: type[Model], alias: str = "default") -> Iterator[bytes]:
    """One JSON object on each line."""
    for row in model._base_manager.using(alias).order_by("pk").values().iterator():
        yield json.dumps(row, default=_as_text).encode() + b"\n"


def check_empty() -> None:
    if connection.introspection.table_names():
        raise CommandError(
            "The database is not empty, and nothing was changed. Use a new data folder, or a "
            "new PostgreSQL database."
        )


def load(migrations: Migrations, tables: Iterable[tuple[type[Model], Iterable[bytes]]]) -> int:
    """Into an empty database, which is then brought up to date. Says how many rows it took."""
    executor = MigrationExecutor(connection)
    # Naming any but the last of an app would ask for the later ones to be undone.
    executor.migrate(list(dict(sorted(migrations)).items()))
    count = 0
    with transaction.atomic(), connection.cursor() as cursor:
        for model, lines in tables:
            count += _load_table(model, iter(lines))
            for statement in connection.ops.sequence_reset_sql(no_style(), [model]):
                cursor.execute(statement)
    call_command("migrate", verbosity=0)
    return count


def _load_table(model: type[Model], lines: Iterator[bytes]) -> int:
    fields: dict[str, Any] = {field.attname: field for field in model._meta.concrete_fields}
    for field in fields.values():
        field.auto_now = field.auto_now_add = False
    count = 0
    while rows := [json.loads(line) for line in islice(lines, 2000)]:
        typed = (
            {name: fields[name].to_python(value) for name, value in row.items()} for row in rows
        )
        count += len(model._base_manager.bulk_create(model(**row) for row in typed))
    return count


def _as_text(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, datetime) else str(value)
