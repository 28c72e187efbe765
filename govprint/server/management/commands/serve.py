"""The `serve` command, which runs a whole service on one machine.

It checks the ports and the certificate, migrates the database and checks the stored data, so that a
fault is reported once, before any process starts. It then replaces itself with
`server/supervisor_main.py`, which runs `web`, `worker` and `proxy`.
"""

import os
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, call_command
from django.db import connection

from govprint.crypto.own_authority import own_authority
from govprint.people.models import Person
from govprint.printers.queues import pull_queue
from govprint.server import command_name
from govprint.server.http import listeners, tls
from govprint.server.startup_checks import check_stored_data
from govprint.server.supervisor import python_module
from govprint.server.web import listen_address, mtls_listen_address


class Command(BaseCommand):
    help = "Start the whole service: the web server, a worker and the IPP Proxy."

    def handle(self, *args: Any, **options: Any) -> None:
        for address in filter(None, (listen_address(), mtls_listen_address())):
            listeners.check_free(address)
        tls.server_context()
        call_command("migrate", verbosity=0)
        check_stored_data()
        introduction = self._introduction() if options["verbosity"] else ""
        connection.close()
        grace_seconds = str(settings.DRAIN_TIME.total_seconds() + 1)
        command = python_module("govprint.server.supervisor_main", listen_address(), grace_seconds)
        os.execv(command[0], [*command, introduction])

    def _introduction(self) -> str:
        lines = [
            f"{settings.SERVICE_NAME} is running. Ctrl-C stops it.",
            f"  Portal       {settings.SERVICE_URL}/",
            f"  Admin        {settings.SERVICE_URL}/admin/",
            f"  Pull queue   {pull_queue().uri}",
            f"  Data folder  {settings.DATA_DIR}",
        ]
        if not settings.TLS_CERTIFICATE_FILE:
            authority = own_authority().certificate_file
            lines.append(f"Browsers will warn until they trust {authority}.")
        if not Person.objects.filter(is_superuser=True, is_active=True).exists():
            lines.append("To make the first administrator, run this with the same settings:")
            lines.append(f"  {command_name()} createsuperuser")
        return "\n".join(lines)
