"""The `move_to_postgresql` command, which copies every row as a backup and a restore would.

It locks the SQLite file while it copies, and then renames it. `server/data_folder.py` sees the new
name, and refuses to go on without GOVPRINT_DATABASE_URL.
"""

from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import OperationalError, connection, connections

from govprint.server.backup import tables

_OLD = "old"  # The alias of the connection to SQLite.


class Command(BaseCommand):
    help = "Copy the data folder's SQLite database to the empty one at GOVPRINT_DATABASE_URL."

    def handle(self, *args: Any, **options: Any) -> None:
        file = settings.DATA_DIR / "govprint.sqlite3"
        if connection.vendor != "postgresql":
            raise CommandError("Set GOVPRINT_DATABASE_URL to a new PostgreSQL database first.")
        if not file.exists():
            raise CommandError(f"There is no {file}. Check GOVPRINT_DATA_DIR.")
        tables.check_empty()
        sqlite = {"ENGINE": "django.db.backends.sqlite3", "NAME": file, "OPTIONS": {"timeout": 1}}
        connections.settings[_OLD] = connections.configure_settings({"default": sqlite})["default"]
        try:
            # SQLite allows this only when nothing else has the file open.
            connections[_OLD].cursor().execute("PRAGMA journal_mode=DELETE")
            connections[_OLD].cursor().execute("BEGIN EXCLUSIVE")
        except OperationalError:
            raise CommandError("The service is still running. Stop it first.") from None
        migrations = tables.applied_migrations(_OLD)
        models = tables.tables_at(migrations).values()
        count = tables.load(migrations, ((model, tables.dump(model, _OLD)) for model in models))
        connections[_OLD].close()
        kept = file.rename(file.with_suffix(".sqlite3.moved"))
        self.stdout.write(f"Moved {count:,} rows. Start the service with the same settings.")
        self.stdout.write(f"Delete {kept} once you are content.")
