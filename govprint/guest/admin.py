from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from govprint.admin_support import ReadOnlyAdmin
from govprint.guest.models import FetchedJob, Visit


class FetchedJobInline(admin.TabularInline[FetchedJob, Visit]):
    model = FetchedJob
    fields = readonly_fields = ("job", "home_job_id", "reported_at", "report_refusal")

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True


@admin.register(Visit)
class VisitAdmin(ReadOnlyAdmin):
    list_display = ("created_at", "home", "printer", "state", "message")
    list_filter = ("state", "home", "printer")
    list_select_related = ("home", "printer")
    fields = ("home", "printer", "state", "message", "created_at", "approved_at")
    inlines = (FetchedJobInline,)
