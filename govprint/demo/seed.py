"""The subprocess that makes one demo department's data folder and database, and fills them.

It reads its order as JSON on standard input, and describes the department as JSON on standard
output. `Department.seed` runs it.
"""

import json
import os
import sys
from importlib import import_module

from django.core.management import call_command

from govprint import environment
from govprint.server import data_folder
from govprint.server.manage import load_django


def main() -> None:
    os.umask(0o077)
    data_folder.prepare(environment.data_dir())
    load_django()
    call_command("migrate", verbosity=0)
    populate = import_module("govprint.demo.population").populate  # Needs Django to be set up.
    json.dump(populate(json.load(sys.stdin)), sys.stdout)


if __name__ == "__main__":
    main()
