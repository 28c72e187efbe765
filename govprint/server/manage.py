"""Runs a management command, making the data folder first if the command needs one."""

import gc
import os

import django
from django.core.management import call_command, execute_from_command_line

from govprint import environment
from govprint.server import command_name, data_folder

_WITHOUT_DATA = {"help", "version", "--version", "check", "spectacular"}
_NEED_NO_TABLES = {"restore", "serve", "migrate"}


def main(arguments: list[str]) -> None:
    """Runs the command. A new data folder's SQLite database is given its tables first."""
    os.umask(0o077)
    needs_data = arguments[0] not in _WITHOUT_DATA and not {"-h", "--help"} & set(arguments)
    if needs_data:
        is_new = data_folder.prepare(environment.data_dir())
        load_django()
        if (
            is_new
            and arguments[0] not in _NEED_NO_TABLES
            and not environment.secret("DATABASE_URL")
        ):
            call_command("migrate", verbosity=0)
    execute_from_command_line([command_name(), *arguments])


def load_django() -> None:
    """Sets Django up, and exempts all that it loaded from garbage collection.

    Those objects last as long as the process, so the collector need never look through them.
    """
    gc.disable()
    django.setup()
    gc.freeze()
    gc.enable()
