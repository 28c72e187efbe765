"""The `proxy` command, which runs `guest/proxy.py` as one of a service's three processes."""

from typing import Any

from django.core.management import BaseCommand

from govprint.guest.proxy import follow_homes
from govprint.server.startup_checks import check_stored_data_unless_supervised
from govprint.server.supervisor import stop_on_signals, stop_with_supervisor


class Command(BaseCommand):
    help = "Run only the IPP Proxy's subscriptions at other departments."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        stopping = stop_on_signals()
        check_stored_data_unless_supervised()
        stop_with_supervisor()
        follow_homes(stopping)
