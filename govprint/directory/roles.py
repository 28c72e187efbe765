"""The three roles. Each is a group, whose permissions every migration sets afresh."""

import re

from django.apps import AppConfig
from django.contrib.auth.models import Group, Permission
from django.db import connection
from django.db.models import QuerySet

HELP_DESK, FINANCE, ADMINISTRATOR = "Help desk", "Finance", "Administrator"

_PERMISSIONS = {
    HELP_DESK: (
        "view_(person|group|key|printer|rule|quota|charge|visit)|delete_key"
        "|(view|change)_job|(view|add)_adjustment"
    ),
    FINANCE: (
        "view_(person|group|charge|visitorcharge)|(view|add)_adjustment|.*_(quota|visitorquota)"
    ),
    ADMINISTRATOR: ".*",
}


def make_roles(app_config: AppConfig, **signal: object) -> None:
    """Runs after the last app with models, by when every permission has been made."""
    if app_config.label != "guest" or "auth_group" not in connection.introspection.table_names():
        return
    everything = list(Permission.objects.all())
    for name, pattern in _PERMISSIONS.items():
        role, _ = Group.objects.get_or_create(name=name)
        role.permissions.set(each for each in everything if re.fullmatch(pattern, each.codename))


def roles() -> QuerySet[Group]:
    """Ours, and any other group that has been given permissions."""
    return Group.objects.filter(permissions__isnull=False).distinct()
