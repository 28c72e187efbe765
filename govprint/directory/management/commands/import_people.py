"""The command that imports people from a file, as admin's "Import people" page does."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from govprint.directory.importing import import_people
from govprint.refusals import Refusal

MOST_SHOWN = 50


class Command(BaseCommand):
    help = "Import people, groups and quotas from CSV or XLSX: all of the file, or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--preview", action="store_true", help="only say what would change")

    def handle(self, *args: Any, **options: Any) -> None:
        file, preview = options["file"], options["preview"]
        try:
            outcome = import_people(file.read_bytes(), author="command line", apply=not preview)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        except Refusal as refusal:
            raise CommandError(refusal.message) from None
        if outcome.problems:
            raise CommandError("\n".join(["Nothing was imported.", *_some(outcome.problems)]))
        self.stderr.write(f"Read as {outcome.read_as}.", style_func=str)
        if outcome.ignored_columns:
            self.stderr.write(f"Ignored columns: {', '.join(outcome.ignored_columns)}.")
        for line in outcome.changes if options["verbosity"] > 1 else _some(outcome.changes):
            self.stdout.write(line)
        self.stdout.write(f"{'Preview only' if preview else 'Imported'}. {outcome.summary}.")


def _some(lines: list[str]) -> list[str]:
    more = len(lines) - MOST_SHOWN
    return lines[:MOST_SHOWN] + ([f"and {more:,} more"] if more > 0 else [])
