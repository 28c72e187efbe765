"""The `govprint` command. It runs `demo` and `conformance` itself, and passes the rest to Django.

Django's commands, and ours in `server/management/commands/`, are run by `server/manage.py`. A wrong
setting or an unusable database ends the command with a short message, and no traceback.
"""

import io
import os
import sys
from importlib import import_module

from django.core.exceptions import ImproperlyConfigured
from django.db.utils import OperationalError

from govprint.server import command_name

USAGE = """\
Usage: {command} COMMAND

  demo             Start two partnered departments to try things on
  serve            Start one real service
  conformance      Find out whether any supplier's service will roam
  createsuperuser  Make an administrator
  backup, restore  Save everything to one file, or load it
  help             List every command, Django's included
"""


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "govprint.settings"
    if isinstance(sys.stdout, io.TextIOWrapper):  # Names must not crash an ASCII terminal.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:]
    if arguments in ([], ["-h"], ["--help"]):
        print(USAGE.format(command=command_name()), end="")
        return
    # These two have no settings of their own, and so do without Django's start-up.
    stands_alone = arguments[0] in ("demo", "conformance")
    module = f"govprint.{arguments[0]}.command" if stands_alone else "govprint.server.manage"
    try:
        import_module(module).main(arguments)
    except ImproperlyConfigured as error:
        sys.exit(f"govprint: {error}")
    except OperationalError as error:
        sys.exit(f"govprint: The database cannot be used ({error}). Check GOVPRINT_DATABASE_URL.")


if __name__ == "__main__":
    main()
