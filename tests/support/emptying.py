"""Empties the database between tests, in place of Django's flush.

Flush makes every permission again each time. On PostgreSQL it also truncates, which is slow
and can deadlock with the web server's upkeep.
"""

from django.apps import apps
from django.db import connection, transaction

from govprint.directory.roles import make_roles

_NEVER_CHANGED = {"django_content_type", "auth_permission"}


@transaction.atomic
def empty_tables(test_case):
    tables = set(connection.introspection.django_table_names()) - _NEVER_CHANGED
    with connection.cursor() as cursor:
        for table in sorted(tables):
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")
    make_roles(apps.get_app_config("guest"))
