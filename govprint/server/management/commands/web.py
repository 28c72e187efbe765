"""The `web` command, which runs `server/web.py` as one of a service's three processes."""

from contextlib import suppress
from typing import Any

from django.core.management import BaseCommand

from govprint.server.startup_checks import check_stored_data_unless_supervised
from govprint.server.supervisor import stop_with_supervisor
from govprint.server.web import WebServer


class Command(BaseCommand):
    help = "Run only the web server."

    def handle(self, *args: Any, **options: Any) -> None:
        check_stored_data_unless_supervised()
        stop_with_supervisor()
        with suppress(KeyboardInterrupt):
            WebServer().run()
