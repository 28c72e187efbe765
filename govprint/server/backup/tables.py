"""Dumps and loads every row, in a form that any later version can load into either database.

Rows travel with the list of migrations that had been applied. Loading migrates an empty SQLite or
PostgreSQL database to just that point, inserts the rows through the models as they were then, and
applies the remaining migrations. An old dump is thus upgraded as a live database would be.
"""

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
"""Migrations, each as its app's label and its name."""


@contextmanager
def one_moment(alias: str = "default") -> Iterator[None]:
    """Makes every read in the block see the database as the first did. It holds up no writer."""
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
    """Returns the models as they were after those migrations, by the names of their tables."""
    loader = MigrationExecutor(connection).loader
    if unknown := set(migrations) - loader.graph.nodes.keys():
        raise CommandError(f"It was made by a newer govprint, with {'.'.join(min(unknown))}.")
    models = loader.project_state(migrations).apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if not model._meta.proxy}


def dump(model: type[Model], alias: str = "default") -> Iterator[bytes]:
    """Yields each of the model's rows as a line of JSON."""
    for row in model._base_manager.using(alias).order_by("pk").values().iterator():
        yield json.dumps(row, default=_as_text).encode() + b"\n"


def check_empty() -> None:
    if connection.introspection.table_names():
        raise CommandError(
            "The database is not empty, and nothing was changed. Use a new data folder, or a "
            "new PostgreSQL database."
        )


def load(migrations: Migrations, tables: Iterable[tuple[type[Model], Iterable[bytes]]]) -> int:
    """Loads rows into an empty database, brings it up to date, and returns how many it loaded."""
    executor = MigrationExecutor(connection)
    # The dict keeps each app's last migration. Naming an earlier one would undo those after it.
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
    # Django must not replace the rows' own timestamps with the present time.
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
