from typing import Any

from django.core.management import BaseCommand

from govprint.server.supervisor import stop_with_supervisor
from govprint.server.worker import run_worker


class Command(BaseCommand):
    help = "Run only a Celery worker."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        stop_with_supervisor()
        run_worker()
