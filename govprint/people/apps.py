"""The app's start-up, which connects the signal receivers in `sign_in_audit.py`."""

from importlib import import_module

from django.apps import AppConfig


class PeopleConfig(AppConfig):
    name = "govprint.people"

    def ready(self) -> None:
        import_module("govprint.people.sign_in_audit")
