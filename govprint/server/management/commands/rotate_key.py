"""The `rotate_key` command, which changes the service key in two runs.

The first puts a new key at the top of the key file, and reseals every secret under it. The second,
with --forget-old, reseals any that are left and drops the older keys. Only the data folder's own
key file is ever changed. For a key from anywhere else, the command only reseals.
"""

from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand

from govprint.audit import trail
from govprint.audit.models import Action
from govprint.backends.atomic_files import write_file
from govprint.crypto.sealing import key_ids, key_text, keys_in, new_secret
from govprint.server import command_name
from govprint.server.key_rotation import reseal


class Command(BaseCommand):
    help = "Move every stored secret to a new service key. The service can stay up."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--forget-old", action="store_true", help="make no new key, and drop the older ones"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        file, keys = settings.SERVICE_KEY_FILE, keys_in(key_text())
        is_ours = file == settings.DATA_DIR / "keys" / "service.key"
        if file and is_ours and not options["forget_old"]:
            write_file(file, [f"{key}\n".encode() for key in (new_secret(), *keys)])
        count, newest = reseal(), key_ids(key_text())[0]
        trail.record(Action.ADMIN_CHANGE, "command line", f"Sealed secrets under key {newest}.")
        self.stdout.write(f"Secrets moved: {count:,}. All are now under key {newest}.")
        if not is_ours:
            self.stdout.write(
                "To change it, put a new key first in the setting, and run this again."
            )
        elif file and options["forget_old"]:
            write_file(file, [f"{keys[0]}\n".encode()])
            self.stdout.write("The older keys are gone.")
        else:
            self.stdout.write(f"To finish, run: {command_name()} rotate_key --forget-old")
