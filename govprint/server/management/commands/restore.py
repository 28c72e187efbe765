"""The `restore` command. `server/backup/archive.py` does the work."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from govprint.server.backup.archive import restore


class Command(BaseCommand):
    help = "Load a backup into a new data folder and an empty database, of either kind."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            manifest = restore(options["file"])
        except OSError as error:
            raise CommandError(f"The backup was not restored: {error}") from None
        self.stdout.write(
            f"Restored to {manifest['made_at']}. Documents: {manifest['documents']:,}."
        )
