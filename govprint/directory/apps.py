"""The app's configuration, which has the roles set up after every `migrate`."""

from importlib import import_module

from django.apps import AppConfig
from django.db.models.signals import post_migrate


class DirectoryConfig(AppConfig):
    name = "govprint.directory"

    def ready(self) -> None:
        post_migrate.connect(import_module("govprint.directory.roles").make_roles)
