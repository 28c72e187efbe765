"""The three roles. Each is a group, whose permissions are set afresh after every `migrate`."""

import re

from django.apps import AppConfig
from django.contrib.auth.models import Group, Permission
from django.db import connection
from django.db.models import QuerySet

HELP_DESK, FINANCE, ADMINISTRATOR = "Help desk", "Finance", "Administrator"

# For each role, a regular expression that matches the codenames of its permissions.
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
    """Makes each role's group, and sets its permissions.

    Django's post_migrate signal calls it for each app. It acts only for `guest`, the last app with
    models, by when every permission has been made.
    """
    if app_config.label != "guest" or "auth_group" not in connection.introspection.table_names():
        return
    everything = list(Permission.objects.all())
    for name, pattern in _PERMISSIONS.items():
        role, _ = Group.objects.get_or_create(name=name)
        role.permissions.set(each for each in everything if re.fullmatch(pattern, each.codename))


def roles() -> QuerySet[Group]:
    """Returns the groups that have permissions: our three roles, and any other with some."""
    return Group.objects.filter(permissions__isnull=False).distinct()
