from django.contrib import admin

from govprint.accounting.models import Charge, Quota
from govprint.admin_support import ReadOnlyAdmin


@admin.register(Quota)
class QuotaAdmin(admin.ModelAdmin[Quota]):
    list_display = ("audience", "impressions")
    list_select_related = ("person", "group")
    search_fields = ("person__upn", "group__name")
    autocomplete_fields = ("person", "group")


@admin.register(Charge)
class ChargeAdmin(ReadOnlyAdmin):
    list_display = (
        "printed_at",
        "person",
        "service_name",
        "printer",
        "impressions",
        "color_impressions",
        "sheets",
        "estimated",
    )
    list_filter = ("estimated", "printed_at")
    list_select_related = ("person",)
    search_fields = ("person__upn", "printer", "service_name")
    show_full_result_count = False
