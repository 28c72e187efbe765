"""Admin's pages for visits, and its "Test connection" action for homes."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest

from govprint.admin_support import ReadOnlyAdmin
from govprint.guest.diagnosis import problem_with
from govprint.guest.models import FetchedJob, Visit
from govprint.partners.admin.homes import HomeAdmin
from govprint.partners.models import Home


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


@admin.register(Home)
class TestableHomeAdmin(HomeAdmin):
    """The admin for homes, with an action that runs `diagnosis.py` on each.

    It is registered here because `partners` may not import `guest`.
    """

    actions = ("test_connection",)

    @admin.action(description="Test connection", permissions=["change"])
    def test_connection(self, request: HttpRequest, homes: QuerySet[Home]) -> None:
        for home in homes:
            if problem := problem_with(home):
                messages.error(request, f"{home}. {problem}")
            else:
                messages.success(request, f"{home} is ready: its people can print here.")
