"""The app's start-up, which imports every app's `tasks` module so that its tasks are declared."""

from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class WorkConfig(AppConfig):
    name = "govprint.work"

    def ready(self) -> None:
        autodiscover_modules("tasks")
