"""The `backup` command. `server/backup/archive.py` does the work."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from govprint.server.backup.archive import back_up


class Command(BaseCommand):
    help = "Write the database, the documents and the keys to one file. The service can stay up."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--without-keys", action="store_true", help="leave out keys/ and tls/")

    def handle(self, *args: Any, **options: Any) -> None:
        file = options["file"]
        try:
            manifest = back_up(file, with_keys=not options["without_keys"])
        except OSError as error:
            raise CommandError(f"No backup was written: {error}") from None
        self.stdout.write(f"Wrote {file}. Documents: {manifest['documents']:,}.")
        if "keys/service.key" in manifest["sha256"]:
            self.stdout.write("It holds the service key, so guard it as you do the data folder.")
        if manifest["lost"]:
            self.stderr.write(f"Already missing from the store: {', '.join(manifest['lost'])}")
