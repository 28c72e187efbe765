from django.apps import AppConfig
from django.core import checks

from govprint.server.checks import check_settings


class ServerConfig(AppConfig):
    name = "govprint.server"

    def ready(self) -> None:
        checks.register(check_settings)
