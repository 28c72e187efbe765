"""The admin page on which the audit trail is searched and downloaded."""

from django.contrib import admin

from govprint.admin_support import ReadOnlyAdmin
from govprint.audit.csv_export import Exportable
from govprint.audit.models import Entry


@admin.register(Entry)
class EntryAdmin(ReadOnlyAdmin, Exportable):
    list_display = ("happened_at", "actor", "action", "detail", "address")
    list_filter = ("action", "happened_at")
    search_fields = ("actor", "detail", "request_id")
    actions = ("export",)
    exported = {name: name for name in (*list_display, "request_id")}
