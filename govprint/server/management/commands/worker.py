"""The `worker` command, which runs `server/worker.py` as one of a service's three processes."""

from typing import Any

from django.core.management import BaseCommand

from govprint.server.startup_checks import check_stored_data_unless_supervised
from govprint.server.supervisor import stop_with_supervisor
from govprint.server.worker import run_worker


class Command(BaseCommand):
    help = "Run only a Celery worker."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        check_stored_data_unless_supervised()
        stop_with_supervisor()
        run_worker()
