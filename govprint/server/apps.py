"""The app's start-up, which registers our system checks and connects the table of owed work."""

from importlib import import_module

from django.apps import AppConfig
from django.core import checks

from govprint.server.checks import check_settings


class ServerConfig(AppConfig):
    name = "govprint.server"

    def ready(self) -> None:
        checks.register(check_settings)
        # The table imports models, which cannot be imported until now.
        import_module("govprint.workflow.owed_work").connect()
